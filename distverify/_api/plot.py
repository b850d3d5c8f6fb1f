"""`plot`."""

from typing import Any

from distverify._base import InputError, Word
from distverify._codes import Code, ErrorModel, QuantumCode, as_code
from distverify._pictures.canvas import require_matplotlib
from distverify._search.results import Bracket, Result, Verdict


def plot(code: Any, result: Bracket | Word, *, coordinates: Any = None, ax: Any = None) -> Any:
    """Draw the witness of a result, or any word, and return the matplotlib `Figure`.

    It is drawn on the coordinates of a circuit's qubits, a model's detectors or a built-in
    lattice, or else on its part of the Tanner graph. `coordinates` gives your own: one to three
    numbers for each of those or of a code's positions, as rows or in a mapping by number. With
    `ax`, it draws there. pyplot is not used, so save the figure with its `savefig`.

    >>> import distverify as dv
    >>> _ = __import__("pytest").importorskip("matplotlib")
    >>> code = dv.families.surface(5)
    >>> dv.plot(code, dv.distance(code)).axes[0].get_title("left")
    '[[25, 1]] CSS code: d = 5'
    """
    require_matplotlib()
    from matplotlib.axes import Axes

    from distverify._pictures.drawing import draw
    from distverify._pictures.sheet import Sheet
    from distverify._pictures.subject import Subject

    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    code = as_code(code)
    subject = Subject(code, word := _word_of(result, code))
    if isinstance(result, Bracket) and not subject.is_undetected():
        raise InputError(f"the result is of another code: its witness is none for {code!r}")
    where = draw(sheet := Sheet(ax), subject, coordinates)
    noun = "word" if isinstance(result, Word) else "witness"
    subtitle = "; ".join([f"A {noun} of weight {word.weight}, {where}", *code._changes[:1]])
    return sheet.finish(_title(code, result), subtitle)


def _word_of(result: Any, code: Code) -> Word:
    if isinstance(result, Word):
        return result
    if not isinstance(result, Bracket):
        raise InputError(
            f"result must be a Result, a Verdict or a Word, not {type(result).__name__}"
        )
    if isinstance(result, Result):
        has_other_k = not isinstance(code, ErrorModel) and len({result.k, code._k} - {None}) > 1
        if (result.n, result.q) != (code.n, code.q) or has_other_k:
            raise InputError(
                f"the result is of another code: it has n={result.n}, k={result.k} and "
                f"q={result.q}, but this is {code!r}"
            )
    if result.witness is None:
        raise InputError(why_no_witness(result))
    return result.witness


def why_no_witness(result: Bracket) -> str:
    cause = "the search ended before it found one"
    if result.lower is None:
        cause = getattr(result, "message", None) or "no word exists"
    elif isinstance(result, Verdict) and result:
        cause = "the claim was proved without one, but distance finds one"
    return f"there is no witness to draw: {cause}"


def _title(code: Code, result: Bracket | Word) -> str:
    if isinstance(code, ErrorModel):
        name = "Error model" if code._channels is None else "Circuit"
    else:
        sizes = f"[{code.n}, {code._k}]"
        sizes = f"[{sizes}]" if isinstance(code, QuantumCode) else sizes
        kind = {"css": "CSS ", "classical": ""}.get(code.kind, f"{code.kind} ")
        name = f"{kind}code of length {code.n}" if code._k is None else f"{sizes} {kind}code"
        name = name[0].upper() + name[1:] + f" over GF({code.q})" * (code.q > 2)
    if isinstance(result, Word):
        return name
    if isinstance(result, Result):
        return f"{name}: {result}"
    # One sector's bracket says nothing of d from below.
    return f"{name}: d <= {result.upper}"
