"""Which symmetries of the summed rounds are symmetries in space of the real model too."""

from collections.abc import Sequence

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import group_elements
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._reductions.rounds.chains import Rounds
from distverify._reductions.rounds.moved_errors import moved_errors


class RealSymmetries:
    def __init__(
        self, real: SparseMatrix, summed: SparseMatrix, image: Array, rounds: Rounds
    ) -> None:
        self.summed, self.rounds = summed, rounds
        starts = np.concatenate([[0], (image >= 0).cumsum()])
        images = SparseMatrix(starts, image[image >= 0], np.ones(starts[-1]), summed.columns)
        self.effects = SparseMatrix.stack([real, images.transposed]).transposed

    def above(self, element: Array) -> Array | None:
        """The map of the errors that takes copy t of each check to copy t of its image."""
        summed, rounds, lengths = self.summed, self.rounds, np.diff(self.rounds.starts)
        moved = summed.take_columns(element.argsort())
        own, wanted = np.split(SparseMatrix.stack([summed, moved]).first_equal_rows(), 2)
        checks = np.empty(summed.rows, np.intp)
        checks[wanted.argsort(kind="stable")] = own.argsort(kind="stable")
        if (lengths[checks] != lengths).any():
            return None
        detectors = rounds.order[rounds.starts[checks[rounds.check]] + rounds.time]
        errors = moved_errors(self.effects, np.concatenate([detectors, len(detectors) + element]))
        return errors if np.array_equal(np.sort(errors), np.arange(len(errors))) else None

    def group_and_cosets(
        self, generators: Sequence[Array], control: Control
    ) -> tuple[Array, Array]:
        """Rows h that are real, and rows r such that each element is an r and then a real one."""
        most = tuning.MOST_PATTERN_IMAGES

        def group_of(generators: Sequence[Array], limit: int) -> Array:
            identity = np.arange(self.summed.columns)
            return group_elements(np.array([identity, *generators], np.int32), limit)

        real_ones = [generator for generator in generators if self.above(generator) is not None]
        group = group_of(real_ones, most)
        if len(real_ones) == len(generators):
            return group, group[:1]
        if len(whole := group_of(generators, most + 1)) > most:
            raise UnsupportedError("the summed rounds have too many symmetries that are not real")
        cosets, covered = [whole[0]], set(map(bytes, group))
        for element in whole:
            control.check()
            if bytes(element) in covered:
                continue
            if self.above(element) is not None:
                group = group_of(real_ones := [*real_ones, element], most)
                covered.update(bytes(row) for coset in cosets for row in group[:, coset])
            else:
                cosets.append(element)
                covered.update(map(bytes, group[:, element]))
        return group, np.array(cosets)
