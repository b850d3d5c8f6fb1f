"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled.

Each header is checked before its data is read, and dense arrays pass through in pieces, so memory
follows the non-zeros.
"""

import io
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import MAX_SIDE, check_limit, check_size
from distverify._codes.matrices import check_shape
from distverify._io.captions import keyed, phrases, roles
from distverify._io.captions.claims import Claim, with_stated_field
from distverify._io.captions.layouts import Part
from distverify._io.entries import as_elements, as_whole, check_range, from_listed_cells
from distverify._io.formats.dense import from_dense
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading
from distverify._io.source import MAX_FILE_BYTES, damage_as_input_error, expansion_limit

NPY_MAGIC, NPZ_MAGIC = b"\x93NUMPY", b"PK\3\4"
_CELLS_AT_ONCE = 1 << 20
_MAX_DENSE_CELLS = 1 << 23
_STORED, _DEFLATED = 0, 8
_MAX_FACT_BYTES = 1 << 14
_PIECES = (
    "format",
    "shape",
    "data",
    "indices",
    "indptr",
    "row",
    "col",
    "coords",
    "offsets",
    "isarray",
)
_ESSENTIAL = ("check", "generator", "stabilizer", "gauge", "x", "z", "x gauge", "z gauge")


class _Member:
    """One array in a stream, whose header has been read."""

    def __init__(self, stream: IO[bytes], size: int, name: str) -> None:
        npy: Any = np.lib.format
        self.stream, self.name = stream, name
        with damage_as_input_error("NumPy file"):
            # NumPy would read a header of any claimed length before refusing it.
            head = io.BytesIO(stream.read(1 << 14))
            is_old = npy.read_magic(head) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
            self.shape, self.is_fortran, self.dtype = read_header(head)
            stream.seek(head.tell())
        if self.dtype.kind not in "biufSU" or not self.dtype.itemsize:
            raise InputError(
                f"{name} must hold numbers, not {quote(self.dtype)}; pickled objects are never "
                "loaded, so save sparse matrices with scipy.sparse.save_npz"
            )
        self.cells = math.prod(self.shape)
        self.size = self.cells * self.dtype.itemsize
        if min(self.shape, default=0) < 0 or self.size != size - head.tell():
            raise InputError(
                f"the header of {name} promises the shape {quote(self.shape)}, but "
                f"{size - head.tell():,} bytes follow"
            )
        check_limit(self.size, MAX_FILE_BYTES, "bytes in an array")

    def take(self, count: int) -> Array:
        with damage_as_input_error("NumPy file"):
            return np.frombuffer(self.stream.read(count * self.dtype.itemsize), self.dtype, count)

    def place(self, cell: int) -> str:
        index = np.unravel_index(cell, self.shape, "F" if self.is_fortran else "C")
        return f"{self.name}[{', '.join(map(str, index))}]"


def _read_dense(member: _Member, options: ReadOptions, limit: int) -> SparseMatrix:
    check_shape(member.shape, member.name)
    check_size(member.shape[0], member.shape[1], min(member.cells, max(member.shape)))
    if options.lift is not None:
        check_limit(member.size, limit, "bytes in a base matrix")
        base = as_whole(member.take(member.cells), member.place)
        base = base.reshape(member.shape, order="F" if member.is_fortran else "C")
        return from_dense(base, options, lambda _: member.name, []).matrices[0]
    cells, values, count = [np.zeros(0, np.int64)], [np.zeros(0, np.uint8)], 0
    for first in range(0, member.cells, _CELLS_AT_ONCE):

        def place(cell: int, first: int = first) -> str:
            return member.place(first + cell)

        piece = as_whole(member.take(min(_CELLS_AT_ONCE, member.cells - first)), place)
        piece = as_elements(piece, options.field, place, options.entries)
        found = piece.nonzero()[0]
        count += len(found)
        check_limit(count, limit // 8, "non-zeros in a file of this size")
        cells.append(first + found)
        values.append(piece[found])
    major, minor = np.divmod(np.concatenate(cells), max(member.shape[not member.is_fortran], 1))
    rows, columns = (minor, major) if member.is_fortran else (major, minor)
    return SparseMatrix.from_entries(
        rows, columns, np.concatenate(values), member.shape, options.field
    )


def read_npy(data: bytes, options: ReadOptions) -> Reading:
    member = _Member(io.BytesIO(data), len(data), "array")
    matrix = _read_dense(member, options, 8 * len(data))
    return Reading((matrix,), options.field, lift=options.lift or 1)


class _Archive:
    def __init__(self, data: bytes) -> None:
        import zipfile

        self.limit = expansion_limit(len(data))
        with damage_as_input_error("NumPy file"):
            self.zip = zipfile.ZipFile(io.BytesIO(data))
        names = [name[:-4] for name in self.zip.namelist() if name.endswith(".npy")]
        if not names:
            raise InputError("this zip archive has no NumPy array; save a spreadsheet as CSV")
        self.keys = keyed.simplify_keys(names)

    def member(self, key: str) -> _Member:
        if key not in self.keys:
            raise InputError(f"the sparse matrix lacks its array {quote(key)}")
        info = self.zip.getinfo(self.keys[key] + ".npy")
        # The other methods cannot be unpacked a piece at a time.
        if info.compress_type not in (_STORED, _DEFLATED):
            raise InputError("an .npz file must be stored or deflated, as NumPy writes it")
        with damage_as_input_error("NumPy file"):
            stream = self.zip.open(info)
        return _Member(stream, info.file_size, quote(self.keys[key]).strip("'"))

    def flat(self, key: str) -> Array:
        member = self.member(key)
        check_limit(member.size, self.limit, "unpacked bytes for an array in a file of this size")
        return member.take(member.cells)

    def numbers(self, key: str, count: int | None = None) -> Array:
        values = as_whole(self.flat(key), lambda entry: f"{key}[{entry}]")
        if count not in (None, len(values)):
            raise InputError(f"the array {key} must have {count} entries, not {len(values)}")
        return values

    def text(self, key: str) -> str:
        return self.flat(key).tobytes().replace(b"\0", b"").decode("ascii", "replace")

    def _compressed(self, prefix: str, lines: int, count: int) -> tuple[Array, Array]:
        starts = self.numbers(prefix + "indptr", lines + 1).astype(np.int64)
        if starts[0] != 0 or starts[-1] != count or (np.diff(starts) < 0).any():
            raise InputError(f"indptr must rise from 0 to the number of entries, {count}")
        major = np.arange(len(starts) - 1, dtype=np.int32).repeat(np.diff(starts))
        return major, self.numbers(prefix + "indices", count)

    def _data(self, prefix: str, dimensions: int) -> Array:
        member = self.member(prefix + "data")
        if len(member.shape) != dimensions:
            raise InputError(f"the array data must have {dimensions} dimensions in this layout")
        order: Any = "F" if member.is_fortran else "C"
        return self.numbers(prefix + "data").reshape(member.shape, order=order)

    def _blocks(self, prefix: str, shape: list[int]) -> tuple[Array, Array, Array]:
        blocks = self._data(prefix, 3)
        count, height, width = blocks.shape
        if not height or not width or shape[0] % height or shape[1] % width:
            raise InputError(f"blocks of {height} x {width} do not tile {shape[0]} x {shape[1]}")
        major, minor = self._compressed(prefix, shape[0] // height, count)
        check_range(minor, 0, shape[1] // width - 1, "block {}".format, "columns of blocks")
        block, row, column = blocks.nonzero()
        return (
            major[block] * height + row,
            minor[block] * width + column,
            blocks[block, row, column],
        )

    def _diagonals(self, prefix: str, shape: list[int]) -> tuple[Array, Array, Array]:
        diagonals = self._data(prefix, 2)
        diagonal, columns = diagonals.nonzero()
        rows = columns - self.numbers(prefix + "offsets", len(diagonals))[diagonal]
        # What a diagonal stores outside the matrix is padding.
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[1])
        return rows[inside], columns[inside], diagonals[diagonal, columns][inside]

    def _cells(self, prefix: str, shape: list[int]) -> tuple[Array, Array, Array]:
        layout, count = self.text(prefix + "format"), self.member(prefix + "data").cells
        check_size(shape[0], shape[1], count)
        if layout in ("bsr", "dia"):
            return (self._blocks if layout == "bsr" else self._diagonals)(prefix, shape)
        values = self.numbers(prefix + "data")
        if layout == "coo" and prefix + "coords" in self.keys:
            order: Any = "F" if self.member(prefix + "coords").is_fortran else "C"
            rows, columns = self.numbers(prefix + "coords", 2 * count).reshape(
                2, count, order=order
            )
            return rows, columns, values
        if layout == "coo":
            return self.numbers(prefix + "row", count), self.numbers(prefix + "col", count), values
        if layout not in ("csr", "csc"):
            raise InputError(
                f"a sparse matrix must be csr, csc, coo, bsr or dia, not {quote(layout)}; save "
                "its .tocsr() instead"
            )
        major, minor = self._compressed(prefix, shape[layout == "csc"], count)
        return (major, minor, values) if layout == "csr" else (minor, major, values)

    def survey(self) -> tuple[dict[str, int], list[tuple[str, Any]]]:
        """The matrices with their numbers of rows, and the small members with their values."""
        sparse = [key.removesuffix("format") for key in self.keys if key.endswith("format")]
        sparse = [
            prefix
            for prefix in sparse
            if prefix + "data" in self.keys or prefix + "shape" in self.keys
        ]
        rows = {prefix: int(self.numbers(prefix + "shape", 2)[0]) for prefix in sparse}
        pieces = {prefix + piece for prefix in sparse for piece in _PIECES}
        facts = []
        for key in (key for key in self.keys if key not in pieces):
            try:
                member = self.member(key)
            except InputError:
                if roles.of_key(key) in _ESSENTIAL or key == "q" or len(self.keys) == 1:
                    raise
                # Such as pickled notes, which need not stop the matrices from being read.
                rows[key] = MAX_SIDE
                continue
            if (
                keyed.is_fact(key)
                and member.size <= _MAX_FACT_BYTES
                and len(member.shape) < 2 + (member.cells == 1)
            ):
                with damage_as_input_error("NumPy file"):
                    values = member.take(member.cells).tolist()
                values = [
                    v.decode("ascii", "replace") if isinstance(v, bytes) else v for v in values
                ]
                facts.append(
                    (key, values[0] if len(values) == 1 and not key.startswith("punct") else values)
                )
            elif len(member.shape) > 1 or (
                member.shape and roles.of_key(key) in _ESSENTIAL and key not in "sg"
            ):
                rows[key] = member.shape[0]
            elif key in ("h", "hx", "hz") or len(self.keys) == 1:
                check_shape(member.shape, member.name)
            elif member.shape and keyed.is_fact(key):
                facts.append((key, [member.cells]))
            elif member.shape and roles.of_key(key) == "logicals" and member.cells > 1:
                rows[key] = 1
        return rows, facts

    def matrix(self, key: str, options: ReadOptions) -> SparseMatrix:
        if key + "format" not in self.keys:
            return _read_dense(self.member(key), options, self.limit)
        shape = self.numbers(key + "shape", 2).tolist()
        rows, columns, values = self._cells(key, shape)

        def place(entry: int) -> str:
            return f"{key or 'matrix'}[{rows[entry]}, {columns[entry]}]"

        return from_listed_cells(rows, columns, values, shape, 0, options, place)


def read_npz(data: bytes, options: ReadOptions) -> Reading:
    archive = _Archive(data)
    rows, facts = archive.survey()
    claims = keyed.claims_of(facts)
    options = with_stated_field(options, claims)
    reading = Reading((), options.field, claims=tuple(claims), lift=options.lift or 1)
    parts = keyed.parts_of(rows, lambda key: archive.matrix(key, options))
    if "" in rows and parts:
        # SciPy's own matrix has no name, and is the check matrix.
        parts.insert(0, Part("check", "the sparse matrix", lambda: archive.matrix("", options), 1))
        del rows[""]
    elif "" in rows or len(rows) == 1:
        key = min(rows)
        name = archive.keys.get(key, key)
        claims += phrases.read(name, f"the key {quote(name)}")
        claims += [
            Claim("unused", other, f"the key {quote(other)}") for other in rows if other != key
        ]
        return replace(reading, matrices=(archive.matrix(key, options),), claims=tuple(claims))
    return keyed.read(parts, rows, reading, options)


def write_npy(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[bytes]:
    """The format has no room for the field or the kind."""
    check_limit(matrix.rows * matrix.columns, MAX_FILE_BYTES, "cells in a dense array")
    stream = io.BytesIO()
    np.save(stream, matrix.to_dense())
    yield stream.getvalue()


def write_npz(matrices: dict[str, SparseMatrix], field: Field) -> Iterator[bytes]:
    """A lone check matrix as SciPy saves it; others dense by name, or in pieces if too large."""
    arrays: dict[str, Any] = {}
    for name, matrix in matrices.items():
        prefix = "" if list(matrices) == ["h"] else name + "_"
        if prefix and matrix.rows * matrix.columns <= _MAX_DENSE_CELLS:
            arrays[name] = matrix.to_dense()
            continue
        pieces = {"data": matrix.values, "indices": matrix.indices, "indptr": matrix.starts}
        for piece, value in {"format": b"csr", "shape": matrix.shape, **pieces}.items():
            arrays[prefix + piece] = value
    if field.q > 2:
        arrays |= {"q": field.q, "polynomial": field.polynomial}
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    yield stream.getvalue()
