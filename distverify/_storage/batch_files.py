"""Batch results as JSON Lines or CSV: appended a row at a time, and read back to resume."""

import csv
import io
import json
import os
import re
from contextlib import suppress
from typing import Any

from distverify._base import InputError, printable
from distverify._storage.files import (
    BATCH_VERSION,
    check_version,
    explaining_write_errors,
    has_content,
)

Row = dict[str, Any]

FORMATS = ("jsonl", "csv")
COLUMNS = (
    "version", "input", "status", "n", "k", "q", "lower", "upper", "exact", "distance", "seconds",
    "at_least", "timeout", "method", "sector", "k0", "witness", "message", "sha256",
)  # fmt: skip
_TEXT_COLUMNS = frozenset({"input", "status", "method", "sector", "k0", "message", "sha256"})
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_ACTIVE_STARTS = ("=", "+", "-", "@", " ", "'")
_CELL = re.compile(r'(?:((?:"[^"]*")+)|([^",]*)),')


def _csv_line(cells: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def _split_cells(line: str) -> list[str]:
    """The csv module limits the length of a cell, by a setting of the whole process."""
    cells, text, offset = [], line + ",", 0
    while offset < len(text):
        if not (cell := _CELL.match(text, offset)):
            raise ValueError("a quote is out of place")
        cells.append(cell[2] if cell[1] is None else cell[1][1:-1].replace('""', '"'))
        offset = cell.end()
    return cells


def _cell(column: str, value: Any) -> str:
    if value is None:
        return ""
    if column in _TEXT_COLUMNS:
        return "'" + value if value.startswith(_ACTIVE_STARTS) else value
    return json.dumps(value)


def _value(column: str, cell: str) -> Any:
    if not cell:
        return None
    return cell.removeprefix("'") if column in _TEXT_COLUMNS else json.loads(cell)


def first_line(format: str) -> str:
    return _csv_line(COLUMNS) if format == "csv" else ""


def format_row(row: Row, format: str) -> str:
    """One line; the text of a row never holds a control character."""
    if format == "csv":
        return _csv_line(_cell(column, row[column]) for column in COLUMNS)
    return json.dumps(row) + "\n"


def _parse_row(line: str, format: str) -> Row:
    if format == "csv":
        cells = _split_cells(line)
        return {name: _value(name, cell) for name, cell in zip(COLUMNS, cells, strict=True)}
    row = json.loads(line)
    return {column: row[column] for column in COLUMNS}


class BatchFile:
    def __init__(self, path: str, format: str) -> None:
        self.path, self.format = path, format
        self.rows: list[Row] = []
        if has_content(path):
            self._read()
        self._append("" if has_content(path) else first_line(format))

    def _read(self) -> None:
        name = printable(self.path)
        with open(self.path, "rb") as stream:
            *lines, unfinished = stream.read().split(b"\n")
        for number, line in enumerate([*lines, unfinished], 1):
            try:
                text = line.decode("utf-8-sig").rstrip("\r")
                if text and text + "\n" != first_line(self.format):
                    row = _parse_row(text, self.format)
                    check_version(row["version"], name, BATCH_VERSION)
                    self.rows.append(row)
            except InputError:
                raise
            except (ValueError, KeyError, TypeError, RecursionError):
                if number <= len(lines) or not self._is_torn(line, lines):
                    raise InputError(
                        f"{name}, line {number}: this is not a row of batch results as "
                        f"{self.format}, so the file was left as it is"
                    ) from None
                # A killed run left half a row, which will be computed again.
                os.truncate(self.path, os.path.getsize(self.path) - len(line))
                return
        self._append("\n" if unfinished else "")

    def _is_torn(self, line: bytes, earlier: list[bytes]) -> bool:
        """Whether it can be the start of what we write. Anything else is the user's own."""
        if self.format == "jsonl":
            start = b'{"version": %d, "input": "' % BATCH_VERSION
            with suppress(ValueError, RecursionError):
                json.loads(line)
                return False
        elif any(map(bytes.strip, earlier)):
            start = b"%d," % BATCH_VERSION
        else:
            return first_line("csv").encode().startswith(line)
        return line.startswith(start) or start.startswith(line)

    def _append(self, text: str) -> None:
        with explaining_write_errors(self.path, "results"), open(self.path, "ab") as stream:
            stream.write(text.encode())

    def append(self, row: Row) -> None:
        self._append(format_row(row, self.format))
