"""The forms of a problem in which a walk can look for light words, and the ways to walk there."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import labelled_null_space
from distverify._algebra.repeated_columns import distinct_table, repeated_rows
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import Problem, Symmetry
from distverify._reductions.pauli_expansion import binary_columns, contract_word, expand_to_binary
from distverify._reductions.symmetries.orbits import orbit_labels
from distverify._techniques.light_words.subgroups import merge_orbits, require_fixed
from distverify._techniques.light_words.walk import Walk

_binary_kernel = load_kernel("_techniques.light_words.binary_walk")
_symbol_kernel = load_kernel("_techniques.light_words.symbol_walk")

MEMORY = 500 * 10**6  # bytes for all walks, beside the proof's
LONGEST_WALK = 8  # times the shortest: longer ones do worse than restarts
CACHED_ROWS = 1500  # of a basis that stays in the cache
_DENSE_SHARE = 0.15  # of cells non-zero: above it all columns are in effect neighbours
_MOST_QUBITS_AS_SYMBOLS = 512  # beyond, rows of bytes are no match for rows of bits
_MAX_TABLEAU_BITS = 1 << 26
_SKETCH_ROWS = 24


class Strategy(NamedTuple):
    depth: int  # positions summed on each side of a match; 0 moves from word to word instead
    temperature: float = 0.0
    is_local: bool = False  # whether the pivots start as a ball of the Tanner graph
    is_windowed: bool = False  # whether columns far from that ball are left out
    is_lopsided: bool = False  # whether the pivots keep to one given set of columns


_POLISH = Strategy(0, 0.5, is_local=True, is_windowed=True)
_ANNEAL = Strategy(0, 1.2)
_DENSE_STRATEGIES: tuple[Strategy, ...] = (Strategy(1), Strategy(2), _ANNEAL)
_SPARSE_STRATEGIES: tuple[Strategy, ...] = (
    _ANNEAL._replace(is_local=True),
    _POLISH,
    _ANNEAL,
    Strategy(1, is_local=True),
    Strategy(2, is_local=True),
)


class Space(ABC):
    """A problem whose words stand for some or all of the words of the hunter's problem."""

    strategies: tuple[Strategy, ...]

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def patience(self) -> int:
        """The least work for which a walk should persist: a few times that of starting one."""
        checks = self.problem.checks
        return min(20_000 + 2 * checks.rows * checks.columns, 3_000_000)

    @abstractmethod
    def memory(self) -> int:
        """The most bytes that one walk needs."""

    @abstractmethod
    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk: ...

    def lift(self, word: Array) -> Array:
        """The word of the hunter's problem for which this one stands."""
        return word


class WholeSpace(Space):
    @abstractmethod
    def fixed_by(self, symmetries: Sequence[Symmetry]) -> Space:
        """The words that these symmetries of the hunter's problem leave unchanged."""


