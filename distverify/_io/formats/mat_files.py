"""MATLAB's binary files of versions 4 to 7. Those of version 7.3 are HDF5 files.

SciPy's compiled reader trusts the types and sizes in a file, and a damaged one can crash it.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError
from distverify._codes.limits import MAX_NESTING, check_limit
from distverify._io.entries import as_whole
from distverify._io.formats import named_arrays
from distverify._io.formats.arrays import OBJECT, Dense, Sparse, as_text
from distverify._io.formats.registry import MAT_4
from distverify._io.options import ReadOptions
from distverify._io.reading import Opened
from distverify._io.source import damage_as_input_error, expansion_limit, joined

Element = tuple[int, memoryview]  # a type and its data

_HEADER_BYTES = 128
_INT32, _UINT32, _MATRIX, _COMPRESSED = 5, 6, 14, 15
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_TYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_TYPES_OF_4 = ("f8", "f4", "i4", "i2", "u2", "u1")
_STRUCT, _CHAR, _SPARSE, _NUMBERS = 2, 4, 5, range(6, 16)
_LOGICAL_FLAG, _COMPLEX_FLAG = 1 << 9, 1 << 11
_CHUNK_BYTES = 1 << 12


def _require(is_sound: object) -> None:
    if not is_sound:
        raise InputError("this MAT-file is damaged or cut short")


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    at = 0
    while at < len(data):
        _require(at + 8 <= len(data))
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:  # up to four bytes share the tag
            _require(kind >> 16 <= 4)
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        else:
            _require(at + 8 + size <= len(data))
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _inflated(data: memoryview) -> Iterator[bytes]:
    stream = zlib.decompressobj()
    for first in range(0, len(data), _CHUNK_BYTES):
        with damage_as_input_error("MAT-file's compression"):
            yield stream.decompress(data[first : first + _CHUNK_BYTES])
        if stream.eof:
            return
    _require(stream.eof)


def _numbers(element: Element, order: str) -> Array:
    kind, data = element
    _require(kind in _TYPES and len(data) % np.dtype(_TYPES[kind]).itemsize == 0)
    return np.frombuffer(data, order + _TYPES[kind])


def _sparse(parts: list[Element], shape: tuple[int, ...], is_logical: bool, order: str) -> Sparse:
    rows, starts = (as_whole(_numbers(part, order), "index {}".format) for part in parts[:2])
    count = int(starts[-1]) if len(starts) else 0
    # MATLAB calls the bytes of a logical matrix doubles.
    is_bytes = is_logical and len(parts[2][1]) < 8 * count and parts[2][0] == 9
    values = np.frombuffer(parts[2][1], "u1") if is_bytes else _numbers(parts[2], order)
    # There may be room for more entries than there are.
    arrays = {"indices": rows[:count], "indptr": starts, "data": values[:count]}
    return Sparse(shape, "csc", {key: Dense.of(array) for key, array in arrays.items()}, True)


def _variables(body: memoryview, order: str, path: str = "") -> Iterator[tuple[str, Any]]:
    """An array, or the members of a structure. A member has its name from the path."""
    if not len(body):
        return
    check_limit(path.count("/"), MAX_NESTING, "nested structures")
    elements = _elements(body, order)
    head = list(islice(elements, 3))
    _require(len(head) == 3 and head[0][0] == _UINT32 and len(head[0][1]) == 8)
    (_, flags), (shape_type, dimensions), (_, own_name) = head
    bits = struct.unpack_from(order + "I", flags)[0]
    kind, is_logical = bits & 0xFF, bool(bits & _LOGICAL_FLAG)
    if shape_type not in (_INT32, _UINT32):  # an object, such as a string, has its name here
        own_name, kind = dimensions, 0
    # MATLAB keeps the insides of objects in an array without a name.
    if not (path := path or bytes(own_name).decode("ascii", "replace")):
        return
    if kind not in (_STRUCT, _CHAR, _SPARSE, *_NUMBERS) or bits & _COMPLEX_FLAG:
        yield path, OBJECT
        return
    _require(len(dimensions) % 4 == 0 and 8 <= len(dimensions) <= 4 * MAX_NESTING)
    shape = struct.unpack(f"{order}{len(dimensions) // 4}i", dimensions)
    _require(min(shape) >= 0)
    if kind == _STRUCT and math.prod(shape) != 1:
        yield path, OBJECT
    elif kind == _STRUCT:
        for name, member in _members(elements, order):
            yield from _variables(member, order, f"{path}/{name}")
    # Octave leaves the class of a logical sparse matrix at uint8.
    elif len(parts := list(islice(elements, 4))) == 3 and (kind == _SPARSE or is_logical):
        yield path, _sparse(parts, shape, is_logical, order)
    else:
        _require(len(parts) == 1 and kind != _SPARSE)
        flat = _numbers(parts[0], order)
        if kind == _CHAR:
            yield path, as_text(Dense.of(flat)) if min(shape) < 2 else OBJECT
        else:
            _require(len(flat) == math.prod(shape))
            yield path, Dense.of(flat, shape, is_matlab=True)


def _members(elements: Iterator[Element], order: str) -> Iterator[tuple[str, memoryview]]:
    head = [data for _, data in islice(elements, 2)]
    _require(len(head) == 2 and len(head[0]) == 4)
    width, names = struct.unpack(order + "I", head[0])[0], head[1]
    for first in range(0, len(names), max(width, 1)):
        kind, member = next(elements, (0, names))
        _require(kind == _MATRIX)
        name = bytes(names[first : first + width]).partition(b"\0")[0]
        yield name.decode("ascii", "replace"), member


def _of_version_5(data: bytes, limit: int) -> Iterator[tuple[str, Any]]:
    order, size = "<" if data[_HEADER_BYTES - 2] == ord("I") else ">", 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            # Measure first and keep nothing, so that a refusal costs no memory.
            for piece in _inflated(body):
                if (size := size + len(piece)) > limit:
                    raise InputError(
                        f"it expands to more than the limit of {limit:,} bytes; save the matrix "
                        "as sparse(H), or with -v6"
                    )
            kind, body = next(_elements(memoryview(joined(_inflated(body))), order), (0, body))
        _require(kind == _MATRIX)
        yield from _variables(body, order)


def _of_version_4(data: bytes) -> Iterator[tuple[str, Any]]:
    at = 0
    while at < len(data):
        with damage_as_input_error("MAT-file"):
            kind, rows, columns, is_complex, letters = struct.unpack_from("<5I", data, at)
            name, at = data[at + 20 : at + 19 + letters].decode("ascii"), at + 20 + letters
            flat = np.frombuffer(data, "<" + _TYPES_OF_4[kind // 10], rows * columns, at)
        at += flat.nbytes * (2 if is_complex else 1)
        if is_complex or kind % 10 > 2 or (kind % 10 == 2 and (columns != 3 or not rows)):
            yield name, OBJECT
        elif kind % 10 == 2:
            # The rows, columns and values of a sparse matrix, and after them its shape.
            table = flat.reshape(3, rows)
            cells = as_whole(table[:2], "index {}".format)
            parts = {"row": cells[0] - 1, "col": cells[1] - 1, "data": table[2]}
            arrays = {key: Dense.of(array[:-1]) for key, array in parts.items()}
            yield name, Sparse(tuple(cells[:, -1].tolist()), "coo", arrays, True)
        else:
            dense = Dense.of(flat, (rows, columns), is_matlab=True)
            yield name, as_text(dense) if kind % 10 else dense


def read(data: bytes, options: ReadOptions) -> Opened:
    limit, version = expansion_limit(len(data)), data[_HEADER_BYTES - 4 : _HEADER_BYTES]
    if re.match(MAT_4, data, re.DOTALL):
        variables = _of_version_4(data)
    elif version in (b"\0\1IM", b"\1\0MI"):
        variables = _of_version_5(data, limit)
    elif version in (b"\0\2IM", b"\2\0MI") or data.startswith(b"\x89HDF"):
        from distverify._io.formats import hdf5

        return hdf5.read(data, options)
    else:
        raise InputError(
            "this is no MAT-file, or its header is damaged; in Octave, save with '-v7'"
        )
    return named_arrays.read(variables, limit, options), options
