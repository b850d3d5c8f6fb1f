"""`distance` and `verify`, through the public interface."""

import numpy as np
import pytest
import scipy.sparse
from codes import CODE_KINDS, as_vector, generators, logical_words, random_code, weights
from problems import FIELDS

import distverify as dv
from distverify import families
from distverify._problem.plain import plain_word
from distverify._reductions.weights.possible import ODD, possible_weights
from distverify._search.options import Options
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._sectors.witnesses import WitnessChecker
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Outcome

EXACT = ("auto", "ic", "sw", "mb", "pb", "bz", "trellis")


@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_every_method_matches_brute_force(q, kind):
    with_words = 0
    for seed in range(5):
        code = random_code(seed, q, kind)
        words = logical_words(code)
        expected = int(weights(code, words).min()) if len(words) else None
        with_words += expected is not None
        for method in (*EXACT, "cs", "isd"):
            for backend in ("fast", "reference") if seed < 2 else ("fast",):
                target = expected if method == "isd" else None
                result = dv.distance(code, method, 20, 1, backend=backend, target=target)
                assert result.upper == expected, (seed, method, backend)
                assert result.lower == (expected if method in EXACT else expected and 1)
                if expected is None:
                    assert "k = 0" in result.message and result.k == 0
                else:
                    assert (words == as_vector(code, result.witness)).all(axis=1).any()
    assert with_words


@pytest.mark.parametrize("method", EXACT)
def test_cases_that_other_tools_got_wrong(method):
    cases = [
        (dv.StabilizerCode(["YYI", "IYY"]), 1),
        (families.bacon_shor(3), 3),
        (families.shor(), 3),
        (families.golay(3), 5),
        (families.hexacode(), 4),
        *((families.reed_solomon(n, k, q), n - k + 1) for n, k, q in [(7, 3, 8), (10, 7, 11)]),
        *((families.five_qudit(q), 3) for q in (2, 3, 4, 5, 7)),
        (families.surface(3, 5), 3),
        (families.surface(5, 3), 3),
    ]
    assert [dv.distance(code, method).distance for code, _ in cases] == [d for _, d in cases]


def test_the_largest_fields():
    assert dv.distance(families.reed_solomon(40, 37, 256)).distance == 4
    assert dv.distance(families.five_qudit(251)).distance == 3
    assert dv.distance(families.five_qudit(256)).distance == 3


def test_each_sector_on_request():
    code = dv.CSSCode([], families.repetition(5).h)
    assert dv.distance(code).distance == 1
    assert dv.distance(code, sector="X").witness == dv.Word((0, 1, 2, 3, 4), ("X",) * 5)
    both = dv.distance(code, sector="both")
    assert {name: sector.distance for name, sector in both.sectors.items()} == {"X": 5, "Z": 1}
    twins = dv.distance(families.named("gross"), sector="both").sectors
    assert [(s.distance, set(s.witness.values)) for s in twins.values()] == [
        (12, {"X"}),
        (12, {"Z"}),
    ]


def test_a_css_group_is_noticed_in_mixed_generators():
    rows = generators(families.steane())
    rows[0] ^= rows[-1]
    result = dv.distance(dv.StabilizerCode(rows), sector="both")
    assert [sector.distance for sector in result.sectors.values()] == [3, 3]


@pytest.mark.parametrize("seed", range(3))
def test_local_cliffords_and_shuffles_keep_the_distance(seed):
    rng, code = np.random.default_rng(seed), families.named("bb-90")
    x, z = np.hsplit(generators(code), 2)
    images = np.array([[0, *rng.permutation([1, 2, 3])] for _ in range(code.n)])
    paulis = rng.permutation(images[np.arange(code.n), x + 2 * z][:, rng.permutation(code.n)])
    assert dv.distance(dv.StabilizerCode(np.hstack([paulis & 1, paulis >> 1]))).distance == 10


def test_odd_codes_skip_even_weights_and_only_they():
    def weights_of(code):
        control = Options().new_control()
        return possible_weights(find_sectors(code, Question(), control)[0].problem, control)

    assert weights_of(families.colour(5)) == ODD
    assert weights_of(families.surface(4)) != ODD
    assert [dv.distance(families.surface(d), "ic").distance for d in (3, 4, 5, 6)] == [3, 4, 5, 6]
    assert [dv.distance(families.colour(d), "ic").distance for d in (3, 5, 9)] == [3, 5, 9]


def test_verify_has_three_answers():
    code = families.named("two-gross")
    proved, refuted = dv.verify(code, at_least=14), dv.verify(code, at_least=20)
    assert proved.status == "proved" and proved and proved.lower >= 14
    assert refuted.status == "refuted" and not refuted and refuted.witness.weight == 18
    assert dv.verify(code, at_least=18, timeout=0).status == "undecided"
    assert dv.verify(code, at_least=1).status == "proved"


def test_the_convention_at_k_zero():
    for code in (dv.StabilizerCode(["XX", "ZZ"]), dv.StabilizerCode(["XZ", "ZX"])):
        result = dv.distance(code)
        assert (result.lower, result.upper, result.distance, result.exact) == (None,) * 3 + (False,)
        assert dv.distance(code, k0="stabilizer").distance == 2
    assert "k = 0" in dv.distance(dv.ClassicalCode(np.eye(70))).message


def test_a_zero_column_gives_distance_one():
    assert dv.distance(dv.ClassicalCode([[1, 1, 0], [1, 1, 0]])).witness.support == (2,)


