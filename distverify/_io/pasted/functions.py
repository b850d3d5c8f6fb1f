"""The functions that a pasted program may call. Each argument is understood, or the call is not.

Names are in lower case and without underscores, and a method's owner is its first argument.
"""

import re
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from distverify._algebra.field import factor_prime_power
from distverify._base import InputError, quote
from distverify._io.options import ReadOptions
from distverify._io.pasted import values
from distverify._io.pasted.tokens import NotUnderstood
from distverify._io.pasted.values import Matrix, Name, Polynomial, Ring, Root, as_matrix, over

# These only look at their arguments.
QUERY = re.compile(
    r"f?print(?:ln|f|array|obj)?|disp(?:lay)?|show|spy|save(?:txt|z)?|size|shape|ndim|nnz|sum|any"
    r"|(?:matrix)?rank(?:mat)?|length|len|n(?:umberof)?(?:rows|col(?:umn)?s)|dimension|parameters"
    r"|(?:get)?(?:minimum|min)?(?:distance|weight)|gfweight|weight(?:distribution|enumerator)"
    r"|converttomatrixrep|all|assert|loadpackage|requirepackage|setcolumns|view"
    r"|figure|imshow|imagesc|title|[xy]label"
)
TYPE = re.compile(r"(?:u?int|float)\d*|bool|logical|bit(?:array|matrix)|double|single|[uif][1248]")
_RANGES = {
    **dict.fromkeys(("bool", "logical", "bitarray", "bitmatrix"), (0, 1)),
    **dict.fromkeys(("int8", "i1"), (-128, 127)),
    **dict.fromkeys(("uint8", "u1"), (0, 255)),
}
_RESIDUES = ("integers", "integerring", "zmod", "zmodnz", "integermodring", "residueclassring")
INTEGERS = (*_RESIDUES, "zz", "qq", "rationals", "rationalfield")
FIELDS = ("gf", "finitefield", "galoisfield")
_GENERATORS = ("gen", "primitiveelement", "primitiveroot", "multiplicativegenerator")
_TRANSPOSES = ("t", "transpose", "transposed", "transposedmat", "adjoint", "permutedims")
_CONTAINER = re.compile(
    r"(?:as|asany|ascontiguous|(?:cs[rc]|coo|lil|dok|bsr)|immutable|dense|m)?(?:array|mat|tensor)"
    r"|(?:as|cs[rc]|coo|lil|dok|bsr)matrix|dataframe|constant|list|sparse|full|immutable"
    r"|astype|copy|to(?:list|array|dense|cs[rc]|coo)|changering|view|str|matrixform|fromnumpy"
)
_MATRICES = ("matrix", "sparsematrix", "immutablematrix")
_CODES = {
    "linearcode": "generator", "generatormatcode": "generator", "fromgenerator": "generator",
    "checkmatcode": "check", "fromparitycheckmatrix": "check", "ldpccode": "check",
    "classicalcode": "check", "ldpcencoderconfig": "check", "ldpcdecoderconfig": "check",
    "stabilizercode": "stabilizer", "subsystemcode": "gauge",
}  # fmt: skip
_DUALS = {"generator": "check", "check": "generator"}
_JOINS = {
    "vstack": 0, "vertcat": 0, "vcat": 0, "verticaljoin": 0,
    "hstack": 1, "horzcat": 1, "hcat": 1, "horizontaljoin": 1, "augment": 1,
}  # fmt: skip
_IDENTITIES = ("eye", "identity", "identitymatrix", "identitymat")
_LIFTING = "ldpcquasicyclicmatrix"
_IDLE_KEYWORDS = ("sparse", "copy", "device", "ndmin", "immutable", "repr", "compile")
# MATLAB's gf has its own polynomials, of which these are not Conway's.
_MATLAB_POLYNOMIALS = {6: 67, 7: 137}


def simple(value: Any) -> str:
    text = value.text.rpartition(".")[2] if isinstance(value, Name) else value
    return text.lower().replace("_", "") if isinstance(text, str) else ""


