"""The comments of each language, rewritten so that `#` or `%` begins each and a line ends it."""

import re
from itertools import accumulate

from distverify._base import InputError
from distverify._io.table import line_at, slices

# Signs of a language, of which the first decides. GAP counts as Magma, and Sage as Python.
_SIGNS = {
    "julia": re.compile(r"(?m)^ *(?:julia>|using [A-Z])|\b(?:(?:Bool|U?Int\d*)\[|println\()"),
    "magma": re.compile(r":="),
    "python": re.compile(
        r"(?m)^ *(?:>>>|sage:|In \[|import \w|from \S+ import )|\b(?:np|numpy|galois)\.\w+\("
        r"|\.<\w+> *=|\.reshape\(|\bdtype\b"
        r"|(?:array|[Mm]atrix|tensor|GF\d?)\([^][]{0,80}\[\s{0,40}\[[^][;]{1,40},"
    ),
    "matlab": re.compile(
        r"(?m)^ *(?:>> |octave[:>]|clear\b|clc\b)|[0-9,;=\[] ?\.\.\.(?: *$| [a-z]{2})"
        r"|(?<![\w.])(?:gf|logical|disp|fprintf|eye|ldpc\w+)\("
    ),
}  # fmt: skip
# Long texts are long in their lists, and what tells the language stands round those.
_ENDS, _SAMPLE = 1 << 16, 1 << 11
_NEAR = 300
_MARK = re.compile(
    r"""#[{=]?|%\{?|/[/*]|\(\*|\"\"\"|'''|\\iffalse\b|\\begin\{comment\}"""
    # What follows MATLAB's three dots is a comment, but NumPy's are followed by entries.
    r"|\.\.\.(?= {0,9}(?!True|False|alpha|omega)[A-Za-z]{2}[^]\n]{0,200}\n)"
)
_TRIGGERS = ("%", "#", "/", "(*", "...", '"""', "'''", "\\iffalse", "{comment}")
# What opens a further level of each block comment, if they nest, and what closes one.
_BLOCKS = {
    **dict.fromkeys(("%{", "#{"), re.compile(r"(?m)^[ \t]*[%#](?:(\{)|\})[ \t]*$")),
    "#=": re.compile("(#=)|=#"),
    "(*": re.compile(r"(\(\*)|\*\)"),
    "/*": re.compile(r"\*/"),
    '"""': re.compile('"""'),
    "'''": re.compile("'''"),
    "\\iffalse": re.compile(r"(\\if|\\else\b)|\\fi\b"),
    "\\begin{comment}": re.compile(r"\\end\{comment\}"),
}
_STRING = re.compile(r""""[^"]*("|$)|(?<![\w\])}.'])'[^']*('|$)""")
_OPERAND = re.compile(r"[\w)\]}] *$")
_DIVISOR = re.compile(r"=? *(?:[0-9]+|[pq]) *(?:[;)#]|$)")
_SPACED_ENTRIES = re.compile(r"[0-9][ \t;]{1,9}-?[0-9]+[ \t;\]]{0,9}$")
_APPLIED = re.compile(r" *(?!\w+Form[ ;]*(?:$|\(\*))\(?[A-Z]\w+ *(?:$|[;\[]|//|\(\*)")
_CONDITIONAL = re.compile(r"(?m)^ *# *(?:if|ifdef|else|elif)\b")


def language_of(text: str) -> str:
    """The same brackets and signs mean different things in each. "" if nothing tells."""
    ends = text if len(text) < 2 * _ENDS else f"{text[:_ENDS]}\n{text[-_ENDS:]}"
    code = re.sub("#.*", "", ends.replace("%", "#").replace("//", "#"))
    code = code if len(code) < 2 * _SAMPLE else f"{code[:_SAMPLE]}\n{code[-_SAMPLE:]}"
    found = next((language for language, sign in _SIGNS.items() if sign.search(code)), "")
    return found or "matlab" * bool("%" in ends and "];" in code)


