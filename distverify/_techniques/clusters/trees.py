"""Chooses and builds the kernel that holds a problem's tree of clusters."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._algebra.permutations import group_elements
from distverify._base import UnsupportedError, tuning
from distverify._base.vector_levels import load_kernel
from distverify._problem import Problem
from distverify._reductions.symmetries.orbits import (
    orbit_labels,
    position_maps,
    roots_and_orbits,
    turns,
)
from distverify._techniques.clusters import plans
from distverify._techniques.clusters.opening import Opening
from distverify._techniques.clusters.sparse_tree import SparseTree
from distverify._techniques.clusters.symbol_tree import SymbolTree
from distverify._techniques.contract import Goal, Settings

_bitsets = load_kernel("_techniques.clusters.bitset_tree")

# The names that `Settings.without` takes; docs/clusters.md proves each.
RULES = (
    "siblings", "syndrome_weight", "cover_bound", "fewest_columns", "symmetry", "patterns",
    "dominance", "ties", "lookup", "dual_bound",
)  # fmt: skip

_MAX_PACKED_CHECKS = 1 << 16
# Heavier checks refute so many patterns that these would take more memory than a listing may.
_MAX_PATTERN_WIDTH = 128


class TreeFactory:
    """Holds the roots and the group, which all trees of one problem share."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.without, self.memory = problem, settings.without, settings.memory
        self.planning = settings.planning
        if settings.planning < 2:
            self.without |= {"ordering"}
        use_group = "symmetry" not in self.without and problem.syndrome is None
        self.symmetries = settings.symmetries if use_group else ()
        self.permutations = permutations = position_maps(problem, self.symmetries)
        self.roots, self.next_in_orbit = roots_and_orbits(problem, permutations)
        self.has_bitsets = (
            problem.is_binary
            and problem.n <= plans.MOST_BITSET_COLUMNS
            and problem.checks.rows <= _MAX_PACKED_CHECKS
        )

    @cached_property
    def elements(self) -> Array | None:
        """Symmetries as rows, for patterns."""
        most = min(tuning.MOST_PATTERN_IMAGES, tuning.MOST_ELEMENT_CELLS // self.problem.n)
        if not self.permutations or "patterns" in self.without or most < 2:
            return None
        return group_elements(np.array(self.permutations), most)

    @cached_property
    def orbits(self) -> Array:
        return orbit_labels(self.permutations, self.problem.n)

    @cached_property
    def node_nanoseconds(self) -> int:
        """A rough model of the cost of a node. Plans depend on it, so it is never measured."""
        problem = self.problem
        entries = len(problem.checks.indices)
        weight = -(-entries // problem.checks.columns)
        if self.has_bitsets:
            lanes = -(-problem.n // 512)
            return 100 + 50 * weight * (1 + lanes) + 4 * weight**3 * lanes
        return 200 + 8 * weight * entries // max(problem.checks.rows, 1)

    def build(self, goal: Goal) -> Any:
        problem = self.problem
        if (needed := self._scratch_bytes(goal)) > max(self.memory, 1 << 26):
            raise UnsupportedError(
                f"a cluster search to weight {goal.weight} needs {needed / 1e6:.0f} MB here, "
                "which is over the memory limit"
            )
        # Patterns skip some images of a word and not others, so repeats could not be told.
        has_patterns = not goal.once and len(self.roots) <= plans.MOST_PATTERN_ORBITS
        if self.has_bitsets:
            is_wide = (
                goal.is_for_a_reader
                and problem.checks.row_weights.max(initial=0) > _MAX_PATTERN_WIDTH
            )
            elements = self.elements if has_patterns and not is_wide else None
            return _bitsets.BitsetTree(
                problem, goal, self.without, self.roots, self.next_in_orbit, elements
            )
        if problem.is_binary:
            opening = None
            has_patterns &= self.planning >= 2 and not goal.is_for_a_reader
            if has_patterns and "siblings" not in self.without and self.elements is not None:
                ranks = turns(self.roots, self.orbits)
                opening = Opening(problem, self.roots, ranks, self.elements)
            return SparseTree(problem, goal, self.without, self.roots, self.next_in_orbit, opening)
        return self.build_symbol_tree(goal)

    def build_symbol_tree(self, goal: Goal) -> SymbolTree:
        q, block = self.problem.field.q, self.problem.block
        # One value of each scalar class, ending with 1.
        values = [1] if block == 1 else [q, *range(q * q - q + 1, 0, -q)]
        roots = (self.roots[:, None] * q**block + values).astype(np.int32).ravel()
        return SymbolTree(self.problem, goal, self.without, roots, self.next_in_orbit)

    def _scratch_bytes(self, goal: Goal) -> int:
        problem = self.problem
        values = 1 if problem.is_binary else problem.field.q**problem.block
        widest = problem.n
        if widest * values * goal.weight > 1 << 20 and (goal.irreducible or not goal.listing):
            widest = int(problem.checks.row_weights.max(initial=0))
        listed = problem.checks.rows
        if listed * goal.weight > 1 << 20 and problem.is_binary and problem.syndrome is None:
            listed = min(listed, goal.weight * int(problem.checks.transposed.row_weights.max()))
        return 5 * problem.n * values + 4 * (goal.weight + 2) * (widest * values + listed)

    def positions(self, moves: Array) -> Array:
        """Padding stays -1."""
        problem = self.problem
        return moves if problem.is_binary else moves // problem.field.q**problem.block

    def words(self, moves: Array) -> Array:
        """From rows of moves, padded with -1."""
        problem, positions = self.problem, self.positions(moves)
        q, rows = problem.field.q, np.arange(len(moves))[:, None]
        words = np.zeros((len(moves), problem.n + 1, problem.block), np.uint8)
        for part in range(problem.block):
            words[rows, positions, part] = 1 if problem.is_binary else moves // q**part % q
        return words[:, :-1].reshape(len(moves), problem.checks.columns)

    def word(self, moves: Sequence[int]) -> Array:
        if not self.problem.is_binary:
            return self.words(np.array([moves], np.int64))[0]
        word = np.zeros(self.problem.n, np.uint8)
        word[moves] = 1
        return word
