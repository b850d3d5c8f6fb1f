"""Arrays as binary files store them. Each is read only if it is needed.

Dense ones pass through in pieces, so that memory follows the non-zeros and Ctrl-C is heard.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import MAX_SIDE, check_limit, check_size
from distverify._codes.matrices import check_shape
from distverify._io import entries
from distverify._io.options import ReadOptions

CELLS_AT_ONCE = 1 << 18
_MAX_LETTERS = 1 << 12


def _place(name: str, index: Sequence[Any], is_matlab: bool) -> str:
    numbers = ", ".join(str(int(number) + is_matlab) for number in index)
    return f"{name}({numbers})" if is_matlab else f"{name}[{numbers}]"


@dataclass(frozen=True)
class Unread:
    """What is neither numbers nor text. That is an error only if it is needed."""

    cause: str
    shape = (MAX_SIDE, MAX_SIDE)

    def matrix(self, name: str, options: ReadOptions, limit: int) -> SparseMatrix:
        raise InputError(f"{name} must be a matrix of real numbers, but {self.cause}")


OBJECT = Unread(
    "it is text, complex, a cell or an object; of a gf array save H.x as H, 2^H.m as q, and "
    "H.prim_poly as prim_poly"
)


@dataclass(frozen=True)
class Dense:
    """`pieces` gives the entries in the order in which they are stored."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    pieces: Callable[[], Iterable[Array]]
    is_by_columns: bool = False
    is_matlab: bool = False

    @classmethod
    def of(
        cls, flat: Array, shape: tuple[int, ...] | None = None, is_matlab: bool = False
    ) -> Dense:
        def pieces() -> Iterable[Array]:
            return (flat[at : at + CELLS_AT_ONCE] for at in range(0, len(flat), CELLS_AT_ONCE))

        return cls(flat.shape if shape is None else shape, flat.dtype, pieces, is_matlab, is_matlab)

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    def whole(self, limit: int) -> Array:
        size = self.cells * self.dtype.itemsize
        check_limit(size, limit, "unpacked bytes for an array in a file of this size")
        flat = np.concatenate([np.zeros(0, self.dtype), *self.pieces()])
        return flat.reshape(self.shape, order="F" if self.is_by_columns else "C")

    def matrix(self, name: str, options: ReadOptions, limit: int) -> SparseMatrix:
        check_shape(self.shape, name)
        (height, width), field, first = self.shape, options.field, 0
        check_size(height, width, min(self.cells, max(self.shape)))

        def place(cell: int) -> str:
            is_turned = self.is_by_columns and options.lift is None
            index = np.unravel_index(first + cell, self.shape, "F" if is_turned else "C")
            return _place(name, index, self.is_matlab)

        if options.lift is not None:
            from distverify._io.formats.quasi_cyclic import expand

            base = entries.as_whole(self.whole(limit), place)
            return expand(base, options.lift, field, place)
        cells, values, count = [np.zeros(0, np.int64)], [np.zeros(0, np.uint8)], 0
        for piece in self.pieces():
            piece = entries.as_whole(piece, place)
            entries.check_no_minus_one(piece, options, place)
            piece = entries.as_elements(piece, field, place, options.entries)
            found = piece.nonzero()[0]
            count += len(found)
            check_limit(count, limit // 8, "non-zeros in a file of this size")
            cells.append(first + found)
            values.append(piece[found])
            first += len(piece)
        lines, length = (width, height) if self.is_by_columns else (height, width)
        flat = np.concatenate(cells)
        starts = flat.searchsorted(np.arange(lines + 1) * length)
        stored = SparseMatrix(starts, flat % max(length, 1), np.concatenate(values), length)
        return stored.transposed if self.is_by_columns else stored


def as_text(letters: Dense) -> str | Unread:
    """Of MATLAB's array of character codes, if it is one short line."""
    if letters.cells > _MAX_LETTERS or letters.cells not in letters.shape:
        return OBJECT
    return "".join(chr(int(c)) if 0 < c < 128 else "?" for c in letters.whole(1 << 16).flat)


@dataclass(frozen=True)
class Sparse:
    """A matrix in one of SciPy's layouts, whose `parts` have SciPy's names."""

    shape: tuple[int, ...]
    layout: str
    parts: dict[str, Any]
    is_matlab: bool = False

    def _numbers(self, key: str, limit: int, *shape: int | None) -> Array:
        """A size of None may be any."""
        if not isinstance(part := self.parts.get(key), Dense):
            raise InputError(f"the sparse matrix lacks its array {quote(key)}")
        if len(shape) != len(part.shape) or any(
            size not in (None, found) for size, found in zip(shape, part.shape, strict=True)
        ):
            raise InputError(f"the shape {quote(part.shape)} of {key} does not fit the matrix")
        return entries.as_whole(part.whole(limit), f"{key}[{{}}]".format)

    def _compressed(self, lines: int, count: int, limit: int) -> tuple[Array, Array]:
        starts = self._numbers("indptr", limit, lines + 1).astype(np.int64)
        if starts[0] != 0 or starts[-1] != count or (np.diff(starts) < 0).any():
            raise InputError(f"indptr must rise from 0 to the number of entries, {count}")
        major = np.arange(lines, dtype=np.int32).repeat(np.diff(starts))
        return major, self._numbers("indices", limit, count)

    def _blocks(self, limit: int) -> tuple[Array, Array, Array]:
        blocks, (rows, columns) = self._numbers("data", limit, None, None, None), self.shape
        count, height, width = blocks.shape
        if not height or not width or rows % height or columns % width:
            raise InputError(f"blocks of {height} x {width} do not tile {rows} x {columns}")
        major, minor = self._compressed(rows // height, count, limit)
        entries.check_range(minor, 0, columns // width - 1, "block {}".format, "columns of blocks")
        block, row, column = found = blocks.nonzero()
        return major[block] * height + row, minor[block] * width + column, blocks[found]

    def _diagonals(self, limit: int) -> tuple[Array, Array, Array]:
        diagonals = self._numbers("data", limit, None, None)
        diagonal, columns = diagonals.nonzero()
        rows = columns - self._numbers("offsets", limit, len(diagonals))[diagonal]
        # What a diagonal stores outside the matrix is padding.
        inside = (rows >= 0) & (rows < self.shape[0]) & (columns < self.shape[1])
        return rows[inside], columns[inside], diagonals[diagonal, columns][inside]

    def _cells(self, limit: int) -> tuple[Array, Array, Array]:
        if self.layout in ("bsr", "dia"):
            return self._blocks(limit) if self.layout == "bsr" else self._diagonals(limit)
        if self.layout not in ("csr", "csc", "coo"):
            raise InputError(
                f"a sparse matrix must be csr, csc, coo, bsr or dia, not {quote(self.layout)}; "
                "save its .tocsr() with scipy.sparse.save_npz"
            )
        count = len(values := self._numbers("data", limit, None))
        if self.layout == "coo" and "coords" in self.parts:
            rows, columns = self._numbers("coords", limit, 2, count)
        elif self.layout == "coo":
            rows, columns = (self._numbers(key, limit, count) for key in ("row", "col"))
        elif self.layout == "csr":
            rows, columns = self._compressed(self.shape[0], count, limit)
        else:
            columns, rows = self._compressed(self.shape[1], count, limit)
        return rows, columns, values

    def matrix(self, name: str, options: ReadOptions, limit: int) -> SparseMatrix:
        check_shape(self.shape, name)
        check_size(self.shape[0], self.shape[1], getattr(self.parts.get("data"), "cells", 0))
        rows, columns, values = self._cells(limit)

        def place(entry: int) -> str:
            return _place(name, (rows[entry], columns[entry]), self.is_matlab)

        if self.layout != "csc":
            return entries.from_listed_cells(rows, columns, values, self.shape, 0, options, place)
        # The transpose is in order already.
        entries.check_range(rows, 0, self.shape[0] - 1, place, "rows")
        shape = self.shape[::-1]
        return entries.from_listed_cells(columns, rows, values, shape, 0, options, place).transposed
