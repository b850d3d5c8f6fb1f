"""Small memory experiments as error models, with their distances by brute force."""

import numpy as np

import distverify as dv
from distverify._problem import Problem
from distverify._reductions.dropped_checks.reduction import keep_detectors
from distverify._search.effort import Effort
from distverify._search.planner import Planner

SHIFT = np.roll(np.eye(6, dtype=int), 1, axis=1)


def memory(h, logicals, rounds, rng, hooks=(), shares=(1, 1, 1), flaw=None):
    """Each column of `h` fails in every round, and may reach some of its checks a round late.

    A hook is a set of columns that fail together. `shares` are the chances that a kind of
    measurement error, late error and hook exists. A flaw is "extra" or "missing", in one round.
    Returns the model, with its detectors and errors shuffled, and the true chains.
    """
    m, k = len(h), len(logicals)
    # An error as (detectors of its round, detectors of the next, observables).
    none = np.zeros(m, int)
    kinds = [
        (row, row, np.zeros(k, int)) for row in np.eye(m, dtype=int) if rng.random() < shares[0]
    ]
    kinds += [(checks, none, flips) for checks, flips in zip(h.T, logicals.T, strict=True)]
    for columns, late in hooks:
        checks = h[:, columns].sum(1) % 2
        if rng.random() < shares[1 + (len(columns) > 1)]:
            kinds.append((checks * (1 - late), checks * late, logicals[:, columns].sum(1) % 2))
    errors = []
    for time in range(rounds):
        for now, later, flips in kinds:
            if time + 1 < rounds or not later.any():
                detectors = np.zeros((rounds + 1, m), int)
                detectors[time], detectors[time + 1] = now, later
                errors.append(np.concatenate([detectors[:-1].ravel(), flips]))
    if flaw == "extra":
        errors.append(sum(errors[e] for e in rng.choice(len(errors), 3, replace=False)) % 2)
    if flaw == "missing":
        errors.pop(rng.integers(len(errors)))
    matrix, order = rng.permutation(errors).T, rng.permutation(rounds * m)
    chains = order.argsort().reshape(rounds, m).T.tolist()
    return dv.ErrorModel(matrix[order], matrix[rounds * m :]), chains


def cyclic_memory(seed, flaw=None):
    """Of a code with a cyclic symmetry that the schedule keeps."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(4, 8))
    rounds = int(rng.integers(2, 19 // m + 1))

    def circulant():
        row = np.isin(np.arange(m), rng.choice(m, rng.integers(2, 4), replace=False))
        return np.array([np.roll(row, shift) for shift in range(m)], int).T

    blocks = int(rng.integers(1, 3))
    h = np.hstack([circulant() for _ in range(blocks)])
    logicals = np.repeat(np.eye(blocks, dtype=int)[: rng.integers(1, 3)], m, axis=1)
    hooks = []
    for _ in range(rng.integers(1, 5)):
        columns = rng.choice(h.shape[1], rng.integers(1, 4), replace=False)
        late = rng.integers(2, size=m)
        hooks += [
            (list(columns // m * m + (columns + shift) % m), np.roll(late, shift))
            for shift in range(m)
        ]
    shares = rng.choice([0, 1, 1, 1]), 1, 1
    return memory(h, logicals, rounds, rng, hooks, shares, flaw)


def irregular_memory(seed):
    """With no symmetry, and hooks of which most need measurement errors to be hidden."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(5, 10))
    h = np.eye(m, m + 1, dtype=int) + np.eye(m, m + 1, 1, dtype=int)
    hooks = [
        (list(range(first, min(first + rng.integers(1, 7), m + 1))), rng.integers(2, size=m))
        for first in rng.integers(m, size=rng.integers(2, 9))
    ]
    mix = np.eye(m, dtype=int) + np.tri(m, k=-1, dtype=int) * (rng.random((m, m)) < 0.4)
    logicals = np.eye(1, m + 1, dtype=int)
    return memory(mix @ h % 2, logicals, 19 // m, rng, hooks, (0.85, 1, 1))


def brute_force_distance(model):
    """A breadth-first search over all values of the detectors and observables."""
    rows = np.vstack([model.h, model.observables]).astype(np.int64)
    moves = np.unique((1 << np.arange(len(rows))) @ rows)
    is_seen = np.zeros(1 << len(rows), bool)
    is_seen[0], frontier, weight = True, np.zeros(1, np.int64), 0
    while len(frontier):
        is_new, weight = np.zeros_like(is_seen), weight + 1
        for move in moves:
            is_new[frontier ^ move] = True
        is_new &= ~is_seen
        if is_new[:: 1 << len(model.h)].any():
            return weight
        is_seen |= is_new
        frontier = is_new.nonzero()[0]
    return None


def route_of(model):
    """The whole model, with its detectors numbered as they stand."""
    problem = Problem(model._field, model._h, model._observables)
    route = keep_detectors("full", problem, np.arange(model._h.rows))
    route.problem = Problem(
        model._field, model._h.take_columns(route.errors), route.problem.logicals
    )
    return route


def effects_of(problem):
    columns = zip(
        problem.checks.transposed.to_dicts(), problem.logicals.transposed.to_dicts(), strict=True
    )
    return [frozenset([*(("D", i) for i in d), *(("L", i) for i in o)]) for d, o in columns]


def bicycle_memory(rounds, seed=0, flaw=None):
    """Of the [[72,12,6]] code: each X check spreads errors along its qubits, all in one order."""
    rng = np.random.default_rng(seed)
    x, y = (
        np.kron(*pair) for pair in ((SHIFT, np.eye(6, dtype=int)), (np.eye(6, dtype=int), SHIFT))
    )
    power = np.linalg.matrix_power
    a, b = [power(x, 3), y, power(y, 2)], [power(y, 3), x, power(x, 2)]
    hx, hz = np.hstack([sum(a), sum(b)]), np.hstack([sum(b).T, sum(a).T])
    qubits = np.array([term.argmax(1) + 36 * (i // 3) for i, term in enumerate(a + b)])
    qubits, hooks = rng.permutation(qubits), []
    shifts = [power(x, i) @ power(y, j) for i in range(6) for j in range(6)]
    for part in (slice(0, 2), slice(0, 3), slice(4, 6), slice(0, 1), slice(5, 6)):
        late = rng.integers(2, size=36)
        hooks += [(list(qubits[part, shift[0].argmax()]), late @ shift) for shift in shifts]
    return memory(hz, dv.ClassicalCode(hx).g.astype(int), rounds, rng, hooks, flaw=flaw)


def take_route(monkeypatch, name):
    """Makes `auto` look for reductions at once, and search the named one by clusters."""
    ask = Planner._ask

    def biased(self, candidate, weight, to_beat, wait, control):
        cost = ask(self, candidate, weight, np.inf, None, control)
        is_wanted = (candidate.route.name, candidate.method.name) == (name, "ic")
        return cost if cost is None else min(max(cost, 1e-9), 1e-3) if is_wanted else 1e3

    monkeypatch.setattr(Planner, "_ask", biased)
    monkeypatch.setattr(Effort, "least_stake", 0.0)
    monkeypatch.setattr(Planner, "rival_cost", lambda self, choice: np.inf)
