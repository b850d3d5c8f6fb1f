"""Radford Neal's .pchk: 32-bit integers, little-endian.

After the mark come the numbers of rows and columns. Then each row that is not empty has its negated
number and its columns, all counted from 1, and a zero ends the file.
"""

import numpy as np

from distverify._base import InputError
from distverify._codes.limits import check_size
from distverify._io.entries import check_range, from_cells
from distverify._io.options import ReadOptions
from distverify._io.reading import Opened, Reading

_MARK = b"\x80P\0\0"
_HEADER = 3


def read(data: bytes, options: ReadOptions) -> Opened:
    if not data.startswith(_MARK):
        raise InputError("a .pchk file must begin with the number 0x5080")
    if options.lift is not None or options.entries == "powers":
        raise InputError("a .pchk file holds a binary matrix, not shifts or powers")
    numbers = np.frombuffer(data, "<i4", len(data) // 4)
    if len(data) % 4 or len(numbers) <= _HEADER or numbers[-1]:
        raise InputError("this .pchk file is cut short or damaged: it does not end in a zero")
    (_, height, width), body = numbers[:_HEADER].tolist(), numbers[_HEADER:-1]
    check_size(height, width, len(body))

    def place(entry: int) -> str:
        return f"byte {4 * (_HEADER + entry)}"

    check_range(body, -height, width, place, "negated rows, and columns,")
    if not body.all():
        raise InputError(f"{place(int((body == 0).argmax()))}: the matrix ends, but more follows")
    if len(body) and body[0] > 0:
        raise InputError(f"{place(0)}: a column is given before any row")
    cells, heads = (body > 0).nonzero()[0], (body < 0).nonzero()[0]
    rows = (-body[heads] - 1).repeat(np.diff(heads, append=len(body)) - 1)
    field, ones = options.with_field(2).field, np.ones(len(cells), np.uint8)
    columns = body[cells] - 1
    matrix = from_cells(rows, columns, ones, (height, width), field, lambda at: place(cells[at]))
    return Reading((matrix,), field), options
