"""The upper-bound engine: random information sets, with matching and annealing."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import inf
from time import perf_counter
from typing import Any

import numpy as np

from distverify._algebra.field import Array
from distverify._algebra.linear import null_space
from distverify._kernels import load_kernel
from distverify._kernels.control import Control
from distverify._problem import Problem, Symmetry


class WordHunter:
    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        self._problem = problem
        self._serials = count(seed % 2**31 << 32)
        self._idle: list[Any] = []

    def use_symmetries(self, symmetries: Sequence[Symmetry]) -> None:
        self._symmetries = symmetries

    def _new_walk(self, control: Control) -> Any:
        problem, seed = self._problem, next(self._serials)
        if problem.is_binary:
            walk = load_kernel("binary_walk").BinaryWalk(problem.checks, problem.logicals, 8192, seed)
            walk.begin(None, 0, 0)
        else:
            basis = null_space(problem.checks, problem.field, control).to_dense()
            labels = None
            if problem.logicals is not None:
                labels = np.ascontiguousarray(problem.field.matmul(basis, problem.logicals.to_dense().T))
            kernel = load_kernel("symbol_walk")
            walk = kernel.SymbolWalk(basis, labels, problem.block, problem.field, seed)
            walk.begin(0, 0)
        walk.advance(inf, control)
        return walk

    def hunt(self, below: int, seconds: float, control: Control) -> Array | None:
        deadline = perf_counter() + seconds
        try:
            walk = self._idle.pop()
        except IndexError:
            walk = self._new_walk(control)
        found = None
        while True:
            is_over = walk.advance(deadline - perf_counter(), control)
            if walk.weight < min(below, self._problem.n + 1):
                found, below = walk.word(), walk.weight
            if is_over and self._problem.is_binary:
                walk.begin(None, 2_000_000, next(self._serials) % 2, 0.5, 0.5)
            elif is_over:
                walk.begin(2_000_000, next(self._serials) % 3)
            if perf_counter() >= deadline:
                self._idle.append(walk)
                return found
