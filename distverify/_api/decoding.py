"""`decode` and `Decoder`."""

import threading
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, Stopped, Word, public, whole_number
from distverify._codes import CSSCode, QuantumCode, as_code
from distverify._codes.matrices import as_vector
from distverify._codes.paulis import parse_paulis
from distverify._problem.plain import plain_word
from distverify._search.budget import Budget
from distverify._search.decoding import Decoding
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, validate
from distverify._search.results import Progress
from distverify._sectors.find import listing_routes
from distverify._sectors.words import to_word
from distverify._techniques.contract import DEFAULT_MEMORY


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
        self._accept(
            code, max_weight, method, threads, seed, backend,
            sector=sector, memory=memory, failure_probability=failure_probability,
        )  # fmt: skip
        with closing(Budget(self._options)) as budget:
            self._prepare(budget)

    def _accept(self, code: Any, max_weight: Any, *arguments: Any, **keywords: Any) -> None:
        self._code = code = as_code(code)
        self._decoding: Decoding | None = None
        self._arguments, self._keywords = (code, max_weight, *arguments), keywords
        named = dict(zip(("method", "threads", "seed", "backend"), arguments, strict=True))
        self._options = options = validate(**named, **keywords)
        self._weight = min(whole_number("max_weight", max_weight, 0), code.n)
        if options.sector in ("Y", "both"):
            raise InputError("sector must be X or Z for decoding; leave it out for both at once")
        if options.sector is not None and not isinstance(code, CSSCode):
            raise InputError(f"sector is for decoding a CSSCode, not a {type(code).__name__}")

    def _prepare(self, budget: Budget) -> None:
        budget.meter.begin("preparing to decode")
        # Errors have syndromes even at k = 0, where this convention keeps the sector.
        question = self._options.question._replace(k0="stabilizer")
        self._route = listing_routes(self._code, question, budget.control)[0]
        self._problem = problem = self._route.problem
        self._classes = problem.logicals
        if self._classes is None and isinstance(self._code, QuantumCode):
            self._classes = SparseMatrix.empty(problem.checks.columns)
        self._decoding = Decoding(problem, self._weight, budget)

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
        options = self._options
        if timeout is not None or progress is not None or cancel is not None:
            limits = validate(timeout=timeout, progress=progress, cancel=cancel)
            options = options._replace(timeout=limits.timeout, progress=progress, cancel=cancel)
        budget = Budget(options)
        try:
            if self._decoding is None:
                self._prepare(budget)
            return self._errors(syndrome, received, budget)
        except Stopped:
            raise options.incomplete_list() from None
        finally:
            budget.close()

    def _errors(self, syndrome: Any, received: Any, budget: Budget) -> list[Word]:
        assert self._decoding is not None
        errors = self._decoding.errors(self._syndrome(syndrome, received), budget)
        return sorted(map(self._to_word, errors), key=lambda w: (w.weight, w.support, w.values))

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
    # The time limit holds for the preparation too.
    (decoder := Decoder.__new__(Decoder))._accept(
        code, max_weight, method, threads, seed, backend,
        sector=sector, memory=memory, failure_probability=failure_probability,
    )  # fmt: skip
    return decoder.decode(
        syndrome, received=received, timeout=timeout, progress=progress, cancel=cancel
    )
