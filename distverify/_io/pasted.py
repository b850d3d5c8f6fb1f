"""Rows out of a pasted Python, NumPy, galois, Sage, GAP, Mathematica or MATLAB matrix."""

import re
from collections.abc import Iterator
from dataclasses import replace

from distverify._base import InputError, quote
from distverify._io import sections
from distverify._io.claims import Claim
from distverify._io.source import line_at

START = re.compile(r"\s*(?:[\w.]+\s*:?=\s*)?(?:[\w.]+\(\s*){0,3}(?=[\[{(])")
_END = re.compile(r"(?:[\s);,]|dtype=[\w.'\"]+|order=(\d{1,9})(?:\^(\d))?|shape=\([\d, ]*\))*")
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?!transpose)\w+\(([^()]*)\)")
_BRACKET = re.compile(r"[][(){}]")


def _groups(text: str, start: int) -> tuple[list[tuple[int, int]], int]:
    """The spans inside the innermost brackets, and where the last bracket closes."""
    spans: list[tuple[int, int]] = []
    depth, previous, just_opened, is_flat = 0, start, False, False
    for bracket in _BRACKET.finditer(text, start):
        opens, between = bracket[0] in "[({", text[previous : bracket.start()]
        if depth == 0 and (not opens or between.strip(" \t\n,")):
            break
        if just_opened and not opens:
            spans.append((previous, bracket.start()))
        elif stray := between.strip(" \t\n,"):
            place = f"line {line_at(text, text.index(stray, previous))}"
            raise InputError(f"{place}: expected a row in brackets, not {quote(stray)}")
        depth += 1 if opens else -1
        if depth > 2:
            raise InputError(
                f"line {line_at(text, bracket.start())}: a matrix has at most two levels of "
                "nested brackets"
            )
        if depth == 1 and opens and spans and not is_flat:
            raise InputError(f"line {line_at(text, bracket.start())}: a second matrix begins here")
        if not spans:
            is_flat = depth == 1
        previous, just_opened = bracket.end(), opens
    if depth:
        raise InputError(f"line {line_at(text, previous)}: a bracket is never closed")
    return spans, previous


def _matlab_rows(text: str, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Semicolons end rows, and so do newlines unless a comma leads on."""
    for row in re.compile(r"(?:,[ \t]*\n|[^;\n])+").finditer(text, start, stop):
        if row[0].strip():
            yield row.span()


def _claims(text: str, start: int, stop: int) -> Iterator[Claim]:
    """Of the variable and the functions before the matrix, and of what follows it."""
    line = line_at(text, start)
    name, _, calls = text[:start].rpartition("=")
    # The name heads the rows, so it counts as standing above them.
    yield from (
        replace(claim, line=line - 1) for claim in sections.of_line(name.strip(": \n"), line)
    )
    for call in re.findall(r"(\w+)\(", calls):
        said = sections.of_line("generator" if call == "LinearCode" else call, line)
        yield from (replace(claim, line=line - 1) for claim in said)
    yield from sections.of_line(" ".join(re.findall(r"shape=\(.*?\)", text[stop:])), line)


def split_rows(text: str) -> tuple[list[int], list[str], int | None, list[Claim]]:
    """Each row's line and text, the field's order where galois has printed it, and the claims."""
    text = _SCALAR.sub(r"\1", re.sub("[#%].*", "", text))
    if (dots := text.find("...")) >= 0:
        raise InputError(
            f"line {line_at(text, dots)}: '...' stands for entries that were left out when the "
            "matrix was printed; save it whole, for example with numpy.save"
        )
    start = found.end() if (found := START.match(text)) else 0
    spans, stop = _groups(text, start)
    if not (end := _END.fullmatch(text, stop)):
        rest = text[stop:].lstrip()
        place = f"line {line_at(text, len(text) - len(rest))}"
        raise InputError(f"{place}: expected nothing after the matrix, not {quote(rest.strip())}")
    if len(spans) == 1 and spans[0][0] == start + 1:
        spans = list(_matlab_rows(text, *spans[0]))
    lines, line, counted = [], 1, 0
    for first, _ in spans:
        line, counted = line + text.count("\n", counted, first), first
        lines.append(line)
    rows = [text[first:last].replace("\n", " ") for first, last in spans]
    order = int(end[1]) ** int(end[2] or 1) if end[1] else None
    return lines, rows, order, list(_claims(text, start, stop))
