"""Ctrl-C and time limits, in each phase of the questions beyond the distance."""

import gc
import inspect
import sys
import threading
from contextlib import closing
from itertools import count

import numpy as np
import pytest

import distverify as dv
from distverify._base import tuning
from distverify._base.control import Control
from distverify._base.threads import Pool
from distverify._sectors.witnesses import WitnessChecker


def interrupt_at(call, work):
    """Raises as a signal handler would, on entering the nth function. False if there is none."""
    calls, was_raised = count(), []

    def tracer(frame, event, argument):
        # Python looks for no signal as it closes a generator.
        if not frame.f_code.co_flags & inspect.CO_GENERATOR and next(calls) == call:
            was_raised.append(frame.f_code)
            raise KeyboardInterrupt

    gc.disable()  # or it would close what an earlier interrupt has left, where Python drops errors
    sys.settrace(tracer)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
        gc.enable()
    assert not was_raised, "the interrupt was lost"
    return False


@pytest.mark.parametrize("method", ["bz", "ic"])
def test_ctrl_c_is_never_lost_while_words_are_streamed(method):
    code = dv.families.hamming(3)

    def work():
        return dv.codewords(code, 4, method, threads=2).counts

    assert work() == {3: 7, 4: 7}
    assert next(call for call in count() if not interrupt_at(call, work)) > 100


def test_ctrl_c_is_never_lost_while_units_run_on_threads():
    def work():
        with closing(Pool()) as pool:
            return sorted(filter(None, pool.map(lambda: square, range(5), 2, Control())))

    def square(unit, control):
        return unit**2

    assert work() == [(unit, unit**2) for unit in range(5)]
    assert next(call for call in count() if not interrupt_at(call, work)) > 5


def test_a_basis_of_one_long_parity_check():
    basis = dv.logicals(dv.ClassicalCode(np.ones((1, 20_000), int)))
    assert basis.proved and basis.weights == (2,) * 19_999


def dense_code(rows):
    return dv.ClassicalCode(np.random.default_rng(0).integers(2, size=(rows, 2 * rows)))


def test_the_closing_checks_of_a_basis_end_with_the_time(monkeypatch):
    accepts, checked = WitnessChecker.accepts, []
    monkeypatch.setattr(WitnessChecker, "accepts", lambda *a: checked.append(1) or accepts(*a))
    monkeypatch.setattr(tuning, "PAUSE", 100)
    basis = dv.logicals(dense_code(350), timeout=0)
    assert len(basis.words) == 350 and basis.stopped == "timeout" and len(checked) < 100


def test_without_time_for_a_first_basis_there_are_no_words(monkeypatch):
    monkeypatch.setattr(tuning, "PAUSE", 0)
    assert dv.logicals(dense_code(2100), timeout=0) == dv.Basis((), False, "timeout")


def test_the_limits_of_decode_hold_while_it_prepares(monkeypatch):
    (cancel := threading.Event()).set()
    monkeypatch.setattr(dv.Decoder, "_errors", lambda *_: pytest.fail("it was prepared in full"))
    for limit in ({"timeout": 0}, {"cancel": cancel}):
        with pytest.raises(TimeoutError, match="incomplete"):
            dv.decode(dense_code(300), [0] * 300, 6, **limit)


def test_no_graph_is_searched_once_the_time_is_up(monkeypatch):
    monkeypatch.setattr("distverify._groups.word_graph.GraphSearch", None)
    code = dense_code(50)
    assert dv.symmetries(code, timeout=0).stopped == "timeout"
    assert dv.equivalent(code, code, timeout=0).reason == "timeout"