class _Rewriter:
    def __init__(self, text: str) -> None:
        self.text, self.language = text, language_of(text)
        self.pieces: list[str] = []
        self.copied = 0
        self.waiting = ""  # a comment that stood inside a line, and goes to its end
        self.unclosed: set[str] = set()

    def replace(self, start: int, stop: int, new: str) -> int:
        kept = self.text[self.copied : start]
        if self.waiting and "\n" in kept:
            kept, self.waiting = kept.replace("\n", f" #{self.waiting}\n", 1), ""
        self.pieces += kept, new
        self.copied = stop
        return stop

    def block(self, mark: str, start: int) -> int | None:
        depth, inside = 1, start + len(mark)
        for found in _BLOCKS[mark].finditer(self.text, inside):
            depth += 1 if found.lastindex else -1
            if not depth:
                *lines, last = self.text[inside : found.start()].split("\n")
                self.replace(start, found.end(), "".join(f"# {line}\n" for line in lines) + " ")
                self.waiting = f"{self.waiting} {last}"[:_NEAR]
                return found.end()
        # The others also occur in prose and in banners, and are errors in a program anyway.
        if mark not in ("#=", "(*", "/*") or self.language == "julia":
            raise InputError(f"line {line_at(self.text, start)}: this comment is never closed")
        self.unclosed.add(mark)
        return None

    def is_block(self, mark: str, before: str, after: str) -> bool:
        if mark in ("%{", "#{"):
            return not (before + after).strip()
        if mark in ('"""', "'''"):
            return not before.strip()
        is_path = mark == "/*" and before[-1:].isalpha() and not self.language
        is_foreign = is_path or (self.language == "python" and mark in ("#=", "(*"))
        return mark in _BLOCKS and mark not in self.unclosed and not is_foreign

    def is_remainder(self, start: int, before: str, after: str) -> bool:
        """Whether a % is the operator."""
        if re.search(r"[\])a-zA-Z] *\.$", before[-9:]) and re.match(r" *\w+ *(?:[],;)#]|$)", after):
            return True  # Julia's .%
        if self.language == "python" and not before.strip():
            return bool(_DIVISOR.match(after))  # on a line that is continued
        if not _OPERAND.search(before[-9:]) or _SPACED_ENTRIES.search(before[-30:]):
            return False
        if self.language == "python":
            return True
        if not self.language and not before.rstrip()[-1].isdigit() and _DIVISOR.match(after):
            raise InputError(
                f"line {line_at(self.text, start)}: this % may be Python's remainder or MATLAB's "
                "comment; write mod(H, 3) for a remainder, or # for a comment"
            )
        return False

    def is_operator(self, before: str, after: str) -> bool:
        """Whether a // is Python's or Julia's division, or applies a function of Mathematica's."""
        if self.language == "magma" or not _OPERAND.search(before[-9:]):
            return False
        if self.language in ("python", "julia"):
            return True
        is_own_function = before.rstrip().endswith("}}") and re.match(r" *[a-z]\w* *(?:$|;)", after)
        is_operand = not before.rstrip()[-1].isdigit()
        return is_operand and bool(
            _DIVISOR.match(after) or _APPLIED.match(after) or is_own_function
        )

    def step(self, mark: str, start: int) -> int:
        """Deal with one mark, and return where to look for the next."""
        text = self.text
        before = text[max(start - _NEAR, 0) : start].rpartition("\n")[2]
        after = text[start + len(mark) : start + _NEAR].partition("\n")[0]
        # Quotes elsewhere are those of a spreadsheet's cells, or of prose.
        quotes = list(_STRING.finditer(before)) if "(" in before or "=" in before else []
        if quotes and not any(quotes[-1].groups()) and quotes[-1][0][0] in mark + after:
            return self.replace(start, start + 1, " ") if mark[0] in "#%" else start + 1
        if self.is_block(mark, before, after) and (stop := self.block(mark, start)):
            return stop
        if mark == "%" and self.is_remainder(start, before, after):
            return self.replace(start - before.endswith("."), start + 1, " mod ")
        if mark == "..." and re.search(r"[0-9,;\[] *$", before[-9:]):
            self.replace(start, start + 3, "... #")
        elif mark == "//":
            if self.is_operator(before, after) or before.endswith(":"):
                return start + 2
            self.replace(start, start + 2, "#")
        elif mark[0] not in "#%" or before.endswith("\\"):
            return start + len(mark)
        return text.index("\n", start)


def by_lines(text: str) -> str:
    """The lines keep their numbers, and the operator % becomes `mod`."""
    if "#endif" in text and (found := _CONDITIONAL.search(text)):
        raise InputError(f"line {line_at(text, found.start())}: conditions are not evaluated")
    if not any(trigger in text for trigger in _TRIGGERS):
        return text
    rewriter, at = _Rewriter(text), 0
    for stop in accumulate(map(len, slices(text))):
        while found := _MARK.search(text, min(at, stop), stop):
            at = rewriter.step(found[0], found.start())
        at = max(at, stop)
    rewriter.replace(len(text), len(text), "")
    return "".join(rewriter.pieces)
