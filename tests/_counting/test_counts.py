"""Each way of counting, against sums over every word."""

import math
import pickle
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from codes import CODE_KINDS, logical_words, random_code, weights
from memories import bicycle_memory, cyclic_memory, memory

import distverify as dv
from distverify._base.control import Control
from distverify._counting import census, orbits, parts
from distverify._counting.tally import Factors, Tally, times
from distverify._reductions.contract import Whole
from distverify._reductions.merging import Shadow
from distverify._search.budget import Budget
from distverify._search.options import Options
from distverify._search.solver import Solver
from distverify._sectors.models import model_problem

WAYS = ("auto", "trellis", "orbits", "one by one")


def refuse(*arguments):
    raise dv.UnsupportedError("not this way")


def take_way(monkeypatch, way):
    if way != "auto":
        monkeypatch.setattr(census, "count_cycles", refuse)
    if way == "trellis":
        monkeypatch.setattr(census.Census, "_listing", refuse)
    elif way != "auto":
        monkeypatch.setattr(census.Census, "_trellis", lambda self, control: None)
    if way == "orbits":
        monkeypatch.setattr(orbits._ByOrbits, "rough_cost", lambda self, control: math.inf)
    if way == "one by one":
        monkeypatch.setattr(orbits._ByOrbits, "count", refuse)


def listed(code, weight):
    """A named method lists the whole problem, and so shares no lifting with the count."""
    return dv.codewords(code, weight, "ic").counts


def first_weights(counts, extra):
    return {w: counts[w] for w in sorted(counts) if w <= min(counts) + extra}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", [2, 3, 4])
