"""The lightest logical operator that is made only of X, of Y or of Z."""

import pickle
from collections import Counter

import numpy as np
import pytest
from codes import as_vector, logical_words, random_code, weights

import distverify as dv
from distverify._base.control import Control
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._sectors.witnesses import WitnessChecker


def made_of(letter, code):
    x, z = np.hsplit(words := logical_words(code), 2)
    return words[~{"X": z, "Y": x != z, "Z": x}[letter].any(axis=1)]


@pytest.mark.parametrize("kind", ["css", "stabilizer", "subsystem"])
@pytest.mark.parametrize("q", [2, 3, 4])
def test_against_brute_force(q, kind):
    codes = [code for seed in range(4) if (code := random_code(seed, q, kind)).k]
    for code, letter in zip(codes * 3, "".join(each * len(codes) for each in "XYZ"), strict=True):
        words = made_of(letter, code)
        known, least = set(map(bytes, words)), weights(code, words).min()
        for method in ("auto", "ic", "bz", "trellis"):
            result = dv.distance(code, method, sector=letter)
            assert str(result) == f"d{letter} = {least}"
            assert bytes(as_vector(code, result.witness)) in known
        counts = Counter(weights(code, words).tolist())
        expected = {w: n // (q - 1) for w, n in counts.items() if w <= least + 1}
        assert dv.spectrum(code, 1, sector=letter).counts == expected
        assert dv.codewords(code, least + 1, sector=letter).counts == expected
        basis = dv.logicals(code, sector=letter)
        assert basis.weights[0] == least
        assert {bytes(as_vector(code, word)) for word in basis.words} <= known
    assert codes


def test_the_five_qubit_code_has_no_light_operator_of_one_letter():
    code = dv.families.named("five-qubit")
    assert [dv.distance(code, sector=letter).distance for letter in "XYZ"] == [5, 5, 5]
    both = pickle.loads(pickle.dumps(dv.distance(code, sector="both")))
    assert str(both) == "min(dX, dZ) = 5 (dX = 5, dZ = 5)" and "not CSS" in both.message
    assert str(dv.verify(code, 4, sector="both")).startswith("min(dX, dZ) >= 4 is proved")


def test_a_result_for_both_sectors_prints_each():
    code = dv.families.named("surface:3,5")
    assert str(dv.distance(code, sector="both")) == "d = 3 (dX = 3, dZ = 5)"
    assert str(dv.distance(code)) == "d = 3"


def test_the_y_distance_of_a_square_surface_code_is_its_length():
    assert dv.distance(dv.families.named("surface:7"), sector="Y").distance == 49


def test_with_an_observable():
    code = dv.families.named("five-qubit")
    assert dv.distance(code, sector="Y", observable="ZZZZZ").distance == 5
    assert str(dv.distance(code, sector="both", observable="ZZZZZ")) == "dX(L) = 5"
    with pytest.raises(dv.InputError, match="no Z operator flips"):
        dv.distance(code, sector="Z", observable="ZZZZZ")


def test_a_witness_of_other_letters_is_not_accepted():
    code = dv.families.named("five-qubit")
    sectors = [find_sectors(code, Question(letter), Control())[0] for letter in "XYZ"]
    operators = [dict.fromkeys(range(*span), 1) for span in [(0, 10, 2), (10,), (1, 10, 2)]]
    accepted = [[WitnessChecker(code).accepts(each, s) for s in sectors] for each in operators]
    assert (np.array(accepted) == np.eye(3)).all()


def test_questions_that_have_no_y_sector_say_so():
    code = dv.families.steane()
    with pytest.raises(dv.InputError, match="cannot be Y"):
        dv.confinement(code, 2, sector="Y")
    with pytest.raises(dv.InputError, match="must be X or Z"):
        dv.Decoder(code, 1, sector="Y")
