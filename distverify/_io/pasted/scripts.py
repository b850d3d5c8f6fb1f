"""Matrices in brackets, as programs print them and as people type them into programs."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import check_limit
from distverify._io.captions import keyed, roles, sections
from distverify._io.captions.claims import Claim, Force, about, with_stated_field
from distverify._io.captions.preamble import content_lines, strip_comment, without_comments
from distverify._io.options import ReadOptions
from distverify._io.pasted import statements, symbols
from distverify._io.pasted.blocks import BlockReader
from distverify._io.pasted.expressions import Evaluator
from distverify._io.pasted.statements import Statement
from distverify._io.pasted.values import Block, NotUnderstood, Ring, Undefined
from distverify._io.reading import Reading
from distverify._io.table import check_nothing_elided

STATEMENT = re.compile(r"\s*(?:(?:\w+ +){0,4}[\w.<>]+(?:\[\d*\])*\s*:?=\s*\S|[\w.]+[(<\[{])")

_MAX_STATEMENTS = 10_000
_OPENING = re.compile(r"\s*(?:[\w.]+\s*:?=\s*)?(?:[\w.]+\(\s*){0,3}[\[{(]|\s*return\s*\[")
_IDLE = re.compile(
    r"(?:import|from|using|clear|clearvars|clc|close|format|pkg|quit|exit|QUIT|load_package)\b[^=]*"
    r"|end(?:function)?;?|function\b.*"
    r"|(?:LoadPackage|RequirePackage|SetColumns|printf?|Print)\b[^=\[]*|x\s*=\s*polygen.*"
    r"|\w+\.?<x>\s*:?=\s*(?:PolynomialRing.*|.*\[\];?)"
)
_MAGMA_CODE = re.compile(r"\bLinearCode\s*<([^|<>]{1,80})\|([^<>]*)>")
_UNIVERSE = re.compile(r"\[(\s*(?:GF|FiniteField)\([0-9^, ]+\)\s*)\|")


def is_script(text: str) -> bool:
    """Whether it opens with a bracket, or with statements of which one has a list."""
    head = without_comments(text[: 1 << 16])
    if _OPENING.match(head):
        return True
    lines = [strip_comment(line[0]) for line in content_lines(head)]
    is_code = bool(lines) and bool(STATEMENT.match(lines[0]) or _IDLE.match(lines[0].strip()))
    return is_code and ("[" in head or "{" in head)


@dataclass(frozen=True)
class _Found:
    """A matrix, as one statement left it."""

    statement: Statement
    block: Block

    @property
    def name(self) -> str:
        return self.statement.target or ""

    @property
    def claims(self) -> list[Claim]:
        line = self.statement.line
        claims = sections.of_line(self.name, line) if self.name else []
        if self.block.role:
            claims.append(
                Claim("role", self.block.role, f"line {line} ({quote(self.statement.typed)})")
            )
        # They head the rows, so they count as standing above them.
        return [replace(claim, line=min(line, self.block.literal.lines[0]) - 1) for claim in claims]


def _refusal(statement: Statement, error: InputError) -> InputError:
    check_nothing_elided(statement.line, statement.expression)
    if not isinstance(error, NotUnderstood):
        return InputError(f"line {statement.line}: {error}")
    what = (
        quote(error) + " is not evaluated"
        if error.args
        else f"cannot follow {quote(statement.typed)}"
    )
    return InputError(
        f"line {statement.line}: {what}; delete what is not the matrix, or run it and give what "
        "it prints"
    )


def _second_matrix(found: _Found) -> InputError:
    return InputError(
        f"line {found.statement.line}: a second matrix begins here; give each its own name, such "
        "as Hx and Hz, or its own file"
    )


def _run(text: str, evaluator: Evaluator, headings: list[int]) -> list[_Found]:
    """The matrices that the statements leave, in order."""
    found: dict[str | int, _Found] = {}
    seen: set[Block] = set()
    for count, statement in enumerate(statements.split(text, headings), 1):
        check_limit(count, _MAX_STATEMENTS, "statements")
        try:
            value = evaluator.run(statement)
            if isinstance(value, Undefined) or (
                statement.literals and not isinstance(value, Block)
            ):
                raise NotUnderstood
            if not statement.target and isinstance(value, int | float | tuple):
                raise NotUnderstood
        except InputError as error:
            if _IDLE.fullmatch(statement.typed):
                continue
            raise _refusal(statement, error) from None
        key = statement.target or count
        if not isinstance(value, Block) and key in found:
            raise _refusal(statement, NotUnderstood())
        if not isinstance(value, Block):
            continue
        if statement.target or value not in seen:
            if key in found and found[key].block.literal is not value.literal:
                raise _second_matrix(_Found(statement, value))
            found[key] = _Found(statement, value)
            seen.add(value)
    return sorted(found.values(), key=lambda one: one.statement.line)


def _of_one(found: list[_Found], reader: BlockReader, options: ReadOptions) -> Reading:
    """One list, which may have gone through several statements."""
    telling = [one for one in found if about(one.claims, "role", Force.LOOSE)] or found
    last = telling[-1]
    if any(
        one.block.is_transposed != last.block.is_transposed
        for one in telling
        if about(one.claims, "role")
    ):
        raise _second_matrix(last)
    claims = [claim for one in telling for claim in one.claims]
    modular = any(one.block.is_modular for one in found)
    reading = reader.read(replace(last.block, is_modular=modular), options)
    return replace(reading, claims=(*claims, *reading.claims))


def _of_headed(
    found: list[_Found], reader: BlockReader, options: ReadOptions, headings: list[int]
) -> Reading:
    """Lists without names, under headings that `sections` will divide them by."""
    readings = [reader.read(one.block, options) for one in found]
    for (above, upper), (below, lower) in pairwise(zip(found, readings, strict=True)):
        between = range(above.block.literal.lines[-1] + 1, below.statement.line)
        if (
            upper.lines is None
            or lower.lines is None
            or not any(line in between for line in headings)
        ):
            raise _second_matrix(below)
        if upper.matrices[0].columns != lower.matrices[0].columns:
            raise InputError(
                f"line {below.statement.line}: this matrix has {lower.matrices[0].columns} "
                f"columns, but the one above has {upper.matrices[0].columns}"
            )
    matrix = SparseMatrix.stack([reading.matrices[0] for reading in readings])
    lines = np.concatenate([reading.lines for reading in readings if reading.lines is not None])
    claims = tuple(claim for one in found for claim in one.claims)
    return replace(readings[0], matrices=(matrix,), lines=lines, claims=claims)


def _of_named(found: list[_Found], reader: BlockReader, options: ReadOptions) -> Reading:
    named = {one.name: one.block for one in found if one.name}
    said = {
        (one.block.literal, roles.of_key(keyed.simplify(one.name))) for one in found if one.name
    }
    literals, claims = {literal for literal, _ in said}, []
    for one in found:
        if one.block.literal not in literals:
            raise _second_matrix(found[1] if one is found[0] else one)
        if one.block.role and (one.block.literal, one.block.role) not in said:
            claims += one.claims
    rows = {
        name: len(block.literal.rows)
        if block.shape is None or block.shape[0] < 0
        else block.shape[0]
        for name, block in named.items()
    }
    reading = keyed.read_variables(
        rows, [], lambda name, stated: reader.read(named[name], stated).matrices[0], options
    )
    claims += [Claim("variable", role, "") for _, role in said if role]
    return replace(reading, claims=(*reading.claims, *claims))


def read(text: str, options: ReadOptions, titles: list[str], claims: list[Claim]) -> Reading:
    """`titles` may define a field, and `claims` are those of all titles and comments."""
    evaluator = Evaluator(has_field=options.q is not None)
    for title in titles:
        with suppress(InputError):
            _run(strip_comment(title) + "\n", evaluator, [])
    text = without_comments(text)
    if "|" in text:
        for universe in dict.fromkeys(_UNIVERSE.findall(text)):
            options = with_stated_field(options, sections.of_line(universe, 1))
        # Magma's LinearCode<F, n | rows>, and its [F | entries].
        text = _UNIVERSE.sub("[", _MAGMA_CODE.sub(r"LinearCode(\1, [\2])", text))
    headings = sorted(
        {c.line for c in claims if c.topic in ("role", "hint") and c.force >= Force.FIRM}
    )
    if not (found := _run(text, evaluator, headings)):
        raise InputError("there is no matrix in it")
    numbers = {name: value for name, value in evaluator.variables.items() if type(value) is int}
    facts = keyed.claims_of((keyed.simplify(name), value) for name, value in numbers.items())
    # A field that is defined but given to no matrix must be that of its entries.
    rings = [one.block.ring for one in found if one.block.ring] or evaluator.variables.values()
    for ring in rings:
        if isinstance(ring, Ring) and ring.q:
            options = options.with_field(ring.q, ring.polynomial)
    options = symbols.with_gap_field(text, with_stated_field(options, facts))
    reader, literals = BlockReader(text, evaluator.variables), {one.block.literal for one in found}
    sides = {roles.of_key(keyed.simplify(one.name)) for one in found}
    if len(literals) == 1 and not {"x", "z"} <= sides:
        reading = _of_one(found, reader, options)
    elif any(one.name for one in found):
        reading = _of_named(found, reader, options)
    else:
        reading = _of_headed(found, reader, options, headings)
    notes = (
        f"{quote(name)} taken to leave the list as it is"
        for name in dict.fromkeys(evaluator.skipped)
    )
    return replace(reading, claims=(*reading.claims, *facts), notes=(*reading.notes, *notes))
