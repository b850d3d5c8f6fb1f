"""From a Stim circuit to a model that holds every one of its faults, within the limits."""

from typing import Any

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._algebra.repeated_columns import distinct_table, effects, repeated_rows
from distverify._base import InputError
from distverify._base.control import Control
from distverify._codes import limits
from distverify._codes.limits import check_limit
from distverify._codes.stim_faults import Channels
from distverify._codes.stim_models import Matrices, read_model
from distverify._codes.stim_outline import Outline, without_single_passes
from distverify._codes.stim_probes import check_determinism, check_growth

# Stim may run a loop's body twice for each pass, so its work doubles with each level of nesting.
_FREE_PASSES = 8
_FREE_WORK = 30_000_000
# After each pass it compares every qubit, used or not.
_MAX_COMPARED_QUBITS = 2_000_000_000
_DETECTORS_PER_MEASUREMENT = 4


def read_circuit(circuit: Any, control: Control) -> tuple[Matrices, Channels]:
    """As `read_model`, with the channels. Stim's errors come first, then any that it lost."""
    check_limit(circuit.num_qubits, limits.MAX_QUBITS, "qubits in a circuit")
    check_limit(circuit.num_observables, limits.MAX_QUBITS, "observables in a circuit")
    outline = Outline(circuit, control)
    check_limit(outline.length, limits.MAX_EXPANDED, "targets with every REPEAT unrolled")
    surplus = circuit.num_detectors - _DETECTORS_PER_MEASUREMENT * circuit.num_measurements
    check_limit(
        max(outline.repeated_detectors, surplus), limits.MAX_DETECTOR_COPIES,
        "detectors that only repeat or combine others",
    )  # fmt: skip
    try:
        if outline.work > _FREE_PASSES * outline.length:
            circuit = without_single_passes(circuit)
            outline = Outline(circuit, control)
        return _read(circuit, outline, control)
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


def _with_lost_faults(given: Matrices, plain: Matrices) -> tuple[Matrices, list[int]]:
    """Appends the errors that only `plain` has. Also gives those that only `given` has."""
    n, errors = given.h.columns, SparseMatrix.stack([given.h.transposed, plain.h.transposed])
    (table, kinds), (more, others) = (
        distinct_table(each.observables.transposed) for each in (given, plain)
    )
    flips = repeated_rows(SparseMatrix.stack([table, more]), np.append(kinds, table.rows + others))
    first = effects(errors.transposed, flips.transposed).first_equal_rows()
    kept = np.append(np.arange(n), np.unique(first[first >= n]))
    h, observables = (each.take_rows(kept).transposed for each in (errors, flips))
    phantoms = np.isin(first[:n], first[n:], invert=True).nonzero()[0]
    return Matrices(h, observables, given.text), phantoms.tolist()


def _read(circuit: Any, outline: Outline, control: Control) -> tuple[Matrices, Channels]:
    import stim

    unrolls = not _may_fold(circuit, outline)
    if unrolls:
        what = "detectors in a circuit whose REPEAT blocks must be unrolled"
        check_limit(circuit.num_detectors, limits.MAX_UNFOLDED_DETECTORS, what)
        check_growth(circuit, outline, 1)

    def model_of(source: Any) -> Matrices:
        control.check()
        model = source.detector_error_model(approximate_disjoint_errors=True, flatten_loops=unrolls)
        return read_model([model], control)

    matrices, plain, phantoms = model_of(circuit), outline.with_plain_noise(), list[int]()
    if outline.is_delicate:
        matrices, phantoms = _with_lost_faults(matrices, model_of(stim.Circuit(plain)))
    is_closed = outline.is_closed and not phantoms
    return matrices, Channels(
        plain, outline.spare_qubit, outline.length, is_closed, frozenset(phantoms), str(circuit)
    )
