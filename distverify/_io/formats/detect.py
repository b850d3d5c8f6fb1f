"""Tell the format of a text that has no mark, from its shape."""

import re
from itertools import islice

import numpy as np

from distverify._base import InputError
from distverify._io.captions.preamble import content_lines, is_title, strip_comment
from distverify._io.options import ReadOptions
from distverify._io.pasted import symbols
from distverify._io.table import Table

_PAULI_START = re.compile(r"[+-]?\s*(?:1\s*\*\s*)?(?!inf)[IXYZ_]|\.+[XYZ]", re.IGNORECASE)
# These begin as Pauli strings may, but no Pauli string has them.
_NUMBERS = re.compile(
    r"\^[0-9]|\b0\*Z\(|\]\s*\*|\bGF\(|\bz[2-8](?: \+ |[ ,]+[01]\b)|\bimport\b"
    r"|\[ ?(Z\([0-9]+\)), ?\1"
    r"|[\[{]\s*(?:-?[0-9]+|true|false)[ ,;]+(?:-?[0-9]+|true|false)\b",
    re.IGNORECASE,
)
_SIZES = re.compile(r"\s*[0-9]+(?:\.0*)?(?:[\s,;]+[0-9]+(?:\.0*)?){1,2}[\s,;]*")
_CELL = re.compile(r"[^\s,;]+")


def _of_numbers(table: Table, options: ReadOptions) -> str:
    """For numbers whose first line could be sizes."""
    from distverify._io.formats import quasi_cyclic, row_lists

    widths = table.lengths
    is_rectangle = bool(np.all(widths == widths[0]))
    if is_rectangle and (
        options.lift or 0 <= table.values.min() <= table.values.max() < options.field.q
    ):
        return "text"
    is_base = quasi_cyclic.has_header(table)
    if (
        not is_rectangle
        and not (is_base and (widths[1:] == widths[1]).all())
        and row_lists.find_head(table)
    ):
        return "alist"
    if is_base:
        return "qc"
    n, _, *order = table.row(0)
    if widths[1] == 2 and n > 0 and min(order, default=2) >= 2:
        return "alist"
    return "qc" if widths[0] == 3 != widths[1] and table.values.min() == -1 else "text"


def _first_lines(text: str) -> list[str]:
    return [strip_comment(line[0]) for line in islice(content_lines(text), 3)]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:\[\s*)?\{\s*["}]', "\n".join(_first_lines(text))))


def by_first_lines(text: str) -> str | None:
    """The format of a text without its title, or None for numbers, where the field matters."""
    if not (lines := _first_lines(text)):
        raise InputError("there is no code in it: it is empty, or has only comments")
    if is_json(text):
        return "json"
    from distverify._io.formats import code_tables, pauli_text

    # "Z checks:" may head a second block.
    rows = [lines[0], *(line for line in lines[1:2] if not is_title(line[:1000], False))]
    cells = [cell for line in rows for cell in pauli_text.cells(line[:1000])[:1]]
    if any(map(_PAULI_START.match, cells)) and not any(
        _NUMBERS.search(row[:1000]) for row in lines
    ):
        return "paulis"
    if len(lines) < 2 or not code_tables.HEADING.fullmatch(lines[0]):
        return None
    separators = "," if "," in lines[0] else r"[\s,;]"
    row = lines[1].strip(" \t,;")
    return None if re.search(separators, row) or (len(row) < 2 and "," in lines[1]) else "table"


def parse_numbers(text: str) -> Table:
    """With -1 for the dashes of a base matrix."""
    dashes = ("- ", "-\t", "-\n", "-,", "-;", "\u2013", "\u2014")
    has_dashes = any(dash[0] in text and dash in text for dash in dashes)
    return Table.parse_cells(symbols.DASH.sub("-1", text) if has_dashes else text)


def by_numbers(text: str, options: ReadOptions) -> str:
    lines = _first_lines(text)
    if len(lines) < 2 or not _SIZES.fullmatch(lines[0]) or "|" in lines[1]:
        return "text"
    sizes, second = (_CELL.findall(line) for line in lines[:2])
    is_separated = bool(re.search("[,;]", lines[1].rstrip(" \t,;")))
    try:
        table = parse_numbers(text)
    except InputError:
        # What is no table of numbers may be a matrix with symbols, or a spreadsheet's.
        if is_separated or len(sizes) == len(second) or sizes[1:] == [str(len(second))]:
            return "text"
        raise
    is_even = (table.lengths == table.lengths[0]).all()
    return "text" if is_separated and is_even else _of_numbers(table, options)
