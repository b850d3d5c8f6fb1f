"""The word's own nodes, as every picture but that of a circuit's qubits has them."""

from typing import NamedTuple

from distverify._algebra import Array
from distverify._codes import ErrorModel
from distverify._pictures.sheet import STRONG, Sheet
from distverify._pictures.subject import Subject

_LEAST_TAGGED_NODE = 9  # points


class Marks(NamedTuple):
    """For each position of the word. The legend has a line for each entry of `keys`."""

    kinds: list[str]
    labels: list[str]
    tags: list[str]
    keys: dict[str, str]  # the kind, by text

    def list_keys(self, sheet: Sheet) -> None:
        for text, kind in self.keys.items():
            sheet.key(text, STRONG.get(kind, "none"))

    def draw(self, sheet: Sheet, at: Array, size: float) -> None:
        sheet.nodes(at, size, self.kinds, self.labels)
        for place, tag in zip(at, self.tags if size >= _LEAST_TAGGED_NODE else (), strict=False):
            sheet.tag(place, size, tag)


def marks_of(subject: Subject) -> Marks:
    code, noun, kinds = subject.code, subject.position_noun, subject.kinds
    if isinstance(code, ErrorModel):
        flips = code._observables.transposed.row_weights[subject.support] > 0
        kinds = ["X" if flip else "" for flip in flips]
        texts = {"": "error", "X": "error that flips an observable"}
    else:
        value = ", and its value" * (code.q > 2)
        texts = {kind: f"{kind} on a {noun}{value}" for kind in "XYZ"}
        texts[""] = f"{noun} of the word{value}"
    keys = {text: kind for kind, text in texts.items() if kind in kinds}
    return Marks(kinds, subject.labels, subject.symbols, keys)