def is_known(name: str) -> bool:
    """Whether it leaves its arguments as they are, whatever they may be."""
    return name in (*_TRANSPOSES, "mod") or bool(_CONTAINER.fullmatch(name) or TYPE.fullmatch(name))


def converted(matrix: Matrix, kind: Any) -> Matrix:
    """To a field, or to a type of number that has room for the entries."""
    if isinstance(kind, Ring):
        return over(matrix, kind, True)
    if not TYPE.fullmatch(name := simple(kind).lstrip("<>|")):
        raise NotUnderstood(name)
    entries = matrix.entries[:, 2] if matrix.sparse_shape else matrix.entries
    if matrix.is_modular and matrix.ring:
        entries = entries % matrix.ring.q
    low, high = _RANGES.get(name, (0 if name[0] == "u" else -(1 << 15), 1 << 31))
    if entries.min() < low or entries.max() > high:
        raise InputError(f"the type {quote(name)} would change some of the entries")
    return matrix


class Call:
    """One call. A keyword is removed as it is used, and none may be left."""

    def __init__(self, typed: str, keywords: dict[str, Any], options: ReadOptions, language: str):
        self.typed, self.name, self.options, self.language = typed, simple(typed), options, language
        self.keywords = {key: keywords[key] for key in keywords if key not in _IDLE_KEYWORDS}
        self.defined: dict[str, Any] = {}  # variables that the call sets

    def value(self, arguments: list[Any], line: int) -> Any:
        """None if the function, or the form of its arguments, is not known."""
        has_lists = any(isinstance(argument, Matrix | tuple) for argument in arguments)
        found = self._constant(arguments, line)
        if found is None:
            found = self._of_lists(arguments) if has_lists else self._algebra(arguments)
        if isinstance(found, Matrix):
            found = self.with_keywords(found)
        if found is not None and self.keywords:
            raise NotUnderstood(next(iter(self.keywords)))
        return found

    def with_keywords(self, matrix: Matrix) -> Matrix:
        keywords = self.keywords
        if "dtype" in keywords:
            matrix = converted(matrix, keywords.pop("dtype"))
        for key in keywords.keys() & {"order", "q", "field"}:
            if type(keywords[key]) is int:
                # This says nothing of the polynomial, which may be defined elsewhere.
                self.defined["field_order"] = keywords.pop(key)
        for key in keywords.keys() & {"ring", "base_ring"}:
            matrix = over(matrix, self._ring(keywords.pop(key)), True)
        if keywords.keys() & {"shape", "nrows", "ncols"}:
            shape = keywords.pop("shape", None)
            shape = shape or (keywords.pop("nrows", -1), keywords.pop("ncols", -1))
            matrix = values.shaped(matrix, _sizes([shape]))
        return matrix

    def _ring(self, value: Any) -> Ring:
        if isinstance(value, Name) and self.options.q:
            return Ring(self.options.q)
        if isinstance(value, Name):
            raise InputError(f"{quote(value.text)} is not defined; if it is the field, give --q")
        if not isinstance(value, Ring):
            raise NotUnderstood
        return value

    def _algebra(self, arguments: list[Any]) -> Any:
        name = self.name
        match arguments:
            case _ if name in FIELDS:
                return self._field(arguments)
            case [] if name in INTEGERS:
                return Ring(None)
            case [int(modulus)] if name in _RESIDUES:
                return values.residues(modulus)
            case [int(order)] if name == "z":
                factor_prime_power(order)
                return Root(order)
            case [Ring() as ring] if name in ("one", "identity"):
                return ring
            case [Ring() as ring] if name in _GENERATORS:
                # Beside a root of the polynomial, each program has a primitive element of its own.
                return generator(ring) if name == "gen" or ring.polynomial is None else None
            case [Ring(int(p), None), Polynomial(text)] if name == "ext" and "^" in text:
                return Ring(p ** min(max(map(int, re.findall(r"\^(\d+)", text))), 9), text)
            case [Ring(), *_] | ["x"] if name in ("polygen", "polynomialring", "var"):
                return Polynomial()
            case [ring, int(rows), int(columns)] if re.fullmatch("[kr]?matrixspace", name):
                return values.Space(self._ring(ring), (rows, columns))
        return None

    def _field(self, arguments: list[Any]) -> Ring:
        keywords = self.keywords
        names = [keywords.pop(key) for key in ("name", "names") if key in keywords]
        names += [arguments.pop()] if arguments[1:] and isinstance(arguments[-1], str) else []
        match arguments:
            case [int(q)]:
                pass
            case [int(p), int(m)] if 0 < m < 9:
                q = p**m
            case _:
                raise NotUnderstood
        factor_prime_power(q)
        given = keywords.pop("modulus" if "modulus" in keywords else "irreducible_poly", "conway")
        if not isinstance(given, int | str | Polynomial):
            raise InputError("the field's polynomial is not known; write it out, as x^3+x^2+1")
        given = given.text if isinstance(given, Polynomial) else given
        ring = Ring(q, None if given == "conway" else given)
        ReadOptions(q=q, polynomial=ring.polynomial).field  # noqa: B018 (it checks the polynomial)
        self.defined |= {str(name): generator(ring) for name in names}
        return ring

    def _constant(self, arguments: list[Any], line: int) -> Matrix | None:
        name, kinds = self.name, [one for one in arguments if isinstance(one, Ring | Name)]
        if name not in (*_IDENTITIES, "zeros", "ones"):
            return None
        sizes = [one for one in arguments if not isinstance(one, Ring | Name)]
        # To NumPy and Julia, zeros(3) is a vector.
        if not sizes or (len(shape := _sizes(sizes)) == 1 and name not in _IDENTITIES):
            return None
        matrix = values.constant(name, list(shape), line)
        return matrix and reduce(converted, kinds, matrix)

    def _of_lists(self, arguments: list[Any]) -> Matrix | None:
        name = self.name
        axis = _JOINS.get(name)
        if name == "concatenate" and len(arguments) == 1:
            axis = self.keywords.pop("axis", 0)
        if type(axis) is int and axis in (0, 1):
            parts = arguments[0] if len(arguments) == 1 else arguments
            if isinstance(parts, Matrix):
                return parts if name == "vstack" else None
            blocks = tuple(map(as_matrix, parts))
            if name != "vstack" and any(block.is_vector for block in blocks):
                return None
            return values.joined(blocks, axis)
        if name in _MATRICES or name in _CODES:
            return self._declared(arguments)
        match arguments:
            case [Matrix()] if name == "adjoint" and self.language in ("magma", "python"):
                return None  # the adjugate
            case [Matrix() as matrix] if name in _TRANSPOSES:
                return values.transposed(matrix, self.language)
            case [Matrix(role=str(role)) as code] if name in ("dual", "dualcode"):
                return replace(code, role=_DUALS[role]) if role in _DUALS else None
            case [Matrix() as matrix, int(modulus)] if name == "mod":
                return reduced(matrix, modulus, self.options)
            case [Matrix() as matrix, *sizes] if name == "reshape" and sizes:
                return values.shaped(matrix, _sizes(sizes))
            case [int(lift), Matrix(lift=None, ring=None) as base] if name == _LIFTING:
                if lift > 0 and not base.sparse_shape:
                    return replace(base, lift=lift, sources=base.sources | {object()})
            case [Matrix() as matrix, int(m), *given] if self.typed == "gf" and 0 < m < 9:
                polynomial = given[0] if given else _MATLAB_POLYNOMIALS.get(m)
                if isinstance(polynomial, int | str | None) and not given[1:]:
                    return over(matrix, Ring(2**m, polynomial), False)
            case [Matrix() as rows, Matrix() as columns, cells, int(m), int(n)] if name == "sparse":
                return _of_cells(rows, columns, cells, (m, n))
            case [matrix] if order := re.fullmatch("gf([0-9]{0,3})", name):
                return over(as_matrix(matrix), Ring(int(order[1]) if order[1] else None), False)
            case [matrix] if name in ("f", "k", "field") and self.options.q:
                return as_matrix(matrix)
            case [matrix] if TYPE.fullmatch(name) and len(name) > 2:
                return converted(as_matrix(matrix), name)
            case [Matrix(is_vector=True) as row] if name == "vector":
                return row
            case [tuple(), *_] if re.match("cs[rc]|coo|bsr", name):
                return None  # SciPy takes these for the parts of a sparse matrix
            case [matrix] if _CONTAINER.fullmatch(name):
                return as_matrix(matrix)
            case [matrix, Ring() as ring] if name in ("view", "array"):
                return over(as_matrix(matrix), ring, False)
            case [matrix, kind] if _CONTAINER.fullmatch(name):
                kind = self._ring(kind) if name == "changering" else kind
                return converted(as_matrix(matrix), kind)
        return None

    def _declared(self, arguments: list[Any]) -> Matrix | None:
        """A matrix or a code, from perhaps a field, then sizes, and then the rows."""
        role, rings = _CODES.get(self.name), []
        if isinstance(arguments[0], Ring | Name):
            rings.append(arguments.pop(0))
        if role and isinstance(arguments[-1], Ring | Name):
            rings.append(arguments.pop())
        if self.name.endswith("matcode") and isinstance(arguments[-1], str):
            arguments.pop()  # GUAVA's name for the code
        if self.name == "linearcode" and len(arguments) == 2 and type(arguments[-1]) is bool:
            role = "check" if arguments.pop() else role  # CodingTheory.jl's flag
        sizes = []
        while type(arguments[0]) is int:
            sizes.append(arguments.pop(0))
        matrix = as_matrix(arguments[0] if len(arguments) == 1 else tuple(arguments))
        is_packed = self.name == "sparsematrix" and self.language == "magma" and matrix.is_vector
        if matrix.role or is_packed:
            return None
        for ring in rings:
            matrix = over(matrix, self._ring(ring), True)
        if len(sizes) == 1:
            # A single size is the number of columns to Magma, and of rows to Sage.
            if not role and self.language != "magma" and self.typed != "matrix":
                raise InputError("a single size may count the rows or the columns; write both")
            sizes.insert(0 if role or self.language == "magma" else 1, -1)
        return replace(values.shaped(matrix, tuple(sizes)) if sizes else matrix, role=role)


