"""What the calls and operators around a pasted list mean. Nothing is run.

GAP, Sage, Magma, Julia, MATLAB and Python write them so much alike that Python's parser takes them
all, after a few substitutions. What is not listed here is refused, since it may change the matrix.
The exception is a user's own wrapper round a list, which is skipped with a note.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from distverify._algebra.field import MAX_ORDER, factor_prime_power
from distverify._base import InputError, quote
from distverify._io.captions.keyed import simplify
from distverify._io.pasted.statements import Statement
from distverify._io.pasted.values import (
    Block,
    NotUnderstood,
    Ring,
    Root,
    Space,
    Undefined,
    of_cells,
    over,
    reshaped,
    residues,
    shaped,
    stacked,
)

_SUBSTITUTIONS = [
    (re.compile(r"\^"), "**"),
    (re.compile(r"\.?'"), ".T"),
    (re.compile(r"(?<=[A-Za-z])\.1\b"), ".gen()"),
    (re.compile(r"\s*!\s*(\w+)"), r".coerce(\1)"),
    (re.compile(r" mod "), " % "),
    (re.compile(r"\.\.\.|[\s,>]+$"), " "),
]
_LARGEST = 1 << 40
_ARITHMETIC: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Pow: operator.pow,
}  # fmt: skip

# Functions and methods, in lower case and without underscores.
_FIELDS = ("gf", "finitefield", "galoisfield")
_RESIDUES = ("integers", "integerring", "zmod", "zmodnz", "integermodring", "residueclassring")
_INTEGERS = (*_RESIDUES, "zz", "qq", "rationals", "rationalfield")
_GENERATORS = ("gen", "primitiveelement", "primitiveroot", "multiplicativegenerator")
_TRANSPOSES = ("t", "transpose", "transposed", "transposedmat", "adjoint", "permutedims")
_SPACE = re.compile("[kr]?matrixspace")
_CONTAINER = re.compile(
    r"(?:as|asany|ascontiguous|nd|(?:cs[rc]|coo|lil|dok|bsr)|bit|immutable|dense|sparse|m"
    r"|numeric|bin(?:ary)?|bool|int|masked|(?:convert)?to|gf2?|mod2|field)?"
    r"(?:array|matrix|mat|tensor)|dataframe|constant|list|sparse|full|logical|double|single|bool"
    r"|u?int\d*|float\d*|(?:gf|f|k|field)\d*|immutable|astype|copy|to(?:list|array|dense|cs[rc]|coo)"
    r"|changering|str|matrixform|fromnumpy"
)
# These only look at a matrix or a code.
_QUERY = re.compile(
    r"print(?:ln|f|array|obj)?|disp(?:lay)?|show|view|spy|save(?:txt)?|size|shape|rank(?:mat)?"
    r"|length|len|dimension|parameters|(?:get)?(?:minimum|min)?(?:distance|weight)|gfweight"
    r"|weight(?:distribution|enumerator)|converttomatrixrep"
)
# A name with one of these in it is taken for no mere wrapper.
_CHANGE = re.compile(
    r"null|ker|dual|orth|compl|inv|tr[aiu]|conj|adj|flip|rev|rot|roll|shift|perm|shuf|kron|diag"
    r"|circ|toep|hank|lift|expand|ext|punct|short|sub|row|col|cat|stack|block|rep|not|neg|sum|pow"
    r"|gen|par|check|code|span|basis|sys|stand|std|ech|ref|red|2|to|from|sparse|shape|flat|ravel"
)
_CODES = {
    "linearcode": "generator", "generatormatcode": "generator", "fromgenerator": "generator",
    "checkmatcode": "check", "fromparitycheckmatrix": "check", "ldpccode": "check",
    "classicalcode": "check", "stabilizercode": "stabilizer", "subsystemcode": "gauge",
}  # fmt: skip
_DUALS = {"generator": "check", "check": "generator"}
_IDLE_KEYWORDS = ("dtype", "sparse", "copy", "device", "ndmin", "immutable", "repr", "compile")
# MATLAB's gf has its own polynomials, of which these are not Conway's.
_MATLAB_POLYNOMIALS = {6: 67, 7: 137}


def _of_type(values: list[Any], kind: type) -> list[Any]:
    return [value for value in values if type(value) is kind]


class Evaluator:
    """It remembers the variables of the statements so far."""

    def __init__(self, has_field: bool) -> None:
        self.has_field = has_field
        self.variables: dict[str, Any] = {}
        self.sign: str | None = None
        self.literals: dict[str, Block] = {}
        self.skipped: list[str] = []  # the wrappers

    def run(self, statement: Statement) -> Any:
        text = statement.expression
        for pattern, replacement in _SUBSTITUTIONS:
            text = pattern.sub(replacement, text)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                tree = ast.parse(text.strip(), mode="eval")
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise NotUnderstood from None
        self.sign = statement.sign
        self.literals = {f"_{at}": Block(one) for at, one in enumerate(statement.literals)}
        try:
            value = self._value(tree.body)
        except RecursionError:
            raise NotUnderstood from None
        if statement.generator and isinstance(value, Ring):
            self.variables[statement.generator] = self._generator(value, "gen")
        if statement.target:
            self.variables[statement.target] = value
        return value

    def _value(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Constant):
            return node.value
        if isinstance(node, ast.Name):
            unknown = Ring(None) if simplify(node.id) in _INTEGERS else Undefined(node.id)
            return self.literals.get(node.id) or self.variables.get(node.id, unknown)
        if isinstance(node, ast.Attribute):
            owner = self._value(node.value)
            if isinstance(owner, Undefined):
                return Undefined(node.attr)
            return self._apply(node.attr, [owner], {})
        if isinstance(node, ast.Call):
            return self._call(node)
        if isinstance(node, ast.BinOp):
            return self._operation(type(node.op), self._value(node.left), self._value(node.right))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return self._operation(ast.Sub, 0, self._value(node.operand))
        if isinstance(node, ast.Tuple):
            return tuple(map(self._value, node.elts))
        raise NotUnderstood

    def _operation(self, kind: type, left: Any, right: Any) -> Any:
        if type(left) is type(right) is int and kind in _ARITHMETIC:
            if max(abs(left), abs(right)) < _LARGEST and (kind is not ast.Pow or 0 <= right < 40):
                return _ARITHMETIC[kind](left, right)
        elif kind is ast.Pow and isinstance(left, Root) and type(right) is int:
            return Root(left.q, left.exponent * right % (left.q - 1))
        elif kind is ast.Mod and isinstance(left, Block) and type(right) is int:
            return over(left, residues(right), True)
        elif kind is ast.Mult:
            block, factor = (left, right) if isinstance(left, Block) else (right, left)
            if isinstance(block, Block) and isinstance(factor, Ring):
                return over(block, factor, True)
            if isinstance(block, Block) and isinstance(factor, Root) and not block.factor:
                return replace(block, factor=factor, is_modular=True)
        raise NotUnderstood

    def _call(self, node: ast.Call) -> Any:
        try:
            return self._known_call(node)
        except NotUnderstood as unknown:
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
            if unknown.args != (name,) or _CHANGE.search(simplify(name)) or node.keywords:
                raise
            match node.args:
                case [ast.Name(id=literal)] if literal in self.literals:
                    self.skipped.append(name)
                    return self.literals[literal]
            raise

    def _known_call(self, node: ast.Call) -> Any:
        arguments = list(map(self._value, node.args))
        keywords = {word.arg or "": word.value for word in node.keywords}
        if isinstance(node.func, ast.Attribute):
            owner = self._value(node.func.value)
            if isinstance(owner, Block) and node.func.attr == "reshape" and not keywords:
                return reshaped(owner, arguments)
            owners = [] if isinstance(owner, Undefined) else [owner]
            return self._apply(node.func.attr, owners + arguments, keywords)
        function = self._value(node.func)
        is_filled = len(arguments) == 1 and isinstance(arguments[0], Block)
        if is_filled and isinstance(function, Ring):
            return over(arguments[0], function, False)  # as galois takes them
        if is_filled and isinstance(function, Space):
            return self._apply("coerce", [function, *arguments], keywords)
        if not isinstance(node.func, ast.Name):
            raise NotUnderstood
        return self._apply(node.func.id, arguments, keywords)

    def _apply(self, typed: str, arguments: list[Any], keywords: dict[str, ast.expr]) -> Any:
        name, blocks = simplify(typed), _of_type(arguments, Block)
        if _QUERY.fullmatch(name):
            return blocks[0] if len(blocks) == 1 else None
        keywords = {key: node for key, node in keywords.items() if key not in _IDLE_KEYWORDS}
        if blocks and (name in _CODES or _CONTAINER.fullmatch(name)):
            return self._construct(typed, arguments, keywords)
        if name in _FIELDS:
            return self._field(arguments, keywords)
        if not keywords:
            found = self._change(name, arguments) if blocks else self._algebra(name, arguments)
            if found is not None:
                return found
        raise NotUnderstood(typed)

    def _algebra(self, name: str, arguments: list[Any]) -> Any:
        match arguments:
            case [] if name in _INTEGERS:
                return Ring(None)
            case [int(modulus)] if name in _RESIDUES:
                return residues(modulus)
            case [int(order)] if name == "z":
                factor_prime_power(order)
                return Root(order)
            case [Ring() as ring] if name in ("one", "identity"):
                return ring
            case [Ring() as ring] if name in _GENERATORS:
                return self._generator(ring, name)
            case [ring, int(rows), int(columns)] if _SPACE.fullmatch(name):
                return Space(self._ring(ring), (rows, columns))
        return None

    def _generator(self, ring: Ring, name: str) -> Root | None:
        """The root of the polynomial. Other primitive elements differ between the programs."""
        if ring.q is None or factor_prime_power(ring.q)[1] == 1:
            return None
        return Root(ring.q) if name == "gen" or ring.polynomial is None else None

    def _change(self, name: str, arguments: list[Any]) -> Block | None:
        match arguments:
            case [Block() as block] if name in _TRANSPOSES:
                return replace(block, is_transposed=not block.is_transposed)
            case [Block(role=str(role)) as code] if name in ("dual", "dualcode") and role in _DUALS:
                return replace(code, role=_DUALS[role])
            case [Block() as block, int(modulus)] if name == "mod":
                return self._operation(ast.Mod, block, modulus)
            case [Space() as space, Block() as block] if name == "coerce":
                return shaped(over(block, space.ring, True), space.shape)
        return None

    def _ring(self, value: Any) -> Ring:
        if isinstance(value, Undefined) and self.has_field:
            return Ring(None)
        if isinstance(value, Undefined):
            raise InputError(f"{quote(value.name)} is not defined; if it is the field, give --q")
        if not isinstance(value, Ring):
            raise NotUnderstood
        return value

    def _field(self, arguments: list[Any], keywords: dict[str, ast.expr]) -> Ring:
        numbers, names = _of_type(arguments, int), _of_type(arguments, str)
        if len(numbers) not in (1, 2) or len(numbers) + len(names) < len(arguments):
            raise NotUnderstood
        q = numbers[0] if len(numbers) == 1 else self._operation(ast.Pow, *numbers)
        factor_prime_power(q)
        polynomial = None
        for key, node in keywords.items():
            given = node.value if isinstance(node, ast.Constant) else ast.unparse(node)
            if key in ("name", "names"):
                names.append(given)
            elif key in ("modulus", "irreducible_poly") and isinstance(given, int | str):
                polynomial = None if given == "conway" else given
            else:
                raise NotUnderstood(key)
        ring = Ring(q, polynomial)
        self.variables |= {str(name): self._generator(ring, "gen") for name in names}
        return ring

    def _construct(self, typed: str, arguments: list[Any], keywords: dict[str, ast.expr]) -> Block:
        """A matrix or a code from a list, with perhaps a field and sizes."""
        name, blocks = simplify(typed), _of_type(arguments, Block)
        if name == "sparse" and len(arguments) > 1:
            return of_cells(arguments)
        block, first = stacked(blocks), arguments.index(blocks[0])
        before, after = _of_type(arguments[:first], int), _of_type(arguments[first:], int)
        is_declared = name in ("matrix", "sparsematrix", "changering", *_CODES)
        for index, value in enumerate(arguments):
            # After the list, NumPy's functions take the type of the entries.
            if isinstance(value, Undefined) and (index < first or name in (*_CODES, "changering")):
                self._ring(value)
                block = replace(block, is_modular=True)
            elif isinstance(value, Ring):
                block = over(block, value, True)
            elif not isinstance(value, Block | int | str | Undefined):
                raise NotUnderstood
        if name == "gf" and len(after) in (1, 2) and 0 < after[0] <= 8:
            polynomial = after[1] if after[1:] else _MATLAB_POLYNOMIALS.get(after[0])
            block = over(block, Ring(2 ** after[0], polynomial), False)
        elif after or (before and not is_declared):
            raise NotUnderstood
        elif before:
            block = shaped(block, self._sizes(typed, before))
        if order := re.fullmatch("gf([0-9]{1,3})", name):
            block = over(block, Ring(int(order[1])), False)
        for key, node in keywords.items():
            block = self._with_keyword(block, key, self._value(node))
        return replace(block, role=_CODES[name]) if name in _CODES else block

    def _sizes(self, typed: str, sizes: list[int]) -> tuple[int, ...]:
        """A single size is the number of columns to Magma, and of rows to Sage."""
        if len(sizes) != 1:
            return tuple(sizes)
        if self.sign == ":=" or simplify(typed) in _CODES:
            return -1, sizes[0]
        if typed == "matrix":
            return sizes[0], -1
        raise InputError("a single size may count the rows or the columns; write both")

    def _with_keyword(self, block: Block, key: str, value: Any) -> Block:
        if key in ("order", "q", "field") and type(value) is int and value <= MAX_ORDER:
            return over(block, Ring(value), False)
        if key in ("ring", "base_ring"):
            return over(block, self._ring(value), True)
        if key == "shape" and type(value) is tuple and set(map(type, value)) == {int}:
            return shaped(block, value)
        if key in ("nrows", "ncols") and type(value) is int and not block.is_transposed:
            rows, columns = block.shape or (-1, -1)
            return replace(block, shape=(value, columns) if key == "nrows" else (rows, value))
        raise NotUnderstood(key)
