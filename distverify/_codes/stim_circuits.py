"""From a Stim circuit to a model that holds every one of its faults, within the limits."""

from typing import Any

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import InputError
from distverify._codes import limits
from distverify._codes.limits import check_limit
from distverify._codes.stim_faults import Channels, error_rows
from distverify._codes.stim_models import read_model
from distverify._codes.stim_outline import Outline, without_single_passes
from distverify._codes.stim_probes import check_determinism, check_growth

# Stim may run a loop's body twice for each pass, so its work doubles with each level of nesting.
_FREE_PASSES = 8
_FREE_WORK = 30_000_000
# After each pass it compares every qubit, used or not.
_MAX_COMPARED_QUBITS = 2_000_000_000
_DETECTORS_PER_MEASUREMENT = 4


def read_circuit(circuit: Any) -> tuple[SparseMatrix, SparseMatrix, bytes, Channels]:
    """As `read_model`, with the channels. Stim's errors come first, then any that it lost."""
    check_limit(circuit.num_qubits, limits.MAX_QUBITS, "qubits in a circuit")
    check_limit(circuit.num_observables, limits.MAX_QUBITS, "observables in a circuit")
    outline = Outline(circuit)
    check_limit(outline.length, limits.MAX_EXPANDED, "targets with every REPEAT unrolled")
    surplus = circuit.num_detectors - _DETECTORS_PER_MEASUREMENT * circuit.num_measurements
    check_limit(
        max(outline.repeated_detectors, surplus), limits.MAX_DETECTOR_COPIES,
        "detectors that only repeat or combine others",
    )  # fmt: skip
    try:
        if outline.work > _FREE_PASSES * outline.length:
            circuit = without_single_passes(circuit)
            outline = Outline(circuit)
        return _read(circuit, outline)
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        if "non-deterministic" in str(error):
            check_determinism(circuit, outline)
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"Stim cannot make an error model of the circuit: {cause}") from None


def _may_fold(circuit: Any, outline: Outline) -> bool:
    """Whether Stim can afford to look for the periods of the loops."""
    if outline.work > _FREE_PASSES * outline.length + _FREE_WORK:
        return False
    if circuit.num_qubits * outline.loop_passes > _MAX_COMPARED_QUBITS:
        return False
    passes = outline.work // outline.length
    try:
        check_growth(circuit, outline, passes)
    except InputError:
        if passes <= _FREE_PASSES:
            raise
        return False
    return True


def _read(circuit: Any, outline: Outline) -> tuple[SparseMatrix, SparseMatrix, bytes, Channels]:
    import stim

    unrolls = not _may_fold(circuit, outline)
    if unrolls:
        what = "detectors in a circuit whose REPEAT blocks must be unrolled"
        check_limit(circuit.num_detectors, limits.MAX_UNFOLDED_DETECTORS, what)
        check_growth(circuit, outline, 1)

    def model_of(source: Any) -> tuple[SparseMatrix, SparseMatrix, bytes]:
        return read_model(
            source.detector_error_model(approximate_disjoint_errors=True, flatten_loops=unrolls)
        )

    h, observables, text = model_of(circuit)
    plain, phantoms = outline.with_plain_noise(), np.zeros(0, np.intp)
    if outline.is_delicate:
        n, detectors = h.columns, h.rows
        both = SparseMatrix.stack(
            [error_rows(h, observables), error_rows(*model_of(stim.Circuit(plain))[:2])]
        )
        first = both.first_equal_rows()
        phantoms = np.isin(first[:n], first[n:], invert=True).nonzero()[0]
        lost = np.unique(first[first >= n])
        if len(lost):
            rows = both.take_rows(np.concatenate([np.arange(n), lost])).transposed
            h, observables = map(rows.take_rows, np.split(np.arange(rows.rows), [detectors]))
    is_closed = outline.is_closed and not len(phantoms)
    channels = Channels(
        plain, outline.spare_qubit, outline.length, is_closed, frozenset(phantoms.tolist()),
        str(circuit),
    )  # fmt: skip
    return h, observables, text, channels