def test_covering_sets_report_confidence_and_prove_nothing():
    code = families.bch(63, 9)
    result = dv.distance(code, "cs", failure_probability=1e-4)
    assert (result.lower, result.upper, result.exact) == (1, 9, False)
    assert 0 < result.confidence.failure_probability <= 1e-4
    assert result.confidence.trials > 100
    assert dv.verify(code, 9, "cs").status == "undecided"
    assert dv.distance(families.golay()).confidence is None


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_bounds_do_not_depend_on_the_threads(threads):
    assert dv.distance(families.named("two-gross"), threads=threads).distance == 18


def test_the_result_says_what_it_used():
    assert dv.distance(families.toric(30)).methods == ("graph",)
    assert "bz" in dv.distance(dv.theory.random_linear_code(70, 25)).methods
    assert "ic" in dv.distance(families.named("two-gross")).methods


def test_progress_reports_a_bracket_that_only_narrows():
    updates = []
    dv.distance(families.named("two-gross"), progress=updates.append)
    lowers = [update.lower for update in updates]
    assert lowers == sorted(lowers) and lowers[-1] <= 18
    assert any(update.weight for update in updates)
    assert all(update.upper is None or update.upper >= 18 for update in updates)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        lambda h: h.astype(bool),
        lambda h: h.astype(np.float32),
        np.asfortranarray,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        lambda h: h.astype(np.int8),
    ],
)
def test_matrices_of_every_type(convert):
    assert dv.distance(dv.ClassicalCode(convert(families.hamming(4).h))).distance == 3


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: dv.CSSCode([[1, 1, 0], [1, 0, 0]], [[1, 1, 1]]), "row 1 of hx and row 0 of hz"),
        (lambda: dv.CSSCode([[1, 1]], [[1, 1, 0]]), "hx has 2 and hz has 3"),
        (lambda: dv.StabilizerCode(["XX", "ZZ", "ZI"]), "rows 0 and 2"),
        (lambda: dv.StabilizerCode([[1, 0, 1]]), "even number"),
        (lambda: dv.ClassicalCode([[1, 1], [1]]), "row 1 of h has 1"),
        (lambda: dv.ClassicalCode([[1, 2]]), r"h\[0, 1\] is 2"),
        (lambda: dv.ClassicalCode([[1, 256]], 256), r"h\[0, 1\] is 256"),
        (lambda: dv.ClassicalCode([[0.5, 1]]), r"h\[0, 0\] is 0.5"),
        (lambda: dv.ClassicalCode([[np.nan, 1]]), r"h\[0, 0\] is nan"),
        (lambda: dv.ClassicalCode(scipy.sparse.csr_array([[0, -1]]), 3), r"h\[0, 1\] is -1"),
        (lambda: dv.ClassicalCode([1, 1]), "two dimensions"),
        (lambda: dv.ClassicalCode([["1"]]), "whole numbers"),
        (lambda: dv.ClassicalCode([[]]), "no columns"),
        (lambda: dv.distance([[1, 1]]), "ClassicalCode"),
        (lambda: dv.distance(families.steane(), "magic"), "method must be one of"),
        (lambda: dv.distance(families.steane(), timeout=float("nan")), "timeout"),
        (lambda: dv.distance(families.steane(), threads=0), "threads"),
        (lambda: dv.distance(families.steane(), memory="lots"), "memory"),
        (lambda: dv.distance(families.steane(), "graph"), "at most two checks"),
        (lambda: dv.distance(families.golay(), sector="X"), "sector is for quantum codes"),
        (lambda: dv.verify(families.steane(), None), "at_least"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(dv.InputError, match=cause):
        build()


@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_reference_accepts_exactly_the_words_that_count(q, kind):
    rng = np.random.default_rng(q)
    code = next(code for seed in range(20) if (code := random_code(seed, q, kind)).k)
    words, checker = logical_words(code), WitnessChecker(code)
    counting = {bytes(word) for word in words}
    others = [] if kind == "classical" else list(generators(code))
    others += list(rng.integers(0, q, (60, words.shape[1]), np.uint8))
    for vector in [*words[rng.integers(len(words), size=60)], *others]:
        halves = vector.reshape(1 if kind == "classical" else 2, -1)
        for sector in find_sectors(code, Question(), Options().new_control()):
            is_pure = sector.half is None or not halves[1 - sector.half].any()
            assert checker.accepts(plain_word(halves.T.ravel()), sector) == (
                is_pure and bytes(vector) in counting
            )


def test_a_false_word_from_a_kernel_is_never_reported(monkeypatch):
    stabilizer = families.shor().hx[0]
    monkeypatch.setattr(Clusters, "outcome", lambda *_: Outcome(1, [stabilizer]))
    with pytest.raises(RuntimeError, match="reference rejects"):
        dv.distance(families.shor(), "ic")


def test_estimate_rises_and_ends_below_the_witness():
    result = dv.estimate(families.named("two-gross"), timeout=60)
    assert result.upper >= 18
    assert [cost.lower for cost in result.costs] == list(range(4, result.upper + 1, 2))
    times = [cost.seconds for cost in result.costs]
    assert times == sorted(times) and times[-1] > times[0] > 0
    assert "k = 0" in dv.estimate(dv.ClassicalCode([[1]])).message


@pytest.mark.parametrize("method", ["auto", "ic", "bz", "mb", "graph"])
def test_a_claim_about_nothing_has_null_bounds(method):
    chain = dv.families.repetition(20).h
    closed = np.vstack([chain, np.eye(1, 20)])
    for code in (dv.ClassicalCode(closed), dv.ErrorModel(closed, np.ones((1, 20)))):
        verdict = dv.verify(code, 3, method)
        assert (verdict.status, verdict.lower, verdict.upper) == ("proved", None, None)
        assert verdict.message
