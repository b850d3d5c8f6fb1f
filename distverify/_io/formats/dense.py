"""From the text of a matrix's rows to its entries, whatever stood around them."""

import re
from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError
from distverify._io.captions.claims import Claim
from distverify._io.entries import Place, as_elements, check_no_minus_one, check_range
from distverify._io.formats import quasi_cyclic
from distverify._io.options import ReadOptions
from distverify._io.pasted import symbols
from distverify._io.reading import Reading
from distverify._io.table import EMPTY_CELL, Table, check_nothing_elided

DECIMAL_COMMA = re.compile(r"(?<![\d,])(\d+),0+(?![\d,])")
SEPARATORS = str.maketrans(",|\"'", "    ")
SUPPORTS_ADVICE = "if column indices, add the comment '# column indices counted from 0' (or 1)"
_QUOTED_COMMA = re.compile(r'"\d+,\d+"')
_DIGIT_GROUPS = re.compile(r"[0-9]{2,}(?:[ \t|]+[0-9]{2,})*|[0-9]\|[0-9]")


def separator_of(row: str) -> str:
    row = row.rstrip(" \t,;")
    if ";" in row:
        return ";"
    if "," in row and not re.search(r"\d,\d+\t", row):
        return ","
    return "\t" if "\t" in row.strip() else " "


def _spaced(line: int, row: str, separator: str) -> str:
    """The row with spaces as its only separator. Empty cells at its end do not count."""
    if '"' in row and _QUOTED_COMMA.search(row):
        raise InputError(f"line {line}: a quoted cell has a comma; write whole numbers without one")
    row = symbols.closed_up(row).replace("|", separator).replace('"', "").replace("'", "")
    row = row.rstrip(" \t,;")
    if separator in ";\t" and "," in row:
        row = DECIMAL_COMMA.sub(r"\1", row)
    spaced = row.replace(separator, " ")
    if separator in ",;":
        if re.search(f"{separator}[ \t]*{separator}", separator + row):
            raise InputError(f"line {line}: {EMPTY_CELL}")
        if len(spaced.split()) != row.count(separator) + 1:
            check_nothing_elided(line, row)
            raise InputError(f"line {line}: entries must be separated by {separator!r} throughout")
    return spaced


def is_unbroken(rows: list[str], field: Field) -> bool:
    """Digits without separators, perhaps in the same groups on each row."""
    if not _DIGIT_GROUPS.fullmatch(rows[0].strip(" \t\"',;")):
        return False
    groups = rows[0].split()
    if len(groups) == 1:
        return field.q <= 10 or any(re.match(r"\s*0[0-9]", row) for row in rows)
    sizes = list(map(len, groups))
    return field.q <= 10 and all(list(map(len, row.split())) == sizes for row in rows)


def parse_digits(lines: list[int], rows: list[str], field: Field) -> Table:
    if field.q > 10:
        raise InputError(f"line {lines[0]}: entries over {field} need separators between them")
    spaced = (" ".join(row.strip(" \t\"',;").replace("|", "")) for row in rows)
    return Table.parse("\n".join(spaced) + "\n", lines)


def parse_rows(lines: list[int], rows: list[str], words: symbols.Words) -> Table:
    if words.options.lift is None and is_unbroken(rows, words.options.field):
        return parse_digits(lines, rows, words.options.field)
    separator = separator_of(rows[0])
    spaced = [_spaced(line, row, separator) for line, row in zip(lines, rows, strict=True)]
    return words.table(lines, spaced)


def dividers(lines: list[int], rows: list[str], text: str | None) -> Iterator[Claim]:
    """A bar that halves the rows, and a single blank line between the rows of a text."""

    def is_halved(row: str) -> bool:
        parts = re.split(r"\|+", symbols.closed_up(row).strip(" \t|"))
        halves = [re.findall(r"[^\s,;]+", half) for half in parts]
        sizes = [len(one[0] if len(one) == 1 and one[0].isdigit() else one) for one in halves]
        return len(sizes) == 2 and sizes[0] == sizes[1]

    barred = [row for row in rows if "|" in row.strip(" \t|")]
    if barred and all(map(is_halved, barred)):
        yield Claim("halves", "blocks", f"the bar on line {lines[0]}", line=lines[0])
    gaps = (np.diff(lines) > 1).nonzero()[0].tolist()
    if text and len(gaps) == 1:
        above, below = lines[gaps[0]], lines[gaps[0] + 1]
        if not all(line.strip(" \t,;") for line in text.split("\n", below)[above : below - 1]):
            yield Claim("gap", gaps[0] + 1, f"the blank line above line {below}", line=below)


def _other_readings(dense: Array) -> str:
    """Each makes another code of the same numbers, so the advice names all that fit."""
    if dense.max(initial=0) < 2:
        return ""
    readings = ["if they are elements of a larger field, give --q", "if shifts, give --lift"]
    if dense.max() < 4:
        readings.append("if Paulis, add a comment such as '# 0=I 1=X 2=Z 3=Y'")
    if np.diff(np.sort(dense[:100], axis=1)).all():
        readings.append(SUPPORTS_ADVICE)
    return "; each reading gives another code: " + "; ".join(readings)


def from_dense(dense: Array, options: ReadOptions, place: Place) -> Reading:
    field = options.field
    if options.lift is not None:
        matrix = quasi_cyclic.expand(dense, options.lift, field, place)
        return Reading((matrix,), field, notes=(f"lifted by {options.lift}",), lift=options.lift)
    check_no_minus_one(dense, options, place)
    if options.q is None and options.entries is None:
        check_range(dense, 0, 1, place, "entries over GF(2)", _other_readings(dense))
    elements = as_elements(dense, field, place, options.entries)
    return Reading((SparseMatrix.from_dense(elements),), field)
