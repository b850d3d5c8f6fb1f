"""Objects of other packages: the real galois, qldpc and stim, and stand-ins for the rest."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from distverify import ClassicalCode, ErrorModel, InputError, StabilizerCode, distance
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


FIVE = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).s
HX, HZ = np.ones((1, 4), int), np.array([[1, 1, 0, 0], [0, 0, 1, 1]])
BOTH = scipy.linalg.block_diag(HX, HZ)


class Pauli:
    """As Qiskit's, which prints its last qubit first, and only the start of a long string."""

    def __init__(self, x, z):
        self.x, self.z = np.array(x, bool), np.array(z, bool)

    def commutes(self, other):
        raise NotImplementedError

    def __str__(self):
        return "ZX..."


class Deformable:
    """As panqec's codes."""

    d = 99

    def __init__(self, matrix, is_css):
        self.stabilizer_matrix, self.is_css = scipy.sparse.csr_matrix(matrix), is_css

    def half(self, rows):
        if not self.is_css:
            raise ValueError("not CSS")
        return scipy.sparse.csr_matrix(rows)

    Hx = property(lambda self: self.half(HX))
    Hz = property(lambda self: self.half(HZ))


@pytest.mark.parametrize(
    "theirs",
    [
        Pauli(FIVE[:, :5], FIVE[:, 5:]),
        [Pauli(row[:5], row[5:]) for row in FIVE],
        SimpleNamespace(symplectic=FIVE, distance=1),
        SimpleNamespace(stabilizers=FIVE, n_k_d=(5, 1, 99)),
        SimpleNamespace(stabilizers=FIVE, Hx=np.zeros((0, 5)), Hz=np.zeros((0, 5))),
        Deformable(FIVE, is_css=False),
    ],
)
def test_objects_that_hold_stabilizers(theirs):
    assert as_code(theirs).s.tolist() == FIVE.tolist()
    assert distance(theirs).distance == 3


@pytest.mark.parametrize(
    "theirs",
    [
        SimpleNamespace(Hx=HX, Hz=HZ, symplectic=BOTH, distance=99),
        SimpleNamespace(hx=HX, hz=HZ),
        Deformable(BOTH, is_css=True),
    ],
)
def test_objects_that_hold_a_css_code(theirs):
    ours = as_code(theirs)
    assert (ours.hx.tolist(), ours.hz.tolist()) == (HX.tolist(), HZ.tolist())
    assert distance(theirs).distance == 2


def test_an_object_states_its_field():
    assert as_code(SimpleNamespace(hx=np.array([[1, 0]]), hz=np.array([[0, 1]]), q=3)).q == 3


def test_objects_that_look_like_a_stim_model():
    stim = pytest.importorskip("stim")
    alike = type("Alike", (), {"num_errors": 3, "num_detectors": 2, "num_observables": 1})()
    for take in (as_code, ErrorModel.from_stim):
        with pytest.raises(InputError, match="not Alike"):
            take(alike)
    model = stim.DetectorErrorModel("error(.1) D0 L0\nerror(.1) D0 D1\nerror(.1) D1")
    assert (
        distance(pytest.importorskip("qldpc.decoders").DetectorErrorModelArrays(model)).upper == 3
    )


def test_objects_that_do_not_define_a_code():
    for theirs, message in [
        (SimpleNamespace(stabilizers=BOTH, gauge_operators=BOTH), "gauge_operators"),
        (SimpleNamespace(Hx=HX, Hz=None), "expected a code"),
        (SimpleNamespace(x=np.eye(2), z=np.eye(2)), "expected a code"),
        (SimpleNamespace(stabilizers=2 * FIVE), r"over GF\(2\)"),
    ]:
        with pytest.raises(InputError, match=message):
            as_code(theirs)
