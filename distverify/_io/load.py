"""Read codes from files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from distverify._base import InputError, PathLike, check_path, printable
from distverify._codes import Code
from distverify._io import source
from distverify._io.formats import registry
from distverify._io.options import ReadOptions
from distverify._io.reading import Content, Opened, Reading, Text


@contextmanager
def _blaming(*paths: str) -> Iterator[None]:
    names = " and ".join("standard input" if p == "-" else printable(p) for p in paths)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{names}: {printable(str(error))}") from None
    except MemoryError:
        raise InputError(f"{names}: there is not enough memory to read it") from None


def _read(path: str, options: ReadOptions) -> Opened:
    with _blaming(path):
        data = source.read_bytes(path)
        is_told = options.format and registry.FORMATS[options.format].is_binary
        if format := options.format if is_told else registry.marked(data):
            return registry.function(registry.FORMATS[format].reader)(data, options)
        text = source.clean_pasting(source.decode(data))
        del data
        format = options.format or registry.marked(text[: source.HEAD_LETTERS])
        # A circuit may well be empty, and then only its name tells.
        if format is None and (suffix := re.search(r"\.(stim|dem)$", path)):
            format = suffix[1]
        if format in ("stim", "dem"):
            reader = registry.function(registry.FORMATS[format].reader)
            return reader(Text(text, [], []), options), options
        return registry.function("text.read")(text, options)


def _as_code(content: Content, options: ReadOptions) -> Code:
    if isinstance(content, list):
        if len(content) > 1:
            raise InputError(f"it holds {len(content)} codes; 'distverify batch' takes them all")
        content = content[0].read(options)
    if not isinstance(content, Reading):
        return content
    from distverify._io.build import build

    return build(content, options)


def _plain(content: Content) -> Reading:
    if isinstance(content, Reading) and content.punctured is not None:
        raise InputError("a file with a puncturing row holds a classical code, not one of a pair")
    if isinstance(content, Reading) and len(content.matrices) == 1 and not content.columns:
        return content
    raise InputError("each of two files must hold one plain matrix, not a whole code")


def _load_pair(paths: list[str], options: ReadOptions) -> Code:
    from distverify._io.captions import layouts

    if paths == ["-", "-"]:
        raise InputError("only one of the two files can be standard input")
    (first, first_options), (second, second_options) = (_read(path, options) for path in paths)
    with _blaming(*paths):
        if first_options.kind and second_options.kind not in (None, first_options.kind):
            raise InputError(
                f"the first file declares the kind {first_options.kind} and the second "
                f"{second_options.kind}; say which with --kind"
            )
        declared = replace(first_options, kind=first_options.kind or second_options.kind)
        return _as_code(layouts.pair(_plain(first), _plain(second), declared), declared)


def load(
    path: PathLike,
    path_z: PathLike | None = None,
    *,
    kind: str | None = None,
    q: int | None = None,
    polynomial: int | str | None = None,
    columns: str | None = None,
    entries: str | None = None,
    lift: int | None = None,
    transpose: bool = False,
    format: str | None = None,
) -> Code:
    """Read a code from a file, or a CSS code from its Hx and Hz files; "-" is standard input.

    The format is told by content, and a bare matrix is a binary check matrix. What a file says of
    itself in a title, a name or a key is used or refused. The rest settle what it leaves open:

    - `kind`: "check", "generator", "css", "stabilizer", "subsystem" or "error-model".
    - `q`, `polynomial`: the field, and its polynomial as "x^6+x+1" or 67.
    - `columns`: "blocks" for [X|Z], or "interleaved" for x0 z0 x1 z1 ...
    - `entries`: "elements", or "powers" of the primitive element.
    - `lift`: the circulant size of a quasi-cyclic base matrix.
    - `transpose`: the file has a row for each position.
    - `format`: "mtx", "alist", "qc", "npy", "npz", "json", "paulis", "text", "table", "stim",
      "dem", "mat", "pchk", "hdf5" or "xlsx".

    >>> path = getfixture("tmp_path") / "repetition.txt"
    >>> _ = path.write_text("110\\n011")
    >>> load(path).k, load(path, kind="generator").k
    (1, 2)
    """
    options = ReadOptions(kind, q, polynomial, columns, entries, lift, transpose, format)
    name = check_path(path)
    if path_z is not None:
        return _load_pair([name, check_path(path_z)], options)
    content, options = _read(name, options)
    with _blaming(name):
        return _as_code(content, options)


def load_all(path: PathLike, **options: Any) -> Iterator[tuple[str, Code | InputError]]:
    """Each code of a file, or why it cannot be read. Takes the options of `load`.

    The label is the path, followed in a code table by ":" and the code's line or key.
    """
    name, given = check_path(path), ReadOptions(**options)
    try:
        content, given = _read(name, given)
    except InputError as error:
        yield name, error
        return
    parts: list[tuple[str, Content]] = [(name, content)]
    if isinstance(content, list):
        parts = [(f"{name}:{printable(entry.label)}", [entry]) for entry in content]
    for label, part in parts:
        result: Code | InputError
        try:
            with _blaming(label):
                result = _as_code(part, given)
        except InputError as error:
            result = error
        yield label, result
