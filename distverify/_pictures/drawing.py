"""Chooses the picture that a code's coordinates allow."""

from contextlib import suppress
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, UnsupportedError
from distverify._codes import ClassicalCode, Code, ErrorModel
from distverify._codes.stim_faults import ErrorLocation
from distverify._codes.stim_models import require_stim
from distverify._pictures import circuit, detectors
from distverify._pictures.geometry import as_table, flatten, from_stim
from distverify._pictures.lattice import draw_lattice
from distverify._pictures.marks import marks_of
from distverify._pictures.sheet import Sheet
from distverify._pictures.subject import Subject
from distverify._pictures.tanner import draw_tanner
from distverify.families._layouts import layout_of


def draw(sheet: Sheet, subject: Subject, coordinates: Any) -> str:
    """Gives the words for where the word is shown."""
    code, marks = subject.code, marks_of(subject)
    if isinstance(code, ErrorModel):
        return _draw_model(sheet, subject, code, coordinates)
    if coordinates is not None:
        points = flatten(_table_of_positions(code, coordinates, subject.position_noun))
        return draw_lattice(sheet, subject, marks, points, None)
    if (layout := layout_of(code)) is not None:
        return draw_lattice(sheet, subject, marks, *layout)
    return draw_tanner(sheet, subject, marks)


def _table_of_positions(code: Code, coordinates: Any, noun: str) -> Array:
    """A punctured or shortened code also takes a row for each of its first columns."""
    whole = code
    while isinstance(whole, ClassicalCode) and whole._parent is not None:
        whole = whole._parent[0]
    is_rows = isinstance(coordinates, (list, tuple, np.ndarray)) and np.iterable(coordinates)
    if isinstance(code, ClassicalCode) and is_rows and len(coordinates) == whole.n:
        return as_table(coordinates, whole.n, noun)[code.original_columns]
    return as_table(coordinates, code.n, noun)


def _draw_model(sheet: Sheet, subject: Subject, model: ErrorModel, coordinates: Any) -> str:
    marks, faults = marks_of(subject), list[ErrorLocation]()
    if model._channels is not None:
        # A word that is no witness may hold an error that no one fault causes.
        with suppress(UnsupportedError):
            faults = circuit.faults_with_gates(model, subject.word.support)
            marks = circuit.fault_marks(faults)
        source = require_stim().Circuit(model._channels.circuit)
        count = model._channels.spare_qubit
        if coordinates is None:
            points = flatten(from_stim(source.get_final_qubit_coordinates(), count))
        else:
            points = flatten(as_table(coordinates, min(count, source.num_qubits), "qubit"))
        if faults and circuit.can_place(faults, points):
            return circuit.draw_circuit(sheet, source, faults, points)
        if coordinates is not None:
            raise InputError("coordinates must have a place for the qubits of every fault")
        table = from_stim(source.get_detector_coordinates(), model._h.rows)
    elif coordinates is not None:
        table = as_table(coordinates, model._h.rows, "detector")
        if not detectors.can_place(subject, table):
            raise InputError("each error must trip a detector, and coordinates must place them all")
    else:
        table = from_stim(_detector_coordinates(model), model._h.rows)
    if detectors.can_place(subject, table):
        return detectors.draw_detectors(sheet, subject, marks, table)
    return draw_tanner(sheet, subject, marks)


def _detector_coordinates(model: ErrorModel) -> dict[int, list[float]]:
    if model._stim_text is None:
        return {}
    return require_stim().DetectorErrorModel(model._stim_text.decode()).get_detector_coordinates()
