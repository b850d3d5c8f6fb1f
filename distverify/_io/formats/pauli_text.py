"""Files of Pauli strings: one on each line, or a pasted list."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from distverify._algebra import Field, SparseMatrix, symplectic
from distverify._base import InputError, quote
from distverify._codes.paulis import LETTERS, format_pauli, parse_paulis
from distverify._io.captions import roles, sections
from distverify._io.captions.claims import Claim, Force, about, stated_length
from distverify._io.captions.preamble import without_comments
from distverify._io.options import ReadOptions, declaration
from distverify._io.reading import PAULI_KINDS, Reading, Text

_MAX_DENSE_QUBITS = 2000
_WRAPPER = re.compile(r"(?:stim\.)?PauliString|(?:np\.)?array|dtype=\S*")
_WITHOUT_BRACKETS = str.maketrans("", "", "[](){}<>\"'")
_LABEL = re.compile(r"\s*(?:\w+\s*[:=]|[0-9]+[.,;\s])")
_NAME = re.compile(r"\s*([^\W\d]\w{0,80}?)_?[0-9]*\s*[:=]")
_VARIABLE = re.compile(
    r"""\s*(\w{1,80}) *(?:(:?= *[\w.(]{0,40}[\[{] *(?:[\w.(]{0,40}["']|$))|[\[(=])"""
)
_AFTER_LIST = re.compile(r"""(?:["')]|^)[ ,]{0,40}[\]}]\)? ?(?:[*+.%]|mod|[\[({] ?[-:0-9])""")
_NUMBERED_HEADER = re.compile(r"[\s,;]*0(?:[\s,;]+[0-9]+)*\s*")
_FACTOR = re.compile(r"[+-]?[IXYZ_.][0-9]*", re.IGNORECASE)
_TWO_LISTS = re.compile(r"[\]}][\s,;]*[\[{]")
_WITHOUT_BARE_STRINGS = str.maketrans("", "", "IXYZ_ixyz0123456789*+- \n")
_NUMBERED_LINE = re.compile(r"\n *[0-9]")
# One string, perhaps labelled, numbered or quoted. This spares most lines the work of `cells`.
_PLAIN_LINE = re.compile(
    r"""[ \t]*(?:([A-Za-z]{1,80})_?[0-9]*[ \t]*[:=][ \t]*|[0-9]+[.,;\t ][ \t]*)??"""
    r"""["']?(?=([+-]?[IXYZ_ixyz][IXYZ_ixyz0-9* ]*))\2(?:["'][ \t]*)?(?:[,;][ \t]*)?"""
)


def _names_logicals(claims: list[Claim]) -> bool:
    said = about(claims, "role", Force.ASIDE) | about(claims, "hint")
    return not said.keys().isdisjoint(roles.LOGICALS)


class _Labels:
    """What the names before the strings say of them."""

    def __init__(self, titles: list[Claim]) -> None:
        self.claims: list[Claim] = []
        self.marks: dict[str, list[Claim]] = {}
        self.has_logicals = _names_logicals(titles)
        self.lists: dict[str, int] = {}  # the variables that hold one, with their lines

    def check_statement(self, line: str, number: int) -> None:
        """Brackets are dropped, so none may stand for a change to a list."""
        name = _VARIABLE.match(line)
        if _AFTER_LIST.search(line) or (name and name[1] in self.lists):
            raise InputError(
                f"line {number}: {quote(line.strip())} changes a list, which is not evaluated; "
                "give the strings that it leaves"
            )
        if name and name[2]:
            self.lists[name[1]] = number

    def check_lists(self) -> None:
        for name, line in self.lists.items() if len(self.lists) > 1 else ():
            if not sections.of_row(name, line):
                raise InputError(
                    f"line {line}: {quote(name)} is one of several lists; give --kind if all of "
                    "them are generators, and else delete those that are not"
                )

    def add(self, name: str, line: int, is_heading: bool = False) -> None:
        # Only beside logical operators does it matter which rows have a label that was seen before.
        if name not in self.marks:
            self.marks[name] = sections.of_row(name, line)
            self.has_logicals |= _names_logicals(self.marks[name])
        elif not self.has_logicals:
            return
        self.claims += [replace(mark, line=line - is_heading) for mark in self.marks[name]]


def cells(line: str) -> list[str]:
    """What stands between commas, without brackets, quotes and a leading label."""
    if "a" in line or "dtype" in line:
        line = _WRAPPER.sub("", line.replace("stim.PauliString", ""))
    line = line.translate(_WITHOUT_BRACKETS)
    if _NUMBERED_HEADER.fullmatch(line):
        return []
    line = line[label.end() :] if (label := _LABEL.match(line)) else line
    return list(filter(None, map(str.strip, line.replace(";", ",").split(","))))


def _strings(text: str, labels: _Labels) -> tuple[list[int], list[str]]:
    """Each string, and its line."""
    text = without_comments(text)
    if not text.translate(_WITHOUT_BARE_STRINGS) and not _NUMBERED_LINE.search("\n" + text):
        rows = text.split("\n")
        numbers = [number for number, row in enumerate(rows, 1) if row and not row.isspace()]
        return numbers, [rows[number - 1] for number in numbers]
    lines: list[int] = []
    strings: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if plain := _PLAIN_LINE.fullmatch(line):
            if plain[1]:
                labels.add(plain[1], number)
            if labels.lists:
                labels.check_statement(line, number)
            lines.append(number)
            strings.append(plain[2])
            continue
        if not line:
            continue
        found = cells(line)
        labels.check_statement(line, number)
        if name := _NAME.match(line):
            # The name of a list holds for the lines below it, as a heading does.
            labels.add(name[1], number, is_heading=not found or "[" in line[name.end() :])
        if not found and strings and line.strip(" \t,;").isdigit():
            raise InputError(f"line {number}: expected a Pauli string, not a number")
        is_quoted = '"' in line or "'" in line
        if not is_quoted and len(found) > 1 and all(map(_FACTOR.fullmatch, set(found))):
            if _TWO_LISTS.search(line):
                raise InputError(f"line {number}: put each list of factors on its own line")
            found = [" ".join(found)]
        lines += [number] * len(found)
        strings += found
    return lines, strings


def read(text: Text, options: ReadOptions) -> Reading:
    field, labels = options.with_field(2).field, _Labels(text.claims)
    lines, strings = _strings(text.body, labels)
    if options.kind is None:
        labels.check_lists()
    if not strings:
        raise InputError("there is no Pauli string in it")
    if len(strings) == 1 and re.search(r"[IXYZ_]{2}\s+[+-]?[IXYZ_]", strings[0], re.IGNORECASE):
        raise InputError(
            f"line {lines[0]}: this may be one Pauli string or several; remove the spaces, or "
            "separate the strings by commas or newlines"
        )
    matrix = parse_paulis(strings, lambda row: f"line {lines[row]}", stated_length(text.claims))
    claims = tuple(labels.claims)
    return Reading((matrix,), field, "stabilizer", "blocks", (), claims, np.array(lines))


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    """Dense strings, or sparse ones for long codes, whose first row then names both end qubits."""
    if kind not in PAULI_KINDS or field.q != 2:
        raise InputError("only quantum codes on qubits can be written as Pauli strings")
    n = matrix.columns // 2
    rows, qubits, pairs = symplectic.factors(symplectic.interleave(matrix))
    letters = np.array(list(LETTERS))[pairs[:, 0] + 2 * pairs[:, 1]]
    yield declaration(None if kind == "stabilizer" else kind, field)
    edges = rows.searchsorted(np.arange(max(matrix.rows, 1) + 1)).tolist()
    for row, (start, stop) in enumerate(pairwise(edges)):
        factors = dict(zip(qubits[start:stop].tolist(), letters[start:stop].tolist(), strict=True))
        if row == 0:
            factors = dict(sorted({0: "I", n - 1: "I", **factors}.items()))
        length = n if n <= _MAX_DENSE_QUBITS else None
        yield format_pauli(list(factors), list(factors.values()), length) + "\n"
