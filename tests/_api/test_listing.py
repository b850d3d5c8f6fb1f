"""`codewords`, `decode` and `Decoder`."""

import pickle
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from codes import (
    CODE_KINDS,
    all_vectors,
    as_vector,
    generators,
    logical_words,
    random_code,
    twisted,
    weights,
)
from problems import FIELDS, random_matrix

import distverify as dv
from distverify import families
from distverify._algebra.field import get_field

METHODS = ("auto", "ic", "sw", "mb", "pb", "cs", "bz")


def syndrome_matrix(code):
    if isinstance(code, dv.ClassicalCode):
        return code.h
    if isinstance(code, dv.CSSCode):
        return np.roll(generators(code), code.n, axis=1)
    return twisted(code.s, get_field(code.q))


def is_irreducible(code, vector, field):
    halves = vector.reshape(-1, code.n)
    support = halves.any(axis=0).nonzero()[0]
    for size in range(1, len(support)):
        for subset in combinations(support, size):
            part = (halves * np.isin(np.arange(code.n), subset)).reshape(-1, 1)
            if not field.matmul(syndrome_matrix(code), part).any():
                return False
    return True


@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_words_match_brute_force(q, kind):
    field = get_field(q)
    for seed in range(3):
        code = random_code(seed, q, kind)
        words = logical_words(code)
        most = min(code.n, 4 if q**2 < 20 else 2 + (kind == "classical"))
        words = words[weights(code, words) <= most]
        if len(words) > 1500:
            most, words = most - 1, words[weights(code, words) < most]
        for method in METHODS:
            backend = "reference" if seed == 0 and q < 5 and len(words) < 300 else "fast"
            listed = dv.codewords(code, most, method, threads=1, backend=backend)
            vectors = [as_vector(code, word) for word in listed]
            multiples = [bytes(field.multiply[c, v]) for v in vectors for c in range(1, q)]
            assert sorted(multiples) == sorted(map(bytes, words)), (seed, method)
            assert listed.counts == {
                weight: count // (q - 1) for weight, count in Counter(weights(code, words)).items()
            }
        expected = {bytes(v) for v in vectors[:150] if is_irreducible(code, v, field)}
        for method in ("ic", "bz"):
            found = {
                bytes(as_vector(code, w))
                for w in dv.codewords(code, most, method, irreducible=True)
            }
            assert found & set(map(bytes, vectors[:150])) == expected


@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_decoding_matches_brute_force(q, kind):
    field, rng = get_field(q), np.random.default_rng(q)
    for seed in range(2):
        code = random_code(seed, q, kind)
        checks = syndrome_matrix(code)
        vectors = all_vectors(q, checks.shape[1])
        vectors = vectors[weights(code, vectors) <= (most := 1 + (q < 7 or kind == "classical"))]
        error = vectors[rng.integers(len(vectors))]
        syndrome = field.matmul(checks, error[:, None])[:, 0]
        expected = vectors[(field.matmul(vectors, checks.T) == syndrome).all(axis=1)]
        for method in METHODS:
            backend = "reference" if seed == 0 and q < 5 else "fast"
            errors = dv.decode(code, syndrome, most, method, backend=backend)
            assert sorted(bytes(as_vector(code, e)) for e in errors) == sorted(map(bytes, expected))
        assert dv.Decoder(code, most, "ic").decode(received=error) == errors
        if kind != "classical":
            logical = set(map(bytes, logical_words(code)))
            for a, b in combinations(errors[:25], 2):
                difference = field.add[as_vector(code, a), field.negate[as_vector(code, b)]]
                assert (a.logical_class != b.logical_class) == (bytes(difference) in logical)


def test_css_words_by_sector():
    steane = families.steane()
    assert dv.codewords(steane, 3).counts == {3: 21}
    assert dv.codewords(steane, 7, sector="both").counts == {3: 14, 7: 2}
    assert {word.values for word in dv.codewords(steane, 3, sector="Z")} == {("Z",) * 3}


def test_known_weight_spectra():
    assert dv.codewords(families.golay(), 8).counts == {7: 253, 8: 506}
    assert dv.codewords(families.golay(3), 6).counts == {5: 66, 6: 66}
    assert dv.codewords(families.named("tanner-155"), 20).counts == {20: 1023}


def test_words_stream_before_the_search_ends():
    words = dv.codewords(families.named("gross"), 24, "ic", sector="X", threads=2)
    assert next(iter(words)).weight <= 24


def test_a_cut_list_never_passes_for_a_whole_one():
    words = dv.codewords(families.named("bb-756"), 30, sector="X", timeout=0.05)
    for _ in range(2):
        with pytest.raises(TimeoutError, match="incomplete"):
            len(words)
    with pytest.raises(TimeoutError):
        dv.decode(families.named("bb-756"), np.zeros(378), 30, "ic", timeout=0.05, sector="X")


def test_a_decoder_answers_many_syndromes_and_pickles():
    code, rng = families.named("bb-72"), np.random.default_rng(0)
    decoder = pickle.loads(pickle.dumps(dv.Decoder(code, 2, sector="X")))
    for _ in range(50):
        support = tuple(sorted(rng.choice(72, rng.integers(3), replace=False)))
        (error,) = decoder.decode(code.hz[:, list(support)].sum(axis=1) % 2)
        assert (error.support, set(error.values)) == (support, {"X"} if support else set())


def test_error_models_decode_to_their_observables():
    model = dv.ErrorModel([[1, 1, 0], [0, 1, 1]], [[1, 0, 0]])
    errors = dv.decode(model, [1, 0], 2)
    assert [(e.support, e.logical_class) for e in errors] == [((0,), (1,)), ((1, 2), (0,))]
    assert [word.support for word in dv.codewords(model, 3)] == [(0, 1, 2)]


def test_a_large_decoding_problem_finds_the_planted_error():
    code = dv.theory.regular_code(3000, 3, 6)
    error = random_matrix(np.random.default_rng(0), 1, 3000, 2, 0.002)[0]
    (found,) = dv.decode(code, received=error, max_weight=int(error.sum()))
    assert found.support == tuple(error.nonzero()[0])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda code: dv.decode(code, [1, 0], 1), "must have 6 entries"),
        (lambda code: dv.decode(code, [2] * 6, 1), r"syndrome\[0\] is 2"),
        (lambda code: dv.decode(code, max_weight=1), "either a syndrome or"),
        (lambda code: dv.decode(code, [0] * 6), "max_weight"),
        (lambda code: dv.decode(code, [0] * 6, 1, "isd"), "finds single words"),
        (lambda code: dv.codewords(code, -1), "max_weight"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(dv.InputError, match=cause):
        call(families.steane())
