"""The sectors of any kind of code."""

from distverify._base import InputError
from distverify._base.control import Control
from distverify._codes import ClassicalCode, Code, ErrorModel, QuantumCode
from distverify._reductions.contract import Reduction
from distverify._sectors.classical import classical_sector
from distverify._sectors.models import model_problem, model_sectors
from distverify._sectors.quantum import asked_pauli_problem, quantum_sectors
from distverify._sectors.sector import Observable, Question, Sector, whole_sector


def check_question(code: Code, question: Question) -> None:
    if question.sector is not None and not isinstance(code, QuantumCode):
        raise InputError(f"sector is for quantum codes, not for this {type(code).__name__}")


def find_sectors(code: Code, question: Question, control: Control) -> list[Sector]:
    """Sectors that between them keep a lightest word. They are shared, and must not be changed."""
    if question not in code._sectors:
        code._sectors[question] = _new_sectors(code, question, control)
    return code._sectors[question]


def _new_sectors(code: Code, question: Question, control: Control) -> list[Sector]:
    check_question(code, question)
    if isinstance(code, QuantumCode):
        return quantum_sectors(code, question, control)
    if isinstance(code, ErrorModel):
        return model_sectors(code, control, observable=question.observable)
    assert isinstance(code, ClassicalCode)
    return [classical_sector(code)]


def listing_routes(code: Code, question: Question, control: Control) -> list[Reduction]:
    """Routes that keep every word of the code, or of the chosen sectors."""
    if isinstance(code, QuantumCode) and question.sector is None:
        sectors = [whole_sector(asked_pauli_problem(code, question, control))]
    elif isinstance(code, ErrorModel) and question.sector is None:
        sectors = [whole_sector(model_problem(code, question.observable))]
    else:
        sectors = find_sectors(code, question, control)
    return [sector.exact for sector in sectors]


def changes_made(code: Code) -> str | None:
    return "this is the code " + "; ".join(code._changes) if code._changes else None


def why_nothing_exists(code: Code, observable: Observable = None) -> str:
    if isinstance(code, ErrorModel) and isinstance(observable, int):
        if code._observables.row_weights[observable] == 0:
            return f"no error flips observable {observable}: it is empty, or has no noise"
        return f"no set of errors flips observable {observable} without tripping a detector"
    if isinstance(code, ErrorModel):
        subject = "the model" if code._channels is None else "the circuit"
        if len(code._h.indices) + len(code._observables.indices) == 0:
            noise = "no errors, or no noise" if code._channels is None else "no noise"
            if code._observables.rows == 0:
                return f"{subject} has {noise} that trips a detector, and it has no observable"
            return f"{subject} has {noise} that trips a detector or flips an observable"
        if code._observables.rows == 0:
            return f"{subject} has no observable, so no error can be a logical one"
        if len(code._observables.indices) == 0:
            return (
                f"{subject} has no observable that an error flips: each is empty, or has no noise"
            )
        return "no set of errors flips an observable without tripping a detector"
    if isinstance(code, ClassicalCode):
        return "k = 0, so the code has no non-zero word"
    return "k = 0, so the code has no logical operator"
