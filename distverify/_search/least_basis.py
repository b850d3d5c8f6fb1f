"""A basis of a sector's logical classes, of least total weight.

Independence of classes is a matroid, so it is enough that each word in turn be a lightest one that
is independent of those before it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space_modulo, row_reduce
from distverify._base import UnsupportedError, Word, tuning
from distverify._base.control import Control
from distverify._codes import Code
from distverify._reductions.contract import Whole
from distverify._search.budget import Budget
from distverify._search.hunting import Hunt
from distverify._search.meter import Meter
from distverify._search.proof import Proof
from distverify._search.prover import Prover
from distverify._search.run import Observer, Run, Step
from distverify._search.solver import Solver
from distverify._sectors.sector import Sector
from distverify._sectors.witnesses import WitnessChecker
from distverify._sectors.words import to_vector, to_word

_MOST_CELLS = 1 << 27  # words times columns, for the duals, of which several copies are made
_SECONDS_PER_ENTRY = 5e-7  # of the checks that meet a word, in the reference
_HUNT_PER_POSITION = 2e-5  # s without a lighter word: a rough basis, in case the time ends


class _Relay(Observer):
    def __init__(self, meter: Meter) -> None:
        self.meter = meter

    def update(self, proof: Proof, step: Step) -> None:
        self.meter.relay(*step[:4])


class LeastBasis:
    """`words` are always a basis, the lightest first. Each is its columns and their values."""

    def __init__(self, code: Code, sector: Sector, budget: Budget, control: Control) -> None:
        self.code, self.sector, self.budget, self.problem = code, sector, budget, sector.problem
        self.solver = Solver.of(sector.routes, budget, sector.title)
        trivial = self.problem.trivial or SparseMatrix.empty(self.problem.checks.columns)
        rows = null_space_modulo(self.problem.checks, trivial, self.problem.field, control)
        cuts = rows.starts[1:-1]
        pairs = zip(np.split(rows.indices, cuts), np.split(rows.values, cuts), strict=True)
        self.words = sorted(pairs, key=self._weight)[: rows.rows]
        self._known_duals: Array | None = None

    def _weight(self, word: tuple[Array, Array]) -> int:
        return len(word[0] if self.problem.block == 1 else np.unique(word[0] >> 1))

    def _vector(self, index: int) -> Array:
        vector = np.zeros(self.problem.checks.columns, np.uint8)
        vector[self.words[index][0]] = self.words[index][1]
        return vector

    def _duals(self, control: Control) -> Array:
        """Row i is 1 on word i, and null on the other words of the basis and on trivial ones."""
        if self._known_duals is None:
            problem, count = self.problem, len(self.words)
            field, columns = problem.field, problem.checks.columns
            if count * columns > _MOST_CELLS:
                raise UnsupportedError(f"{count:,} words of {problem.n:,} positions are too many")
            labels = problem.logicals or null_space_modulo(
                SparseMatrix.empty(columns), problem.checks, field, control
            )
            system = np.pad(labels.to_dense(), ((0, 0), (count, 0)))
            for index in range(count):
                control.check()
                system[:, index] = labels.apply(self._vector(index), field)
            self._known_duals = row_reduce(system, field, control, count)[0][:count, count:]
        return self._known_duals

    def _take(self, vector: Array, control: Control) -> bool:
        """Exchange it for the heaviest word that it depends on, if it is lighter than that."""
        field, duals = self.problem.field, self._duals(control)
        word: tuple[Array, Array] = vector.nonzero()[0], vector[vector != 0]
        factors = field.matmul(duals[:, word[0]], word[1][:, None])[:, 0]
        *others, last = factors.nonzero()[0]
        if self._weight(word) >= self._weight(self.words[last]):
            return False
        words, duals = list(self.words), duals.copy()
        words[last], duals[last] = word, field.multiply[field.invert[factors[last]], duals[last]]
        multiples = field.multiply[field.negate[:, None], duals[last]]
        for row in others:
            duals[row] = field.add[duals[row], multiples[factors[row]]]
        order = np.argsort(list(map(self._weight, words)), kind="stable")
        self.words, self._known_duals = [words[index] for index in order], duals[order]
        return True

    def _take_orbit(self, vector: Array, control: Control) -> None:
        waiting = [vector]
        for word in waiting:
            for symmetry in self.solver.symmetries(control):
                control.check()
                if self._take(image := symmetry.apply(word, self.problem.field), control):
                    waiting.append(image)

    def _search(self, index: int, proves: bool) -> None:
        """For a lighter word than this one that is independent of the earlier ones."""
        budget, control, sector = self.budget, self.budget.control, self.sector
        if index:
            later = replace(
                self.problem, logicals=SparseMatrix.from_dense(self._duals(control)[index:])
            )
            sector = replace(sector, routes=[Whole(later, sector.letter)])
        proof, weight = Proof(self.code, [sector]), self._weight(self.words[index])
        proof.offer(part := proof.parts[0], sector.exact.lift_exactly(self._vector(index)), "basis")
        floor = self._weight(self.words[index - 1]) if index else None
        options = budget.options._replace(target=floor, sector=None)
        run = Run(proof, options, budget, [_Relay(budget.meter)])
        place = f"{sector.letter or ''} word {index + 1} of {len(self.words)}".strip()
        budget.meter.begin(f"{'proving' if proves else 'lightening'} {place}, of weight {weight}")
        try:
            if proves:
                Prover(run).close_bracket()
            else:
                hunt = Hunt(run)
                while hunt.for_seconds(_HUNT_PER_POSITION * self.problem.n):
                    pass
        finally:
            assert part.witness is not None
            word = sector.own_word(to_vector(self.code, part.witness))
            if index:
                budget.solvers.pop(sector.exact, None)
            if part.upper < weight:
                self._take(word, control)
        if part.upper < self._weight(self.words[-1]):
            self._take_orbit(word, control)

    def checked_words(self) -> Iterator[Word]:
        """The reference checks them, the lightest first, for as long as the time limit allows.

        The others come from the same few steps of linear algebra, and keep no bound up.
        """
        checker, letter = WitnessChecker(self.code), self.sector.letter
        parts = np.array({"X": [0], "Y": [0, 1], "Z": [1], None: []}[letter])
        spare = 0.0 if self.budget.stopped else self.budget.control.seconds_left()
        checking = Control(spare + tuning.MOMENT)
        pace = _SECONDS_PER_ENTRY * len(self.problem.checks.indices) / self.problem.n
        for columns, values in self.words:
            if letter:
                columns, values = (2 * columns[:, None] + parts).ravel(), values.repeat(len(parts))
            symbols = dict(zip(columns.tolist(), values.tolist(), strict=True))
            has_time = checking.seconds_left() > pace * len(columns)
            if has_time and not checker.accepts(symbols, self.sector):
                raise RuntimeError("the reference rejects a word of the basis: a bug")
            yield to_word(self.code, symbols)

    def improve(self, proves: bool) -> None:
        """With `proves`, the basis is a least one once this returns."""
        for index in range(len(self.words)):
            self.budget.control.check()
            if index == 0 or self._weight(self.words[index - 1]) < self._weight(self.words[index]):
                self._search(index, proves)
