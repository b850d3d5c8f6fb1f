"""`codewords`."""

import math
import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, count, islice
from typing import Any, overload

import numpy as np

from distverify._base import Stopped, Word, public, tuning, whole_number
from distverify._base.showing import Rows, Shown
from distverify._codes import Code, as_code
from distverify._counting.words import CodeWords
from distverify._io.words import describe_word
from distverify._search.budget import Budget
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, Options, validate
from distverify._search.results import Progress
from distverify._sectors.find import check_question
from distverify._sectors.words import WordBatch
from distverify._techniques.contract import DEFAULT_MEMORY, Goal

_BYTES_PER_BATCH, _BYTES_PER_POSITION = 1000, 10

Batch = WordBatch | tuple[Word]


class _Search:
    """Every pass gives the same batches. Only the first has the time limit, and reports."""

    def __init__(self, code: Code, goal: Goal, options: Options) -> None:
        self.code, self.goal, self.options = code, goal, options
        self._words: CodeWords | None = None

    def __iter__(self) -> Iterator[Word]:
        return chain.from_iterable(self.batches(self.options))

    def again(self) -> Iterator[WordBatch]:
        return self.batches(self.options._replace(timeout=None, cancel=None, progress=None))

    def batches(self, options: Options) -> Iterator[WordBatch]:
        try:
            with closing(Budget(options)) as budget:
                self._words = self._words or CodeWords(self.code, self.goal, budget)
                for words in self._words.batches(budget):
                    yield WordBatch(self.code, words)
                    budget.control.take_over()  # the next may be asked for on another thread
        except Stopped:
            raise options.incomplete_list() from None


@public
class WordList(Shown, Sequence[Word]):
    """Words that are found as they are iterated over, in no particular order.

    `len` and `counts` finish the search. Whatever ended it early, such as a `TimeoutError`, is
    raised again by each use that needs the missing words. Of a long list only the start is kept,
    and a second pass searches again; indexing keeps the words up to the index.
    """

    def __init__(self, words: Iterable[Word]) -> None:
        self._search = words if isinstance(words, _Search) else None
        self._source: Iterator[Batch] = (
            self._search.batches(self._search.options) if self._search else zip(words)
        )
        self._room = tuning.KEPT_WORDS if self._search else math.inf
        self._kept: list[Batch] = []
        self._starts = [0]  # of the kept batches
        self._drawn, self._is_finished = 0, False
        self._counts: Counter[int] = Counter()
        self._failure: BaseException | None = None

    def _draw(self) -> Batch | None:
        if self._failure is not None:
            raise self._failure
        try:
            if (batch := next(self._source, None)) is None:
                self._is_finished = True
                return None
            weights = batch.weights if isinstance(batch, WordBatch) else [batch[0].weight]
            counts = {weight: n for weight, n in enumerate(np.bincount(weights).tolist()) if n}
            self._counts.update(counts)
            if self._room > 0:
                self._keep(batch)
                self._room -= _BYTES_PER_BATCH + _BYTES_PER_POSITION * int(np.sum(weights))
            self._drawn += 1
        except BaseException as failure:
            # Also Ctrl-C in the middle of the accounts, which would lose the batch.
            self._failure = failure
            raise
        return batch

    def _keep(self, batch: Batch) -> None:
        self._kept.append(batch)
        self._starts.append(self._starts[-1] + len(batch))

    def _batches(self) -> Iterator[Batch]:
        again: Iterator[Batch] | None = None
        for index in count():
            if len(self._kept) <= index < self._drawn:
                assert self._search is not None
                again = again or islice(self._search.again(), index, None)
                yield next(again)
                continue
            again = None
            if (batch := self._kept[index] if index < self._drawn else self._draw()) is None:
                return
            yield batch

    def _keep_up_to(self, index: float) -> None:
        if self._starts[-1] > index:
            return
        for batch in islice(self._batches(), len(self._kept), self._drawn):
            self._keep(batch)
        self._room = math.inf
        while self._starts[-1] <= index and self._draw() is not None:
            pass

    def __iter__(self) -> Iterator[Word]:
        return chain.from_iterable(self._batches())

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __bool__(self) -> bool:
        return bool(self._drawn or self._draw())

    @overload
    def __getitem__(self, index: int) -> Word: ...

    @overload
    def __getitem__(self, index: slice) -> list[Word]: ...

    def __getitem__(self, index: int | slice) -> Word | list[Word]:
        if isinstance(index, slice):
            start, stop, step = index.start or 0, index.stop, index.step or 1
            is_from_the_front = stop is not None and min(start, stop, step) >= 0
            self._keep_up_to(stop - 1 if is_from_the_front else math.inf)
            return [self[place] for place in range(self._starts[-1])[index]]
        self._keep_up_to(index if index >= 0 else math.inf)
        place = range(self._starts[-1])[index]
        batch = bisect_right(self._starts, place) - 1
        return self._kept[batch][place - self._starts[batch]]

    @property
    def counts(self) -> dict[int, int]:
        """The number of words of each weight that has any, lightest first."""
        while self._draw() is not None:
            pass
        return dict(sorted(self._counts.items()))

    def _headline(self) -> str:
        """Showing the list never starts its search, which may be long."""
        counts = ", ".join(f"{n} of weight {weight}" for weight, n in sorted(self._counts.items()))
        if self._is_finished:
            return counts or "no words"
        if self._failure is not None:
            return f"{counts or 'no words'}, and then it was cut short"
        return f"{counts} so far" if counts else "not yet searched; iterate, or ask for counts"

    def _rows(self) -> Rows:
        words = chain.from_iterable(self._kept)
        return ((f"weight {word.weight}", describe_word(word)) for word in words)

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
    progress: Callable[[Progress], object] | None = None,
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
        memory=memory, failure_probability=failure_probability, progress=progress, cancel=cancel,
    )  # fmt: skip
    goal = Goal(whole_number("max_weight", max_weight, 0), True, bool(irreducible))
    code = as_code(code)
    check_question(code, options.question)
    return WordList(_Search(code, goal, options))
