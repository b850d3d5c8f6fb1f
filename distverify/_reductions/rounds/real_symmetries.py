"""Which symmetries of the summed rounds are symmetries in space of the real model too."""

from collections.abc import Sequence

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import group_elements
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._problem import Symmetry
from distverify._reductions.rounds.chains import Rounds
from distverify._reductions.rounds.moved_errors import stay_errors


def real_group_and_cosets(
    real: SparseMatrix,
    summed: SparseMatrix,
    image: Array,
    rounds: Rounds,
    symmetries: Sequence[Symmetry],
    control: Control,
) -> tuple[Array, Array]:
    """Rows h that are real, and rows r such that each element is some r followed by a real one."""
    has_image = image >= 0
    starts = np.concatenate([[0], has_image.cumsum()])
    images = SparseMatrix(starts, image[has_image], np.ones(starts[-1]), summed.columns)
    effects = SparseMatrix.stack([real, images.transposed]).transposed
    lengths = np.diff(rounds.starts)

    def is_real(element: Array) -> bool:
        """Copy t of each check goes to copy t of its image, and each error must stay one."""
        control.check()
        moved = summed.take_columns(element.argsort())
        first = SparseMatrix.stack([summed, moved]).first_equal_rows()
        own, wanted = first[: summed.rows], first[summed.rows :]
        checks = np.empty(summed.rows, np.intp)
        checks[wanted.argsort(kind="stable")] = own.argsort(kind="stable")
        if (own[checks] != wanted).any() or (lengths[checks] != lengths).any():
            return False
        detectors = rounds.order[rounds.starts[checks[rounds.check]] + rounds.time]
        return bool(stay_errors(effects, np.concatenate([detectors, real.rows + element])).all())

    def group_of(generators: list[Array], limit: int) -> Array:
        return group_elements(np.array([np.arange(summed.columns), *generators], np.int32), limit)

    generators, most = [symmetry.image for symmetry in symmetries], tuning.MOST_PATTERN_IMAGES
    real_ones = [generator for generator in generators if is_real(generator)]
    group = group_of(real_ones, most)
    if len(real_ones) == len(generators):
        return group, group[:1]
    if len(whole := group_of(generators, most + 1)) > most:
        raise UnsupportedError("the summed rounds have too many symmetries that the circuit lacks")
    cosets, covered = [whole[0]], set(map(bytes, group))
    for element in whole:
        if bytes(element) in covered:
            continue
        if is_real(element):
            group = group_of(real_ones := [*real_ones, element], most)
            covered.update(bytes(row) for coset in cosets for row in group[:, coset])
        else:
            cosets.append(element)
            covered.update(map(bytes, group[:, element]))
    return group, np.array(cosets)
