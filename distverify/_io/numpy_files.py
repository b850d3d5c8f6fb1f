"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled.

Each header is checked before its data is read, and dense arrays pass through in pieces, so memory
follows the non-zeros.
"""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._codes.limits import check_limit, check_size
from distverify._codes.matrices import check_shape
from distverify._errors import InputError
from distverify._io import keyed
from distverify._io.entries import Place, as_elements, check_range, from_cells
from distverify._io.options import ReadOptions
from distverify._io.plain_text import from_dense
from distverify._io.reading import Reading
from distverify._io.source import MAX_FILE_BYTES, expansion_limit
from distverify._messages import quote

NPY_MAGIC, NPZ_MAGIC = b"\x93NUMPY", b"PK\3\4"
_CELLS_AT_ONCE = 1 << 20
_MAX_DENSE_CELLS = 1 << 23
_STORED, _DEFLATED = 0, 8
_LARGEST = (1 << 31) - 1


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    """NumPy, zipfile and the decompressors raise a dozen types of exception between them."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"this NumPy file is damaged: {quote(error)}") from None


class _Member:
    """One array in a stream, whose header has been read."""

    def __init__(self, stream: IO[bytes], size: int, name: str) -> None:
        npy: Any = np.lib.format
        self.stream, self.name = stream, name
        with _damage_as_input_error():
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
        with _damage_as_input_error():
            return np.frombuffer(self.stream.read(count * self.dtype.itemsize), self.dtype, count)

    def place(self, cell: int) -> str:
        index = np.unravel_index(cell, self.shape, "F" if self.is_fortran else "C")
        return f"{self.name}[{', '.join(map(str, index))}]"


def _whole(values: Array, place: Place) -> Array:
    if values.dtype.kind in "SU":
        raise InputError(f"{place(0) if len(values) else 'an array'} must be a number, not text")
    if values.dtype.kind == "f":
        with np.errstate(all="ignore"):
            values = values.astype(np.promote_types(values.dtype, np.float64))
            is_bad = ~np.isfinite(values) | (values != np.floor(values))
        if is_bad.any():
            bad = int(is_bad.argmax())
            raise InputError(f"{place(bad)}: expected a whole number, not {values[bad]}")
    if values.dtype.itemsize >= 4 and values.size and values.dtype != np.int32:
        check_range(values, -_LARGEST, _LARGEST, place, "numbers")
    return values.astype(np.int32)


def _read_dense(member: _Member, options: ReadOptions, limit: int) -> SparseMatrix:
    check_shape(member.shape, member.name)
    check_size(member.shape[0], member.shape[1], min(member.cells, max(member.shape)))
    if options.lift is not None:
        check_limit(member.size, limit, "bytes in a base matrix")
        base = _whole(member.take(member.cells), member.place)
        base = base.reshape(member.shape, order="F" if member.is_fortran else "C")
        return from_dense(base, options, lambda _: member.name, []).matrices[0]
    cells, values, count = [np.zeros(0, np.int64)], [np.zeros(0, np.uint8)], 0
    for first in range(0, member.cells, _CELLS_AT_ONCE):

        def place(cell: int, first: int = first) -> str:
            return member.place(first + cell)

        piece = _whole(member.take(min(_CELLS_AT_ONCE, member.cells - first)), place)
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
    return Reading((_read_dense(member, options, 8 * len(data)),), options.field)


class _Archive:
    def __init__(self, data: bytes) -> None:
        import zipfile

        self.limit = expansion_limit(len(data))
        with _damage_as_input_error():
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
        with _damage_as_input_error():
            stream = self.zip.open(info)
        return _Member(stream, info.file_size, quote(self.keys[key]).strip("'"))

    def flat(self, key: str) -> Array:
        member = self.member(key)
        check_limit(member.size, self.limit, "unpacked bytes for an array in a file of this size")
        return member.take(member.cells)

    def numbers(self, key: str, count: int | None = None) -> Array:
        values = _whole(self.flat(key), lambda entry: f"{key}[{entry}]")
        if count not in (None, len(values)):
            raise InputError(f"the array {key} must have {count} entries, not {len(values)}")
        return values

    def text(self, key: str) -> str:
        return self.flat(key).tobytes().replace(b"\0", b"").decode("ascii", "replace")

    def _cells(self, prefix: str, shape: list[int], count: int) -> tuple[Array, Array]:
        layout = self.text(prefix + "format")
        if layout == "coo" and prefix + "coords" in self.keys:
            rows, columns = self.numbers(prefix + "coords", 2 * count).reshape(2, count)
            return rows, columns
        if layout == "coo":
            return self.numbers(prefix + "row", count), self.numbers(prefix + "col", count)
        if layout not in ("csr", "csc"):
            raise InputError(f"a sparse matrix must be csr, csc or coo, not {quote(layout)}")
        starts = self.numbers(prefix + "indptr", shape[layout == "csc"] + 1).astype(np.int64)
        if starts[0] != 0 or starts[-1] != count or (np.diff(starts) < 0).any():
            raise InputError(f"indptr must rise from 0 to the number of entries, {count}")
        major = np.arange(len(starts) - 1, dtype=np.int32).repeat(np.diff(starts))
        minor = self.numbers(prefix + "indices", count)
        return (major, minor) if layout == "csr" else (minor, major)

    def matrix(self, key: str, options: ReadOptions) -> SparseMatrix:
        if key + "format" not in self.keys:
            return _read_dense(self.member(key), options, self.limit)
        if options.lift is not None or options.entries == "powers":
            raise InputError("a sparse matrix holds field elements, not shifts or powers")
        shape, values = self.numbers(key + "shape", 2).tolist(), self.numbers(key + "data")
        check_size(shape[0], shape[1], len(values))
        rows, columns = self._cells(key, shape, len(values))
        check_range(rows, 0, shape[0] - 1, "entry {}".format, "rows")
        check_range(columns, 0, shape[1] - 1, "entry {}".format, "columns")

        def place(entry: int) -> str:
            return f"{key or 'matrix'}[{rows[entry]}, {columns[entry]}]"

        values = as_elements(values, options.field, place)
        return from_cells(rows, columns, values, (shape[0], shape[1]), options.field, place)


def read_npz(data: bytes, options: ReadOptions) -> Reading:
    archive = _Archive(data)
    if "q" in archive.keys:
        stated = [
            int(archive.numbers(key, 1)[0]) for key in ("q", "polynomial") if key in archive.keys
        ]
        options = options.with_field(*stated)
    names = {key.removesuffix("format") for key in archive.keys} - {"q", "polynomial"}
    if "" in names:
        return Reading((archive.matrix("", options),), options.field)
    if len(names) == 1 and not keyed.kind_of(names) and not names & {"hx", "hz"}:
        return Reading((archive.matrix(names.pop(), options),), options.field)
    return keyed.read(names, lambda key: archive.matrix(key, options), options.field)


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
