"""Excel's workbooks, through openpyxl. A sheet is read as the text that it shows, row by line."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import MAX_SIDE, check_limit
from distverify._io import source
from distverify._io.captions import keyed, layouts, roles
from distverify._io.captions.claims import Claim, about, with_stated_field, without
from distverify._io.entries import prefixed
from distverify._io.formats import text
from distverify._io.options import ReadOptions
from distverify._io.reading import Opened, Reading

Rows = dict[int, list[str]]  # by number, without the empty ones

_MAX_ROWS = 1 << 20
_FAULT = "\0"  # begins a cell that is an error if its sheet is needed
_TOTAL = re.compile(r"(?i)=\s*(?:SUM|COUNT|AVERAGE|SUBTOTAL|MAX|MIN)\w*\([^()]*\)\s*")
_ENTRIES = re.compile(r"[-+.\d\s,;|\[\]]+|[-+]?i?[IXYZ_\d* ]{2,}")
_LABEL = re.compile(r"(?!z\d$)[^\W\d][\w -]*\d:?")


def _shown(cell: Any, results: Iterator[Any]) -> str:
    """`results` has the values that were saved with the sheet's formulas, in order."""
    value = next(results) if cell.data_type == "f" else cell.value
    if cell.data_type == "f" and _TOTAL.fullmatch(str(cell.value)):
        cause = "a total, which may be no entry; delete it, or paste its value if it is one"
    elif cell.data_type == "f" and value is None:
        cause = "a formula without a saved value; open the workbook and save it again"
    elif cell.data_type in "ef" and str(value).startswith("#"):
        cause = f"the error {quote(value)}"
    else:
        return "" if value is None else " ".join(str(value).split()).removesuffix(".0")
    return f"{_FAULT}the cell {cell.coordinate} has {cause}"


