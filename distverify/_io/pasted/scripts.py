"""From the matrices that a pasted program leaves to those that make its code."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions import keyed, roles, sections
from distverify._io.captions.claims import Claim, Force, about, with_stated_field
from distverify._io.captions.preamble import without_comments
from distverify._io.entries import from_listed_cells, on_lines
from distverify._io.formats import dense
from distverify._io.options import ReadOptions
from distverify._io.pasted import comments, symbols
from distverify._io.pasted.evaluator import Evaluator, Found, second_matrix
from distverify._io.pasted.values import Matrix, Polynomial, Ring, Unknown
from distverify._io.reading import Reading, Text
from distverify._io.table import substituted

_NUMPY_SCALAR = re.compile(r"n(?:p|umpy)\.(?:u?int|float)(?:16|32|64|8)\(([0-9.]{1,4})\)")


def _reading(matrix: Matrix, words: symbols.Words, options: ReadOptions) -> Reading:
    numbers, lines, shape = matrix.settled().entries, matrix.lines, matrix.sparse_shape
    if matrix.lift and options.lift not in (None, matrix.lift):
        raise InputError(f"the file's lift is {matrix.lift}, but {options.lift} was given")
    options = replace(options, lift=matrix.lift or options.lift)
    if shape is not None:
        if min(shape, default=-1) < 0:
            raise InputError(f"line {lines[0, 0]}: a sparse matrix needs both its sizes")
        numbers, lines = numbers[:, 2], lines[:, 2]
    place = on_lines(lines)
    numbers = words.elements(numbers, options, place, matrix.is_modular)
    if (root := matrix.factor) and 0 <= numbers.min() <= numbers.max() < options.field.q:
        factor = words.element(int(lines.flat[0]), f"Z({root.q})^{root.exponent}", options)
        numbers = options.field.multiply[factor, numbers]
    if shape is not None:
        rows, columns, _ = matrix.entries.T
        cells = from_listed_cells(rows, columns, numbers, shape, 1, options, place)
        return Reading((cells,), options.field)
    reading = dense.from_dense(numbers, options, place)
    if matrix.dividers is None:
        return reading
    claims = () if options.lift else matrix.dividers
    return replace(reading, claims=claims, lines=lines[:, 0].repeat(reading.lift))


def _claims(found: Found) -> list[Claim]:
    claims = sections.of_line(f"{found.name} =", found.line) if found.name else []
    if role := found.matrix.role:
        claims.append(Claim("role", role, f"line {found.line} ({quote(found.typed)})"))
    # They head the rows, so they count as standing above them.
    above = min(found.line, int(found.matrix.lines[0, 0])) - 1
    return [replace(claim, line=above) for claim in claims]


def _results(found: list[Found]) -> list[Found]:
    """Without those that are only parts of another."""
    largest: dict[object, Found] = {}
    for one in sorted(found, key=lambda one: len(one.matrix.sources)):
        largest |= dict.fromkeys(one.matrix.sources, one)
    results = []
    for one in found:
        wholes = (largest[source] for source in one.matrix.sources)
        whole = min(wholes, key=lambda other: len(other.matrix.sources))
        if not one.matrix.sources < whole.matrix.sources:
            results.append(one)
        elif one.matrix.role or (one.role_of_name not in (None, "base") and not whole.matrix.lift):
            raise InputError(
                f"line {whole.line}: the code may be that of {quote(one.name)} or of this larger "
                "matrix; give the parts other names, such as A and B, or delete this line"
            )
    return results


def _of_one(found: list[Found], words: symbols.Words, options: ReadOptions) -> Reading:
    """One matrix, which may have gone through several statements."""
    said = [(one, _claims(one)) for one in found]
    telling = [pair for pair in said if about(pair[1], "role", Force.LOOSE)]
    last = (telling or said)[-1][0]
    entries = last.matrix.entries
    for one, claims in said:
        has_role = bool(about(claims, "role", Force.LOOSE))
        # An earlier form is a step on the way, and a transpose without a role is a by-product.
        is_step = not has_role and one.line <= last.line and bool(last.name or last.matrix.role)
        is_by_product = telling and not has_role and not one.typed.startswith("return")
        forms = [entries, entries.T] if is_by_product else [entries]
        if not is_step and not any(np.array_equal(one.matrix.entries, form) for form in forms):
            raise second_matrix(max(one, last, key=lambda one: one.line))
    is_modular = any(one.matrix.is_modular for one in found)
    reading = _reading(replace(last.matrix, is_modular=is_modular), words, options)
    kept = [claim for _, claims in telling or said for claim in claims]
    return replace(reading, claims=(*kept, *reading.claims))


def _of_headed(
    found: list[Found], words: symbols.Words, options: ReadOptions, headings: list[int]
) -> Reading:
    """Lists without names, under headings that `sections` will divide them by."""
    readings = [_reading(one.matrix, words, options) for one in found]
    for (_, upper), (below, lower) in pairwise(zip(found, readings, strict=True)):
        if upper.lines is None or lower.lines is None:
            raise second_matrix(below)
        if not any(upper.lines[-1] < line < below.line for line in headings):
            raise second_matrix(below)
        if upper.matrices[0].columns != lower.matrices[0].columns:
            raise InputError(
                f"line {below.line}: this matrix has {lower.matrices[0].columns} columns, but the "
                f"one above has {upper.matrices[0].columns}"
            )
    matrix = SparseMatrix.stack([reading.matrices[0] for reading in readings])
    lines = np.concatenate([reading.lines for reading in readings if reading.lines is not None])
    claims = tuple(claim for one in found for claim in _claims(one))
    return replace(readings[0], matrices=(matrix,), lines=lines, claims=claims)


def _of_named(found: list[Found], words: symbols.Words, options: ReadOptions) -> Reading:
    named: dict[str, Matrix] = {}
    said = {(one.matrix.sources, one.role_of_name) for one in found if one.name}
    sources, claims = {sources for sources, _ in said}, []
    for one in found:
        if one.matrix.sources not in sources or one.key in named:
            raise second_matrix(found[1] if one is found[0] else one)
        if one.matrix.role and (one.matrix.sources, one.matrix.role) not in said:
            # A code that is made from a matrix without a role is not that of the named ones.
            if not any(role for sources, role in said if sources == one.matrix.sources):
                raise second_matrix(one)
            claims += _claims(one)
        named |= {one.key: one.matrix} if one.name else {}
    rows = {name: (one.sparse_shape or one.entries.shape)[0] for name, one in named.items()}
    reading = keyed.read_variables(
        rows, [], lambda name, stated: _reading(named[name], words, stated).matrices[0], options
    )
    claims += [Claim("variable", role, "") for _, role in said if role]
    return replace(reading, claims=(*reading.claims, *claims))


def read(text: Text, options: ReadOptions) -> Reading:
    """The titles may define variables."""
    body, titles, claims = text
    language = comments.language_of("\n".join([*titles, body]))
    headings = {c.line for c in claims if c.topic in ("role", "hint") and c.force >= Force.FIRM}
    program = Evaluator(options, language, sorted(headings))
    for title in titles:
        program.run_title(without_comments(title) + "\n")
    body = without_comments(body)
    program.run(substituted(_NUMPY_SCALAR, r"\1", body) if "p." in body or "py." in body else body)
    if not (found := _results(list(program.found.values()))):
        raise InputError("there is no matrix in it")
    if all(one.name and not one.role_of_name and not one.matrix.role for one in found):
        for name, value in program.variables.items():
            if isinstance(value, Unknown) and name[0] in "HG" and roles.of_key(name):
                raise InputError(f"{quote(name)} is not evaluated; write it out, or delete it")
    facts = keyed.claims_of(
        (roles.simplify(name.rpartition(".")[2]), getattr(value, "text", value))
        for name, value in program.variables.items()
        if isinstance(value, int | str | Polynomial)
    )
    # A field that is defined but given to no matrix must be that of its entries.
    rings = [one.matrix.ring for one in found if one.matrix.ring] or program.variables.values()
    for ring in rings:
        if isinstance(ring, Ring) and ring.q:
            options = options.with_field(ring.q, ring.polynomial)
    words = program.words
    options = words.with_gap_field(with_stated_field(options, facts))
    options = with_stated_field(options, claims + facts)
    named_roles = {one.role_of_name for one in found}
    if len({one.matrix.sources for one in found}) == 1 and not {"x", "z"} <= named_roles:
        reading = _of_one(found, words, options)
    elif any(one.name for one in found):
        reading = _of_named(found, words, options)
    else:
        reading = _of_headed(found, words, options, program.headings)
    return replace(reading, claims=(*reading.claims, *facts, *words.claims()))
