"""From a list in a pasted program, and what the calls around it say, to a matrix."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions.claims import Claim
from distverify._io.entries import Place, from_listed_cells
from distverify._io.formats import dense
from distverify._io.options import ReadOptions
from distverify._io.pasted import symbols
from distverify._io.pasted.statements import Literal
from distverify._io.pasted.values import Block, Root
from distverify._io.reading import Reading
from distverify._io.table import Table

_TRIPLE = re.compile(r"<([^<>]*)>")


class BlockReader:
    """From blocks to matrices, once the field is known."""

    def __init__(self, text: str, variables: dict[str, Any]) -> None:
        self.text = text
        self.names = {
            name: value.q if isinstance(value, Root) and value.exponent == 1 else 0
            for name, value in variables.items()
        }

    def _numbers(self, literal: Literal, translator: symbols.Translator) -> Table:
        """Those of a list whose rows do not matter."""
        lines, pieces = literal.by_line()
        spaced = [symbols.closed_up(piece).replace(",", " ") for piece in pieces]
        for line, row in zip(literal.lines, literal.rows, strict=True):
            if re.search(r",\s*,", row):
                raise InputError(f"line {line}: a cell is empty; write 0 for a zero")
        return dense.parse_words(lines or literal.lines, spaced or [""], translator)

    def _elements(
        self, numbers: Array, block: Block, translator: symbols.Translator, place: Place
    ) -> Array:
        options, line = translator.options, block.literal.lines[0]
        if options.lift is not None or not (block.is_modular or translator.has_marks):
            return numbers
        if options.entries == "powers":
            raise InputError(f"line {line}: this matrix holds elements; leave out --entries")
        numbers = symbols.as_residues(numbers, options, place)
        if block.factor and 0 <= numbers.min(initial=0) <= numbers.max(initial=0) < options.field.q:
            factor = translator.element(line, f"Z({block.factor.q})^{block.factor.exponent}")
            return options.field.multiply[factor, numbers]
        return numbers

    def _sparse(self, block: Block, translator: symbols.Translator) -> SparseMatrix:
        literal = block.literal
        if block.cells:
            tables = [self._numbers(one, translator) for one in (literal, *block.cells) if one]
            if len({len(table.values) for table in tables}) > 1:
                raise InputError(f"line {literal.lines[0]}: the lists of sparse() differ in length")
            parts = [table.values for table in tables]
            rows, columns, values = [*parts, np.ones_like(parts[0])][:3]
            place: Place = tables[-1].place
        else:
            lines, pieces = literal.by_line()
            triples = [
                (n, t)
                for n, piece in zip(lines, pieces, strict=True)
                for t in _TRIPLE.findall(piece)
            ]
            for line, piece in zip(lines, pieces, strict=True):
                if stray := _TRIPLE.sub("", piece).strip(" \t,"):
                    raise InputError(
                        f"line {line}: expected <row, column, value>, not {quote(stray)}"
                    )
            table = dense.parse_words([n for n, _ in triples], [t for _, t in triples], translator)
            rows, columns, values = table.rectangle(3, "a row, a column and a value").T
            place = lambda cell: table.place(3 * cell)  # noqa: E731
        if block.shape is None or min(block.shape) < 0:
            raise InputError(f"line {literal.lines[0]}: a sparse matrix needs both its sizes")
        values = self._elements(values, block, translator, place)
        return from_listed_cells(rows, columns, values, block.shape, 1, translator.options, place)

    def _dense(self, block: Block, translator: symbols.Translator) -> Reading:
        literal, options = block.literal, translator.options
        claims: list[Claim] = []
        lines, rows = literal.by_row()
        if not all(row.strip(" \t,;|\"'") for row in rows):
            raise InputError(f"line {lines[0]}: the matrix has an empty row")
        is_filled = bool(block.shape) and literal.is_flat and (len(rows) == 1 or "," in rows[0])
        if is_filled:
            table = self._numbers(literal, translator)
            numbers = table.values
        else:
            table = dense.parse_rows(lines, rows, translator)
            numbers = table.rectangle(table.lengths[0], "as in the first row")
        numbers = _in_shape(self._elements(numbers, block, translator, table.place), block)
        width = numbers.shape[1]

        def place(cell: int) -> str:
            turned = cell % len(numbers) * width + cell // len(numbers)
            return table.place(turned if block.is_transposed else cell)

        reading = dense.from_dense(
            numbers.T if block.is_transposed else numbers, options, place, []
        )
        if block.is_transposed:
            return reading
        if options.lift is None and not is_filled:
            claims += dense.dividers(
                table.lines.tolist(), rows, self.text if literal.is_printed else None
            )
        starts = table.starts.searchsorted(np.arange(len(numbers)) * width, "right") - 1
        return replace(
            reading, claims=tuple(claims), lines=table.lines[starts].repeat(reading.lift)
        )

    def read(self, block: Block, options: ReadOptions) -> Reading:
        translator = symbols.Translator(options, self.names)
        if not (block.cells or block.literal.rows[0].lstrip().startswith("<")):
            return self._dense(block, translator)
        matrix = self._sparse(block, translator)
        return Reading((matrix.transposed if block.is_transposed else matrix,), options.field)


def _in_shape(numbers: Array, block: Block) -> Array:
    if block.shape is None:
        return numbers
    with suppress(ValueError):
        shaped = numbers.reshape(block.shape)
        if min(block.shape) >= -1 and (numbers.ndim == 1 or shaped.shape == numbers.shape):
            return shaped
    stated = " x ".join("any" if size == -1 else str(size) for size in block.shape)
    found = " x ".join(map(str, numbers.shape))
    raise InputError(
        f"line {block.literal.lines[0]}: the shape {stated} is given, but {found} entries follow"
    )
