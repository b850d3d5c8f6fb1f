"""The statements of a pasted program. Nothing is run: each token is understood, or refused.

GAP, Sage, Magma, Julia, MATLAB, Python and C write a matrix so much alike that one grammar takes
them all. What is not worked out has the value `Unknown`, which passes only where it cannot matter.
"""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from distverify._base import InputError, quote
from distverify._codes.limits import MAX_EXPANDED, check_limit
from distverify._io.captions import keyed, roles
from distverify._io.captions.preamble import ANNOTATION, CONTROL
from distverify._io.options import ReadOptions
from distverify._io.pasted import functions, symbols, values
from distverify._io.pasted.lists import ROW_OPENER, ListReader
from distverify._io.pasted.tokens import NAME, NUMBER, STRING, NotUnderstood, Tokens
from distverify._io.pasted.values import Matrix, Name, Polynomial, Ring, Root, Space, Unknown
from distverify._io.table import check_nothing_elided

_MAX_STATEMENTS = 10_000
_LARGEST = 1 << 40
_END = r"(?=[;\n])"
_IDLE = re.compile(
    rf"(?:import|from|using|clear|clearvars|clc|close|format|pkg|load_package)\b([^=;\n]*){_END}"
    rf"""|if __name__ == ["']__main__["']:|figure{_END}"""
)
_HEADER = re.compile(r"function\b[^;\n]*|def \w+\(\):")
_LAST = re.compile(rf"(?:end(?:function)?|quit|exit|QUIT|return)(?:\(\))? *{_END}")
_COMMAND = re.compile(r"(?:print|printf|assert|disp)[ \t]+(?=[\w\"'])")
_DECLARATION = re.compile(
    r"(?:(?:static|const|constexpr|unsigned|int|char|bool|u?int\d+_t|local|global) +){1,4}"
    r"(?:(\w+)\[([0-9]{0,9})\]\[([0-9]{1,9})\] *=)?"
)
# Magma and Sage name a field's generator in angle brackets.
_TARGET = re.compile(rf"([^\W\d][\w.]{{0,99}}?)(?:\.?<(\w+)>)?{ANNOTATION} *( mod )?:?=(?!=)")
_TARGETS = re.compile(r"\[?(\w{1,99}(?:, *\w{1,99}){1,9})\]? *=(?!=)")
_KEYWORD = re.compile(r"(\w{1,99}) *:?=(?!=)")
_OPERATOR = re.compile(r"\*\*|\.?[*/^]|[-+@!&]|[=~]=|mod\b|\n\s*\*")
_PRECEDENCE = {"^": 4, "!": 3, "*": 2, "/": 2, "mod": 2, "@": 2, "+": 1, "-": 1}
_INDEX = re.compile(r"\[[\w ,:+'\"-]{0,99}\]")
_TUPLE_OF_ROWS = re.compile(r"\((?=\s*\(\s*[-\w.^]+\s*,)")
_UNIVERSE = re.compile(r"\s*(?:((?:GF|FiniteField)\([0-9^, ]{1,12}\))|([A-Z]\w{0,30})) *\|")


