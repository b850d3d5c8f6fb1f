"""Objects of the real galois, qldpc and stim packages."""

import numpy as np
import pytest

from distverify import ClassicalCode, InputError
from distverify._codes.ecosystem import as_code


def test_codes_pass_and_bare_matrices_do_not():
    code = ClassicalCode([[1, 1]])
    assert as_code(code) is code
    assert as_code(["XX", "ZZ"]).s.tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]
    for value in ([[1, 1]], np.eye(2), None, []):
        with pytest.raises(InputError, match="ClassicalCode"):
            as_code(value)
    with pytest.raises(InputError, match="load"):
        as_code("code.mtx")
    with pytest.raises(InputError, match="row 1"):
        as_code(["XX", 3])


def test_stim():
    stim = pytest.importorskip("stim")
    strings = [stim.PauliString("-iY_Z"), stim.PauliString("Y0"), 1j * stim.PauliString(3)]
    assert as_code(strings).s.tolist() == [[1, 0, 0, 1, 0, 1], [1, 0, 0, 1, 0, 0], [0] * 6]
    assert as_code(stim.DetectorErrorModel("error(0.1) D0 L0")).h.tolist() == [[1]]
    assert as_code(stim.Circuit("M(0.1) 0\nOBSERVABLE_INCLUDE(0) rec[-1]")).n == 1


def test_galois_keeps_its_polynomial():
    galois = pytest.importorskip("galois")
    field = galois.GF(8, irreducible_poly="x^3 + x^2 + 1", compile="python-calculate")
    h = field([[1, 2, 3, 4], [5, 6, 7, 1]])
    code = as_code(h)
    assert (code.polynomial, code.k) == (13, 2)
    assert not (h @ field(code.g).T).any()


def test_qldpc():
    codes = pytest.importorskip("qldpc").codes
    for theirs, kind in [
        (codes.HammingCode(3), "classical"),
        (codes.RepetitionCode(4, field=3), "classical"),
        (codes.SteaneCode(), "css"),
        (codes.ToricCode(4, field=3), "css"),
        (codes.FiveQubitCode(), "stabilizer"),
        (codes.FiveQuditCode(3), "stabilizer"),
        (codes.BaconShorCode(3), "subsystem"),
    ]:
        ours = as_code(theirs)
        assert (ours.kind, ours.n, ours.q) == (kind, len(theirs), theirs.field.order)
        assert ours.k == theirs.dimension
