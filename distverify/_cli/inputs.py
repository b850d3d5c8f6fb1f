"""The command line's side of reading a code."""

import os
import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import click

from distverify._base import InputError, printable
from distverify._codes import ClassicalCode, Code
from distverify._codes.column_lists import marked_columns
from distverify._io.options import CHOICES

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS: dict[str, dict[str, Any]] = {
    "kind": {"help": "Say what the matrix is, where the file does not. One is taken for checks."},
    "q": {"type": int, "help": "Give the order of the field. The default is the file's, or 2."},
    "polynomial": {"help": "Give the field's polynomial, as x^6+x+1 or 67, if not Conway's."},
    "columns": {"help": "Say whether a Pauli matrix is [X|Z], or has x0 z0 x1 z1 and so on."},
    "entries": {"help": "Say whether numbers are elements, or powers of the primitive one."},
    "lift": {"type": int, "help": "Expand a base matrix by circulants of this size."},
    "transpose": {"is_flag": True, "help": "Take each row of the file for a position."},
    "format": {"help": "Read this format. By default, the content tells."},
    "puncture": {"metavar": "COLUMNS", "help": "Do not send these columns, as 0-767 or 3,5."},
    "shorten": {"metavar": "COLUMNS", "help": "Hold these columns at zero, and do not send them."},
}
INPUT_OPTIONS = tuple(_OPTIONS)


def input_options(command: Command) -> Command:
    """Add the flags that settle what a file leaves open; their names are INPUT_OPTIONS."""
    for name, settings in reversed(_OPTIONS.items()):
        choice: dict[str, Any] = (
            {"type": click.Choice(CHOICES[name], case_sensitive=False)} if name in CHOICES else {}
        )
        command = click.option(f"--{name}", **settings | choice)(command)
    return command


def input_files(first: str, second: str | None) -> dict[str, str | int | None]:
    """Those that exist, for `check_distinct`; standard input may come from a file too."""
    names = {"the input": first, "the second input": second or ""}
    return {
        role: 0 if name == "-" else name
        for role, name in names.items()
        if name == "-" or os.path.exists(name)
    }


def _changed(code: Code, puncture: str | None, shorten: str | None) -> Code:
    """Both flags number the columns as they were read."""
    if puncture is None and shorten is None:
        return code
    if not isinstance(code, ClassicalCode):
        flag = "--shorten" if puncture is None else "--puncture"
        raise InputError(f"{flag} is for classical codes, not for this {type(code).__name__}")
    if shorten is None or puncture is None:
        return code.punctured(puncture) if shorten is None else code.shortened(shorten)
    is_punctured = marked_columns(puncture, code.n, "the columns to puncture")
    is_shortened = marked_columns(shorten, code.n, "the columns to shorten")
    if (both := is_punctured & is_shortened).any():
        raise InputError(f"column {both.argmax()} cannot be both punctured and shortened")
    return code.shortened(shorten).punctured(is_punctured[~is_shortened].nonzero()[0])


def read_all(
    path: str, puncture: str | None = None, shorten: str | None = None, **options: Any
) -> Iterator[tuple[str, Code | InputError]]:
    """As `load_all`."""
    from distverify._io.load import load_all

    for label, code in load_all(path, **options):
        try:
            yield label, _changed(code, puncture, shorten) if isinstance(code, Code) else code
        except InputError as error:
            yield label, error


def read_input(
    first: str,
    second: str | None = None,
    puncture: str | None = None,
    shorten: str | None = None,
    **options: Any,
) -> Code:
    """A file, "-" or a built-in name; an existing file wins."""
    return _changed(_as_given(first, second, options), puncture, shorten)


def _as_given(first: str, second: str | None, options: dict[str, Any]) -> Code:
    is_file = first == "-" or (os.path.exists(first) and not os.path.isdir(first))
    if is_file or second is not None or re.search(r"[/\\]|\.[A-Za-z]\w*$", first):
        from distverify._io.load import load

        return load(first, second, **options)
    from distverify.families import named

    try:
        code = named(first)
    except InputError as error:
        raise InputError(printable(f"there is no file {first!r}, and as a name: {error}")) from None
    if given := [name for name, value in options.items() if value not in (None, False)]:
        raise InputError(f"--{given[0]} is for files, but {first!r} is a built-in code")
    return code
