"""The tokens of a program without comments, taken one at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from distverify._base import InputError
from distverify._codes.limits import MAX_NESTING, check_limit

NAME = re.compile(r"[^\W\d]\w{0,99}(?!\w)")
NUMBER = re.compile(r"[0-9]{1,18}(\.[0-9]{1,30})?([eE][-+]?[0-9]{1,3})?(?!\w)")
STRING = re.compile(r"""[fr]?("[^"\n]*"|'[^'\n]*')""")
# Three dots at its end carry a line on.
_SPACE = re.compile(r"[ \t]*(?:\.\.\.[ \t]*\n[ \t]*)?")
_SPACE_OR_BREAK = re.compile(r"\s*(?:\.\.\.[ \t]*\n\s*)?")


class NotUnderstood(InputError):
    """With the name at fault, if there is one."""


class Tokens:
    """What a token is depends on where it stands, so the caller says what it expects."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0
        self._counted, self._line = 0, 1
        # For each open bracket, whether a line break in it is mere space.
        self._open = [False]

    def line(self, offset: int | None = None) -> int:
        offset = self.at if offset is None else offset
        if offset >= self._counted:
            self._line += self.text.count("\n", self._counted, offset)
        else:
            self._line -= self.text.count("\n", offset, self._counted)
        self._counted = offset
        return self._line

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line()}: {cause}")

    def _start(self, across_lines: bool = False) -> int:
        space = _SPACE_OR_BREAK if across_lines or self._open[-1] else _SPACE
        found = space.match(self.text, self.at)
        return found.end() if found else self.at

    def skip_space(self, across_lines: bool = False) -> None:
        self.at = self._start(across_lines)

    def sees(self, token: re.Pattern[str] | str, is_tight: bool = False) -> re.Match[str] | None:
        """With `is_tight`, no space may come before it."""
        return re.compile(token).match(self.text, self.at if is_tight else self._start())

    def take(self, token: re.Pattern[str] | str, is_tight: bool = False) -> re.Match[str] | None:
        if found := self.sees(token, is_tight):
            self.at = found.end()
        return found

    def expect(self, token: re.Pattern[str] | str) -> re.Match[str]:
        if found := self.take(token):
            return found
        if self._start() == len(self.text):
            raise InputError("a bracket is never closed")
        raise NotUnderstood

    @contextmanager
    def nested(self, joins_lines: bool | None = None) -> Iterator[None]:
        check_limit(len(self._open) // 2, MAX_NESTING, "nested brackets")
        self._open.append(self._open[-1] if joins_lines is None else joins_lines)
        try:
            yield
        finally:
            self._open.pop()
