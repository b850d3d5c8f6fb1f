"""The tagged elements of a MAT-file of versions 5 to 7, checked before SciPy sees them.

SciPy's compiled reader trusts the types and sizes in a file, and a damaged one can crash it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice

from distverify._base import InputError
from distverify._codes.limits import MAX_NESTING, check_limit
from distverify._io.source import expansion_limit

HEADER_BYTES = 128

Element = tuple[int, memoryview]  # a type and its data

_INT32, _UINT32, _MATRIX, _COMPRESSED = 5, 6, 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_TEXT_TYPES = {1, 2, 4, 16, 17, 18}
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


def _inflated_size(data: memoryview, room: int) -> int:
    """Measured without keeping anything, so that a refusal costs no memory."""
    stream, size = zlib.decompressobj(), 0
    for first in range(0, len(data), _CHUNK_BYTES):
        size += len(stream.decompress(data[first : first + _CHUNK_BYTES]))
        if size > room or stream.eof:
            break
    return size


def _arrays(data: bytes, order: str) -> Iterator[memoryview]:
    room = limit = expansion_limit(len(data))
    for kind, body in _elements(memoryview(data)[HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            try:
                room -= (size := _inflated_size(body, room))
                if room < 0:
                    raise InputError(
                        f"it expands to more than the limit of {limit:,} bytes; save the matrix "
                        "as sparse(H), or with -v6"
                    )
                inflated = memoryview(zlib.decompress(body, bufsize=size + 1))
            except zlib.error as error:
                raise InputError(f"the compression of this MAT-file is damaged: {error}") from None
            kind, body = next(_elements(inflated, order), (0, body))
        _require(kind == _MATRIX)
        yield body


def _variables(
    body: memoryview, order: str, field_name: str = "", depth: int = 0
) -> Iterator[tuple[str, bytes | None]]:
    if not len(body):
        return
    check_limit(depth, MAX_NESTING, "nested structures")
    elements = _elements(body, order)
    head = list(islice(elements, 3))
    _require(len(head) == 3 and head[0][0] == _UINT32 and len(head[0][1]) == 8)
    (_, flags), (shape_type, dimensions), (_, own_name) = head
    bits = struct.unpack_from(order + "I", flags)[0]
    kind = bits & 0xFF
    if shape_type != _INT32:  # an object, such as a string or a table, has its name here
        own_name, kind = dimensions, 0
    name = field_name or bytes(own_name).decode("ascii", "replace")
    if kind not in (_STRUCT, _CHAR, _SPARSE, *_NUMBERS) or bits & _COMPLEX_FLAG:
        yield name, None
        return
    _require(len(dimensions) % 4 == 0 and 8 <= len(dimensions) <= 4 * MAX_NESTING)
    shape = struct.unpack(f"{order}{len(dimensions) // 4}i", dimensions)
    _require(min(shape) >= 0)
    if kind == _STRUCT and math.prod(shape) != 1:
        yield name, None
    elif kind == _STRUCT:
        for member_name, member in _members(elements, order):
            yield from _variables(member, order, member_name, depth + 1)
    else:
        parts = list(islice(elements, 4))
        if len(parts) == 3 and kind in _NUMBERS and bits & _LOGICAL_FLAG:
            # Octave leaves the class of a logical sparse matrix at uint8.
            kind, flags = (
                _SPARSE,
                memoryview(struct.pack(order + "I", bits & ~0xFF | _SPARSE) + flags[4:]),
            )
        types = _TEXT_TYPES if kind == _CHAR else _NUMBER_TYPES
        _require(len(parts) == (3 if kind == _SPARSE else 1) and {t for t, _ in parts} <= types)
        _require(len(shape) == 2 if kind == _SPARSE else math.prod(shape) <= len(body))
        # The members of a structure have no name of their own, so each array is given one.
        start = struct.pack(order + "II", _UINT32, 8) + flags
        start += _packed(_INT32, dimensions, order) + _packed(1, memoryview(b"x"), order)
        whole = b"".join([start, *(_packed(*part, order) for part in parts)])
        yield name, struct.pack(order + "II", _MATRIX, len(whole)) + whole


def _packed(kind: int, data: memoryview, order: str) -> bytes:
    return b"".join([struct.pack(order + "II", kind, len(data)), data, bytes(-len(data) % 8)])


def _members(elements: Iterator[Element], order: str) -> Iterator[tuple[str, memoryview]]:
    head = [data for _, data in islice(elements, 2)]
    _require(len(head) == 2 and len(head[0]) == 4)
    width, names = struct.unpack(order + "I", head[0])[0], head[1]
    for first in range(0, len(names), max(width, 1)):
        kind, member = next(elements, (0, names))
        _require(kind == _MATRIX)
        name = bytes(names[first : first + width]).partition(b"\0")[0]
        yield name.decode("ascii", "replace"), member


def split(data: bytes) -> Iterator[tuple[str, bytes | None]]:
    """Each variable or member of a structure, with a sound file that holds it alone, as x.

    There is no file for what is not real numbers or text.
    """
    order = "<" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">"
    header = b"MATLAB 5.0 MAT-file".ljust(HEADER_BYTES - 4) + data[HEADER_BYTES - 4 : HEADER_BYTES]
    for body in _arrays(data, order):
        for name, element in _variables(body, order):
            yield name, element and header + element
