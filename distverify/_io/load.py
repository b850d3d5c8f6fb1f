"""Read codes from files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from distverify._base import InputError, PathLike, check_path, printable
from distverify._codes import Code
from distverify._io import source
from distverify._io.build import build
from distverify._io.captions import layouts, preamble, sections
from distverify._io.captions.claims import Claim, Force, about, with_stated_field
from distverify._io.formats import (
    alist,
    base_graphs,
    code_tables,
    detect,
    json_codes,
    mat_files,
    matrix_market,
    numpy_files,
    pauli_text,
    pchk,
    plain_text,
    quasi_cyclic,
    stim_files,
)
from distverify._io.options import ReadOptions
from distverify._io.pasted import printouts, sparse_prints
from distverify._io.reading import Listed, Reading
from distverify._io.table import Table

Content = Reading | Code | list[Listed]

_HEAD_LETTERS = 1 << 18
_JSON_KEY = re.compile(r'\{\s*"[^"\n]*"\s*:')


@contextmanager
def _blaming(*paths: str) -> Iterator[None]:
    names = " and ".join("standard input" if p == "-" else printable(p) for p in paths)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{names}: {printable(str(error))}") from None
    except MemoryError:
        raise InputError(f"{names}: there is not enough memory to read it") from None


def _read_body(
    text: str, format: str, options: ReadOptions, titles: list[str], claims: list[Claim]
) -> Content:
    if options.lift is not None and format not in ("qc", "text"):
        raise InputError(f"--lift is for base matrices, but this file's format is {format}")
    if format == "mtx":
        return matrix_market.read(text, options)
    if format == "table":
        return [Listed(str(entry.line), entry.read) for entry in code_tables.split(text, claims)]
    if format == "json":
        return json_codes.read(text, options, claims)
    if format == "paulis":
        return pauli_text.read(text, options, claims)
    if format == "alist":
        return alist.read(Table.parse_cells(text), options)
    if base_graphs.is_base_graph(text, titles):
        return base_graphs.read(text, options)
    if format == "qc" and (options.lift is None or detect.by_numbers(text, options) == "qc"):
        return quasi_cyclic.read(detect.parse_numbers(text), options)
    if sparse_prints.recognises(text[:_HEAD_LETTERS]):
        return sparse_prints.read(text, options, claims)
    return plain_text.read(text, options, titles, claims)


def _read_text(text: str, path: str, options: ReadOptions) -> tuple[Content, ReadOptions]:
    head = text[:_HEAD_LETTERS]
    options = options.with_declaration(head)
    format = options.format or detect.self_announced(head)
    # A circuit may well be empty, and then only its name tells.
    if format is None and (suffix := re.search(r"\.(stim|dem)$", path)):
        format = suffix[1]
    is_json = bool(_JSON_KEY.search(head)) or format == "json"
    if not is_json:
        text = source.without_empty_rows(text)
    if format in ("stim", "dem"):
        if replace(options.with_field(2), format=None, kind=None) != ReadOptions(q=2) or (
            options.kind not in (None, "error-model")
        ):
            raise InputError("a Stim file is an error model, and takes no option about matrices")
        return stim_files.read(text, format == "stim"), options
    said: list[Claim] = []
    if format in (None, "text", "qc", "paulis") and not is_json:
        text, said = printouts.as_plain(text)
        options = options.with_declaration(text[:_HEAD_LETTERS])
    # A sparse print has headings of its own.
    if format in (None, "text") and sparse_prints.recognises(text[:_HEAD_LETTERS]):
        format, titles = "text", []
    else:
        titles = preamble.find_titles(text)
    if format == "mtx":
        banner = matrix_market.BANNER.search(text, 0, _HEAD_LETTERS)
        titles = [title for title in titles if banner and title.start() < banner.start()]
    lines = [source.line_at(text, title.start()) for title in titles]
    claims = said + [
        claim
        for title, line in zip(titles, lines, strict=True)
        for claim in sections.of_line(preamble.strip_comment(title[0]), line)
    ]
    first = next(islice(preamble.content_lines(text), len(titles), None), None)
    start = first.start() if first else len(text)
    # Inside JSON, the marks of a comment are ordinary letters.
    commented = text[:start] if detect.is_json(text[start : start + _HEAD_LETTERS]) else text
    claims += sections.of_comments(commented, source.line_at(text, start))
    if titles or commented is not text:
        text = preamble.blank_out(text, titles[-1].end() if commented is text else start)
    format = format or detect.by_first_lines(text)
    if format == "paulis":
        # Pauli strings are often described as words over GF(4).
        claims = [
            replace(c, force=Force.ASIDE) if (c.topic, c.value) == ("q", 4) else c for c in claims
        ]
    # The codes of a table each have their own field.
    stated = options if format == "table" else with_stated_field(options, claims)
    format = format or detect.by_numbers(text, stated)
    content = _read_body(text, format, stated, [title[0] for title in titles], claims)
    if isinstance(content, Reading):
        # Among several variables, a remark on what one of them is says nothing new.
        named = about(content.claims, "variable")
        claims = [claim for claim in claims if claim.topic != "role" or claim.value not in named]
        notes = (*content.notes, *(f"title on line {line}" for line in lines))
        content = replace(content, notes=notes, claims=(*claims, *content.claims))
        content = sections.divide(content, options)
    return content, options


def _read(path: str, options: ReadOptions) -> tuple[Content, ReadOptions]:
    """What a file holds, and the options with those that it declares."""
    with _blaming(path):
        data = source.read_bytes(path)
        if options.format == "npy" or data.startswith(numpy_files.NPY_MAGIC):
            return numpy_files.read_npy(data, options), options
        if options.format == "npz" or data.startswith(numpy_files.NPZ_MAGIC):
            return layouts.upright(numpy_files.read_npz(data, options), options), options
        if options.format == "pchk" or data.startswith(pchk.MAGIC):
            return pchk.read(data, options), options
        if options.format == "mat" or mat_files.recognises(data):
            return layouts.upright(mat_files.read(data, options), options), options
        text = source.clean_pasting(source.decode(data))
        del data
        return _read_text(text, path, options)


def _as_code(content: Content, options: ReadOptions) -> Code:
    if isinstance(content, list):
        if len(content) > 1:
            raise InputError(f"it holds {len(content)} codes; 'distverify batch' takes them all")
        content = content[0].read(options)
    return build(content, options) if isinstance(content, Reading) else content


def _plain(content: Content) -> Reading:
    if isinstance(content, Reading) and content.punctured is not None:
        raise InputError("a file with a puncturing row holds a classical code, not one of a pair")
    if isinstance(content, Reading) and len(content.matrices) == 1 and not content.columns:
        return content
    raise InputError("each of two files must hold one plain matrix, not a whole code")


def _load_pair(paths: list[str], options: ReadOptions) -> Code:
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
        return build(layouts.pair(_plain(first), _plain(second), declared), declared)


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
      "dem", "mat" or "pchk".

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
