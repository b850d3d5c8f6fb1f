"""The kernel where its two rules are tight; a whole profile seldom gets there."""

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base.control import Control
from distverify._reference import confinement as reference
from distverify._techniques.clusters.confinement import ConfinementSearch


def test_the_least_syndrome_is_found_from_just_above_it_and_down_to_the_floor():
    for seed in range(120):
        rng = np.random.default_rng(seed)
        rows, n = int(rng.integers(5, 16)), int(rng.integers(5, 14))
        # Shares are exact where columns have 1, 2 or 4 checks.
        degrees = rng.choice([[1, 2], [2, 2], [1, 4], [2, 3]][seed % 4], n)
        h = np.array([rng.permutation(rows) < degree for degree in degrees], np.uint8).T
        profile = reference.profile([set(row.nonzero()[0].tolist()) for row in h], n, 6)
        for size, least in enumerate(filter(None, profile), 1):
            for floor, start in ((0, least + 1), (least, rows + 1)):
                search = ConfinementSearch(SparseMatrix.from_dense(h), size, floor)
                assert search.search(0, n, start, Control()) == least
