"""The one reader of a binary file's named members, be it .npz, .mat or HDF5.

A member is an array or a plain value. Its path has a "/" after each group or structure around it.
"""

import re
from collections import ChainMap
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from distverify._base import InputError, quote
from distverify._codes.limits import check_limit
from distverify._io.captions import keyed, layouts, roles
from distverify._io.entries import as_whole
from distverify._io.formats.arrays import Dense, Sparse, Unread
from distverify._io.options import ReadOptions
from distverify._io.reading import Listed, Reading

Members = dict[str, Any]

_MAX_MEMBERS = 10_000
_MAX_FACT_BYTES = 1 << 14
_PART = re.compile(
    r"(?is)(.*?)[_/]?(format|shape|data|indices|indptr|row|col|coords|offsets|_is_array)"
)


def _value(member: Any) -> Any:
    """As a plain value, where a vector of one entry is that entry."""
    if not isinstance(member, Dense | Sparse | Unread):
        return member
    if not isinstance(member, Dense) or member.cells * member.dtype.itemsize > _MAX_FACT_BYTES:
        return keyed.UNREAD
    values = member.whole(_MAX_FACT_BYTES).ravel().tolist()
    values = [v.decode("ascii", "replace") if isinstance(v, bytes) else v for v in values]
    return values[0] if len(values) == 1 else values


def _layout(parts: Members, rows: int, columns: int) -> str:
    if "format" in parts:
        return str(_value(parts["format"])).removesuffix("_matrix")
    if "row" in parts:
        return "coo"
    lines = getattr(parts.get("indptr"), "cells", 0) - 1
    # The lines of a square matrix could be rows or columns.
    return "unstated" if rows == columns else "csr" if lines == rows else "csc"


def _joined_sparse(members: Members) -> Members:
    """With one member for the parts of each sparse matrix, such as hx_data and hx_indptr."""
    owners: dict[str, dict[str, str]] = {}
    for path in members:
        if part := _PART.fullmatch(path):
            owners.setdefault(part[1], {})[part[2].lower()] = path
    for owner, paths in owners.items():
        if not paths.keys() > {"data", "shape"}:
            continue
        parts = {key: members.pop(path) for key, path in paths.items()}
        sizes = _value(parts["shape"])
        if owner in members or not isinstance(sizes, list) or len(sizes) != 2:
            raise InputError(f"{quote(paths['shape'])} must be the shape of one sparse matrix")
        rows, columns = as_whole(np.array(sizes), "shape[{}]".format).tolist()
        members[owner] = Sparse((rows, columns), _layout(parts, rows, columns), parts)
    return members


def _is_matrix(name: str, member: Any) -> bool:
    key = roles.simplify(name)
    if not isinstance(member, Dense):
        return isinstance(member, Sparse | Unread) and not keyed.is_fact(key)
    if keyed.is_fact(key):
        return member.cells not in (0, 1, *member.shape)
    if len(member.shape) > 1 and not (member.is_matlab and member.cells in member.shape):
        return True
    # A vector called g, s or l may be a polynomial, a syndrome or a list of lengths.
    if member.is_matlab:
        return member.cells != 1 and name not in ("g", "s", "l")
    role = roles.of_key(key)
    return member.cells > 1 and key not in ("g", "s") and role not in (None, "operators")


def _name(path: str) -> str:
    """The last word of a path, unless only the groups around it tell its role."""
    groups, _, last = path.rpartition("/")
    is_told = roles.of_name(last).is_sure and not re.search("(?i)gauge|logical|dual", groups)
    return last if is_told or keyed.is_fact(last) else path.replace("/", "_")


def _groups_around(path: str) -> list[str]:
    """From the innermost, each with its last slash."""
    return [path[: slash.end()] for slash in re.finditer("^|/", path)][::-1]


def _read_one(members: Members, limit: int, may_be_turned: bool, options: ReadOptions) -> Reading:
    matrices: Members = {}
    facts: keyed.Facts = []
    for path, member in members.items():
        last = path.rpartition("/")[2]
        if not _is_matrix(last, member):
            key, value = roles.simplify(last), _value(member)
            # A list of one position, even of position 0, is no flag.
            is_list = isinstance(member, Dense) and len(member.shape) == member.cells == 1
            facts.append((key, [value] if is_list and "punct" in key else value))
        elif matrices.setdefault(name := _name(path), member) is not member:
            raise InputError(f"two variables or members have the name {quote(name)}; keep one")
    if "" in matrices:
        # SciPy's own matrix has no name. Beside others, it is the check matrix.
        matrices["the matrix" if len(matrices) == 1 else "check matrix"] = matrices.pop("")
    reading = keyed.read_variables(
        {name: member.shape[0] for name, member in matrices.items()},
        facts,
        lambda name, stated: matrices[name].matrix(quote(name).strip("'"), stated, limit),
        options,
    )
    reading = layouts.upright(reading, options)
    rows, columns = reading.matrices[0].shape
    is_told = options.kind or options.transpose or reading.kind in ("subsystem", "error-model")
    if may_be_turned and rows > columns and not is_told:
        raise InputError(
            f"the matrix is {rows} x {columns}, and Julia, MATLAB and Fortran write HDF5 datasets "
            "transposed; give --transpose for such a file, or --kind to read it as it stands"
        )
    return reading


def read(
    found: Iterable[tuple[str, Any]], limit: int, options: ReadOptions, may_be_turned: bool = False
) -> Reading | list[Listed]:
    """`limit` is on unpacked bytes. Groups with matrices of the same name hold a code each."""
    members: Members = {}
    for count, (path, member) in enumerate(found, 1):
        check_limit(count, _MAX_MEMBERS, "variables")
        if members.setdefault(path, member) is not member:
            raise InputError(f"two variables or members have the name {quote(path)}; keep one")
    members = _joined_sparse(members)
    paths = [path for path in members if _is_matrix(path.rpartition("/")[2], members[path])]
    essential = [path for path in paths if roles.of_key(_name(path))]
    groups = dict.fromkeys(_groups_around(path)[0] for path in essential)
    is_nested = any(outer in groups for group in groups for outer in _groups_around(group)[1:])
    if len(set(map(_name, essential))) == len(essential) or is_nested:
        return _read_one(members, limit, may_be_turned, options)

    own: dict[str, Members] = {group: {} for group in groups}
    shared: dict[str, Members] = {}
    for path, member in members.items():
        holder = next((group for group in _groups_around(path) if group in own), None)
        (own[holder] if holder else shared.setdefault(_groups_around(path)[0], {}))[path] = member

    def read_group(group: str, given: ReadOptions) -> Reading:
        # What the groups around it say holds for it too.
        around = [shared.get(outer, {}) for outer in _groups_around(group)]
        return _read_one(dict(ChainMap(own[group], *around)), limit, may_be_turned, given)

    return [Listed(group[:-1], partial(read_group, group)) for group in groups]
