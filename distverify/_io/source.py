"""The one place where a file's bytes are fetched, decompressed and decoded."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, Any

import numpy as np

from distverify._base import InputError, quote
from distverify._codes.limits import MAX_NESTING, check_limit
from distverify._io.formats.registry import FORMATS
from distverify._io.table import line_at, slices, substituted

MAX_FILE_BYTES = 1 << 30
HEAD_LETTERS = 1 << 18  # of a text, in which its format must show
_FREE_EXPANSION_BYTES = 1 << 26
_MAX_EXPANSION_RATIO = 100
_CHUNK_BYTES = 1 << 20

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = {
    "\r\n": "\n", "\r": "\n", "\f": " ", "\ufeff": "", "\u200b": "", "\xa0": " ", "\u2212": "-",
    "\u201c": '"', "\u201d": '"', "\u2018": "'", "\u2019": "'",
}  # fmt: skip
_FULL_WIDTH = re.compile("[\uff01-\uff5e\u3000]")
_COLOUR = re.compile("\x1b\\[[0-9;]{0,20}m")
_EMPTY_ROW = re.compile(r'\n[ \t]*(?!"{3}\n)[,;|"][ \t,;|"]*(?=\n)')
_QUOTED_LINE = re.compile(r'(?m)^"[^"\n]*"$')
# Excel's errors, in English and some other languages, and those of Google Sheets.
_ERRORS = (
    "N/[AD]|NV|GETTING_DATA|(?:DIV|DEEL)/0!|(?:NAME|NOM|NOME|NAAM)[?]|(?:NULL|NUM|REF|VALUE|SPILL"
    "|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|ERROR|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|VALORE?"
    "|RIF|WAARDE|VERW|GETAL)!"
)
# Any other word in their style is a cell only if more cells follow it.
_ERROR_CELL = re.compile(
    rf"#(?:(?:{_ERRORS})(?=[,;\t\"]| *\n| +[0-9#])"
    r"|(?:[^\s,;#a-z]{2,12}[!?]|#{2,20})(?=\"?[,;\t]\"?[0-9#])"
    r"|[^\s,;#a-z]{2,12}[!?](?=(?: +[0-9]+)+ *\n))"
)


@contextmanager
def damage_as_input_error(what: str) -> Iterator[None]:
    """zipfile, h5py, openpyxl and the decompressors raise a dozen types of exception."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"this {what} is damaged: {quote(error)}") from None


def require(module: str, extra: str, files: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"reading {files} needs {module}: pip install 'distverify[{extra}]'"
        ) from None


def expansion_limit(compressed_bytes: int) -> int:
    return min(max(_FREE_EXPANSION_BYTES, _MAX_EXPANSION_RATIO * compressed_bytes), MAX_FILE_BYTES)


def _chunks(stream: IO[bytes], limit: int, what: str) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        if size > limit:
            raise InputError(f"{what} more than the limit of {limit:,} bytes")
        yield chunk


def joined(chunks: Iterable[bytes]) -> bytes:
    """Unlike `bytes.join`, this holds the data only once."""
    stream = io.BytesIO()
    stream.writelines(chunks)
    return stream.getvalue()


def read_bytes(path: str) -> bytes:
    try:
        if path == "-":
            data = joined(_chunks(sys.stdin.buffer, MAX_FILE_BYTES, "it has"))
        else:
            with open(path, "rb") as stream:
                check_limit(os.fstat(stream.fileno()).st_size, MAX_FILE_BYTES, "bytes in a file")
                data = joined(_chunks(stream, MAX_FILE_BYTES, "it has"))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    for magic, module in _COMPRESSIONS.items():
        if data.startswith(magic):
            return _decompress(data, module)
    return data


def _decompress(data: bytes, module: str) -> bytes:
    try:
        with import_module(module).open(io.BytesIO(data)) as stream:
            # Measure first and keep nothing, so that a refusal costs no memory.
            size = sum(map(len, _chunks(stream, expansion_limit(len(data)), "it expands to")))
            stream.seek(0)
            return joined(_chunks(stream, size, "it expands to"))
    except InputError as error:
        raise InputError(f"{error}; unpack it first if that is intended") from None
    except Exception as error:  # Each module has several exception types of its own.
        raise InputError(f"its {module} compression is damaged: {quote(error)}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if 4 * head[1::2].count(0) > len(head):
        return "utf-16-le"
    return "utf-16-be" if 4 * head[::2].count(0) > len(head) else "utf-8"


def decode(data: bytes) -> str:
    """Text with plain newlines, ending in one.

    All that matters in our formats is ASCII. So the bytes of a legacy code page become a
    replacement character, which is harmless in a comment and an error anywhere else.
    """
    text = data.decode(_encoding(data), "replace")
    for lookalike, plain in _LOOKALIKES.items():
        # One letter is found many times faster than two.
        text = text.replace(lookalike, plain) if lookalike[0] in text else text
    if not text.isascii():
        text = substituted(_FULL_WIDTH, lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = (substituted(_COLOUR, "", text) if "\x1b" in text else text).rstrip("\x1a")
    if "\0" in text:
        binary = ", ".join(name for name, format in FORMATS.items() if format.is_binary)
        raise InputError(
            f"line {line_at(text, text.index(chr(0)))}: found a NUL byte, so this is not text; "
            f"the binary formats are {binary}"
        )
    return text if text.endswith("\n") else text + "\n"


def clean_pasting(text: str) -> str:
    """Drop Markdown fences, and refuse a spreadsheet's error cells, which look like comments."""
    if text.startswith('"') and " " in text and not _QUOTED_LINE.sub("", text).strip():
        # Lines that were pasted into one column of a spreadsheet, and saved from there.
        text = text.replace('"', "")
    for cell in _ERROR_CELL.finditer(text) if "#" in text else ():
        # Only the first mark of a line can be a cell: after it comes a comment.
        before = text[text.rfind("\n", 0, cell.start()) + 1 : cell.start()]
        if "#" not in before and "%" not in before:
            raise InputError(
                f"line {line_at(text, cell.start())}: the cell {quote(cell[0])} is a "
                "spreadsheet's error, not an entry"
            )
    return re.sub(r"(?m)^```\w*$", "", text) if "`" in text else text


def without_empty_rows(text: str) -> str:
    """A spreadsheet saves them as separators, or as a pair of quotes."""
    if not any(map(text.__contains__, ',;|"')):
        return text
    return "".join(_EMPTY_ROW.sub("\n", "\n" + piece)[1:] for piece in slices(text))


def check_nesting(text: str, opening: str, closing: str, ignored: str) -> None:
    """Refuse deep brackets, outside what matches `ignored`, before a recursive parser sees them."""
    if sum(map(text.count, opening)) > MAX_NESTING:
        letters = np.frombuffer(re.sub(ignored, "", text).encode("ascii", "replace"), np.uint8)
        steps = np.zeros(256, np.int8)
        steps[list(opening.encode())], steps[list(closing.encode())] = 1, -1
        moves = steps[letters]
        check_limit(int(moves[moves != 0].cumsum().max(initial=0)), MAX_NESTING, "nested brackets")
