"""`codewords`."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, overload

from distverify._codes.base import Code
from distverify._codes.ecosystem import as_code
from distverify._errors import Stopped
from distverify._methods.base import DEFAULT_MEMORY, Goal
from distverify._plain import plain_word
from distverify._search.listing import list_words
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, Options, validate
from distverify._sectors.find import check_question, listing_routes
from distverify._sectors.words import to_word
from distverify._validation import whole_number
from distverify._word import Word


class WordList(Sequence[Word]):
    """Words that are found as they are iterated over, in no fixed order, and then kept.

    `len` and `counts` finish the search. Whatever ended it early, such as a `TimeoutError`, is
    raised again by each use that needs the missing words.
    """

    def __init__(self, words: Iterator[Word]) -> None:
        self._source, self._words = words, list[Word]()
        self._failure: BaseException | None = None

    def _has(self, index: float) -> bool:
        while len(self._words) <= index:
            if self._failure is not None:
                raise self._failure
            try:
                self._words.append(next(self._source))
            except StopIteration:
                return False
            except BaseException as failure:
                self._failure = failure
                raise
        return True

    def __iter__(self) -> Iterator[Word]:
        for index in count():
            if not self._has(index):
                return
            yield self._words[index]

    def __len__(self) -> int:
        self._has(float("inf"))
        return len(self._words)

    def __bool__(self) -> bool:
        return self._has(0)

    @overload
    def __getitem__(self, index: int) -> Word: ...

    @overload
    def __getitem__(self, index: slice) -> list[Word]: ...

    def __getitem__(self, index: int | slice) -> Word | list[Word]:
        self._has(index if isinstance(index, int) and index >= 0 else float("inf"))
        return self._words[index]

    @property
    def counts(self) -> dict[int, int]:
        """The number of words of each weight that has any, lightest first."""
        return dict(sorted(Counter(word.weight for word in self).items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return WordList, (iter(list(self)),)


def codewords(
    code: Any,
    max_weight: int,
    method: str = "auto",
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "fast",
    *,
    irreducible: bool = False,
    sector: str | None = None,
    memory: int | str = DEFAULT_MEMORY,
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    cancel: threading.Event | None = None,
) -> WordList:
    """Every codeword, or non-trivial logical operator, up to a weight and to scalar multiples.

    With `irreducible`, only those that are not two solutions on disjoint positions. For a CSS
    code, `sector` ("X", "Z" or "both") keeps to pure operators, which is much faster.

    >>> import distverify as dv
    >>> dv.codewords(dv.families.hamming(3), max_weight=4).counts
    {3: 7, 4: 7}
    """
    options = validate(
        method=method, timeout=timeout, threads=threads, seed=seed, backend=backend, sector=sector,
        memory=memory, failure_probability=failure_probability, cancel=cancel,
    )  # fmt: skip
    goal = Goal(whole_number("max_weight", max_weight, 0), True, bool(irreducible))
    code = as_code(code)
    check_question(code, options.question)
    return WordList(_stream_words(code, goal, options))


def _stream_words(code: Code, goal: Goal, options: Options) -> Iterator[Word]:
    control = options.new_control()
    try:
        for route in listing_routes(code, options.question, control):
            if route.problem.logicals is not None and not len(route.problem.logicals.indices):
                continue
            for word in list_words(route.problem, goal, options, control):
                yield to_word(code, plain_word(route.lift_exactly(word)))
                control.take_over()  # the next word may be asked for on another thread
    except Stopped:
        raise options.incomplete_list() from None
