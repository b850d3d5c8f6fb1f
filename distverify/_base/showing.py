"""How answers show at a prompt and in a notebook."""

from collections.abc import Iterable, Sequence
from itertools import islice

from distverify._base.messages import printable

Rows = Iterable[Sequence[object]]

_MOST_ROWS, _LONGEST_CELL, _LONGEST_HEADLINE = 30, 240, 120
_CELL = 'style="text-align:left;vertical-align:top"'


def duration(seconds: float, digits: int = 3) -> str:
    for unit, size in (("years", 365 * 86400), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{_rounded(seconds / size, digits)} {unit}"
    if seconds < 0.1:
        return f"{_rounded(1000 * seconds, 2)} ms"
    return f"{_rounded(seconds, digits)} s"


def _rounded(value: float, digits: int) -> str:
    """To significant digits, but 110 and not 1.1e+02."""
    return f"{float(f'{value:.{digits}g}'):g}"


def _cut(value: object, limit: int) -> str:
    text = printable(str(value)[: limit + 1])
    return text if len(text) <= limit else text[: limit - 3] + "..."


def _html(value: object) -> str:
    from html import escape

    # A notebook would take text between dollars for a formula, unless they lie in two elements.
    return escape(_cut(value, _LONGEST_CELL)).replace("$", "<span>$</span>")


class Shown:
    """A short repr, and a table for notebooks. A dataclass needs `repr=False` to inherit them."""

    __slots__ = ()

    def _headline(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Rows:
        """Each a title and its values. One whose first value is None or empty is left out."""
        return ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {_cut(self._headline(), _LONGEST_HEADLINE)}>"

    def _repr_html_(self) -> str:
        rows = list(
            islice((row for row in self._rows() if row[1] not in (None, "")), _MOST_ROWS + 1)
        )
        rows[_MOST_ROWS:] = [("...", "")] * (len(rows) > _MOST_ROWS)
        body = "".join(
            f"<tr><th {_CELL}>{_html(title)}</th>"
            + "".join(f"<td {_CELL}>{_html(value)}</td>" for value in values)
            + "</tr>"
            for title, *values in rows
        )
        heading = f"{type(self).__name__}: <strong>{_html(self._headline())}</strong>"
        return f"<div><p>{heading}</p><table>{body}</table></div>"
