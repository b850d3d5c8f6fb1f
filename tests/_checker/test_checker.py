"""The independent checker: it accepts what is true, and nothing that is false."""

import ctypes
import os
import random
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from claims import certified, claim_of, overstated, random_claim

import distverify as dv
from distverify._base.control import Control
from distverify._checker.running import Status, checker_source, run_checker
from distverify._checker.share import Share

PROBLEMS = int(os.environ.get("DISTVERIFY_CHECKED_PROBLEMS", 900))
needs_compiler = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("cc"), reason="there is no C compiler"
)


def verdict(claim, share=0, shares=1):
    claim = claim if isinstance(claim, bytes) else claim.encode()
    return Share().run(claim, share, shares, Control(20))[:2]


@pytest.mark.parametrize("part", range(4))
def test_it_accepts_the_distance_and_rejects_one_more(part):
    for seed in range(part * PROBLEMS // 4, (part + 1) * PROBLEMS // 4):
        claim, distance = random_claim(seed)
        status, message = verdict(claim)
        assert status == Status.CONFIRMED, (seed, message)
        if distance is None:
            assert "no word exists" in message
            continue
        assert message == f"{distance} <= d <= {distance}"
        status, message = verdict(overstated(claim))
        assert status == Status.REJECTED, (seed, message)
        assert "lighter than the bound" in message
        if seed % 5 == 0:
            assert Status.REJECTED in {verdict(overstated(claim), i, 3)[0] for i in range(3)}


@cache
def planted():
    """Claims that just one word refutes, deep in a tree of many pieces."""

    claims = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        h = np.array([rng.permutation(42) < 3 for _ in range(56)], np.uint8).T
        code = dv.ClassicalCode(h)
        claims.append(overstated(claim_of(code, certified(code, "ic")[1])))
    return claims


def test_shares_cover_the_tree_and_say_that_they_are_no_proof():
    for status, message in (verdict(TRUE[0], share, 2) for share in range(2)):
        assert status == Status.SHARE_PASSED and "A share is NOT the proof" in message
    for claim in planted():
        verdicts = [verdict(claim, share, 4) for share in range(4)]
        assert Status.REJECTED in dict(verdicts)
        assert run_checker(claim, 3, Control())[0] == Status.REJECTED


# The words of this model are 0 1 2 and 3 4 5 6, and their sum is trivial.
MODEL = "distverify-claim 1 model 7  5  2 0 1  2 1 2  2 3 4  2 4 5  2 5 6  1  2 0 3 "
TWINS = "distverify-claim 1 model 4  2  2 0 1  2 2 3  1  2 0 2 lower 2 part 1 0 "
# A repetition code on qubits has dX = 3 and dZ = 1.
QUBITS = "distverify-claim 1 quantum 3  2  2 1 4  2 4 7 "
TRUE = [
    MODEL + "lower 3 part 1 0 witness 3 0 1 2 clusters end",
    MODEL + "lower 3 part 1 0 map 5 7  0 1 2 3 4  0 1 2 3 4 5 6 graph end",
    MODEL + "lower 3 part 1 0 checks 5  2 0 2  2 1 2  2 3 4  2 4 5  2 5 6 trellis end",
    MODEL + "lower 3 part 1 0 symmetry 2 1 0 3 4 5 6 trivial 1  7 0 1 2 3 4 5 6 clusters end",
    TWINS + "parity 0 symmetry 2 3 0 1 summed 1 2  0 0  0 1 0 1 end",
    QUBITS + "X lower 3 part X clusters end",
    QUBITS + "all lower 1 part all witness 1 1 clusters end",
]
FALSE = {
    "the witness is false": [
        MODEL + "lower 1 part 1 0 witness 2 0 1 clusters end",
        MODEL + "lower 1 part 1 0 witness 7 0 1 2 3 4 5 6 clusters end",
        QUBITS + "all lower 1 part Z witness 2 0 1 clusters part X clusters end",
    ],
    "lighter than the bound": [
        MODEL + "lower 4 part 1 0 witness 3 0 1 2 empty end",
        # The derived checks of a subsystem code come in no order.
        "distverify-claim 1 quantum 4  4  2 0 3  2 6 9  2 1 7  2 4 10 X lower 3 part X trellis end",
    ],
    "a false check": [MODEL + "lower 8 part 1 0 checks 2  1 0  1 3 empty end"],
    "differs from its image": [
        MODEL + "lower 5 part 1 0 map 5 4  0 1 2 3 4  -1 -1 -1 0 1 2 3 clusters end",
        MODEL + "lower 5 part 1 0 order 5  -1 0 1 2 3 4 4 clusters end",
        "distverify-claim 1 model 2  0  1  1 1 lower 3 part 1 0 order 1 0 0 clusters end",
    ],
    "the image of none": [TWINS + "map 2 4  0 1  0 1 2 2 clusters end"],
    "a false parity": [
        MODEL + "lower 4 part 1 0 parity 0 clusters end",
        TWINS.replace("lower 2", "lower 3") + "parity 1 clusters end",
        "distverify-claim 1 model 2  1  2 0 1  2  1 0  1 1 lower 3 part 2 0 1 parity 1 graph end",
    ],
    "no permutation": [MODEL + "lower 3 part 1 0 symmetry 0 0 2 3 4 5 6 clusters end"],
    "does not keep the words": [
        MODEL + "lower 3 part 1 0 symmetry 3 1 2 0 4 5 6 clusters end",
        "distverify-claim 1 model 2  0  1  1 1 lower 1 part 1 0 symmetry 1 0 clusters end",
        "distverify-claim 1 model 3  1  1 0  1  1 2 lower 1 part 1 0 symmetry 1 0 2 clusters end",
        QUBITS + "all lower 3 part X clusters part Z twin 0 1 2 end",
    ],
    "does not act on the sum": [TWINS + "symmetry 1 0 2 3 summed 1 2  0 0  0 1 0 1 end"],
    "not trivial": [
        MODEL + "lower 3 part 1 0 trivial 1  3 0 1 2 clusters end",
        MODEL + "lower 3 part 1 0 trivial 1  2 1 2 clusters end",
    ],
    "more than two checks": [
        "distverify-claim 1 classical 1  3 1 0 1 0 1 0 lower 1 part graph end"
    ],
    "not empty": [MODEL + "lower 8 part 1 0 empty end"],
    "leave out": [
        MODEL + "lower 8 part 0 clusters end",
        QUBITS + "all lower 3 part X clusters end",
        "distverify-claim 1 classical 2 0 lower 3 end",
    ],
    "not asked about": [QUBITS + "X lower 1 part Z witness 1 0 clusters end"],
    "not CSS": ["distverify-claim 1 quantum 2  1  2 0 4 X lower 1 part X clusters end"],
}


@pytest.mark.parametrize("claim", TRUE)
def test_true_hints_pass(claim):
    assert verdict(claim)[0] == Status.CONFIRMED


@pytest.mark.parametrize(("cause", "claim"), [(c, each) for c in FALSE for each in FALSE[c]])
def test_false_hints_are_rejected(cause, claim):
    status, message = verdict(claim)
    assert status == Status.REJECTED and cause in message


@pytest.mark.parametrize(
    ("claim", "status", "cause"),
    [
        ("", Status.DAMAGED, "line 1: this is no claim"),
        ("distverify-claim 2", Status.UNCHECKABLE, "only version 1"),
        ("distverify-claim 1 ternary 4", Status.UNCHECKABLE, "only binary codes"),
        ("distverify-claim 1 quantum 9999999", Status.UNCHECKABLE, "too long"),
        ("distverify-claim 1 classical 3\n1\n2 1 1", Status.DAMAGED, "line 3: a row is out of"),
        ("distverify-claim 1 classical 3 1 1 3", Status.DAMAGED, "out of range"),
        ("distverify-claim 1 classical 3 1 1 1x", Status.DAMAGED, "a number is missing"),
        (
            "distverify-claim 1 quantum 1 1 2 0 1 all lower 1 part all",
            Status.DAMAGED,
            "two letters",
        ),
        (TRUE[0].removesuffix("end"), Status.DAMAGED, "should end here"),
        (TRUE[0] + " end", Status.DAMAGED, "should end here"),
        (TRUE[0].replace("clusters", ""), Status.DAMAGED, "an argument is missing"),
    ],
)
def test_a_damaged_claim_names_its_fault(claim, status, cause):
    assert verdict(claim)[0] == status and cause in verdict(claim)[1]


def damaged_claims(count):
    """Each with the distance of its matrices, which are left whole."""
    chance = random.Random(0)
    for trial in range(count):
        claim, distance = random_claim(trial % 48)
        head, tail = claim.split(b"lower ")
        tokens = tail.split()
        for _ in range(chance.randint(1, 3)):
            place, other = chance.randrange(len(tokens)), chance.choice(tokens)
            change = [[], [other], [other, tokens[place]], [b"-1"], [b"9" * 30], [b"\xff"]]
            tokens[place : place + 1] = chance.choice(change)
        tokens[0] = b"%d" % ((distance or 0) + 1) if trial % 2 else tokens[0]
        yield head + b"lower " + b" ".join(tokens), distance


def test_no_damage_to_the_hints_gives_a_false_bound():
    for claim, distance in damaged_claims(6000):
        status, message = verdict(claim)
        if status == Status.CONFIRMED and distance is not None:
            assert int(message.split()[0]) <= distance


@needs_compiler
def test_damaged_claims_under_the_sanitizers(tmp_path):
    (source := tmp_path / "checker.c").write_bytes(checker_source())
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, "-fsyntax-only", source], check=True)
    flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    if subprocess.run(["cc", *flags, "-o", tmp_path / "checker", source]).returncode:
        pytest.skip("the compiler has no sanitizers")
    claims = [claim for claim, _ in damaged_claims(150)]
    claims += [random_claim(seed)[0] for seed in range(24)]
    claims += [random_claim(seed)[0][: 13 * seed] for seed in range(24)] + [b"a\0b"]
    for claim in claims:
        (tmp_path / "claim").write_bytes(claim)
        done = subprocess.run([tmp_path / "checker", tmp_path / "claim"], capture_output=True)
        opening = [b"confirmed: ", b"rejected: ", b"damaged: ", b"not checkable: "]
        assert not done.stderr and done.stdout.startswith(opening[done.returncode]), claim