def test_codes_of_every_kind(q, kind, way, monkeypatch):
    take_way(monkeypatch, way)
    counted = 0
    for seed in range(8 if q == 2 else 3):
        code, extra = random_code(seed, q, kind), (0, 1, 3, 50)[seed % 4]
        if not len(words := logical_words(code)):
            with pytest.raises(dv.InputError, match="nothing to count: k = 0"):
                dv.spectrum(code)
            continue
        asked = {None: words}
        if kind == "css":
            x, z = (words[~half.any(axis=1)] for half in np.hsplit(words, 2)[::-1])
            asked |= {"X": x, "Z": z, "both": np.vstack([x, z])}
        for sector, own in asked.items():
            counts = {w: n // (q - 1) for w, n in Counter(weights(code, own).tolist()).items()}
            found = dv.spectrum(code, extra, sector=sector, threads=2)
            assert found.counts == first_weights(counts, extra)
            assert found.max_weight == min(min(counts) + extra, code.n)
            assert found.complete
            assert found.probabilities is None
            counted += 1
    assert counted


def sums_by_weight(model, values, most):
    """Over all sets of errors that trip no detector and flip an observable."""
    rows = np.vstack([model.h, model.observables]).astype(np.int64)
    states = np.arange(1 << len(rows))
    table = np.zeros((most + 1, len(states)), values.dtype)
    table[0, 0] = 1
    for move, value in zip((1 << np.arange(len(rows))) @ rows, values, strict=True):
        table[1:] += table[:-1, states ^ move] * value
    return table[:, :: 1 << len(model.h)][:, 1:].sum(axis=1)


def random_model(seed):
    """Two bases with errors in both, some given twice or doing nothing; cyclic on even seeds."""
    rng = np.random.default_rng(seed)
    m, is_graph = 3 + seed % 3 // 2, seed % 4 < 2
    shift = np.roll(np.eye(m, dtype=int), 1, axis=1)
    ring = np.eye(m, dtype=int) + shift
    if seed % 2:
        ring = np.eye(m, m + 1, dtype=int) + np.eye(m, m + 1, 1, dtype=int)
    late = np.eye(m, dtype=int)
    hooks = [([c], late[c]) for c in range(m)]
    if not is_graph:
        hooks += [([c, (c + 1) % m], late[c] + late[c - 1]) for c in range(m)]
    first, _ = memory(ring, np.eye(1, ring.shape[1], dtype=int), 2, rng, hooks)
    own = np.vstack([first.h, first.observables])
    other = np.vstack(
        [np.eye(3, 4, dtype=int) + np.eye(3, 4, 1, dtype=int), [[seed % 5 < 2, 0, 0, 0]]]
    )
    columns = [np.r_[a, 0, 0, 0, 0] for a in own.T] + [np.r_[0 * own[:, 0], b] for b in other.T]
    share = rng.choice([0, 0.3]) if seed % 2 else 1
    columns += [np.r_[a, b] for a in own.T for b in other.T[:2] if rng.random() < share]
    if seed % 3:
        columns += [columns[e] for e in rng.integers(len(columns), size=9)] + [0 * columns[0]] * 2
    matrix, labels = rng.permutation(columns).T, [len(own) - 1, len(own) + 3]
    chances = rng.random(len(columns)) / 2 if seed % 8 > 3 else matrix.sum(0) * 0 + 0.1
    return dv.ErrorModel(np.delete(matrix, labels, 0), matrix[labels], chances)


def assert_sums(model, extra):
    found = dv.spectrum(model, extra, threads=2)
    counts = sums_by_weight(model, np.ones(model.n, np.int64), found.max_weight)
    assert found.counts == {w: n for w, n in enumerate(counts.tolist()) if n}
    assert found.max_weight == found.distance + extra
    chances = sums_by_weight(model, model.probabilities, found.max_weight)
    assert found.probabilities == pytest.approx({w: chances[w] for w in found.counts}, rel=1e-9)
    return found


@pytest.mark.parametrize("way", WAYS)
def test_models(way, monkeypatch):
    take_way(monkeypatch, way)
    methods = set()
    for seed in range(24):
        methods.update(assert_sums(random_model(seed), (0, 1, 2, 3, 0)[seed % 5]).methods)
    assert methods >= {"auto": {"graph"}, "trellis": {"trellis"}}.get(way, {"ic"})


def shares_of(model):
    least = dv.distance(model).distance
    own = census.ModelCensus(
        Solver([Whole(model_problem(model))], Budget(Options())), model.probabilities
    )
    return own.image, own.count(least, least, Control(), True).shares


@pytest.mark.parametrize("way", ["auto", "orbits", "one by one"])
def test_each_column_has_the_chance_of_the_words_that_hold_it(way, monkeypatch):
    take_way(monkeypatch, way)
    cyclic = bicycle_memory(2)[0]
    cyclic = dv.ErrorModel(cyclic.h, cyclic.observables, 0.1 / (1 + cyclic.h.sum(axis=0)))
    for model in [*map(random_model, range(16)), cyclic]:
        (image, shares), chances = shares_of(model), model.probabilities
        expected = np.zeros(len(shares))
        for word in dv.codewords(model, dv.distance(model).distance, "ic"):
            expected[image[list(word.support)]] += chances[list(word.support)].prod()
        assert shares == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("flaw", [None, "extra", "missing"])
def test_summed_rounds_and_their_symmetries(flaw, monkeypatch):
    take_way(monkeypatch, "orbits")
    seen, by_orbits = [], orbits._ByOrbits.count

    def noted(self, control):
        tally = by_orbits(self, control)
        seen.append((self.shadow.problem.n < self.part.shadow.problem.n, len(self._real_moves)))
        return tally

    monkeypatch.setattr(orbits._ByOrbits, "count", noted)
    models = [cyclic_memory(seed, flaw)[0] for seed in range(10)]
    for model in [*models, bicycle_memory(3, flaw=flaw)[0]]:
        if least := dv.distance(model).distance:
            extra = int(model.n < 150 and least < 5)
            assert dv.spectrum(model, extra).counts == listed(model, least + extra)
    assert any(is_summed and (generators or flaw) for is_summed, generators in seen)


def test_summed_words_go_up_through_the_relaxation(monkeypatch):
    take_way(monkeypatch, "orbits")
    stages, counter = set(), orbits.Lifter
    monkeypatch.setattr(
        orbits, "Lifter", lambda *given: stages.add(len((c := counter(*given)).stages)) or c
    )
    for seed in range(8):
        model, rng = cyclic_memory(seed)[0], np.random.default_rng(seed)
        # Each error also comes with one of two other detectors, which fail on their own too.
        own = np.pad(np.vstack([model.observables, model.h]), ((0, 2), (0, 0)))
        other = np.eye(len(own), 2, 2 - len(own), dtype=np.uint8)
        both = np.hstack([own, other, own + other[:, rng.integers(2, size=model.n)]])
        model = dv.ErrorModel(both[model.k :], both[: model.k])
        if least := dv.distance(model).distance:
            extra = int(least < 4)
            assert dv.spectrum(model, extra).counts == listed(model, least + extra)
    assert 2 in stages


def test_a_symmetry_that_changes_the_probabilities_is_not_used(monkeypatch):
    take_way(monkeypatch, "orbits")
    ring = np.eye(5, dtype=int) + np.roll(np.eye(5, dtype=int), 1, axis=1)
    h = np.hstack([ring, ring @ ring % 2])
    labels = np.hstack([np.eye(1, 5, dtype=int), np.eye(1, 5, dtype=int) @ ring % 2])
    assert_sums(dv.ErrorModel(h, labels, np.linspace(0.05, 0.5, 10)), 2)


def test_a_symmetry_of_the_shadow_alone_is_not_used():
    pairs, labels = [[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0]]
    shadow, real = (
        model_problem(dv.ErrorModel(h, labels)) for h in (pairs, [*pairs, [1, 0, 0, 0]])
    )
    shadow = Shadow(replace(shadow, trivial=shadow.checks.empty(4)), np.arange(4))
    part = parts.Part(real, shadow, lambda control: [np.array([2, 3, 0, 1])])
    lifts = orbits._ByOrbits(part, shadow, Tally(2, 2, None, None), Budget(Options()))
    assert lifts.count(Control()).counts.tolist() == [1]


def test_a_stabilizer_on_one_qubit_may_join_any_word(monkeypatch):
    take_way(monkeypatch, "orbits")
    code = dv.CSSCode([[1, 1, 1, 1, 0]], [[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]])
    assert dv.spectrum(code, 1).counts == listed(code, 3)


def test_random_graphs_with_several_observables(monkeypatch):
    monkeypatch.setattr(census.Census, "_listing", refuse)
    monkeypatch.setattr(census.Census, "_trellis", lambda self, control: None)
    distances = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        vertices, edges = 9, int(rng.integers(12, 18))
        h = np.array([rng.permutation(vertices + seed % 2) < 2 for _ in range(edges)]).T[:vertices]
        labels = rng.random((3, edges)) < 0.12
        model = dv.ErrorModel(h, labels, rng.random(edges))
        with monkeypatch.context() as patch:
            patch.setattr(parts, "observable_groups", lambda *_: [(np.arange(3), np.arange(9))])
            if dv.distance(model).distance:
                distances.add(assert_sums(model, 0).distance)
    assert distances >= {2, 3, 4}


@pytest.mark.parametrize("way", WAYS)
def test_counts_beyond_64_bits_are_exact(way, monkeypatch):
    take_way(monkeypatch, way)
    length, copies = 16, 37
    h = np.eye(length - 1, length, dtype=int) + np.eye(length - 1, length, 1, dtype=int)
    model = dv.ErrorModel(h.repeat(copies, 1), np.eye(1, length, dtype=int).repeat(copies, 1))
    triples = length * math.comb(copies, 3) * copies ** (length - 1)
    assert dv.spectrum(model, 2).counts == {length: copies**length, length + 2: triples}


def test_series_stand_for_the_subsets_of_a_column():
    values, image = np.array([2, 3, 5, 7, 11, 13], object), np.array([0, 1, 0, -1, 0, 0])
    factors = Factors.of(image, values, 4)
    # Column 0 has an odd number of 2, 5, 11 and 13; column 1 has 3; the 7 may come or not.
    odd = [31, 0, 2 * 5 * 11 + 2 * 5 * 13 + 2 * 11 * 13 + 5 * 11 * 13, 0]
    expected = times(np.array(odd, object), np.array([3, 21, 0, 0], object))
    assert times(times(*factors.of_columns), factors.common).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("name", "counts"), [("bb-72", {6: 84}), ("gross", {12: 1884}), ("two-gross", {18: 336})]
)
def test_bicycle_codes(name, counts):
    assert dv.spectrum(dv.families.named(name), sector="X").counts == counts


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["surface:3,4", "toric:3", "shor"])
def test_operators_with_both_halves(name, way, monkeypatch):
    take_way(monkeypatch, way)
    code = dv.families.named(name)
    for extra in (0, 2):
        assert dv.spectrum(code, extra).counts == dv.codewords(code, 3 + extra).counts


