"""MATLAB's binary files of versions 4 to 7, through SciPy. Their variables are read as keys are."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import MAX_SIDE, check_limit, check_size
from distverify._codes.matrices import check_shape
from distverify._io.captions import keyed
from distverify._io.entries import as_whole, from_listed_cells
from distverify._io.formats import mat_elements
from distverify._io.formats.dense import from_dense
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading
from distverify._io.source import damage_as_input_error

_MAX_VARIABLES = 10_000
_VERSION_5 = re.compile(rb"(?s).{124}(?:\0\x01IM|\x01\0MI)")
# Version 4 has no mark: the type, the shape, whether it is complex, and a name with its length.
_VERSION_4 = re.compile(rb"(?s)[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\x02-\x40]\0\0\0[A-Za-z]\w*\0")
_UNREAD = re.compile(rb"(?s)MATLAB 7\.3 MAT|.{124}(?:\0\x02IM|\x02\0MI)|\x89HDF|Octave-1-[LB]")


def recognises(data: bytes) -> bool:
    is_marked = data.startswith(b"MATLAB 5.0 MAT-file") and b"\0" in data[:256]
    return is_marked or any(start.match(data) for start in (_VERSION_5, _VERSION_4, _UNREAD))


def _load(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    with damage_as_input_error("MAT-file"):
        found = loadmat(io.BytesIO(data))
    return {name: value for name, value in found.items() if not name.startswith("__")}


def _variables(data: bytes) -> Iterator[tuple[str, Any]]:
    """With None for a value that is neither real numbers nor text."""
    if _UNREAD.match(data):
        raise InputError(
            "MATLAB's -v7.3 files, other HDF5 files and Octave's -binary files are not read; save "
            "the matrix again with save('code.mat', 'H', '-v7')"
        )
    if _VERSION_4.match(data):
        yield from _load(data).items()
    elif not _VERSION_5.match(data):
        raise InputError("this is no MAT-file, or its header is damaged")
    else:
        for count, (name, alone) in enumerate(mat_elements.split(data), 1):
            check_limit(count, _MAX_VARIABLES, "variables")
            # MATLAB keeps the insides of objects in an array without a name.
            if name:
                yield name, alone and _load(alone)["x"]


def _sparse(value: Any, name: str, options: ReadOptions) -> SparseMatrix:
    if value.format == "coo":
        rows, columns = value.row, value.col
    # SciPy's own conversion would follow damaged column starts out of its arrays.
    elif ((counts := np.diff(value.indptr)) < 0).any() or counts.sum() != len(value.data):
        raise InputError(f"the sparse matrix {name} is damaged")
    else:
        rows, columns = value.indices, np.arange(len(counts), dtype=np.int32).repeat(counts)

    def place(entry: int) -> str:
        return f"{name}({int(rows[entry]) + 1}, {columns[entry] + 1})"

    return from_listed_cells(rows, columns, value.data, value.shape, 0, options, place)


def _matrix(value: Any, name: str, options: ReadOptions) -> SparseMatrix:
    if value is None or value.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a matrix of real numbers, not text, a cell or an object; of a gf "
            "array save double(H.x), and give --q and --polynomial"
        )
    if not isinstance(value, np.ndarray):
        return _sparse(value, name, options)
    check_shape(value.shape, name)
    check_size(value.shape[0], value.shape[1], value.size)

    def place(cell: int) -> str:
        row, column = divmod(cell, value.shape[1])
        return f"{name}({row + 1}, {column + 1})"

    dense = as_whole(value.ravel(), place).reshape(value.shape)
    return from_dense(dense, options, place, []).matrices[0]


def read(data: bytes, options: ReadOptions) -> Reading:
    matrices: dict[str, Any] = {}
    facts: list[tuple[str, Any]] = []
    for name, value in _variables(data):
        key, is_plain = keyed.simplify(name), isinstance(value, np.ndarray)
        # A vector called g, s or l may be a polynomial, a syndrome or a list of lengths.
        is_vector = is_plain and value.size in value.shape
        if is_vector and (value.size == 1 or keyed.is_fact(key) or name in ("g", "s", "l")):
            facts.append((key, value.item() if value.size == 1 else value.ravel().tolist()))
        elif matrices.setdefault(name, value) is not value:
            raise InputError(f"two variables or members have the name {quote(name)}; keep one")
    rows = {name: MAX_SIDE if value is None else value.shape[0] for name, value in matrices.items()}
    return keyed.read_variables(
        rows, facts, lambda name, stated: _matrix(matrices[name], name[:40], stated), options
    )