# Each but the first makes one rule slightly too strong.
MUTATIONS = {
    "none": ("Licence", "Licence"),
    "depth": ("size == c->limit) return none", "size + 1 == c->limit) return none"),
    "split": ("if (v->is_odd[r]) best = r;", "if (v->is_odd[r] || size == 2) best = r;"),
    "siblings": ("rest -= part;", "rest -= part, forbid(&v, *options.at, size);"),
    "roots": ("p->logicals_of.row[j].size && c", "p->logicals_of.row[j].size > 1 && c"),
    "dual bound": ("c->limit - size)) < 0)", "c->limit - size)) <= 0)"),
    "forbidding": ("(v->balance[j] > slack)", "(v->balance[j] >= slack)"),
    "negative balances": ("slack -= MIN(v.balance[j], 0)", "slack -= MIN(v.balance[j] + 1, 0)"),
    "negative charges": ("/ 2, 0), MOST_CHARGE)", "/ 2, -COST), MOST_CHARGE)"),
    "payee": ("odd ? 0 : 2 * charge,", "odd ? 0 : 2 * charge + (charge > 0),"),
    "dominance": ("int most = (s.size - (", "int most = (s.size - (1 | "),
    "ties": ("first_forbidden <= first_taken", "first_forbidden <= first_taken + 1"),
    "patterns": ("note_finished(c, p, &v, size + 1)", "note_finished(c, p, &v, size + (size < 2))"),
    "orbits": ("if (size == 1) forbid(root", "if (size <= 2) forbid(root"),
    "parity": ("c->limit % 2 != is_odd", "c->limit % 2 == is_odd"),
    "lifting": ("if (size + 1 + left > limit)", "if (size + 1 + left >= limit + (p != c->real))"),
    "climbing": ("weight <= c->limit) reach", "weight < c->limit) reach"),
    "plateaus": ("if (x.size <= weight &&", "if (x.size < weight &&"),
    "graph": ("if (depth[v] <= c->limit)", "if (depth[v] < c->limit)"),
    "trellis": ("table[1] <= c->limit", "table[1] < c->limit"),
    "trellis ends": ("size - 1] == j) ends", "size - 1] <= j + 1) ends"),
    "shares": ("% c->shares) == c->share;", "% (c->shares + 1)) == c->share;"),
    "logicals": ("UPTO(r, duals.size) if", "UPTO(r, duals.size - 1) if"),
    "gauge": ("if (!commute) others", "if (0) others"),
    "images": ("require(c, !q->parity[r]", "require(c, r >= m || !q->parity[r]"),
    "kept checks": ("UPTO(r, q->checks.size) holds", "UPTO(r, q->checks.size - 1) holds"),
    "kept logicals": ("UPTO(r, p->logicals.size) holds", "UPTO(r, p->logicals.size - 1) holds"),
}  # fmt: skip

