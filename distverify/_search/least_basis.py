"""A basis of a sector's logical classes, of least total weight.

Independence of classes is a matroid, so it is enough that each word in turn be a lightest one that
is independent of those before it.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space, null_space_modulo, row_reduce
from distverify._base import tuning
from distverify._base.control import Control
from distverify._codes import Code
from distverify._problem import Symmetry
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._search.hunting import Hunt
from distverify._search.meter import Meter
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.prover import Prover
from distverify._search.run import Observer, Run, Step
from distverify._sectors.sector import Sector, whole_sector
from distverify._sectors.words import to_vector


class _Relay(Observer):
    def __init__(self, meter: Meter) -> None:
        self.meter = meter

    def update(self, proof: Proof, step: Step) -> None:
        self.meter.relay(*step[:4])


class LeastBasis:
    """`words` are always a basis, the lightest first."""

    def __init__(self, code: Code, sector: Sector, options: Options) -> None:
        self.code, self.sector, self.options, problem = code, sector, options, sector.problem
        field, checks = problem.field, problem.checks
        trivial = problem.trivial or SparseMatrix.empty(checks.columns)
        logicals = problem.logicals or null_space_modulo(trivial, checks, field)
        self._logicals = logicals.to_dense()
        self.words = np.zeros((0, checks.columns), np.uint8)
        self._take(null_space_modulo(checks, trivial, field).to_dense())
        self._symmetries: tuple[Symmetry, ...] | None = None

    def _weights(self, words: Array) -> Array:
        problem = self.sector.problem
        return words.reshape(len(words), problem.n, problem.block).any(axis=2).sum(axis=1)

    def _classes(self, words: Array) -> Array:
        return self.sector.problem.field.matmul(words, self._logicals.T)

    def _take(self, offered: Array) -> Array:
        """Choose greedily among these and the present words; return the new ones that are kept."""
        words = np.vstack([self.words, offered])
        order = self._weights(words).argsort(kind="stable")
        kept = order[row_reduce(self._classes(words[order]).T, self.sector.problem.field)[1]]
        new, self.words = kept[kept >= len(self.words)], words[kept]
        return words[new]

    def _take_orbit(self, word: Array, control: Control) -> None:
        problem, new = self.sector.problem, word[None]
        if self._symmetries is None:
            self._symmetries = find_symmetries(problem, control)
        while len(new) and self._symmetries:
            control.check()
            new = self._take(np.vstack([s.apply(new, problem.field) for s in self._symmetries]))

    def _search(self, index: int, proves: bool, control: Control, meter: Meter) -> None:
        """For a lighter word than this one that is independent of the earlier ones."""
        problem, half, field = self.sector.problem, self.sector.half, self.sector.problem.field
        earlier = SparseMatrix.from_dense(self._classes(self.words[:index]))
        logicals = field.matmul(null_space(earlier, field, control).to_dense(), self._logicals)
        sector = whole_sector(replace(problem, logicals=SparseMatrix.from_dense(logicals)), half)
        proof = Proof(self.code, [sector])
        proof.offer(part := proof.parts[0], sector.exact.lift_exactly(self.words[index]), "basis")
        floor = int(self._weights(self.words[index - 1 : index]).sum()) if index else None
        options = self.options._replace(target=floor)
        run = Run(proof, options, control, perf_counter(), [_Relay(meter)])
        place = f"{'' if half is None else 'XZ'[half] + ' '}word {index + 1} of {len(self.words)}"
        meter.begin(f"{'proving' if proves else 'lightening'} {place}, of weight {part.upper}")
        try:
            if proves:
                Prover(run).close_bracket()
            else:
                hunt = Hunt(run)
                while hunt.for_seconds(tuning.BASIS_HUNT_PER_POSITION * problem.n):
                    pass
        finally:
            assert part.witness is not None
            word = to_vector(self.code, part.witness)
            word = word if half is None else word[half::2]
            self._take(word[None])
        self._take_orbit(word, control)

    def improve(self, proves: bool, control: Control, meter: Meter) -> None:
        """With `proves`, the basis is a least one once this returns."""
        for index in range(len(self.words)):
            control.check()
            weights = self._weights(self.words[max(index - 1, 0) : index + 1])
            if index == 0 or weights[0] < weights[1]:
                self._search(index, proves, control, meter)
