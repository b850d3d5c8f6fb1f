"""A wide matrix as MATLAB and Octave print it: groups of columns, one below the other."""

import re

from distverify._base import InputError
from distverify._io.captions.preamble import strip_comment

_HEADING = re.compile(
    r"[\s\"]*columns?[\s,;]+([0-9]{1,9})(?:[\s,;]+(?:through|and|to)[\s,;]+([0-9]{1,9}))?[\s:,;\"]*",
    re.IGNORECASE,
)
_ROW = re.compile(r"[\s,;\"]*[-+.0-9]")
_SEPARATORS = str.maketrans(',;"', "   ")


def side_by_side(text: str) -> str:
    """The later groups are moved to the ends of the rows of the first."""
    if "olumn" not in text and "OLUMN" not in text:
        return text
    lines = text.split("\n")
    headings = {at: found for at, line in enumerate(lines) if (found := _HEADING.fullmatch(line))}
    # Without a second group, such a line is an ordinary title.
    if not any(int(found[1]) > 1 for found in headings.values()):
        return text
    rows: dict[int, list[str]] = {}
    matrices: list[dict[int, list[str]]] = []
    reached = 0
    for at, heading in headings.items():
        first, last = int(heading[1]), int(heading[2] or heading[1])
        group = _group(lines, at + 1, last - first + 1)
        if first == 1:
            rows = {line: [] for line in group}
            matrices.append(rows)
        elif first != reached + 1:
            raise InputError(f"line {at + 1}: expected the columns from {reached + 1}, not {first}")
        if len(group) != len(rows) or not group:
            raise InputError(
                f"line {at + 1}: this group has {len(group)} rows, but the first has {len(rows)}"
            )
        for pieces, (line, piece) in zip(rows.values(), group.items(), strict=True):
            pieces.append(piece)
            lines[line] = ""
        lines[at], reached = "", last
    for rows in matrices:
        for line, pieces in rows.items():
            lines[line] = " ".join(pieces)
    return "\n".join(lines)


def _group(lines: list[str], start: int, width: int) -> dict[int, str]:
    """The rows from `start` to the next words, by their place in `lines`."""
    group = {}
    for at in range(start, len(lines)):
        row = strip_comment(lines[at]).translate(_SEPARATORS)
        if not (count := len(row.split())):
            continue
        if not _ROW.match(row):
            break
        if count != width:
            raise InputError(
                f"line {at + 1}: expected {width} numbers (as line {start} says), but found {count}"
            )
        group[at] = row
    return group
