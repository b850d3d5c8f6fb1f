"""The titles and comments of a text, and the blocks of rows that they head."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions import layouts, phrases, roles
from distverify._io.captions.claims import Claim, Force, about, without
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading

_DIGITS = str.maketrans("23456789", "1" * 8)
_LONGEST_PARAGRAPH = 10_000
# As much of a long sentence as can be read at once: up to a comma if it has one, or else a space.
_CLAUSE = re.compile(
    r"(?:.{{1,{0}}}$|.{{1,{0}}}[,;:] |.{{1,{0}}} )".format(phrases.MAX_LETTERS - 2)
)
_WORD = re.compile("[A-Za-z]{2}")
_SENTENCE_END = re.compile(r"\. +(?=[A-Z][a-z ])")
_BY_ROW = ("role", "hint")
_OF_THE_WHOLE = ("q", "ring", "polynomial", "primitive", "letters", "transposed")
# A comment after a row is about that row, even if it looks like a field, as f_3 does, unless it
# has one of these words.
_ON_THE_WHOLE = re.compile(r"(?i)\bover\b|gf ?\(|^mod|nary\b|poly|primitive|transposed|0 ?= ?i\b")


def _comments(text: str) -> Iterator[tuple[int, str, bool]]:
    """Each one's line and words, and whether it has the line to itself."""
    line, counted = 1, 0
    # A pattern would crawl through the millions of lines that have none.
    ends = text + "#%"
    hash_at, percent_at = ends.find("#"), ends.find("%")
    while (start := min(hash_at, percent_at)) < len(text):
        stop = text.index("\n", start)
        line, counted = line + text.count("\n", counted, start), start
        is_alone = not text[text.rfind("\n", 0, start) + 1 : start].strip(" \t,;\"'")
        yield line, text[start:stop].lstrip("#% \t"), is_alone
        if hash_at < stop:
            hash_at = ends.find("#", stop)
        if percent_at < stop:
            percent_at = ends.find("%", stop)


def of_line(words: str, line: int) -> list[Claim]:
    parts = [words]
    if len(words) > phrases.MAX_LETTERS:
        # A paragraph on one line is too long to be read at once, so the rest goes by sentences.
        first = max(words.rfind(". ", 0, phrases.MAX_LETTERS), 0)
        for place, sentence in enumerate(_SENTENCE_END.split(words[first:_LONGEST_PARAGRAPH])):
            if len(sentence) > phrases.MAX_LETTERS:
                parts += [clause for clause in _CLAUSE.findall(sentence) if _WORD.search(clause)]
            elif place:
                parts.append(sentence)
    said = (phrases.read(part, f"line {line} ({quote(part.strip())})", line) for part in parts)
    return [claim for claims in said for claim in claims]


def of_row(words: str, line: int) -> list[Claim]:
    """A row's label says only what that row is."""
    return [claim for claim in of_line(words, line) if claim.topic in _BY_ROW]


def of_comments(text: str, first_row: int) -> list[Claim]:
    """`first_row` is the line on which the data begin."""
    claims: list[Claim] = []
    # Rows often have comments that differ only in a number.
    silent: set[tuple[str, bool]] = set()
    for line, words, is_alone in _comments(text):
        form = words.translate(_DIGITS), is_alone
        if form in silent or re.match("distverify:|MatrixMarket", words, re.IGNORECASE):
            continue
        found = of_line(words, line)
        if not is_alone and line > first_row:
            topics = _BY_ROW + _OF_THE_WHOLE if found and _ON_THE_WHOLE.search(words) else _BY_ROW
            found = [claim for claim in found if claim.topic in topics]
        if not found and not re.search(r"[\[(⟦]", words):
            silent.add(form)
        claims += found
    return claims


def _row_roles(lines: list[int], claims: list[Claim]) -> list[Claim | None]:
    """For each row its own label, or else the last heading above it."""
    hints = [claim for claim in claims if claim.topic == "hint"]
    named = [claim for claim in claims if claim.topic == "role" and claim.force >= Force.FIRM]
    if len({claim.value for claim in hints + named}) > 1:
        named = sorted(hints + named, key=lambda claim: claim.line)
    rows = set(lines)
    own = {claim.line: claim for claim in named if claim.line in rows}
    headings = [claim for claim in named if claim.line not in rows]
    starts = [claim.line for claim in headings]
    above = [None, *headings]
    return [own.get(line) or above[bisect_right(starts, line)] for line in lines]