def test_a_trellis_that_does_not_fit_gives_way():
    found = dv.spectrum(dv.families.named("golay"), 1, memory=20_000)
    assert (found.counts, found.methods) == ({7: 253, 8: 506}, ("ic",))


def test_what_is_cut_short_is_exact_as_far_as_it_goes():
    cancel, code = threading.Event(), dv.families.named("gross")

    def stop_at_the_second_weight(progress):
        if progress.task and progress.weight == 13:
            cancel.set()

    found = dv.spectrum(code, 6, sector="X", progress=stop_at_the_second_weight, cancel=cancel)
    assert (found.counts, found.complete, found.stopped) == ({12: 1884}, False, "cancelled")
    assert found.max_weight in (12, 13)
    assert "INCOMPLETE" in str(found)
    early = dv.spectrum(dv.families.named("bb-756"), timeout=0)
    assert (early.counts, early.distance, early.stopped) == ({}, None, "timeout")


def test_ctrl_c_keeps_the_counts():
    def interrupt(progress):
        if progress.task and progress.weight == 13:
            raise KeyboardInterrupt

    with pytest.raises(dv.Interrupted) as caught:
        dv.spectrum(dv.families.named("gross"), 2, sector="X", progress=interrupt)
    assert caught.value.result.counts == {12: 1884}