def generator(ring: Ring) -> Root | None:
    """The root of the field's polynomial."""
    return Root(ring.q) if ring.q and factor_prime_power(ring.q)[1] > 1 else None


def reduced(matrix: Matrix, modulus: int, options: ReadOptions) -> Matrix:
    if options.lift or matrix.lift:
        raise InputError("a remainder of shifts is not evaluated")
    return over(matrix, values.residues(modulus), True)


def _sizes(arguments: list[Any]) -> tuple[int, ...]:
    sizes = arguments[0] if len(arguments) == 1 and type(arguments[0]) is tuple else arguments
    if set(map(type, sizes)) != {int}:
        raise NotUnderstood
    return tuple(sizes)


def _of_cells(rows: Matrix, columns: Matrix, entries: Any, shape: tuple[int, int]) -> Matrix | None:
    """MATLAB's and Julia's sparse(rows, columns, values, height, width)."""
    if entries == 1:
        entries = replace(rows, entries=np.ones_like(rows.entries))
    parts = rows, columns, as_matrix(entries)
    if len({part.entries.size for part in parts}) > 1:
        raise InputError("the lists of sparse() differ in length")
    lists = [one.rearranged(one.entries.reshape(-1, 1), one.lines.reshape(-1, 1)) for one in parts]
    return replace(values.joined(tuple(lists), 1), sparse_shape=shape)
