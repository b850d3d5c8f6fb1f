"""Versioned JSON documents, written atomically and read with suspicion."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from distverify._base import InputError, printable, quote
from distverify._base.paths import replacing
from distverify._base.version import __version__

Document = dict[str, Any]

# Of checkpoints and certificates; 2 adds `via` to a search, and `observable` to the question.
PROOF_VERSION = 2
BATCH_VERSION = 1


def header(kind: str, question: Document, sectors: list[Document]) -> Document:
    """With the lowest version that can hold them, so that older releases read what they can."""
    searches = [sector.get(key) or {} for sector in sectors for key in ("search", "pending")]
    version = 2 if "observable" in question or any("via" in search for search in searches) else 1
    return {"format": f"distverify {kind}", "version": version, "written_by": __version__}


def digest(value: Any) -> str:
    return sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


@contextmanager
def explaining_write_errors(path: str, what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"cannot write the {what} {printable(path)}: {error.strerror}"
        raise OSError(error.errno, message) from None


def write_document(path: str, document: Document, kind: str) -> None:
    content = json.dumps(document, separators=(",", ":")).encode() + b"\n"
    with explaining_write_errors(path, kind), replacing(path) as stream:
        stream.write(content)


def has_content(path: str) -> bool:
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{printable(path)} is not a regular file")
    return os.path.exists(path) and os.path.getsize(path) > 0


def read_document(path: str, kind: str) -> Document:
    name = printable(path)
    try:
        with open(path, "rb") as stream:
            document = json.loads(stream.read())
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not a {kind}, or is damaged: it is not valid JSON") from None
    if not isinstance(document, dict) or document.get("format") != f"distverify {kind}":
        raise InputError(f"{name} is not a distverify {kind}")
    check_version(document.get("version"), name, PROOF_VERSION)
    return document


def check_version(version: Any, name: str, newest: int) -> None:
    if version not in range(1, newest + 1):
        raise InputError(
            f"{name} has format version {quote(version)}, but this distverify reads up to "
            f"version {newest}; upgrade it"
        )


class Flaw(Exception):
    """A stored proof states what is false, unless it is one of the kinds below."""


class Damage(Flaw):
    """It does not have the form of a proof."""


class Unfamiliar(Flaw):
    """It may be true, but rests on a step that this release would not take."""


def member(document: Any, key: str, kind: type, optional: bool = False) -> Any:
    value = document.get(key) if isinstance(document, dict) else None
    if type(value) is kind or (optional and value is None):
        return value
    raise Damage(f"{key!r} is missing or is not of type {kind.__name__}")


def integers(document: Any, key: str, below: int, length: int | None = None) -> list[int]:
    values = member(document, key, list)
    if not all(type(value) is int and 0 <= value < below for value in values):
        raise Damage(f"{key!r} must hold whole numbers from 0 to {below - 1}")
    if length not in (None, len(values)):
        raise Damage(f"{key!r} must have {length} entries, not {len(values)}")
    return values
