"""Base graphs as 5G lists them: a line for each block, with its row, its column and its shifts.

There is a shift for each lifting set, or a single one. A row that is left empty is that of the line
above. 3GPP TS 38.212 defines the sets, in table 5.3.2-1.
"""

import re
from itertools import islice

from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED
from distverify._io.captions.preamble import content_lines, strip_comment
from distverify._io.entries import check_distinct_cells, check_range, on_lines
from distverify._io.formats.dense import separator_of
from distverify._io.formats.quasi_cyclic import lift_blocks
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading, Text
from distverify._io.table import Table

# Set i has the sizes that are a power of two times the i-th of these, up to the largest.
_SET_FACTORS = (1, 3, 5, 7, 9, 11, 13, 15)
_LARGEST_LIFT = 384
_HEADER = re.compile(
    r"\W*rows?(?:[ _]?ind(?:ex|ices))?\W+(?:i\W+)?col(?:umn)?s?(?:[ _]?ind(?:ex|ices))?\W+(?:j\W+)?"
    r"(?:set|shift|lifting|i_?ls|v_?\W?i)",
    re.IGNORECASE,
)
_SET_NUMBERS = re.compile(r"\W*(?:0\W+1\W+2\W+3\W+4\W+5\W+6\W+7|1\W+2\W+3\W+4\W+5\W+6\W+7\W+8)\W*")
_CONTINUED_ROW = re.compile(r"[ \"]*[,;\t](?:[ \"]*[0-9]+[ \"]*[,;\t]?){9}[\s,;]*")


def is_base_graph(text: Text) -> bool:
    """By its header, or by lines of ten cells of which later ones leave the first empty."""
    if any(_HEADER.match(title) for title in text.titles):
        return True
    lines = [strip_comment(line[0][:200]) for line in islice(content_lines(text.body), 3)]
    lines = lines[1:] if lines and _SET_NUMBERS.fullmatch(lines[0]) else lines
    if len(lines) < 2 or [len(re.findall("[0-9]+", line)) for line in lines[:2]] != [10, 9]:
        return False
    return bool(_CONTINUED_ROW.fullmatch(lines[1]))


def _lifting_set(lift: int) -> int:
    odd = lift // (lift & -lift)
    if not 2 <= lift <= _LARGEST_LIFT or odd not in _SET_FACTORS:
        raise InputError(
            f"--lift {lift} is in none of the lifting sets, whose sizes are 2, 3, 5, 7, 9, 11, 13 "
            f"or 15 times a power of two, up to {_LARGEST_LIFT}"
        )
    return _SET_FACTORS.index(odd)


def _blocks(text: str) -> Table:
    """With the row filled in on each line."""
    lines: list[int] = []
    filled, row, width = [], "", 0
    for number, line in enumerate(text.replace('"', "").split("\n"), 1):
        line = strip_comment(line).rstrip(" \t,;")
        if not line or (not lines and _SET_NUMBERS.fullmatch(line.replace(".0", ""))):
            continue
        separator = separator_of(line)
        cells = [cell.strip() for cell in line.split(None if separator == " " else separator)]
        width = width or len(cells)
        if separator == " " and line[0] in " \t" and len(cells) == width - 1:
            cells.insert(0, "")
        if not (row := cells[0] or row):
            raise InputError(f"line {number}: expected the sets 0 to 7, or a block with its row")
        cells[0] = row
        if not all(cells):
            raise InputError(f"line {number}: a cell is empty; only a repeated row may be left out")
        lines.append(number)
        filled.append(" ".join(cells))
    if width not in (3, 2 + len(_SET_FACTORS)):
        raise InputError(
            "each line of a base graph needs a row, a column, and one shift or one for each of "
            f"the {len(_SET_FACTORS)} lifting sets, but the first has {width} cells"
        )
    return Table.parse("\n".join(filled) + "\n", lines)


def read(text: str, options: ReadOptions) -> Reading:
    table, lift = _blocks(text), options.lift
    blocks = table.rectangle(table.lengths[0], f"as on line {table.lines[0]}")
    has_sets = blocks.shape[1] > 3
    if lift is None:
        which = " with a column for each lifting set" * has_sets
        raise InputError(f"a base graph{which} needs a lifting size: give --lift")
    chosen, place = _lifting_set(lift) if has_sets else 0, on_lines(table.lines)
    for cell, name in ((0, "rows"), (1, "columns"), (2 + chosen, "shifts")):
        check_range(blocks[:, cell], 0, MAX_EXPANDED, place, name)
    first = int(blocks[:, :2].min() > 0)
    rows, columns = blocks[:, 0] - first, blocks[:, 1] - first
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    check_distinct_cells(rows, columns, shape[1], place)
    matrix = lift_blocks(rows, columns, blocks[:, 2 + chosen], shape, lift, options.field)
    notes = [f"lifted by {lift}" + f" with set {chosen}" * has_sets]
    notes += ["rows and columns counted from 1"] * first
    notes += [f"not punctured; 5G leaves out --puncture 0-{2 * lift - 1}"] * has_sets
    return Reading((matrix,), options.field, notes=tuple(notes), lift=lift)
