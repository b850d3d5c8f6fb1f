"""LaTeX's matrices, rewritten as named lists. Each row stays on its line."""

import re
from itertools import pairwise

from distverify._base import InputError
from distverify._io.captions import phrases, sections
from distverify._io.captions.claims import Claim
from distverify._io.table import EMPTY_CELL, check_nothing_elided, slices, substituted

_KINDS = r"(?:[pbBvV]?(?:small)?matrix\*?|array|tabular|[pbBvV]?Nice(?:Matrix|Array))"
_BEGIN = re.compile(rf"\\begin ?\{{({_KINDS})\}}(?:\[[a-z]\])?", re.IGNORECASE)
_COLUMNS = re.compile(r"\s*\{((?:[^{}]|\{[^{}]*\}){0,5000})\}")
_BARE_ROW = re.compile(r"(?m)^[^#%&\n]{1,20}&[^#%&\n]{1,20}&[^#%\n]*\\\\[ \t]*$")
_ROW_END = re.compile(r"\\\\(?:\[[^\]\n]{0,20}\])?|\\cr\b")
_FONT = re.compile(
    r"\\(?:math[a-z]+|text[a-z]*|bm|boldsymbol|operatorname|mbox) ?\{([^{}]*)\}", re.I
)
_SPACING = re.compile(
    r"\\(?:q?quad|[hv]line|hdashline|(?:top|mid|bottom)rule|displaystyle|bf|rm|small|nonumber)\b"
    r"|\\[,;:! ]|[$~]",
    re.IGNORECASE,
)
_FRAME = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?) ?(?:\\?[][(){}.|]|\\[lr](?:brack|brace))|\\[][()]"
    r"|\\(?:begin|end|label|tag|usepackage|documentclass)(?:\[[^\]\n]{0,99}\])?\{[^{}\n]{0,99}\}|&|\\\\",
    re.IGNORECASE,
)
_BAR = re.compile(r"\\(?:bar|overline) ?(?:\{([^{}]*)\}|(\\[a-z]+|[a-z]))", re.IGNORECASE)
_NAME = re.compile(r"(?:(?<![\w\\^{])([A-Za-z]\w{0,30})(\^\w+)?\s*)?:?=\s*\Z")
_TURNED = re.compile(r"\s*\^(?:T|t|top|intercal)\b")
_OPERATOR = r"(?:[+*^|/]|-(?!-)|\b(?:otimes|times|oplus|cdot|mid|circ)\b)"
_FORMULA_GOES_ON = re.compile(rf"\s*(?:{_OPERATOR}|['=]|[A-Z](?:_\w+)?\s*(?:[,.]|\Z))")
_OPERATOR_LEADS_IN = re.compile(rf"{_OPERATOR}\Z")
# An operator, a function, or an equation whose right side has begun.
_FORMULA_LEADS_IN = re.compile(
    rf"(?:{_OPERATOR}|\b(?i:ker|null|im|(?:row|col)?sp(?:an|ace)?|diag)|=[^,.:;=]{{0,12}}[^\s,.:;])\Z"
)
_WITHOUT_MARKUP = str.maketrans("", "", "{}$_~ \t\n")
_NO_ENTRY = re.compile(r"[][,;|'\"#]")
_END = re.compile(r"\\(end|begin) ?\{([^{}]*)\}", re.IGNORECASE)
_COMMENT = re.compile(r"(?m)(?<!\\)%.*|^[ \t]*#.*")
_DECLARATION = re.compile(r"(?im)^[ \t]*[#%]+[ \t]*distverify:.*\n")
_PAULI = re.compile("[IXYZ]")


def _bare_rows_wrapped(text: str) -> str:
    """Rows that were copied without their environment."""
    if not (first := _BARE_ROW.search(text)):
        return text
    start, stop = first.start(), text.index("\n", text.rindex("&"))
    return f"{text[:start]}\\begin{{matrix}}{text[start:stop]}\\end{{matrix}}{text[stop:]}"


def _bars(columns: str) -> list[int]:
    """How many columns stand before each inner bar of a specification such as ccc|*{3}{c}."""
    plain = re.sub(r"[@!<>]\{[^{}]*\}|(?<=[pmb])\{[^{}]*\}", "", columns)
    plain = re.sub(r"\*\{?(\d{1,4})\}?\{([^{}]{1,9})\}", lambda many: many[2] * int(many[1]), plain)
    bars, count = [], 0
    for part in re.split(r"\|+", plain.strip("| "))[:-1]:
        count += sum(map(str.isalpha, part))
        bars.append(count)
    return bars


