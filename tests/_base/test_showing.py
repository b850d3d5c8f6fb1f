"""Answers at a prompt and in a notebook."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import distverify as dv

named = dv.families.named
HOSTILE = "<script>$x$ & \x1b[2J</script>"


def shown_text(answer):
    return " ".join(ElementTree.fromstring(answer._repr_html_()).itertext())


@pytest.mark.parametrize(
    ("ask", "headline", "detail"),
    [
        (lambda: dv.distance(named("surface:3,5")), "Result: d = 3", "dX = 3"),
        (lambda: dv.verify(named("steane"), 4), "Verdict: d >= 4 is refuted", "witness X"),
        (lambda: dv.estimate(named("golay")), "a witness has weight 7", "lower bound"),
        (lambda: dv.logicals(named("surface:3,5")), "2 words of total weight 8", "weight 5 Z"),
        (lambda: dv.symmetries(named("steane")), "Group: order 168", "generator ("),
        (lambda: dv.equivalent(named("steane"), named("colour:3")), ": equivalent", "permutation"),
        (lambda: dv.confinement(named("toric:4"), 2), "Confinement: 2,2", "syndrome weight"),
        (lambda: dv.Audit(True, 3, 3, (), ("x",), None, "X", 1, 9), "3 <= dX <= 3", "no proof"),
    ],
)
def test_a_repr_is_short_and_a_table_says_more(ask, headline, detail):
    answer = ask()
    assert headline in repr(answer) and len(repr(answer)) < 100
    assert detail in shown_text(answer) and detail not in repr(answer)


def test_text_stays_text():
    result = replace(dv.distance(named("steane")), message=HOSTILE)
    for answer in (result, dv.Audit(False, None, None, (HOSTILE,), (), HOSTILE)):
        page = answer._repr_html_()
        assert "<script" not in page and "$x$" not in page and "\x1b" not in page + repr(answer)
        assert "<script>" in shown_text(answer)


def test_huge_answers_stay_small():
    cycle = (*range(1, 5000), 0)
    group = dv.Group(math.factorial(5000), (cycle,) * 100, True)
    assert "order 10^16325.6" in repr(group) and len(group._repr_html_()) < 15_000


def test_showing_a_list_does_not_search():
    steps = []
    words = dv.codewords(named("hamming:3"), 4, progress=steps.append)
    assert "not yet searched" in repr(words) and "not yet" in shown_text(words) and not steps
    assert len(words) == 14 and steps
    assert repr(words) == "<WordList: 7 of weight 3, 7 of weight 4>"
    assert shown_text(words).count("weight 3") == 8
    with pytest.raises(TimeoutError):
        len(words := dv.codewords(named("gross"), 12, timeout=0))
    assert "cut short" in repr(words)
