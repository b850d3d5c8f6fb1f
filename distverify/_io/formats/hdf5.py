"""HDF5 files, among them MATLAB's of version 7.3, through h5py. No other file is ever opened."""

import math
import re
import struct
from collections.abc import Callable, Iterator
from typing import Any
from uuid import uuid4

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError
from distverify._codes.limits import MAX_NESTING, check_limit
from distverify._io.formats import named_arrays
from distverify._io.formats.arrays import CELLS_AT_ONCE, OBJECT, Dense, Sparse, Unread, as_text
from distverify._io.options import ReadOptions
from distverify._io.reading import Opened
from distverify._io.source import MAX_FILE_BYTES, damage_as_input_error, expansion_limit, require

_LINK = Unread("it is a link or lies in another file, which is never opened; store it here")
_MATLAB_NUMBERS = re.compile("double|single|logical|u?int[0-9]+|char")
_MAX_CHUNK_BYTES = 1 << 27
# Others' names for the attributes of a sparse matrix.
_ALIASES = {"h5sparse_format": "format", "encoding-type": "format", "h5sparse_shape": "shape"}
# These lay a matrix out in ways of their own.
_FOREIGN = {"OCTAVE_NEW_FORMAT": "Octave: save with '-v7'", "pandas_type": "pandas: save as CSV"}


def _check_heaps(data: bytes) -> None:
    """HDF5 loops for ever on a heap of strings in which a free block has no size."""
    for heap in re.finditer(rb"GCOL\x01\0\0\0(.{8})", data, re.DOTALL):
        at, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while at + 16 <= end:
            is_used, size = struct.unpack_from("<H6xQ", data, at)
            at += 16 + size + -size % 8 if is_used else size
            if at > end or not (is_used or size):
                raise InputError("this HDF5 file is damaged: its strings overlap")


def _plain(dtype: Any, size: int | None, read: Callable[[], Any]) -> Any:
    """An attribute, or a dataset of text. HDF5 can crash on other types, if they are damaged."""
    if size is not None and dtype.kind in "biuf":
        return Dense.of(np.ravel(value := read()), np.shape(value))
    is_text = dtype.kind == "S" or (dtype.metadata or {}).get("vlen") in (str, bytes)
    if size != 1 or not is_text or dtype.itemsize > 1 << 14:
        return Unread("it is text, or of a compound type")
    text = np.asarray(read()).item()
    return text if isinstance(text, str) else text.decode("ascii", "replace")


def _attribute(node: Any, name: str) -> Any:
    if name not in node.attrs:
        return None
    about = node.attrs.get_id(name)
    size = None if about.shape is None else math.prod(about.shape)
    return _plain(about.dtype, size, lambda: node.attrs[name])


def _dataset(node: Any, is_turned: bool, limit: int) -> Any:
    if node.is_virtual or node.external:
        return _LINK
    kind = _attribute(node, "MATLAB_class")
    if kind and not _MATLAB_NUMBERS.fullmatch(str(kind)):
        return OBJECT
    if "MATLAB_empty" in node.attrs:  # it then holds its own shape
        sizes = tuple(map(int, node[:2]))
        return Dense.of(np.zeros(0), sizes, is_matlab=True) if 0 in sizes else OBJECT
    if node.shape is None or node.dtype.kind not in "biuf":
        return _plain(node.dtype, node.size, lambda: node[()])
    shape, chunk = node.shape or (1,), node.chunks or (1,)
    # Each piece has whole chunks, so that none is unpacked twice.
    line = max(node.size // max(shape[0], 1), 1)
    step = chunk[0] * max(CELLS_AT_ONCE // (line * chunk[0]), 1)
    chunk_bytes = math.prod(chunk) * node.dtype.itemsize
    piece_bytes = min(step, shape[0]) * line * node.dtype.itemsize
    if node.nbytes > MAX_FILE_BYTES or piece_bytes > limit or chunk_bytes > _MAX_CHUNK_BYTES:
        return Unread("it or its chunks unpack to more than the limit; save it as a sparse matrix")

    def pieces() -> Iterator[Array]:
        with damage_as_input_error("HDF5 file"):
            for first in range(0, shape[0], step):
                yield np.ravel(node[first : first + step] if node.shape else node[()])

    is_turned = is_turned or bool(kind)
    dense = Dense(node.shape[:: -1 if is_turned else 1], node.dtype, pieces, is_turned, bool(kind))
    return as_text(dense) if kind == "char" else dense


def _walk(
    h5py: Any, node: Any, path: str, is_turned: bool, limit: int, around: tuple[Any, ...] = ()
) -> Iterator[tuple[str, Any]]:
    """The datasets and attributes at a node and below it. `around` are the groups above."""
    check_limit(len(around), MAX_NESTING, "nested groups")
    inside = path + "/" if path else ""
    for name in node.attrs:
        if name in _FOREIGN:
            raise InputError(f"this HDF5 file is not read, as it is from {_FOREIGN[name]}")
        if not name.startswith(("MATLAB_", "H5PATH", "Python.", "DIMENSION_", "REFERENCE_LIST")):
            yield inside + _ALIASES.get(name, name), _attribute(node, name)
    if not isinstance(node, h5py.Group):
        yield path, _dataset(node, is_turned, limit) if isinstance(node, h5py.Dataset) else None
        return
    yield inside + ".", None  # A group counts towards the limit on members.
    # MATLAB and Julia keep the insides of cells and objects in groups of their own.
    children = {
        name: node[name] if isinstance(node.get(name, getlink=True), h5py.HardLink) else None
        for name in node
        if not name.startswith(("#", "_refs", "_types", "_creator"))
    }
    if "MATLAB_sparse" in node.attrs:
        # A matrix of zeros has neither data nor ir.
        parts = dict.fromkeys(("data", "indices"), Dense.of(np.zeros(0)))
        for name, part in {"data": "data", "ir": "indices", "jc": "indptr"}.items():
            if name in children:
                parts[part] = _dataset(children[name], False, limit)
        shape = int(np.ravel(node.attrs["MATLAB_sparse"])[0]), parts["indptr"].shape[0] - 1
        yield path, Sparse(shape, "csc", parts, True)
        return
    for name, child in children.items():
        if child is None or child in (*around, node):
            yield inside + name, _LINK
        else:
            yield from _walk(h5py, child, inside + name, is_turned, limit, (*around, node))


def read(data: bytes, options: ReadOptions) -> Opened:
    h5py = require("h5py", "hdf5", "HDF5 files and MATLAB's -v7.3")
    limit = expansion_limit(len(data))
    # These two store a matrix by columns, so that HDF5 shows its transpose.
    is_turned = bool(re.match(rb"MATLAB|HDF5-based Julia|Julia data", data))

    def members() -> Iterator[tuple[str, Any]]:
        with damage_as_input_error("HDF5 file"):
            _check_heaps(data)
            # From memory, as a file object would have HDF5 call Python, and lose Ctrl-C there.
            access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
            access.set_fapl_core(backing_store=False)
            access.set_file_image(data)
            # HDF5 takes two images of one name for the same file.
            file = h5py.h5f.open(uuid4().hex.encode(), h5py.h5f.ACC_RDONLY, access)
            yield from _walk(h5py, h5py.File(file), "", is_turned, limit)

    return named_arrays.read(members(), limit, options, may_be_turned=not is_turned), options
