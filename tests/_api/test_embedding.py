"""What a host program relies on."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
import scipy.sparse
from codes import CODE_KINDS, random_code

import distverify as dv
from distverify import families
from distverify._base.vector_levels import supported_levels
from distverify._search.options import Options

METHODS = ("auto", "ic", "sw", "mb", "pb", "cs", "bz", "isd")
ANSWERS = {"gross": 12, "golay": 7, "toric:9": 9, "five-qudit:5": 3, "two-gross": 18, "shor": 3}


def python(script, **environment):
    return subprocess.check_output(
        [sys.executable, "-c", script], text=True, env=os.environ | environment
    ).strip()


def test_eight_threads_share_codes_and_a_decoder():
    codes = {name: families.named(name) for name in ANSWERS}
    decoder = dv.Decoder(codes["gross"], 3, "ic", sector="X")

    def job(index):
        name = list(ANSWERS)[index % len(ANSWERS)]
        (error,) = decoder.decode(codes["gross"].hz[:, index])
        return dv.distance(codes[name], threads=1 + index % 2).distance, error.support

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(job, range(48)))
    assert results == [(d, (i,)) for i, d in enumerate([*ANSWERS.values()] * 8)]


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods()[:2])
def test_calls_work_in_child_processes(start):
    code = families.named("two-gross")
    assert dv.distance(code, threads=2).distance == 18
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert pool.apply_async(dv.distance, (code,), {"threads": 2}).get(120).distance == 18


@pytest.mark.parametrize("kind", CODE_KINDS)
def test_codes_and_results_pickle(kind):
    code = random_code(1, 4, kind)
    results = [dv.distance(code), dv.verify(code, 2), dv.distance(code, "cs"), dv.estimate(code)]
    assert pickle.loads(pickle.dumps(results)) == results
    assert dv.distance(pickle.loads(pickle.dumps(code))).upper == results[0].upper
    words = dv.codewords(code, 2)
    assert list(pickle.loads(pickle.dumps(words))) == list(words)


def test_a_code_can_arrive_in_unaligned_buffers():
    """As Dask sends arrays: without a copy, wherever they lie in its message."""
    buffers = []
    message = pickle.dumps(families.named("gross"), 5, buffer_callback=buffers.append)
    shifted = [memoryview(b"." + bytes(buffer))[1:] for buffer in buffers]
    assert shifted and dv.distance(pickle.loads(message, buffers=shifted)).distance == 12


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", METHODS)
def test_another_thread_can_cancel_and_nothing_is_left_behind(method, threads, capfd):
    code = dv.theory.random_linear_code(200, 100)
    before = set(sys._current_frames()), signal.getsignal(signal.SIGINT)
    timer = threading.Timer(0.1, (cancel := threading.Event()).set)
    timer.start()
    result = dv.distance(code, method, 600, threads, cancel=cancel)
    timer.join()
    assert result.stopped == "cancelled" and result.lower < 20 and not result.exact
    deadline = time.monotonic() + 5  # a worker that has said it is done may still be returning
    while set(sys._current_frames()) - before[0] and time.monotonic() < deadline:
        time.sleep(1e-3)
    assert set(sys._current_frames()) <= before[0] and signal.getsignal(signal.SIGINT) == before[1]
    assert capfd.readouterr() == ("", "")


def test_a_list_that_moves_to_another_thread_can_still_be_cancelled():
    cancel = threading.Event()
    words = iter(dv.codewords(families.named("gross"), 18, threads=1, sector="X", cancel=cancel))
    next(words)
    cancel.set()
    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError, match="cancelled"):
        pool.submit(list, islice(words, 100_000)).result()


def test_an_interrupt_carries_the_bracket_so_far():
    def interrupt(progress):
        if progress.lower >= 14:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        dv.distance(families.named("bb-756"), progress=interrupt)
    assert isinstance(caught.value, dv.Interrupted) and 14 <= caught.value.result.lower < 34


def test_a_time_limit_ends_the_set_up_of_a_huge_code():
    rng, n = np.random.default_rng(0), 200_000
    cells = rng.integers(n // 2, size=3 * n), np.arange(3 * n) // 3
    h = scipy.sparse.coo_array((np.ones(3 * n), cells)).tocsr().astype(bool)
    result = dv.distance(dv.CSSCode(h, []), timeout=0.05)
    assert (result.stopped, result.lower, result.k) == ("timeout", 1, None)


def test_the_callers_arrays_are_neither_changed_nor_kept():
    h = families.golay().h
    sparse = scipy.sparse.coo_matrix(h)
    originals = h.copy(), sparse.data.copy()
    codes = dv.ClassicalCode(h), dv.ClassicalCode(sparse)
    assert [dv.distance(codes[0], m, target=7).upper for m in METHODS] == [7] * len(METHODS)
    assert (h == originals[0]).all() and (sparse.data == originals[1]).all()
    h[:], sparse.data[:] = 0, 0
    assert [dv.distance(code).distance for code in codes] == [7, 7]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_the_default_thread_count_follows_affinity():
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, {min(allowed)})
        assert Options().thread_count() == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_using_the_package_imports_nothing_heavy():
    script = (
        "import sys, distverify as dv; dv.distance(dv.families.named('two-gross'));"
        "print([m for m in 'scipy rich click stim matplotlib dask distributed'.split()"
        " if m in sys.modules])"
    )
    assert python(script) == "[]"


@pytest.mark.parametrize("level", supported_levels())
def test_each_vector_level_can_be_forced(level):
    script = (
        "import distverify as dv, distverify._base.vector_levels as k;"
        f"print(k.VECTOR_LEVEL, [dv.distance(dv.families.named(n)).distance for n in {[*ANSWERS]}])"
    )
    assert python(script, DISTVERIFY_SIMD=level) == f"{level} {[*ANSWERS.values()]}"


def test_every_public_name_exists():
    assert all(getattr(dv, name) is not None for name in dv.__all__)
    assert not [name for name in dir(dv) if name not in dv.__all__]
