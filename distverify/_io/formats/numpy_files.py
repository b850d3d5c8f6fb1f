"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, symplectic
from distverify._base import InputError, quote
from distverify._codes import Code
from distverify._codes.limits import check_limit
from distverify._io.formats.arrays import CELLS_AT_ONCE, Dense, Unread
from distverify._io.options import ReadOptions
from distverify._io.reading import PAULI_KINDS, Opened, Reading
from distverify._io.source import MAX_FILE_BYTES, damage_as_input_error, expansion_limit

_MAX_DENSE_CELLS = 1 << 23
_MAX_HEADER_BYTES = 1 << 14
_STORED, _DEFLATED = 0, 8
# NumPy's own reader evaluates the header as Python, which can warn.
_ENTRY = re.compile(
    r"'(\w+)': *('[^']*'|True|False|\((?: *[0-9]{1,18}L? *(?:,|(?=\))))* *\)) *,? *"
)


def _array(open_stream: Callable[[], IO[bytes]], size: int, name: str) -> Dense | Unread:
    """The header is checked now, and the data are read when they are needed."""
    with damage_as_input_error("NumPy file"), open_stream() as stream:
        head = stream.read(_MAX_HEADER_BYTES)
    if not re.match(rb"\x93NUMPY[\1-\3]\0", head):
        raise InputError(f"this NumPy file is damaged: {name} does not begin as an array does")
    start = 10 if head[6] == 1 else 12
    offset = start + int.from_bytes(head[8:start], "little")
    text = head[start:offset].decode("ascii", "replace").replace('"', "'")
    header = dict(_ENTRY.findall(text))
    if not re.fullmatch(r"'[<>|=]?[biufSU][1-9][0-9]{0,5}'", header.get("descr", "")):
        return Unread(
            "it holds other things; pickled objects are never loaded, so save sparse matrices "
            "with scipy.sparse.save_npz"
        )
    with damage_as_input_error("NumPy file"):
        dtype = np.dtype(header["descr"].strip("'"))
        shape = tuple(map(int, re.findall("[0-9]+", header["shape"])))
        is_by_columns = {"True": True, "False": False}[header["fortran_order"]]
    is_understood = "".join(_ENTRY.sub("", text).split()) == "{}"
    if not is_understood or math.prod(shape) * dtype.itemsize != size - offset:
        raise InputError(
            f"the header of {name} promises the shape {quote(shape)}, but {size - offset:,} bytes "
            "follow, or it is damaged"
        )
    if size - offset > MAX_FILE_BYTES:
        return Unread(f"it has more than the limit of {MAX_FILE_BYTES:,} bytes in an array")

    def pieces() -> Iterator[Array]:
        with damage_as_input_error("NumPy file"), open_stream() as stream:
            stream.read(offset)
            for first in range(0, cells := math.prod(shape), CELLS_AT_ONCE):
                count = min(CELLS_AT_ONCE, cells - first)
                yield np.frombuffer(stream.read(count * dtype.itemsize), dtype, count)

    return Dense(shape, dtype, pieces, is_by_columns)


def read_npy(data: bytes, options: ReadOptions) -> Opened:
    array = _array(partial(io.BytesIO, data), len(data), "the array")
    matrix = array.matrix("array", options, 8 * len(data))
    return Reading((matrix,), options.field, lift=options.lift or 1), options


def read_npz(data: bytes, options: ReadOptions) -> Opened:
    import zipfile

    from distverify._io.formats import named_arrays

    with damage_as_input_error("NumPy file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    files = [file for file in archive.infolist() if file.filename.endswith(".npy")]
    if not files:
        raise InputError("this zip archive has no NumPy array; save a spreadsheet as .xlsx or CSV")
    # The other methods cannot be unpacked a piece at a time.
    if any(file.compress_type not in (_STORED, _DEFLATED) for file in files):
        raise InputError("an .npz file must be stored or deflated, as NumPy writes it")
    arrays = (_array(partial(archive.open, f), f.file_size, quote(f.filename)) for f in files)
    members = zip((file.filename[:-4] for file in files), arrays, strict=True)
    return named_arrays.read(members, expansion_limit(len(data)), options), options


def write_npy(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[bytes]:
    """The format has no room for the field or the kind."""
    check_limit(matrix.rows * matrix.columns, MAX_FILE_BYTES, "cells in a dense array")
    stream = io.BytesIO()
    np.save(stream, matrix.to_dense())
    yield stream.getvalue()


def write_npz(code: Code) -> Iterator[bytes]:
    """A lone check matrix as SciPy saves it; others dense by name, or in pieces if too large."""
    arrays: dict[str, Any] = {}
    for name, matrix in code._matrices().items():
        matrix = symplectic.deinterleave(matrix) if code.kind in PAULI_KINDS else matrix
        prefix = "" if code.kind == "classical" else name + "_"
        if prefix and matrix.rows * matrix.columns <= _MAX_DENSE_CELLS:
            arrays[name] = matrix.to_dense()
            continue
        pieces = {"data": matrix.values, "indices": matrix.indices, "indptr": matrix.starts}
        for piece, value in {"format": b"csr", "shape": matrix.shape, **pieces}.items():
            arrays[prefix + piece] = value
    if code.q > 2:
        arrays |= {"q": code.q, "polynomial": code._field.polynomial}
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    yield stream.getvalue()
