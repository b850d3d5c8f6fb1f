"""Title lines above the data. Nothing that could be a damaged first row counts as one."""

import re
from collections.abc import Iterator
from itertools import islice

from distverify._io.pasted import symbols
from distverify._io.table import substituted

_MAX_TITLE_LINES = 4
_HEAD_LETTERS = 1 << 16
_CONTENT = re.compile(r"^[ \t,;]*[^#%\s,;].*", re.MULTILINE)
_PARAMETERS = re.compile(r"[\[(]+ ?\d+(?:, ?[\w?]+){1,2} ?[\])]+(?= +[^\W\d]|\s*$)")
_OPENS_DATA = re.compile(
    r"[\[({][\s\[({]*(?:[\"'-]|\d+[ ,.\]]|[Tt]rue|[Ff]alse|$)|^\s*[{\[]\s*[{\[]"
)
_NUMBER = re.compile(r"[+-]?[\d.]+|true|false|nan|inf|none|null|na|.*[01]{4}.*", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]")
_PAULI = re.compile(r"[+-]?i?(?:[IXYZ_]{2,}|[ixyz_]{3,}|(?:[IXYZixyz]_?\d+\*?)+)")
# Entries at the start of a line, or after a label to its end.
_ROW = re.compile(
    r"^\s*(?:[0-9]+[\s,;]+[0-9]+|[IXYZ_][\s,;]+[IXYZ_])\b|[:=][\s+-]*(?:[IXYZ_01][\s,;]*){2,}$",
    re.IGNORECASE,
)
_STATEMENT = re.compile(
    r"\s*(?:[\w.]+\s*:?=\s*[\w.]*[\[(<]|[\w.]*(?:matrix|array|linearcode|gf)[(<]|\[)", re.I
)
# As Magma, Sage and GUAVA describe a code.
_CODE_TITLE = re.compile(r"\s*(?:an? \w+ )?\[+[0-9,\s/.]{3,40}\]+[^][]*code\sover", re.I)
_LIST = re.compile(r"\[([^][]*[ ,;][^][]*)\]")
# Only these types of Python's, as "Note: H = ..." has the same form.
ANNOTATION = r"(?:: ?(?:\w+\.)?(?:ndarray|NDArray|[Ll]ist)[][\w.]{0,40})?"
STATEMENT = re.compile(
    rf"\s*(?:(?:\w+,? +){{0,4}}[\w.<>]{{1,99}}(?:\[\d*\])*{ANNOTATION}\s*:?=\s*\S|[\w.]+[(<\[{{])"
)
CONTROL = re.compile(
    r"(?:if|elif|elseif|else|for|parfor|while|switch|case|otherwise|try|except|catch|do|repeat|until"
    r"|with|break|continue)\b(?! *:?=)"
)
# The same words also begin prose, which goes on with more words.
_CONTROL_LINE = re.compile(
    rf"\s*(?=(?!for )|for.*(?:[=(]| in )){CONTROL.pattern}"
    r"(?!(?: +(?!(?:and|or|not|in|is|then|do|as|eq|ne|[lg][te])\b)[^\W\d]+\b){2})"
)
_OPENING = re.compile(r"\s*(?:[\w.]+\s*:?=\s*)?(?:[\w.]+\(\s*){0,3}[\[{(]|\s*return\s*\[")
_COMMAND = re.compile(r"\s*(?:import|from|using|clear\w*|clc|close|format|pkg|function|def)\b")
_DEFINITION = re.compile(
    r"(?:^|;)\s*[\w.<>, ]{1,40}:?=\s*(?:[\w.]+[(<]){0,2}(?:\w+\.)?"
    r"(?:GF|finite_?field|GaloisField|eye|identity\w*|zeros|ones)\(.*[])>][\s;]*$",
    re.IGNORECASE,
)
_LABEL = re.compile(r"\s*\w+\s*[:=][\s,;]*")


def content_lines(text: str) -> Iterator[re.Match[str]]:
    """The lines that are neither blank nor comments."""
    return _CONTENT.finditer(text)


def strip_comment(line: str) -> str:
    return line.partition("#")[0].partition("%")[0]


def without_comments(text: str) -> str:
    for mark in "#%":
        text = substituted(f"{mark}.*", "", text) if mark in text else text
    return text


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|\"':=]+", line)


def _is_prose(word: str) -> bool:
    letters = [letter for letter in word.upper() if letter.isalpha()]
    others = sum(letter not in "IXYZ" for letter in letters)
    return others >= 2 and 2 * others > len(letters)


def _opens_list(line: str) -> bool:
    """A statement that goes on below, or that has a list of symbols."""
    if not _STATEMENT.match(line):
        return False
    is_open = sum(map(line.count, "[(<")) > sum(map(line.count, "])>"))
    return is_open or any(map(symbols.is_row, _LIST.findall(line)))


def is_title(line: str, above_numbers: bool) -> bool:
    if _LABEL.fullmatch(line) or _CODE_TITLE.match(line):
        return True
    if symbols.is_row(line) or _opens_list(line):
        return False
    if "=" not in line.partition("[")[0][-3:]:
        line = _PARAMETERS.sub(" ", line) if _WORD.search(line) else line
    words = _words(line)
    numbers = [word for word in words if _NUMBER.fullmatch(word)]
    names = [word for word in words if _WORD.search(word) and not _NUMBER.fullmatch(word)]
    is_bits = any(re.search("[01]{3}", word) and not re.search("[2-9]", word) for word in numbers)
    if _OPENS_DATA.search(line) or _ROW.search(line) or is_bits:
        return False
    if not any(map(_is_prose, names)):
        # Column names, such as x0,x1,z0,z1.
        return above_numbers and len(names) > 1 and not numbers
    return len(numbers) <= len(names) and (above_numbers or not any(map(_PAULI.fullmatch, words)))


def is_program(text: str) -> bool:
    """Whether it opens with a bracket, or with statements of which one has a list."""
    head = without_comments(text[:_HEAD_LETTERS]).lstrip()
    first = next((line[0][:1000] for line in content_lines(head)), "")
    is_code = any(form.match(first) for form in (STATEMENT, _COMMAND, CONTROL))
    return bool(_OPENING.match(head[:1000])) or (is_code and ("[" in head or "{" in head))


def is_statement(line: str) -> bool:
    """Whether a line among those of a program must not be passed over as words."""
    return bool(STATEMENT.match(line) or _COMMAND.match(line) or CONTROL.match(line.lstrip()))


def find_titles(text: str) -> list[re.Match[str]]:
    lines = list(islice(content_lines(text), _MAX_TITLE_LINES + 1))
    above_numbers = bool(lines) and not re.search("[IXYZixyz]", strip_comment(lines[-1][0]))
    titles = []
    for line in lines[:-1]:
        if not is_title(strip_comment(line[0][:1000]), above_numbers):
            break
        titles.append(line)
    # A title may be passed over, which a field, a block or a condition must not be.
    for count, title in enumerate(titles):
        words = strip_comment(title[0][:1000])
        if _CONTROL_LINE.match(words) or _DEFINITION.search(words):
            rest = text[titles[-1].end() :][:_HEAD_LETTERS]
            return titles[:count] if is_program(rest) else titles
    return titles


def blank_out(text: str, stop: int) -> str:
    """Drop all before `stop`, but keep the line numbers."""
    return "\n" * text.count("\n", 0, stop) + text[stop:]
