"""Claims about small random problems, for each of the checker's arguments."""

import json
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from codes import random_code
from memories import cyclic_memory, irregular_memory, take_route
from problems import random_matrix

import distverify as dv
from distverify._base import tuning
from distverify._base.control import Control
from distverify._export.claim import ClaimWriter
from distverify._sectors.sector import Question


def columns_of_weight(rng, rows, columns, weights):
    counts = rng.choice(weights, columns)
    return np.array([rng.permutation(rows) < count for count in counts], np.uint8).T


def sparse_code(rng, _):
    n = int(rng.integers(10, 36))
    return dv.ClassicalCode(columns_of_weight(rng, n - int(rng.integers(1, 9)), n, [2, 3, 3, 4]))


def bicycle(rng, _):
    size = int(rng.integers(5, 24))
    a, b = (
        "+".join(f"x^{power}" for power in rng.choice(size, rng.choice([2, 3, 4, 4]), False))
        for _ in range(2)
    )
    return dv.families.generalized_bicycle(size, a, b)


def quasi_cyclic(rng, _):
    lift = int(rng.integers(2, 8))
    return dv.families.quasi_cyclic(rng.integers(-1, lift, size=(3, 4)).tolist(), lift)


def product(rng, _):
    return dv.families.hypergraph_product(*(random_matrix(rng, 3, 4, 2, 0.7) for _ in range(2)))


def model(weights):
    def build(rng, _):
        rows = int(rng.integers(4, 16))
        n = rows + int(rng.integers(0, 14))
        observables = random_matrix(rng, int(rng.integers(1, 3)), n, 2, 0.2)
        return dv.ErrorModel(columns_of_weight(rng, rows, n, weights), observables)

    return build


KINDS = [
    (sparse_code, "ic"),
    (sparse_code, "trellis"),
    (bicycle, "ic"),
    (quasi_cyclic, "ic"),
    (product, "auto"),
    (lambda _, seed: random_code(seed, 2, "css"), "bz"),
    (lambda _, seed: random_code(seed, 2, "stabilizer"), "auto"),
    (lambda _, seed: random_code(seed, 2, "subsystem"), "auto"),
    (model([1, 2, 2, 2, 2, 2]), "auto"),
    (model([1, 2, 3, 3]), "ic"),
    (lambda _, seed: cyclic_memory(seed)[0], "summed"),
    (lambda _, seed: irregular_memory(seed)[0], "summed"),
]


def certified(code, method="auto", **options):
    """The distance, and its certificate."""
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        if method == "summed":
            take_route(patch, "summed")
        path, method = Path(folder) / "proof.json", "auto" if method == "summed" else method
        result = dv.distance(code, method, threads=1, certificate=path, **options)
        return result.distance, json.loads(path.read_text())


def claim_of(code, document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "DEEP_START", 0)
        return ClaimWriter(document, code, Question(**document["question"]), Control()).text()


def overstated(claim, by=1):
    """Without the witness, which would give it away."""
    claim = re.sub(rb"(?m)^witness .*\n", b"", claim)
    return re.sub(rb"lower (\d+)", lambda found: b"lower %d" % (int(found[1]) + by), claim)


@cache
def random_claim(seed):
    """A true claim, and the distance; None where no word exists."""
    build, method = KINDS[seed % len(KINDS)]
    code = build(np.random.default_rng(seed), seed)
    distance, document = certified(code, method)
    return claim_of(code, document), distance