class Found(NamedTuple):
    """A matrix as a statement left it, with its variable's name if it has one."""

    name: str
    line: int
    typed: str
    matrix: Matrix

    @property
    def key(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def role_of_name(self) -> str | None:
        return roles.of_key(self.key)


def second_matrix(found: Found) -> InputError:
    return InputError(
        f"line {found.line}: a second matrix begins here; give each its own name, such as Hx and "
        "Hz, or its own file"
    )


class Evaluator:
    """`headings` are the lines, in order, that head a matrix."""

    def __init__(self, options: ReadOptions, language: str, headings: list[int]) -> None:
        self.options, self.language, self.headings = options, language, headings
        self.variables: dict[str, Any] = {}
        self.found: dict[str | int, Found] = {}
        self.words = symbols.Words(options)
        self.universes: list[Ring] = []  # the fields that Magma's lists begin with
        self.has_matrix = False

    def run(self, text: str) -> None:
        self.tokens = tokens = Tokens(text)
        self.lists = ListReader(
            tokens, self.words, self.language, self.variables, self._block, self._universe
        )
        self.room, self.has_ended, count = 2 * MAX_EXPANDED + 20 * len(text), False, 0
        while tokens.take(r"[\s;,]*", is_tight=True) and tokens.at < len(text):
            check_limit(count := count + 1, _MAX_STATEMENTS, "statements")
            self.line = tokens.line()
            self.typed = text[tokens.at : tokens.at + 200].partition("\n")[0].strip()
            try:
                if not self._is_idle():
                    self._statement()
            except InputError as error:
                raise self._refusal(error) from None

    def run_title(self, title: str) -> None:
        """A line above the program is prose, unless it defines a variable. None has a matrix."""
        if target := _TARGET.match(title.lstrip()):
            before = dict(self.words.symbols)
            try:
                self.run(title)
            except InputError:
                if re.match(r" *[\w.]+[(\[]", title.lstrip()[target.end() :]):
                    self._define(target[1], Unknown(target[1]))
            if self.has_matrix:
                self._define(target[1], Unknown(target[1]))
                self.found, self.has_matrix, self.words.symbols = {}, False, before

    def _refusal(self, error: InputError) -> InputError:
        if str(error).startswith("line "):
            return error
        if not isinstance(error, NotUnderstood):
            return InputError(f"line {self.line}: {error}")
        check_nothing_elided(self.line, self.typed.removesuffix("..."))
        cause = f"cannot follow {quote(self.typed)}"
        cause = f"{quote(error)} is not evaluated" if str(error) else cause
        return InputError(
            f"line {self.line}: {cause}; run it and give the matrix that it prints, or delete it "
            "if it has no part in the code"
        )

    def _is_idle(self) -> bool:
        """Pass a statement that has no expression."""
        tokens = self.tokens
        if tokens.take(_LAST):
            self.has_ended = True
            return True
        if self.has_ended:
            raise NotUnderstood
        if idle := tokens.take(_IDLE):
            # These can remove a variable, or bring in another of the same name.
            names = set(NAME.findall(idle[1] or "")) - {"all"}
            is_sweeping = "*" in idle[0] or (idle[0].startswith("clear") and not names)
            if names & self.found.keys() or (is_sweeping and self.found):
                raise NotUnderstood
            return True
        if tokens.sees(CONTROL):
            raise InputError("conditions and loops are not evaluated; give the matrix they leave")
        if tokens.take(_COMMAND):
            shown = [self._expression()]
            while tokens.take(","):
                shown.append(self._expression())
            return bool(self._call("print", shown, {}))
        return bool(not self.has_matrix and tokens.take(_HEADER))

    def _statement(self) -> None:
        tokens = self.tokens
        self.has_ended = bool(tokens.take(r"return\b"))
        declared, several = tokens.take(_DECLARATION), tokens.take(_TARGETS)
        targets = [declared] if declared and declared[1] else []
        while not several and (target := tokens.take(_TARGET)):
            targets.append(target)
        tokens.skip_space(across_lines=True)
        opener = None if tokens.sees(_TUPLE_OF_ROWS) else tokens.take(ROW_OPENER)
        value = self._expression(first=self._list(opener[0], True) if opener else None)
        if not tokens.sees(r"[;\n]|,[ \t]*[;\n]|, *[\w.]+ *[=(]"):
            raise NotUnderstood
        names = several[1].replace(",", " ").split() if several else []
        parts: list[Any] = [value if isinstance(value, Unknown) else Unknown()] * len(names)
        if isinstance(value, Ring) and len(names) == 2:  # Nemo gives a field with its generator
            parts = [value, functions.generator(value) or Unknown()]
        for name, part in zip(names, parts, strict=True):
            self._assign(name, part)
        for target in targets:
            self._assign_to(target, value)
        if not targets and not several:
            self._assign("", value)

    def _assign_to(self, target: re.Match[str], value: Any) -> None:
        name = target[1]
        if target.re is _DECLARATION:
            value = values.shaped(values.as_matrix(value), (int(target[2] or -1), int(target[3])))
        elif target[3]:
            value = self._operation("mod", self.variables.get(name), value)
        elif target[2]:
            root = functions.generator(value) if isinstance(value, Ring) else None
            self._define(target[2], value if isinstance(value, Polynomial) else root or Unknown())
        if "." in name and name.partition(".")[0] in self.variables:
            raise NotUnderstood
        self._assign(name, value)

    def _assign(self, name: str, value: Any) -> None:
        if isinstance(value, tuple) and not set(map(type, value)) <= {int}:
            value = values.as_matrix(value)
        before, key = self.found.get(name), roles.simplify(name.rpartition(".")[2])
        if isinstance(value, Matrix):
            found = Found(name, self.line, self.typed, value)
            if before and not before.matrix.sources <= value.sources:
                raise second_matrix(found)
            self.found.pop(name, None)
            self.found[name or len(self.found) + self.tokens.at] = found
        elif isinstance(value, Unknown | Name):
            is_measure = isinstance(value, Unknown) and value.is_measure
            # One letter, such as L or s, is as often a size.
            is_telling = (roles.of_key(key) and key not in ("l", "s")) or (
                not is_measure and keyed.is_fact(key) and key not in ("n", "k")
            )
            if before or is_telling or (self.has_matrix and not is_measure):
                raise NotUnderstood(getattr(value, "cause", ""))
        elif before or not (name or isinstance(value, str | Ring)):
            raise NotUnderstood
        self._define(name or f"#{self.line}", value)

    def _define(self, name: str, value: Any) -> None:
        self.variables[name] = value
        self.words.declare(name, value.q if isinstance(value, Root) and value.exponent == 1 else 0)

    def _expression(self, least: int = 0, first: Any = None) -> Any:
        """Up to an operator whose precedence is below `least`."""
        tokens = self.tokens
        with tokens.nested():
            if first is None and tokens.take("-"):
                value = self._operation("-", 0, self._expression(3))
            else:
                value = self._suffixed(self._atom() if first is None else first)
            while found := tokens.sees(_OPERATOR):
                sign = found[0].strip().replace("**", "^")
                if (precedence := _PRECEDENCE.get(sign, 0)) < least:
                    break
                tokens.at = found.end()
                tokens.skip_space(across_lines=True)
                right = self._expression(precedence + (sign != "^"))
                value = self._operation(sign, value, right)
        return value

    def _block(self) -> Any:
        """Inside a list, where a space ends it."""
        is_negated = self.tokens.take(r"-(?=\S)")
        value = self._suffixed(self._atom())
        return self._operation("-", 0, value) if is_negated else value

    def _universe(self) -> None:
        """Magma's [GF(3) | ...]."""
        found = self.tokens.sees(_UNIVERSE, is_tight=True)
        if found and (found[1] or isinstance(self.variables.get(found[2]), Ring)):
            self.tokens.skip_space(across_lines=True)
            if not isinstance(ring := self._expression(), Ring):
                raise NotUnderstood
            self.universes.append(ring)
            self.tokens.expect(r"\|")

    def _list(self, opener: str, may_be_printed: bool = False) -> Any:
        self.has_matrix, lists, first = True, self.lists, len(self.universes)
        value = lists.read_printed(opener, self.headings) if may_be_printed else lists.read(opener)
        for ring in self.universes[first:]:
            value = values.over(values.as_matrix(value), ring, True)
        return value

    def _atom(self) -> Any:
        tokens = self.tokens
        if opener := tokens.take(r"[\[{]") or tokens.take(_TUPLE_OF_ROWS):
            return self._list(opener[0])
        if tokens.take(r"\("):
            items, keywords = self._arguments(r"\)")
            if keywords or not items:
                raise NotUnderstood
            if items[1:]:
                return tuple(items)
            # A polynomial's text has no brackets to keep its terms together.
            return Unknown() if isinstance(items[0], Polynomial) else items[0]
        if number := tokens.take(NUMBER):
            return float(number[0]) if number.lastindex else int(number[0])
        if string := tokens.take(STRING):
            return string[1][1:-1]
        return self._named(tokens.expect(NAME)[0])

    def _named(self, name: str) -> Any:
        if name in self.variables:
            return self.variables[name]
        if name.lower() in ("true", "false"):
            return name.lower() == "true"
        is_ring = roles.simplify(name) in functions.INTEGERS and not self.tokens.sees(r"\(", True)
        return Ring(None) if is_ring else Polynomial() if name == "x" else Name(name)

    def _arguments(self, closer: str) -> tuple[list[Any], dict[str, Any]]:
        tokens, arguments, keywords = self.tokens, [], {}
        with tokens.nested(joins_lines=True):
            while not tokens.take(closer):
                if keyword := tokens.take(_KEYWORD):
                    keywords[keyword[1]] = self._expression()
                else:
                    arguments.append(self._expression())
                if not tokens.sees(closer):
                    tokens.expect(",")
        return arguments, keywords

    def _suffixed(self, value: Any) -> Any:
        """With the calls, members, indices and transposes that follow it."""
        tokens = self.tokens
        while True:
            if isinstance(value, Matrix):
                self.has_matrix, self.room = True, self.room - value.entries.size
                if self.room < 0:
                    raise InputError("the matrices that the program builds are too large")
            if tokens.take(r"\.?'", is_tight=True):
                value = self._call("transpose", [value], {})
            elif tokens.take(r"\(", is_tight=True):
                value = self._applied(value, *self._arguments(r"\)"))
            elif member := tokens.take(r"\.(1\b|[^\W\d]\w*)", is_tight=isinstance(value, Name)):
                value = self._member(value, "gen" if member[1] == "1" else member[1])
            elif isinstance(value, Name) and (typed := self._typed(value)) is not None:
                value = typed
            elif isinstance(value, Ring) and tokens.take(r"""\[(?:["']x["'])?\]""", is_tight=True):
                value = Polynomial()
            elif isinstance(value, Ring) and tokens.take(r"\[", is_tight=True):
                value = values.over(values.as_matrix(self._list("[")), value, True)
            elif tokens.take(_INDEX, is_tight=True):
                value = value if isinstance(value, Unknown) else Unknown()
            else:
                return value

    def _typed(self, name: Name) -> Any:
        """Julia's Bool[1 0], Matrix{Int}(H) and mod.(H, 3); Magma's LinearCode<..> and ext<..>."""
        tokens = self.tokens
        if functions.TYPE.fullmatch(functions.simple(name)) and tokens.take(r"\[", is_tight=True):
            return functions.converted(values.as_matrix(self._list("[")), name)
        if kind := tokens.take(r"\{(\w+)(?:, ?\w+)?\}\(", is_tight=True):
            matrix = values.as_matrix(self._applied(name, *self._arguments(r"\)")))
            return functions.converted(matrix, kind[1])
        if name.text == "mod" and tokens.take(r"\.\(", is_tight=True):
            return self._call("mod", *self._arguments(r"\)"))
        if name.text == "LinearCode" and tokens.take("<"):
            arguments, keywords = self._arguments(r"\|")
            return self._call(name.text, [*arguments, self._list("<")], keywords)
        if name.text == "ext" and tokens.take("<"):
            return self._call("ext", self._arguments(r"\|")[0] + self._arguments(">")[0], {})
        return None

    def _member(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Name):
            return self.variables.get(f"{owner.text}.{name}", Name(f"{owner.text}.{name}"))
        is_called = self.tokens.take(r"\(", is_tight=True)
        arguments, keywords = self._arguments(r"\)") if is_called else ([], {})
        return self._call(name, [owner, *arguments], keywords)

    def _applied(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        match function, arguments:
            case Name(text), _:
                # Only NumPy's reshape fills the rows first; MATLAB's and Julia's do not.
                module, _, name = text.rpartition(".")
                if name == "reshape" and module not in ("np", "numpy"):
                    raise NotUnderstood(name)
                return self._call(name, arguments, keywords)
            case Ring(), [Matrix() | tuple() as rows]:
                matrix = values.over(values.as_matrix(rows), function, False)  # as galois does
                return self._call("array", [matrix], keywords)
            case Space(), [Matrix() as rows] if not keywords:
                return self._operation("!", function, rows)
        return Unknown()

    def _call(self, typed: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        name, matrices = roles.simplify(typed), [a for a in arguments if isinstance(a, Matrix)]
        may_change = "out" in keywords or (name == "view" and arguments[1:])
        if functions.QUERY.fullmatch(name) and not may_change:
            for matrix in matrices:
                # A code that is only shown still says what its matrix is.
                is_new = all(matrix.sources != one.matrix.sources for one in self.found.values())
                if is_new or matrix.role:
                    self._assign("", matrix)
            return Unknown(typed, is_measure=True)
        if name == "csscode" and not keywords:
            checks = {one.role_of_name: one.matrix for one in self.found.values()}
            if arguments == [checks.get("x"), checks.get("z")]:  # it says no more than their names
                return Unknown(typed, is_measure=True)
        if unknown := next((a for a in arguments if isinstance(a, Unknown)), None):
            if name in (*functions.FIELDS, "ext"):
                raise NotUnderstood(unknown.cause)
            value = Unknown(unknown.cause) if functions.is_known(name) else None
        else:
            call = functions.Call(typed, keywords, self.options, self.language)
            value = call.value(arguments, self.tokens.line())
            for variable, defined in call.defined.items():
                self._assign(variable, defined)
            if name == "z" and isinstance(value, Root):
                self.words.number(self.line, f"Z({value.q})")  # it tells the field
        if value is None and self.has_matrix:
            raise NotUnderstood(typed)
        return Unknown(typed) if value is None else value

    def _operation(self, sign: str, left: Any, right: Any) -> Any:
        match sign, left, right:
            case "+" | "-" | "*", int(), int() if max(abs(left), abs(right)) < _LARGEST:
                return left * right if sign == "*" else left + (right if sign == "+" else -right)
            case "^", int(), int() if 0 <= right * max(left.bit_length(), 1) < 80:
                return left**right
            case "^", Root(q, exponent), int():
                return Root(q, exponent * right % (q - 1))
            case "mod", Matrix(), int():
                return functions.reduced(left, right, self.options)
            case "-", 0, Matrix(factor=None, sparse_shape=None):
                # Numbers stand for the elements of a larger field, and symbols are not yet known.
                if right.entries.max() < symbols.MARK and (right.is_modular or not right.ring):
                    return right.rearranged(-right.entries, right.lines, doubt=right.doubt)
            case ("*", Matrix() as matrix, factor) | ("*", factor, Matrix() as matrix):
                if isinstance(factor, Ring):
                    return values.over(matrix, factor, True)
                if isinstance(factor, Root) and not matrix.factor:
                    self.words.number(self.line, f"Z({factor.q})")
                    return replace(matrix, factor=factor, is_modular=True)
            case "!", Space(ring, shape), Matrix():
                return values.shaped(values.over(right, ring, True), shape)
            case "+" | "-" | "*" | "^", int() | Polynomial(), int() | Polynomial():
                texts = [str(getattr(side, "text", side)) for side in (left, right)]
                bound = {"+": "", "-": texts[1]}.get(sign, "".join(texts))
                if not re.search("[-+]", bound) and len("".join(texts)) < 200:
                    return Polynomial(sign.join(texts))
        sides = [side for side in (left, right) if not isinstance(side, int | float)]
        is_measure = all(getattr(side, "is_measure", False) for side in sides)
        return Unknown(next((s.cause for s in sides if isinstance(s, Unknown)), ""), is_measure)