class BinarySpace(WholeSpace):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        checks = problem.checks
        is_dense = len(checks.indices) > _DENSE_SHARE * checks.rows * checks.columns
        self.strategies = _DENSE_STRATEGIES if is_dense else _SPARSE_STRATEGIES

    def _capacity(self, is_windowed: bool) -> int:
        most = 0 if is_windowed else _MAX_TABLEAU_BITS // (self.problem.checks.rows + 64)
        return min(max(most, CACHED_ROWS), self.problem.n)

    def memory(self) -> int:
        rows, columns = self.problem.checks.shape
        return (rows // 8 + 64) * (rows + self._capacity(False)) + 32 * columns + (1 << 20)

    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk:
        centre = np.array([seed % self.problem.n]) if strategy.is_local else None
        return self._walk(strategy, patience, seed, centre)

    def resume(self, word: Array, patience: int, seed: int) -> Walk:
        """A walk around a word of the hunter's problem."""
        return self._walk(_POLISH, patience, seed, self._columns_of(word))

    def _columns_of(self, word: Array) -> Array:
        return word.nonzero()[0]

    def _walk(self, strategy: Strategy, patience: int, seed: int, centre: Array | None) -> Walk:
        capacity = self._capacity(strategy.is_windowed)
        return _binary_kernel.BinaryWalk(self.problem, seed, patience, strategy, capacity, centre)

    def _permutation(self, symmetry: Symmetry) -> Array:
        return symmetry.image

    def fixed_by(self, symmetries: Sequence[Symmetry]) -> Space:
        labels = orbit_labels(list(map(self._permutation, symmetries)), self.problem.n)
        return _OrbitSpace(self, np.unique(labels, return_inverse=True)[1])


class _OrbitSpace(BinarySpace):
    def __init__(self, whole: BinarySpace, orbits: Array) -> None:
        super().__init__(merge_orbits(whole.problem, orbits))
        self._whole, self._orbits = whole, orbits

    def lift(self, word: Array) -> Array:
        return self._whole.lift(word[self._orbits])


class PartSpace(Space):
    """The words that lie within some of the positions."""

    def __init__(self, whole: WholeSpace, problem: Problem, positions: Array) -> None:
        columns = (problem.block * positions[:, None] + np.arange(problem.block)).ravel()
        checks = problem.checks.take_columns(columns)
        if problem.block == 1:
            # A check that has one column left forces it to zero.
            is_free = np.ones(len(columns), bool)
            is_free[checks.indices[checks.starts[:-1][checks.row_weights == 1]]] = False
            columns, checks = columns[is_free], checks.take_columns(is_free.nonzero()[0])
        logicals = problem.logicals and problem.logicals.take_columns(columns).distinct_rows()
        part = Problem(problem.field, checks.distinct_rows(), logicals, block=problem.block)
        self._inner, self._columns = type(whole)(part), columns
        self._length, self.strategies = problem.checks.columns, self._inner.strategies
        super().__init__(self._inner.problem)

    def memory(self) -> int:
        return self._inner.memory()

    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk:
        return self._inner.start(strategy, patience, seed, control)

    def lift(self, word: Array) -> Array:
        padded = np.zeros(self._length, np.uint8)
        padded[self._columns] = self._inner.lift(word)
        return padded


class LopsidedSpace(BinarySpace):
    """Information sets that avoid one large stripe, and so favour words that lie mostly in it."""

    def __init__(self, problem: Problem, stripes: Sequence[Array]) -> None:
        super().__init__(problem)
        self.strategies, self._stripes = (Strategy(2, is_lopsided=True),), stripes

    @classmethod
    def find(cls, problem: Problem, stripes: Sequence[Array]) -> LopsidedSpace | None:
        large = [stripe for stripe in stripes if 4 * len(stripe) > problem.n]
        return cls(problem, large) if large else None

    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk:
        return self._walk(strategy, patience, seed, self._stripes[seed % len(self._stripes)])


class PauliSpace(BinarySpace):
    """Qubits, with a binary column for each of X, Z and Y."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(expand_to_binary(problem))
        # Sums of rows are left to the symbol walk, whose information sets keep qubits whole.
        self.strategies = tuple(strategy for strategy in self.strategies if strategy.depth == 0)

    def _columns_of(self, word: Array) -> Array:
        pairs = word.reshape(-1, 2)
        qubits = np.flatnonzero(pairs.any(axis=1))
        return binary_columns(qubits, pairs[qubits])

    def _permutation(self, symmetry: Symmetry) -> Array:
        qubits, parts = np.divmod(symmetry.image.reshape(-1, 2), 2)
        return np.column_stack([3 * qubits + parts, 3 * qubits[:, 0] + 2]).ravel()

    def lift(self, word: Array) -> Array:
        return contract_word(word)


class SymbolSpace(WholeSpace):
    strategies = (Strategy(1), _ANNEAL, Strategy(2))
    _basis: Array | None = None

    def memory(self) -> int:
        """A basis, its sparse form, and the walk's copy; the rank is not yet known."""
        columns, logicals = self.problem.checks.columns, self.problem.logicals
        return 4 * columns * (columns + (0 if logicals is None else logicals.rows)) + (1 << 20)

    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk:
        if self._basis is None:
            self._basis = labelled_null_space(
                self.problem.checks, self.problem.logicals, self.problem.field, control
            )
        return _symbol_kernel.SymbolWalk(self.problem, self._basis, seed, patience, strategy)

    def fixed_by(self, symmetries: Sequence[Symmetry]) -> Space:
        return SymbolSpace(require_fixed(self.problem, symmetries))


def sketched(problem: Problem, seed: int) -> Problem:
    """With a few random sums in place of many logicals, which each walk would have to read.

    A word that counts here counts there; the converse fails once in millions.
    """
    logicals = problem.logicals
    if problem.field.q > 2 or logicals is None:
        return problem
    if logicals.row_weights.sum(dtype=int) <= _SKETCH_ROWS * logicals.columns:
        return problem
    hashes = np.random.default_rng(seed).integers(1 << _SKETCH_ROWS, size=logicals.rows)
    by_column, kinds = distinct_table(logicals.transposed)
    running = np.bitwise_xor.accumulate(np.append(0, hashes[by_column.indices]))[by_column.starts]
    sums = (running[1:] ^ running[:-1]) >> np.arange(_SKETCH_ROWS)[:, None] & 1
    sketch = repeated_rows(SparseMatrix.from_dense(sums.T), kinds)
    return replace(problem, logicals=sketch.transposed)


def search_spaces(problem: Problem) -> list[WholeSpace]:
    """The spaces that hold every word of the problem; the first is the most general."""
    if problem.is_binary:
        return [BinarySpace(problem)]
    if problem.field.q == 2 and problem.block == 2:
        is_small = problem.n <= _MOST_QUBITS_AS_SYMBOLS
        return [PauliSpace(problem), *([SymbolSpace(problem)] if is_small else [])]
    return [SymbolSpace(problem)]
