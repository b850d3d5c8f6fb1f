"""`decode` and `Decoder`."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, Stopped, Word, public, whole_number
from distverify._base.control import Control
from distverify._codes import CSSCode, QuantumCode, as_code
from distverify._codes.matrices import as_vector
from distverify._codes.paulis import parse_paulis
from distverify._problem.plain import plain_word
from distverify._search.listing import choose_technique, list_words
from distverify._search.meter import Meter
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, validate
from distverify._search.results import Progress
from distverify._sectors.find import listing_routes
from distverify._sectors.words import to_word
from distverify._techniques.clusters import CLUSTERS
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import DEFAULT_MEMORY, Goal
from distverify._techniques.windows import CS


@public
class Decoder:
    """Prepares a code once, then lists the errors within `max_weight` for many syndromes.

    A syndrome has an entry for each check: for a CSS code the rows of `hx` and then of `hz`, or,
    with `sector="X"`, those of `hz` alone, which detect X errors. Threads may share a decoder.

    >>> import distverify as dv
    >>> decoder = dv.Decoder(dv.families.repetition(5), max_weight=2)
    >>> [error.support for error in decoder.decode(received=[1, 1, 0, 1, 1])]
    [(2,)]
    """

    def __init__(
        self,
        code: Any,
        max_weight: int,
        method: str = "auto",
        threads: int | None = 1,
        seed: int = 0,
        backend: str = "fast",
        *,
        sector: str | None = None,
        memory: int | str = DEFAULT_MEMORY,
        failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    ) -> None:
        self._arguments = (code := as_code(code)), max_weight, method, threads, seed, backend
        self._keywords: dict[str, Any] = {
            "sector": sector, "memory": memory, "failure_probability": failure_probability,
        }  # fmt: skip
        self._code = code
        self._options = options = validate(
            method=method, threads=threads, seed=seed, backend=backend, **self._keywords
        )
        weight = min(whole_number("max_weight", max_weight, 0), code.n)
        if options.sector == "both":
            raise InputError("sector must be X or Z for decoding; leave it out for both at once")
        if options.sector is not None and not isinstance(code, CSSCode):
            raise InputError(f"sector is for decoding a CSSCode, not a {type(code).__name__}")
        # Errors have syndromes even at k = 0, where this convention keeps the sector.
        control, question = Control(), options.question._replace(k0="stabilizer")
        self._route = listing_routes(code, question, control)[0]
        problem = self._route.problem
        self._classes = problem.logicals
        if self._classes is None and isinstance(code, QuantumCode):
            self._classes = SparseMatrix.empty(problem.checks.columns)
        # The method is chosen on the syndrome of a few spread errors.
        typical = np.zeros(problem.checks.columns, np.uint8)
        typical[np.linspace(0, len(typical), weight, endpoint=False).astype(int)] = 1
        syndrome = problem.checks.apply(typical, problem.field)
        self._problem = replace(problem, logicals=None, trivial=None, syndrome=syndrome)
        self._goal = Goal(weight, listing=True)
        if options.method != CS.name:
            method, _ = choose_technique(self._problem, weight, options, control)
            self._options = options._replace(method=method)
        # On one thread a tree of clusters can take a new syndrome, and needs no plan.
        self._factory = None
        if (
            self._options.method == CLUSTERS.name
            and options.backend == "fast"
            and options.thread_count() == 1
        ):
            self._factory = TreeFactory(self._problem, options.settings)
        self._idle_trees: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Decoder, **self._keywords), self._arguments

    def decode(
        self,
        syndrome: Any = None,
        *,
        received: Any = None,
        timeout: float | None = None,
        progress: Callable[[Progress], object] | None = None,
        cancel: threading.Event | None = None,
    ) -> list[Word]:
        """Every error within the weight, lightest first. Raises TimeoutError rather than miss one.

        `received` is a word, or for a quantum code a Pauli string or [X|Z] vector, whose syndrome
        is to be taken.
        """
        limits = validate(timeout=timeout, progress=progress, cancel=cancel)
        control, wanted = limits.new_control(), self._syndrome(syndrome, received)
        try:
            meter = None if progress is None else Meter(progress)
            words = [self._to_word(error) for error in self._errors(wanted, control, meter)]
        except Stopped:
            raise limits.incomplete_list() from None
        return sorted(words, key=lambda word: (word.weight, word.support, word.values))

    def _syndrome(self, syndrome: Any, received: Any) -> Array:
        field, checks = self._problem.field, self._problem.checks
        if (syndrome is None) == (received is None):
            raise InputError("give either a syndrome or a received word")
        if received is None:
            return as_vector(syndrome, field, "syndrome", checks.rows)
        if isinstance(received, str) and self._problem.block == 2 and field.q == 2:
            received = parse_paulis([received]).to_dense()[0]
        word = as_vector(received, field, "received", checks.columns)
        return checks.apply(word.reshape(self._problem.block, -1).T.ravel(), field)

    def _errors(self, syndrome: Array, control: Control, meter: Meter | None) -> Iterable[Array]:
        if meter is not None:
            meter.begin("listing the errors")
        # A tree without a plan has no units to count.
        if self._factory is None or meter is not None:
            problem = replace(self._problem, syndrome=syndrome)
            return list_words(problem, self._goal, self._options, control, meter)
        try:
            tree = self._idle_trees.pop()
        except IndexError:
            tree = self._factory.build(self._goal)
        tree.pose(syndrome)
        _, found = tree.run(None, None, control)
        self._idle_trees.append(tree)
        # Over larger fields, one error can be reached by several orders of its moves.
        distinct = {frozenset(moves): moves for moves in found}
        return map(self._factory.word, distinct.values())

    def _to_word(self, error: Array) -> Word:
        logical_class = None
        if self._classes is not None:
            logical_class = tuple(self._classes.apply(error, self._problem.field).tolist())
        return to_word(self._code, plain_word(self._route.lift_exactly(error)), logical_class)


def _rebuild(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Decoder:
    """Named by the pickles of version 0.1.0."""
    return Decoder(*arguments, **keywords)


def decode(
    code: Any,
    syndrome: Any = None,
    max_weight: int | None = None,
    method: str = "auto",
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "fast",
    *,
    received: Any = None,
    sector: str | None = None,
    memory: int | str = DEFAULT_MEMORY,
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> list[Word]:
    """Every error within `max_weight` that has this syndrome, or that of the `received` word.

    See `Decoder`, which is quicker for many syndromes of one code. With `method="cs"`, each error
    is missed with at most `failure_probability`; the other methods miss none.

    >>> import distverify as dv
    >>> errors = dv.decode(dv.families.steane(), received="IIIIYII", max_weight=1)
    >>> errors[0].support, errors[0].values
    ((4,), ('Y',))
    """
    decoder = Decoder(
        code, whole_number("max_weight", max_weight, 0), method, threads, seed, backend,
        sector=sector, memory=memory, failure_probability=failure_probability,
    )  # fmt: skip
    return decoder.decode(
        syndrome, received=received, timeout=timeout, progress=progress, cancel=cancel
    )
