"""Real inputs with known answers. These skip where the corpus is absent."""

import csv
import re

import pytest

import distverify as dv
from distverify._io.load import load_all


def known(corpus, prefix):
    with open(corpus / "expected.csv", newline="") as stream:
        for row in csv.DictReader(stream):
            if row["files"].startswith(prefix):
                yield row, [corpus / name for name in row["files"].split()]


@pytest.mark.parametrize("prefix", ["classical", "qary"])
def test_expected_distances(corpus, prefix):
    for row, paths in known(corpus, prefix):
        result = dv.distance(dv.load(*paths))
        assert (result.k, result.distance) == (int(row["k"]), int(row["upper"])), row["files"]


def test_the_leaderboard_up_to_distance_12(corpus):
    rows = [pair for pair in known(corpus, "leaderboard") if int(pair[0]["lower"] or 99) <= 12]
    assert len(rows) > 90
    for row, paths in rows:
        assert dv.distance(dv.load(*paths)).distance == int(row["upper"]), row["files"]


def test_a_small_estimate_for_bz_is_checked_against_the_real_windows(corpus):
    """A generic code of this size would take milliseconds, and this one takes seconds."""
    code = dv.load(corpus / "leaderboard" / "153-5-9.json")
    assert dv.estimate(code, 9, method="bz", threads=1).costs[-1].seconds > 0.5


@pytest.mark.parametrize(
    ("name", "distance"),
    [("surface_9", 9), ("colour_midout_11", 6), ("colour_capacity_15", 15), ("bicycle_72", 6)],
)
def test_circuits(corpus, name, distance):
    pytest.importorskip("stim")
    assert dv.distance(dv.load(corpus / "circuits" / f"{name}.stim")).distance == distance


@pytest.mark.parametrize("table", ["GF2_32.txt", "QECC_32.txt"])
def test_code_tables(corpus, table):
    path = corpus / "codetables" / table
    headings = re.findall(r"(?m)^(\d+),(\d+),(\d+)\s*$", path.read_text())
    wrong = []
    for heading, (label, code) in zip(headings, load_all(path), strict=True):
        result = dv.distance(code, k0="stabilizer")
        if (result.n, result.distance) != (int(heading[0]), int(heading[2])):
            wrong.append((label, heading, result.k, result.distance))
    assert not wrong


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("96.3.963.txt", {6: 3, 8: 24}),
        ("96.33.964.txt", {6: 2, 8: 9}),
        ("mackay_204.alist", {8: 1, 10: 1}),
        ("ccsds_128.alist", {14: 16}),
        ("tanner_155.txt", {20: 1023}),
        ("wimax_576_0_5.alist", {13: 24}),
        ("wimax_576_0_66B.alist", {12: 48}),
        ("wimax_576_0_83.alist", {5: 24, 7: 312}),
    ],
)
def test_counts_by_weight(corpus, name, counts):
    assert dv.codewords(dv.load(corpus / "classical" / name), max(counts)).counts == counts