def _cells(line: int, row: str) -> list[str]:
    check_nothing_elided(line, row)
    if "\\" in row:
        row = _BAR.sub("\\1\\2\u0304", _SPACING.sub("", _FONT.sub(r"\1", row)))
        row = re.sub(r"\\(?=alpha|omega)", "", row.replace("\\cdot", "."), flags=re.IGNORECASE)
    row = row.translate(_WITHOUT_MARKUP)
    if odd := _NO_ENTRY.search(row):
        raise InputError(f"line {line}: expected one entry between two &, but found {odd[0]!r}")
    cells = row.split("&") if row else []
    if not all(cells):
        raise InputError(f"line {line}: {EMPTY_CELL}")
    return cells


def _as_list(body: str, line: int, bars: list[int]) -> str:
    rows = []
    for row in _ROW_END.split(body):
        above = row[: len(row) - len(row.lstrip())].count("\n")
        cells = _cells(line + above, row)
        if cells and all(map(_PAULI.fullmatch, cells)):
            inside = f'"{"".join(cells)}",'
        else:
            edges = [0, *(bar for bar in bars if bar < len(cells)), len(cells)]
            groups = (",".join(cells[a:b]) for a, b in pairwise(edges))
            inside = f"[{'|'.join(groups)}]," if cells else ""
        rows.append("\n" * above + inside + "\n" * (row.count("\n") - above))
        line += row.count("\n")
    return f"[{''.join(rows)}]"


def _plain(prose: str) -> str:
    prose = phrases.VECTOR_SPACE.sub(r"\1", prose)
    words = _FRAME.sub(" ", _SPACING.sub(" ", _FONT.sub(r"\1", _FONT.sub(r"\1", prose))))
    return re.sub(r"[\\{}]", "", words)


class _Document:
    """Rewritten from start to end. `line` is the one that has been reached."""

    def __init__(self, text: str) -> None:
        self.text, self.line = text, 1
        self.pieces: list[str] = []
        self.claims: list[Claim] = []

    def _add(self, piece: str) -> None:
        self.pieces.append(piece)
        self.line += piece.count("\n")

    def _formula(self, lines_on: int) -> InputError:
        return InputError(
            f"line {self.line + lines_on}: the matrix is part of a formula, which is not "
            "evaluated; write out the whole matrix"
        )

    def prose(self, start: int, stop: int) -> None:
        """What stands between two matrices: the end of one formula, words, and a name."""
        prose, is_last = _plain(self.text[start:stop]), stop == len(self.text)
        if start and (turned := _TURNED.match(prose)):
            self._add("'" + "\n" * turned[0].count("\n"))
            prose = prose[turned.end() :]
        name = None if is_last else _NAME.search(prose.rstrip()[-60:])
        words = prose.rstrip()[: -len(name[0])] if name else prose
        if start and _FORMULA_GOES_ON.match(words):
            raise self._formula(0)
        leading = _OPERATOR_LEADS_IN if name and name[1] else _FORMULA_LEADS_IN
        if not is_last and leading.search(words.rstrip()[-60:]):
            raise self._formula(words.count("\n"))
        for line, said in enumerate(words.lstrip("_").split("\n"), self.line):
            self.claims += sections.of_line(said, line) if said.strip() else []
        self._add(";" * bool(start) + "\n" * prose.count("\n"))
        if name and name[1]:
            raised = "^T" if _TURNED.match(name[2] or "") else name[2] or ""
            self._add(f"{name[1]}{raised.replace('^', '_')} = ")

    def matrix(self, begin: re.Match[str]) -> int:
        """Returns where it ends."""
        text, start, bars = self.text, begin.end(), []
        if re.search("(?i)array|tabular", begin[1]) and (columns := _COLUMNS.match(text, start)):
            start, bars = columns.end(), _bars(columns[1])
        end = _END.search(text, start)
        if not end or (end[1] + end[2]).lower() != "end" + begin[1].lower():
            raise InputError(f"line {self.line}: this {begin[1]} has another in it, or never ends")
        body = "\n" * text.count("\n", begin.start(), start) + text[start : end.start()]
        self._add(_as_list(body, self.line, bars))
        return end.end()


def as_lists(text: str) -> tuple[str, list[Claim]]:
    """The text as it is, if it has no matrix of LaTeX. Else the words around them become claims."""
    if "\\" not in text:
        return text, []
    bare = substituted(_COMMENT, "", text) if "%" in text or "#" in text else text
    if "&" in bare and not _BEGIN.search(bare):
        bare = _bare_rows_wrapped(bare)
    document, at = _Document(bare), 0
    while begin := _BEGIN.search(bare, at):
        document.prose(at, begin.start())
        at = document.matrix(begin)
    if not at:
        return text, []
    document.prose(at, len(bare))
    declarations = "".join(line for piece in slices(text) for line in _DECLARATION.findall(piece))
    claims = sections.of_comments(text, 1) + document.claims
    return "".join(document.pieces) + declarations.replace("%", "#"), claims