_HARNESS = """#include "embedded.h"
static int never(void *context, double done) { return 0; }
int status_of(const char *text, int share, int shares) {
    CheckerRun run = {.must_stop = never};
    return run_checker(&run, text, share, shares), run.status;
}
"""


def false_claims():
    yield from (each.encode() for claims in FALSE.values() for each in claims)
    yield from planted()
    for claim, distance in map(random_claim, range(2400)):
        if distance is not None:
            yield overstated(claim)


@needs_compiler
def test_any_rule_made_slightly_too_strong_accepts_a_false_claim(tmp_path):
    shutil.copy(Path(dv.__file__).parent / "_checker" / "embedded.h", tmp_path)
    (tmp_path / "harness.c").write_text(_HARNESS)
    survivors = []
    for index, (name, (old, new)) in enumerate(MUTATIONS.items()):
        assert checker_source().decode().count(old) == 1, name
        (tmp_path / "checker.c").write_text(checker_source().decode().replace(old, new))
        library = tmp_path / f"mutant{index}.so"
        subprocess.run(
            ["cc", "-shared", "-fPIC", "-o", library, tmp_path / "harness.c"], check=True
        )
        status_of, shares = ctypes.CDLL(str(library)).status_of, 2 if name == "shares" else 1
        accepting = {Status.CONFIRMED, Status.SHARE_PASSED}
        if not any(
            {status_of(claim, share, shares) for share in range(shares)} <= accepting
            for claim in false_claims()
        ):
            survivors.append(name)
    assert survivors == ["none"]