@pytest.mark.parametrize(
    ("code", "arguments", "cause"),
    [
        (dv.families.hamming(3), {"sector": "X"}, "sector is for quantum codes"),
        (dv.families.hamming(3), {"extra": -1}, "extra must be"),
        (dv.ErrorModel([[1, 1]], [[0, 0]]), {}, "no observable that an error flips"),
        (dv.ErrorModel([[1, 1]], [[1, 1]]), {}, "no set of errors flips"),
    ],
)
def test_refusals(code, arguments, cause):
    with pytest.raises(dv.InputError, match=cause):
        dv.spectrum(code, **arguments)


@pytest.mark.parametrize(
    "given", [[0.1], [0.1, 2], [0.1, math.nan], "ab", [[1], [1, 2]], [1, None]]
)
def test_bad_probabilities(given):
    with pytest.raises(dv.InputError, match="probabilities must"):
        dv.ErrorModel([[1, 1]], [[0, 1]], given)


def test_probabilities_are_those_of_the_flattened_model():
    stim = pytest.importorskip("stim")
    text = "error(0.1) D0\nrepeat 2 {\nerror(0.25) D0 ^ L0\nrepeat 3 {\nerror(1e-30) D1\n}\n}\n"
    source = stim.DetectorErrorModel(text + "repeat 9 {\ndetector D0\n}\nerror(0) D0")
    expected = [line.args_copy()[0] for line in source.flattened() if line.type == "error"]
    for model in (dv.ErrorModel.from_stim(source), dv.ErrorModel([[1] * 10], [[0] * 10], expected)):
        assert pickle.loads(pickle.dumps(model)).probabilities.tolist() == expected
        assert model.probabilities.tolist() == expected


@pytest.mark.parametrize("given", [None, [0.1234567890123, 0.0, 0.5]])
def test_a_saved_model_keeps_its_probabilities_and_invents_none(given, tmp_path):
    pytest.importorskip("stim")
    dv.save(dv.ErrorModel([[1, 1, 0]], [[0, 1, 0]], given), tmp_path / "model.dem")
    model = dv.load(tmp_path / "model.dem")
    assert dv.distance(model).distance == 2
    assert (
        model.probabilities is None
        if given is None
        else np.allclose(model.probabilities, given, 1e-15, 1e-99)
    )