def _rows(sheet: Any, saved: Any, limit: int) -> Rows:
    # Some programs state a wrong size, to which openpyxl would cut the sheet.
    sheet.reset_dimensions()
    saved.reset_dimensions()
    results = (
        result
        for row, values in zip(sheet.rows, saved.values, strict=True)
        for cell, result in zip(row, values, strict=True)
        if cell.data_type == "f"
    )
    rows, count = {}, 0
    for number, row in enumerate(sheet.rows, 1):
        check_limit(number, _MAX_ROWS, "rows in a sheet")
        check_limit(count := count + len(row), limit // 8, "cells in a workbook of this size")
        cells = [_shown(cell, results) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        is_lone_number = sum(map(bool, cells)) == 1 and row[len(cells) - 1].data_type == "n"
        if is_lone_number and cells[-1][1:].isdigit():
            cells = [f"{_FAULT}row {number} is one number, without leading zeros; store it as text"]
        if cells:
            rows[number] = cells
    return rows


def _sheets(data: bytes) -> dict[str, Rows]:
    openpyxl = source.require("openpyxl", "excel", "workbooks")
    limit = source.expansion_limit(len(data))
    with source.damage_as_input_error("workbook"):
        size = sum(file.file_size for file in zipfile.ZipFile(io.BytesIO(data)).infolist())
        check_limit(size, limit, "unpacked bytes in a workbook of this size")
        book, saved = (
            openpyxl.load_workbook(io.BytesIO(data), True, data_only=only, keep_links=False)
            for only in (False, True)
        )
        pairs = zip(book.worksheets, saved.worksheets, strict=True)
        return {sheet.title: _rows(sheet, values, limit) for sheet, values in pairs}


def _is_paulis(cell: str) -> bool:
    return bool(re.fullmatch("(?i)[-+]?[IXYZ_ ]{2,}", cell))


def _is_remark(cells: list[str]) -> bool:
    """Words, or a key with its value and perhaps a remark on it."""
    has_paulis = any(map(_is_paulis, cells))
    return len(cells) < 4 and not has_paulis and not any(map(_ENTRIES.fullmatch, cells[::2]))


def _key(cell: str) -> str:
    return roles.simplify(re.sub(r"\(.*|[:=]", "", cell))


def _take_facts(rows: Rows, may_be_all: bool) -> keyed.Facts:
    """Remove known keys and their values, beside or below; or all, from a sheet of remarks."""
    lines = {number: [cell for cell in cells if cell] for number, cells in rows.items()}
    is_all = may_be_all and all(map(_is_remark, lines.values()))
    facts: keyed.Facts = []
    for number, cells in lines.items():
        keys, below = [*map(_key, cells[:20])], lines.get(number + 1, [])
        if number not in rows:
            continue
        is_header = sum(map(keyed.is_fact, keys)) > 1 and not any(map(_ENTRIES.fullmatch, cells))
        if is_header and len(below) == len(keys) != len(lines.get(number + 2, [])):
            facts += zip(keys, below, strict=True)
            del rows[number + 1]
        elif len(cells) % 2 == 0 and all(map(keyed.is_fact, keys[::2])):
            facts += zip(keys[::2], cells[1::2], strict=False)
        elif is_all:
            facts.append((keys[0], cells[1]) if cells[1:] else ("note", cells[0]))
        else:
            continue
        del rows[number]
    return facts


def _as_text(rows: Rows) -> str:
    """Without the margin at the left. A row's label becomes a comment after it."""
    table = [cells for cells in rows.values() if sum(map(bool, cells)) > 1]
    margin = min((next(at for at, cell in enumerate(cells) if cell) for cells in table), default=0)
    numbers = [cells for cells in table if cells[-1].isdigit() and cells[margin]]
    has_labels = len(numbers) > 1 and all(_LABEL.fullmatch(cells[margin]) for cells in numbers[1:])
    lines = [""] * max(rows, default=0)
    for number, cells in rows.items():
        if fault := next((cell for cell in cells if cell.startswith(_FAULT)), None):
            raise InputError(fault[1:])
        if sum(map(bool, cells)) == 1:
            is_name = roles.of_key(cells[-1]) and not _is_paulis(cells[-1])
            lines[number - 1] = f"# {cells[-1]}" if is_name else cells[-1]
            continue
        is_labelled = has_labels and not _ENTRIES.fullmatch(cells[margin])
        label = f" # {cells[margin]}" if is_labelled and cells[-1].isdigit() else ""
        entries = cells[margin + is_labelled :]
        lines[number - 1] = ",".join(f'"{c}"' if "," in c else c for c in entries) + label
    return source.decode("\n".join(lines).encode(errors="replace"))


def _read_sheet(title: str, rows: Rows, options: ReadOptions) -> Opened:
    with prefixed(f"the sheet {quote(title)}:"):
        return text.read(source.clean_pasting(_as_text(rows)), options)


def _of_several(sheets: dict[str, Rows], claims: list[Claim], options: ReadOptions) -> Reading:
    """Each holds one matrix, whose role is told by the sheet's name or by a title in it."""
    found: dict[str, Reading | InputError] = {}
    for title, rows in sheets.items():
        try:
            content, declared = _read_sheet(title, rows, options)
            is_plain = declared == options and getattr(content, "punctured", None) is None
            if not (is_plain and isinstance(content, Reading) and len(content.matrices) == 1):
                raise InputError(f"the sheet {quote(title)} holds a whole code; save it by itself")
        except InputError as error:
            found[title] = error
            continue
        said, named = set(about(content.claims, "role")), roles.of_name(title).role
        if named and said - {named, "check"}:
            raise InputError(f"the name and the title of the sheet {quote(title)} disagree")
        name = title if named or len(said) != 1 or min(said) in found else f"{min(said)} matrix"
        found[name] = content
    used: list[Reading] = []

    def matrix(name: str, stated: ReadOptions) -> SparseMatrix:
        if isinstance(one := found[name], InputError):
            raise one
        if one.columns and roles.of_name(name).role not in ("stabilizer", "gauge"):
            raise InputError(f"{quote(name)} holds Paulis; put all stabilizers on one sheet")
        if used and used[0].field != one.field:
            raise InputError(
                f"the sheets are over {used[0].field} and {one.field}; give --q if they share one"
            )
        used.append(one)
        return one.matrices[0]

    counts = dict.fromkeys(found, MAX_SIDE)
    counts |= {n: one.matrices[0].rows for n, one in found.items() if isinstance(one, Reading)}
    reading = layouts.upright(keyed.read(counts, claims, matrix, options), options)
    own = without((claim for one in used for claim in one.claims), "role", "hint", "gap")
    notes = tuple(dict.fromkeys(note for one in (reading, *used) for note in one.notes))
    reading = replace(reading, field=used[0].field, columns=used[0].columns, notes=notes)
    return replace(reading, claims=reading.claims + own)


def read(data: bytes, options: ReadOptions) -> Opened:
    options = replace(options, format=None) if options.format == "xlsx" else options
    sheets = {title: rows for title, rows in _sheets(data).items() if rows}
    facts: keyed.Facts = []
    for title, rows in sheets.items():
        facts += _take_facts(rows, len(sheets) > 1 and not roles.of_key(title))
    sheets = {title: rows for title, rows in sheets.items() if rows}
    claims = keyed.claims_of(facts)
    if len(sheets) != 1:
        return _of_several(sheets, claims, with_stated_field(options, claims)), options
    ((title, rows),) = sheets.items()
    claims += keyed.claims_of_name(title, f"the sheet {quote(title)}")
    content, options = _read_sheet(title, rows, with_stated_field(options, claims))
    if isinstance(content, Reading):
        whole = layouts.upright(replace(content, claims=tuple(claims)), options)
        content = replace(whole, claims=(*claims, *content.claims))
    return content, options
