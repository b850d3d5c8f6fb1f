"""The window methods on codes that are too long for them: an answer or a refusal, and no more."""

import tracemalloc

import pytest

import distverify as dv
from distverify._base.control import Control
from distverify._base.errors import Stopped
from distverify._problem import Problem
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.windows.bipartition import PuncturedBipartition
from distverify._techniques.windows.covering_set import CoveringLevel
from distverify._techniques.windows.encoding import syndrome_encoding
from distverify._techniques.windows.moves import Moves


def problem_of(code):
    return Problem(code._field, code._h)


@pytest.mark.parametrize("q", [2, 256])
def test_punctured_windows_are_refused_before_they_are_allocated(q):
    problem = problem_of(dv.families.repetition(8000, q=q))
    technique = PuncturedBipartition(problem, Settings(memory=10**7), Control())
    tracemalloc.start()
    with pytest.raises(dv.UnsupportedError, match="the windows would need"):
        technique.level(Goal(3), Control())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_a_covering_window_too_wide_to_eliminate_is_refused():
    problem = problem_of(dv.families.hamming(3, q=256))
    with pytest.raises(dv.UnsupportedError, match="the elimination of a window would need"):
        CoveringLevel(problem, Goal(problem.n // 2), 1e-6, 0, Control())


def test_packing_the_moves_can_be_stopped():
    encoding = syndrome_encoding(problem_of(dv.families.repetition(100, q=256)), 10**9)
    with pytest.raises(Stopped):
        Moves(encoding, Control(0))
