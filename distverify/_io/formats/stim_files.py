"""Stim's circuits and detector error models, through Stim's own parser."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from distverify._base import InputError, printable
from distverify._base.control import Control
from distverify._codes import Code, ErrorModel, stim_models
from distverify._codes.stim_faults import symptoms
from distverify._io.options import ReadOptions
from distverify._io.reading import Text
from distverify._io.source import HEAD_LETTERS, check_nesting, without_empty_rows

# No instruction has a bare word as its first target.
_TITLE = re.compile(r"[A-Za-z][\w-]*:? +[A-Za-z]{2,}(?![\w\[]).*")
_TAGS_AND_COMMENTS = r"\[[^\]\n]*\]?|#.*"
_PLACEHOLDERS = "# The probabilities are placeholders: a distance does not depend on them."
# A pattern that begins with a fixed letter is found many times faster.
_LONG_EXPONENT = re.compile(r"-(?<=[eE]-)\d{3}")
_TINY_NUMBER = re.compile(r"(?<=[(, \t])\+?(?=[0.]*[1-9])[\d.]+[eE]-\d{3,}(?=[ \t]*[,)])")


def _failing_place(parse: Callable[[str], Any], text: str, message: str) -> str:
    """Stim does not say where it stopped, so find the line that fails alike on its own."""
    for number, line in enumerate(text.split("\n"), 1):
        try:
            parse(line + "\n")
        except (ValueError, IndexError) as error:
            if str(error) == message and not re.search("[{}]", line):
                return f"line {number}: "
    return ""


def read_circuit(text: Text, options: ReadOptions) -> ErrorModel:
    return _read(text.body, options, is_circuit=True)


def read_model(text: Text, options: ReadOptions) -> ErrorModel:
    return _read(text.body, options, is_circuit=False)


def _read(text: str, options: ReadOptions, is_circuit: bool) -> ErrorModel:
    stim = stim_models.require_stim()
    parse = stim.Circuit if is_circuit else stim.DetectorErrorModel
    options = options.with_declaration(text[:HEAD_LETTERS]).with_field(2)
    is_plain = replace(options, format=None, kind=None) == ReadOptions(q=2)
    if not is_plain or options.kind not in (None, "error-model"):
        raise InputError("a Stim file is an error model, and takes no option about matrices")
    text = without_empty_rows(text)
    check_nesting(text, "{", "}", _TAGS_AND_COMMENTS)
    # Stim's messages quote single bytes, which must themselves be valid text.
    text = text if text.isascii() else text.encode("ascii", "replace").decode()
    if title := _TITLE.match(text):
        text = text[title.end() :]
    if _LONG_EXPONENT.search(text):
        # A probability too small for a float would be read as 0.
        text = _TINY_NUMBER.sub(lambda tiny: tiny[0] if float(tiny[0]) else "1e-300", text)
    try:
        parts = list(stim_models.parsed_pieces(parse, text))
    except (ValueError, IndexError) as error:
        place, cause = _failing_place(parse, text, str(error)), " ".join(str(error).split())
        raise InputError(f"{place}Stim cannot read this: {printable(cause[:200])}") from None
    if is_circuit:
        circuit = parse("")
        while parts:
            circuit += parts.pop(0)
        model = ErrorModel.from_stim(circuit)
    else:
        model = ErrorModel._from_matrices(stim_models.read_model(parts, Control()))
    if text.startswith(_PLACEHOLDERS):
        model._stim_text = None
    return model


def write(model: Code) -> Iterator[str]:
    if not isinstance(model, ErrorModel):
        raise InputError(f"only an error model can be written as dem, not a {model.kind} code")
    h, observables, known = model._h, model._observables, model.probabilities
    if known is None:
        yield _PLACEHOLDERS + "\n"
    for error in range(h.columns):
        flips = symptoms(h, observables, error)
        chance = 0.001 * bool(flips) if known is None else float(known[error])
        # An error of probability 0 would be read as an empty column.
        yield f"error({chance or 1e-300}) {flips}\n" if flips else f"error({chance:.17g})\n"
    if h.rows:
        yield f"detector D{h.rows - 1}\n"
    if observables.rows:
        yield f"logical_observable L{observables.rows - 1}\n"
