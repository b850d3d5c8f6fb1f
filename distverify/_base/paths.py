"""File names from a caller, and writing to them without destroying what they hold."""

import os
import re
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO, Any

from distverify._base.errors import InputError
from distverify._base.messages import printable

PathLike = str | os.PathLike[str]

_STORED_WORK = re.compile(
    rb'"format":\s*"distverify (checkpoint|certificate)"'
    rb'|^\W{0,3}(?:\{"version": \d+, "input": |version,input,status,)'
)
_STANDARD_STREAM = re.compile(r"/dev/(std(out|err)|fd/\d+)|/proc/self/fd/\d+")


def check_path(path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"path must be a file name, not {type(path).__name__}")
    return os.fsdecode(path)


def _identity(file: str | int) -> object:
    """Equal for all names of one file; None for a terminal or a pipe, which keep nothing."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None if isinstance(file, int) else os.path.normcase(os.path.realpath(file))
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_distinct(
    outputs: Mapping[str, str | None], inputs: Mapping[str, str | int | None] | None = None
) -> None:
    """Files by their roles, each a name or a descriptor. No output may be one of the others."""
    roles = {_identity(file): role for role, file in (inputs or {}).items() if file is not None}
    for role, path in outputs.items():
        if path is None or (identity := _identity(path)) is None:
            continue
        if (other := roles.setdefault(identity, role)) != role:
            raise InputError(
                f"{other} and {role} must be two different files, but both are {printable(path)}"
            )


def is_stream(path: str) -> bool:
    return bool(_STANDARD_STREAM.fullmatch(path)) or _identity(path) is None


def check_writable(path: str) -> None:
    """For a look before a long search, rather than a failure after it."""
    if os.path.isdir(path):
        raise InputError(f"{printable(path)}: cannot write it: it is a folder")
    if os.path.exists(path):
        if not os.access(path, os.W_OK):
            raise InputError(f"{printable(path)}: cannot write it: it is read-only")
    elif not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
        raise InputError(f"{printable(path)}: cannot write it: its folder is missing or read-only")


def check_no_stored_work(path: str) -> None:
    if is_stream(path) or not os.access(path, os.R_OK):
        return
    with open(path, "rb") as stream:
        found = _STORED_WORK.search(stream.read(200))
    if found:
        what = f"a {found[1].decode()}" if found[1] else "batch results"
        raise InputError(f"{printable(path)} holds {what}; it will not be overwritten")


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """The file holds either its old content or the new, whatever happens meanwhile."""
    target = os.path.realpath(path)
    partial = os.path.join(os.path.dirname(target), f".{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb") as stream:
            with suppress(OSError):
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, target)
    finally:
        with suppress(OSError):
            os.remove(partial)


@contextmanager
def writing_to(path: str, keep_a_part: bool = False) -> Iterator[IO[bytes]]:
    """With `keep_a_part`, a file that has nothing to lose shows what is written at once."""
    check_writable(path)
    check_no_stored_work(path)
    try:
        if is_stream(path) or (
            keep_a_part and not (os.path.exists(path) and os.stat(path).st_size)
        ):
            opening: Any = open(path, "ab")  # noqa: SIM115
        elif os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            opening = replacing(path)
        else:
            opening = open(path, "wb")  # noqa: SIM115
        with opening as stream:
            yield stream
    except (TimeoutError, BrokenPipeError):
        raise  # from a search whose words are being written, or a reader that has seen enough
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot write it: {error.strerror}") from None
