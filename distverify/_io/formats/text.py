"""What all formats of text share: titles and comments are taken off, and the rest is routed."""

import re
from dataclasses import replace
from itertools import islice

from distverify._base import InputError
from distverify._io import source
from distverify._io.captions import preamble, sections
from distverify._io.captions.claims import Claim, Force, about, with_stated_field
from distverify._io.formats import detect, registry
from distverify._io.options import ReadOptions
from distverify._io.reading import Content, Opened, Reading, Text
from distverify._io.table import line_at

_JSON_KEY = re.compile(r'\{\s*"[^"\n]*"\s*:')


def read_matrix(text: Text, options: ReadOptions) -> Content:
    from distverify._io.formats import base_graphs, plain_text
    from distverify._io.pasted import sparse_prints

    if base_graphs.is_base_graph(text):
        return base_graphs.read(text.body, options)
    if sparse_prints.recognises(text.body[: source.HEAD_LETTERS]):
        return sparse_prints.read(text, options)
    return plain_text.read(text, options)


def read_base_matrix(text: Text, options: ReadOptions) -> Content:
    from distverify._io.formats import base_graphs, quasi_cyclic

    is_graph = base_graphs.is_base_graph(text)
    if is_graph or (options.lift is not None and detect.by_numbers(text.body, options) != "qc"):
        return read_matrix(text, options)
    return quasi_cyclic.read(detect.parse_numbers(text.body), options)


def read(text: str, options: ReadOptions) -> Opened:
    head = text[: source.HEAD_LETTERS]
    options = options.with_declaration(head)
    format = options.format or registry.marked(head)
    is_json = bool(_JSON_KEY.search(preamble.without_comments(head))) or format == "json"
    if not is_json:
        text = source.without_empty_rows(text)
    claims: list[Claim] = []
    is_sparse_print = False
    if format in (None, "text", "qc", "paulis") and not is_json:
        from distverify._io.pasted import printouts, sparse_prints

        text, claims = printouts.as_plain(text)
        head = text[: source.HEAD_LETTERS]
        options = options.with_declaration(head)
        is_sparse_print = format in (None, "text") and sparse_prints.recognises(head)
    # A sparse print has headings of its own.
    format, titles = ("text", []) if is_sparse_print else (format, preamble.find_titles(text))
    if format == "mtx":
        banner = re.search(registry.MATRIX_MARKET, text[: source.HEAD_LETTERS])
        titles = [title for title in titles if banner and title.start() < banner.start()]
    lines = [line_at(text, title.start()) for title in titles]
    for title, line in zip(titles, lines, strict=True):
        claims += sections.of_line(preamble.strip_comment(title[0]), line)
    first = next(islice(preamble.content_lines(text), len(titles), None), None)
    start = first.start() if first else len(text)
    # Inside JSON, the marks of a comment are ordinary letters.
    commented = text[:start] if detect.is_json(text[start : start + source.HEAD_LETTERS]) else text
    last_comment = max(commented.rfind("#"), commented.rfind("%"))
    stop = text.find("\n", last_comment) + 1 if last_comment >= 0 else 0
    claims += sections.of_comments(text[:stop], line_at(text, start))
    if titles or commented is not text:
        text = preamble.blank_out(text, titles[-1].end() if commented is text else start)
    if format is None and about(claims, "supports"):
        format = "text" if registry.function("plain_text.lists_supports")(text, claims) else None
    format = format or detect.by_first_lines(text)
    if format == "paulis":
        # Pauli strings are often described as words over GF(4).
        claims = [
            replace(c, force=Force.ASIDE) if (c.topic, c.value) == ("q", 4) else c for c in claims
        ]
    # The codes of a table each have their own field.
    stated = options if format == "table" else with_stated_field(options, claims)
    format = format or detect.by_numbers(text, stated)
    if options.lift is not None and format not in ("qc", "text"):
        raise InputError(f"--lift is for base matrices, but this file's format is {format}")
    reader = registry.function(registry.FORMATS[format].reader)
    content = reader(Text(text, [title[0] for title in titles], claims), stated)
    if isinstance(content, Reading):
        # Among several variables, a remark on what one of them is says nothing new.
        named = about(content.claims, "variable")
        claims = [claim for claim in claims if claim.topic != "role" or claim.value not in named]
        notes = (*content.notes, *(f"title on line {line}" for line in lines))
        content = replace(content, notes=notes, claims=(*claims, *content.claims))
        content = sections.divide(content, options)
    return content, options
