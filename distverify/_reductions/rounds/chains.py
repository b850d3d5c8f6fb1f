"""Finds the rounds of an error model from its matrices. No bound rests on this being right."""

from __future__ import annotations

import math
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._algebra.permutations import components
from distverify._base import InputError, tuning
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._problem import Problem
from distverify._reductions.contract import Reduction

_LEAST_LIKENESS = 0.75  # of two detectors' neighbours: a check and its next copy share nearly all
_PRICE_OF_ROUNDS = 1e-6  # s for each entry: finding them, and a first look at what they give

Chains = list[list[int]]  # for each check, its detectors in the order of time
ENTRIES_AT_ONCE = 1 << 21  # NumPy sorts them in a fraction of a second, and cannot be stopped


class Rounds(NamedTuple):
    """Detector d is copy `time[d]` of `check[d]`, whose copies are `order[starts[check]:]`."""

    check: Array
    time: Array
    order: Array
    starts: Array

    @classmethod
    def of(cls, chains: Any, source: Reduction) -> Rounds:
        if not source.is_model:
            raise InputError("only an error model has rounds")
        if not (isinstance(chains, list) and all(isinstance(each, list) for each in chains)):
            raise InputError("rounds must be lists of detectors")
        flat = list(chain.from_iterable(chains))
        if set(map(type, flat)) - {int} or sorted(flat) != list(range(source.problem.checks.rows)):
            raise InputError("rounds must name each detector once")
        order, lengths = np.array(flat, np.intp), np.array(list(map(len, chains)), np.intp)
        place, starts = order.argsort(), np.concatenate([[0], lengths.cumsum()])
        check = np.arange(len(chains)).repeat(lengths)[place]
        return cls(check, place - starts[check], order, starts)


def price_of_rounds(source: Reduction) -> float:
    if not source.is_model or source.source is not None:
        return math.inf
    return tuning.NEGLIGIBLE + _PRICE_OF_ROUNDS * len(source.problem.checks.indices)


def find_chains(source: Reduction, control: Control) -> list[Chains]:
    """One way to chain the detectors, or none if most of them stay alone."""
    if "chains" not in source.findings:
        problem = source.problem
        chains = _paths(problem.checks.rows, _measurement_errors(problem, control), control)
        is_useful = 0 < 2 * len(chains) <= problem.checks.rows
        source.findings["chains"] = [_in_one_direction(chains, source)] if is_useful else []
    return source.findings["chains"]


def _measurement_errors(problem: Problem, control: Control) -> list[list[int]]:
    """Pairs of detectors, the likeliest first. A data error, too, may trip just two."""
    assert problem.logicals is not None
    errors = problem.checks.transposed
    is_link = (errors.row_weights == 2) & (problem.logicals.transposed.row_weights == 0)
    links = errors.take_rows(is_link.nonzero()[0]).indices.reshape(-1, 2)
    is_contested = (np.bincount(links.ravel())[links] > 2).any(axis=1)
    if not is_contested.any():
        return links.tolist()
    # Each neighbour of a check's copy is a neighbour of the next copy, or is linked to one.
    linked: list[list[int]] = [[detector] for detector in range(problem.checks.rows)]
    for a, b in polled(links.tolist(), control):
        linked[a].append(b)
        linked[b].append(a)

    @cache
    def surroundings(detector: int) -> tuple[set[int], set[int]]:
        near = set(errors.take_rows(problem.checks.support(detector)).indices.tolist())
        return near, set(chain.from_iterable(map(linked.__getitem__, near)))

    def likeness(link: list[int]) -> float:
        control.check()
        (a, beyond_a), (b, beyond_b) = map(surroundings, link)
        shared = max(len(a & beyond_b) / len(a), len(b & beyond_a) / len(b))
        return shared + len(a & b) / len(a | b) / 8

    scores = np.array(list(map(likeness, links.tolist())))
    order = (-scores).argsort(kind="stable")
    return links[order[scores[order] >= _LEAST_LIKENESS]].tolist()


def _paths(detectors: int, links: list[list[int]], control: Control) -> Chains:
    """Take each link that joins the ends of two paths, unless those run side by side."""
    is_linked = set(map(frozenset, polled(links, control)))
    other_end = list(range(detectors))
    joined: list[list[int]] = [[] for _ in range(detectors)]
    for a, b in polled(links, control):
        are_ends = len(joined[a]) < 2 and len(joined[b]) < 2 and other_end[a] != b
        if are_ends and not (joined[a] and joined[b] and {*joined[a], *joined[b]} in is_linked):
            joined[a].append(b)
            joined[b].append(a)
            first, last = other_end[a], other_end[b]
            other_end[first], other_end[last] = last, first
    paths = []
    for start in polled(range(detectors), control):
        if len(joined[start]) < 2 and start <= other_end[start]:
            path = [start, *joined[start]]
            while len(joined[path[-1]]) == 2:
                path.append(sum(joined[path[-1]]) - path[-2])
            paths.append(path)
    return paths


def _in_one_direction(chains: Chains, source: Reduction) -> Chains:
    """The detectors of one error are close in time, so a sample tells if two chains run alike."""
    rounds, errors, count = Rounds.of(chains, source), source.problem.checks.transposed, len(chains)
    errors = errors.take_rows(np.arange(0, errors.rows, len(errors.indices) // ENTRIES_AT_ONCE + 1))
    centred = rounds.time - (np.diff(rounds.starts)[rounds.check] - 1) / 2
    first, other = errors.indices[errors.starts[errors.entry_rows]], errors.indices
    ends = np.sort([rounds.check[first], rounds.check[other]], axis=0)
    pairs, index = np.unique(ends[0] * count + ends[1], return_inverse=True)
    agreement = np.bincount(index, centred[first] * centred[other])
    # Point 2c is chain c as it stands, and 2c + 1 is it reversed.
    is_clear = np.abs(agreement) >= np.bincount(index, np.abs(centred[first] * centred[other])) / 2
    is_clear &= agreement != 0
    left, right = 2 * (pairs // count)[is_clear], (2 * (pairs % count) + (agreement < 0))[is_clear]
    labels = components(
        2 * count, np.r_[left, left ^ 1].astype(np.int32), np.r_[right, right ^ 1].astype(np.int32)
    )
    return [each[::-1] if labels[2 * c] % 2 else each for c, each in enumerate(chains)]