def _pauli_order(x_rows: SparseMatrix, z_rows: SparseMatrix) -> str | None:
    """Whether X rows and Z rows keep to their own columns, and so are one matrix of Paulis."""
    half, is_odd = divmod(x_rows.columns, 2)
    x, z = x_rows.indices, z_rows.indices
    fits = {
        "blocks": (x < half).all() and (z >= half).all(),
        "swapped": (x >= half).all() and (z < half).all(),
        "interleaved": not (x & 1).any() and (z & 1).all(),
    }
    return None if is_odd else next((order for order in fits if fits[order]), None)


def _check_paulis(marks: list[Claim | None], options: ReadOptions) -> None:
    for mark in filter(None, marks):
        if mark.value in roles.LOGICALS and options.kind != "stabilizer":
            raise InputError(
                f"{mark.source} marks logical operators, which are not generators; delete them, "
                "or give --kind stabilizer for the smaller code that has them as stabilizers"
            )


def _check_starts(lines: list[int], first_rows: set[int], claims: list[Claim]) -> None:
    """A heading for a whole matrix must also bring a role that no earlier row has."""
    for claim in claims:
        if claim.topic == "start" and claim.force >= Force.FIRM:
            row = bisect_right(lines, claim.line - 1)
            if row < len(lines) and row not in first_rows:
                raise InputError(
                    f"{claim.source} begins a second matrix; put each in its own file, or give "
                    "--kind to read all rows as one"
                )


def divide(reading: Reading, options: ReadOptions) -> Reading:
    """The matrices of a text whose headings or labels give its rows different roles."""
    claims = sorted(reading.claims, key=lambda claim: claim.line)
    if reading.lines is None or not any(c.topic in (*_BY_ROW, "start") for c in claims):
        return layouts.upright(reading, options)
    (matrix,), lines = reading.matrices, reading.lines.tolist()
    marks = _row_roles(lines, claims)
    if reading.columns:
        _check_paulis(marks, options)
    groups: dict[str | None, list[int]] = {}
    for row, mark in enumerate(marks):
        groups.setdefault(mark.value if mark else None, []).append(row)
    if options.kind in (None, "css", "error-model"):
        _check_starts(lines, {rows[0] for rows in groups.values()}, claims)
    is_whole = None in groups and (options.kind or about(claims, "role").keys() <= {"check"})
    if len(groups) < 2 or reading.columns or is_whole:
        return layouts.upright(reading, options)
    if None in groups:
        mark = next(filter(None, marks))
        raise InputError(
            f"{mark.source} marks {roles.NAMES[mark.value]}, but the row on line "
            f"{lines[groups[None][0]]} has no title; give it one, or give --kind to read all "
            "rows as one matrix"
        )
    heads = {role: head for role, rows in groups.items() if role and (head := marks[rows[0]])}
    blocks = {role: matrix.take_rows(np.array(groups[role])) for role in heads}
    sides = sorted(blocks)
    if [role[0] for role in sides] == ["x", "z"] and (
        order := _pauli_order(blocks[sides[0]], blocks[sides[1]])
    ):
        role, source = "gauge" if "gauge" in sides[0] else "stabilizer", heads[sides[0]].source
        whole = Claim("role", role, source), Claim("columns", order, source)
        return replace(reading, claims=(*without(claims, *_BY_ROW), *whole))
    if options.kind in ("check", "generator") and options.kind not in blocks:
        return layouts.upright(reading, options)
    said: dict[str, list[Claim]] = {role: [] for role in blocks}
    for claim in claims:
        # What stands above a row is about that row's block.
        if owner := marks[min(bisect_right(lines, claim.line - 1), len(lines) - 1)]:
            said[owner.value].append(claim)
    parts = []
    for role, block in blocks.items():
        own = replace(reading, matrices=(block,), claims=tuple(said[role]))
        parts.append(layouts.as_part(heads[role], layouts.upright(own, options).matrices[0]))
    kept = without(claims, *_BY_ROW, "shape", "transposed", "gap")
    notes = (*reading.notes, *(f"{roles.NAMES[r]} from line {heads[r].line}" for r in heads))
    return layouts.assemble(parts, replace(reading, claims=kept, notes=notes), options)
