"""Undo what a console or a typesetter has added to a matrix. Each row stays on its line."""

import re
from dataclasses import replace
from textwrap import indent

from distverify._base import InputError, quote
from distverify._io.captions import sections
from distverify._io.captions.claims import Claim, Force
from distverify._io.captions.preamble import is_title, strip_comment
from distverify._io.pasted import column_groups, comments, latex, octave_text
from distverify._io.source import HEAD_LETTERS
from distverify._io.table import line_at, substituted

_PROMPT = re.compile(
    r"[ \t]*(?:(?:gap|julia|magma|octave(?::\d+)?)>|sage:|>>>?|In \[\d+\]:|>(?=.*[;\[(]|$))(?: |$)",
    re.I,
)
_SECOND_PROMPT = re.compile(r"[ \t]*(?:>|\.{3,4}:|\.\.\.(?= +\S))")
_LIST = re.compile(r"\[\s*(?:\[|$|[\w^*()]+[ ,;]+\w)")
_SHOWN = re.compile(
    r"(?:(?:print|display|disp|show|full|view)\w*[( ]+)*(\w+)(?:\.str\(\))?[); ]*", re.I
)
_REMAINDER = re.compile(r"\bmod(?:\.?\(.*,| ) *(?!2\b)([0-9]{1,3})\)?[ ;]*$")
_ROOT_LINE = re.compile(r"(?im)^[ \t]*z ?= ?(Z\([0-9]{1,3}\))[ \t,;]*$")
_GALOIS_ARRAY = re.compile(
    r"(?im)^[ \t]*(?:(\w+) ?= ?)?GF\(2(?:\^([1-8]))?\) array\."
    r"(?:.*\((?:decimal )?([0-9]{1,3})(?: decimal)?\))?(.*)"
    r"(\s*array elements ?=)?"
)
_TYPE_LINE = re.compile(r"(?im)^[ \t]*(?=\d+×\d+ (?:\w+ ){0,2}\S*(?:array|matrix))")  # noqa: RUF001
_OUTPUT_LABEL = re.compile(r"(?m)^Out\[\d*\]:")
_PROPERTIES = re.compile(r"(?m)^Galois Field:\n(?: +\w+: .*\n){1,9}")  # as galois prints them
_SUMMARY = re.compile(
    r"<an? (?:immutable )?(?:GF2 vector of length|\d+x\d+ matrix over GF2)"
    r"|< (?:im)?mutable compressed (?:matrix|vector)|\(use the '\.str\(\)' method"
)


def _shown_claims(command: str, line: int) -> list[Claim]:
    """What the names in a command say of its output. A matrix inside a call may be another."""
    shown, claims = _SHOWN.fullmatch(command), []
    for name, follower in re.findall(r"(?<!\w)([^\W\d]\w*)\s*(\(|:?=|)", command[:300]):
        force = Force.FIRM if follower or (shown and shown[1] == name) else Force.LOOSE
        said = [claim for claim in sections.of_line(name, line) if claim.topic == "role"]
        claims += [replace(claim, force=min(claim.force, force)) for claim in said]
    return claims


def _without_prompts(text: str) -> tuple[str, list[Claim]]:
    """A session's commands, if they hold the matrix; and otherwise what they printed."""
    if not any(mark in text for mark in (">", "sage:", "SAGE:", "In [")):
        return text, []
    lines = text.split("\n")
    commands: dict[int, str] = {}
    depth = 0
    for at, line in enumerate(lines):
        is_open = depth > 0 or at - 1 in commands
        if prompt := _PROMPT.match(line) or (is_open and _SECOND_PROMPT.match(line)):
            commands[at] = line[prompt.end() :]
        elif depth > 0:
            commands[at] = line
        if code := strip_comment(commands.get(at, "")):
            depth = max(depth + sum(map(code.count, "[(")) - sum(map(code.count, "])")), 0)
    if not commands or depth:
        return text, []
    if any(_LIST.search(typed) and not is_title(typed[:1000], True) for typed in commands.values()):
        for at in range(min(commands), len(lines)):
            is_output = not re.search(r"=\s*[^\s\d]|^\s*[#%]", lines[at])
            lines[at] = commands.get(at, "" if is_output else lines[at])
        return "\n".join(lines), []
    claims: list[Claim] = []
    last = None
    for at, line in enumerate(lines):
        if at in commands:
            lines[at], last = f"# {commands[at]}", at
            # What a remainder leaves may all be 0 or 1, and is over that field all the same.
            for modulus in _REMAINDER.findall(strip_comment(commands[at][:300])):
                claims += sections.of_line(f"entries modulo {modulus}", at + 1)
        elif last is not None and line.strip():
            claims += _shown_claims(commands[last].strip(), last + 1)
            last = None
    return "\n".join(lines), claims


def _unwrapped(text: str) -> str:
    """GAP ends a full line with a backslash, even inside a word."""
    if "\\\n" not in text:
        return text
    lines = text.split("\n")
    pieces: list[str] = []
    for at, line in enumerate(lines):
        is_wrapped = line.endswith("\\") and line == strip_comment(line)
        if is_wrapped and (pieces or not is_title(line[:1000], True)):
            pieces.append(line[:-1])
            lines[at] = "#"
        elif pieces and line:
            lines[at], pieces = "".join([*pieces, line]), []
    return "\n".join(lines) + "".join(pieces) + "\n" * bool(pieces)


def _with_named_roots(text: str) -> str:
    """GAP's Display puts a line z = Z(4) above a matrix with powers of z."""
    if ("Z(" not in text and "z(" not in text) or "[" in text:
        return text
    above, *rest = _ROOT_LINE.split(text)
    pairs = zip(rest[::2], rest[1::2], strict=True)
    return above + "".join(
        rows.replace("z^", f"{root}^").replace("Z^", f"{root}^") for root, rows in pairs
    )


def _galois_array(found: re.Match[str]) -> str:
    """MATLAB's heading of a gf array."""
    stated = found[3] or found[4].partition("=")[2].replace(" ", "")
    polynomial = f" polynomial={stated}" if stated.strip(",;") else ""
    field = f"# distverify: q={2 ** int(found[2] or 1)}{polynomial}"
    breaks = found[0].count("\n")
    return f"# {found[1] or ''}" + "\n" * breaks + field if breaks else field


def as_plain(text: str) -> tuple[str, list[Claim]]:
    """The text, and what the parts that are taken out of it say."""
    text, claims = latex.as_lists(comments.by_lines(text))
    head = text[:HEAD_LETTERS]
    if "Out[" in head:
        text = substituted(_OUTPUT_LABEL, "", text)
    if "Galois Field:" in head:
        text = _PROPERTIES.sub(lambda found: indent(found[0], "# "), text)
    text, shown = _without_prompts(text)
    if ("<" in text or ".str()" in text) and (summary := _SUMMARY.search(text)):
        raise InputError(
            f"line {line_at(text, summary.start())}: {quote(summary[0])} stands for entries that "
            "were not printed; use Print(H) in GAP, or print(H.str()) in Sage and give --q"
        )
    text = _with_named_roots(_unwrapped(octave_text.as_assignments(text)))
    if ") array." in text or ") ARRAY." in text:
        text = _GALOIS_ARRAY.sub(_galois_array, text)
    if "×" in text:  # noqa: RUF001
        text = substituted(_TYPE_LINE, "# ", text)
    return column_groups.side_by_side(text), claims + shown
