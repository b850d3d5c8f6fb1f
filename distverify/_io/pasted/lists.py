"""What brackets hold: rows of entries, or blocks that are joined.

`[[1,0],[0,1]]` is two rows to Python, GAP and Magma, and one row to MATLAB. A form that languages
read differently is refused, unless the text shows its language or only one reading makes a matrix.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from distverify._base import InputError
from distverify._io.formats import dense
from distverify._io.pasted import symbols
from distverify._io.pasted.tokens import NAME, NotUnderstood, Tokens
from distverify._io.pasted.values import Matrix, as_matrix, filled, joined
from distverify._io.table import EMPTY_CELL, Table, check_nothing_elided

_CLOSERS = {"[": "]", "{": "}", "(": ")", "<": ">"}
# A round bracket holds a row if a second entry follows the first, and otherwise only groups.
ROW_OPENER = r"[\[{]|\((?=\s*[-\w.^]+(?:\s*,|\s+(?!mod)[-\w.]))"
_OPENER = re.compile(f"<|{ROW_OPENER}")
_BRACKET = re.compile(r"[][{}<>]")
_ROUND_BRACKET = re.compile(r"[][{}()]")
# Z(2) and w^(-1) are entries.
_CALL = re.compile(r"\((?<![Zz^]\()")
_GAP = re.compile(r"[\s,;]*(?:\.\.\.[ \t]*\n[\s,;]*)?")
_NEXT_ROW = re.compile(r"[\s,]*(?=[\[({](?!\s*[\[({]))")
_CONTINUED = re.compile(r"\.\.\.[ \t]*\n")
_EMPTY_CELL = re.compile(r",\s*,")
_SUM = re.compile(r"[\w)] +[-+]\w")
_RULE = re.compile(r"-[-+]+")
_DIGITS = re.compile(r"\s*(?:0[0-9|]|[0-9][0-9|]{2})[0-9|]*(?:\s+[0-9]{2,})*\s*")
_ONE_ROW_OR_SEVERAL = (
    "this may be one row or several; put each on one line, with semicolons between them"
)
_LONGEST_WITH_BLOCKS = 10_000
# NumPy fills a line of about 75 letters before it breaks a row.
_SHORTEST_WRAPPED = 60


class _Leaf(NamedTuple):
    """A bracket that holds only entries."""

    line: int
    text: str
    opener: str

    def is_spaced(self) -> bool:
        return "," not in self.text and len(self.text.split()) > 1

    def pieces(self) -> Iterator[tuple[int, str]]:
        """Its rows as MATLAB takes them, each with its line."""
        pending, first = [], self.line
        for line, typed in enumerate(self.text.split("\n"), self.line):
            words = typed.rstrip()
            # Dots on a line of their own stand for rows that were left out.
            goes_on = words.endswith("...") and (words.strip() != "..." or line == self.line)
            pending.append(words[:-3] if goes_on else words)
            if not goes_on:
                rows = " ".join(pending).split(";")
                for at, row in enumerate(rows):
                    if row.strip(" \t,"):
                        yield min(first + at, line), row
                pending, first = [], line + 1


@dataclass
class ListReader:
    tokens: Tokens
    words: symbols.Words
    language: str
    variables: dict[str, Any]
    operand: Callable[[], Any]  # reads a block that is no bracket
    universe: Callable[[], None]  # reads Magma's field before a bar
    is_whole: bool = False  # the list begins its statement's value

    def _value(self, item: Any) -> Any:
        return self._of_leaf(item) if isinstance(item, _Leaf) else item

    def read(self, opener: str) -> Any:
        """From after the opening bracket."""
        self.is_whole = False
        return self._value(self._item(opener))

    def read_printed(self, opener: str, headings: list[int]) -> Any:
        """Sage and Magma print each row in its own brackets. A heading ends such a matrix."""
        self.is_whole = True
        tokens, rows = self.tokens, [self._item(opener)]
        stop = headings[bisect_right(headings, tokens.line()) :][:1]
        while isinstance(rows[-1], _Leaf) and ";" not in rows[-1].text:
            after = tokens.sees(_NEXT_ROW, is_tight=True)
            if not after or (stop and tokens.line(after.end()) > stop[0]):
                break
            tokens.at = after.end() + 1
            rows.append(self._item(tokens.text[after.end()]))
        if len(rows) == 1:
            return self._value(rows[0])
        if not isinstance(rows[-1], _Leaf):
            raise NotUnderstood
        return self._of_leaves([row for row in rows if not _RULE.fullmatch(row.text)], tokens.text)

    def _item(self, opener: str) -> Any:
        tokens = self.tokens
        self.universe()
        bracket = (_ROUND_BRACKET if opener == "(" else _BRACKET).search(tokens.text, tokens.at)
        if not bracket:
            raise tokens.fault("a bracket is never closed")
        text = tokens.text[tokens.at : bracket.start()] if bracket[0] == _CLOSERS[opener] else None
        if text is None or self._has_blocks(text):
            with tokens.nested(joins_lines=False):
                return self._of_items(opener)
        leaf, tokens.at = _Leaf(tokens.line(), text, opener), bracket.end()
        return leaf

    def _has_blocks(self, text: str) -> bool:
        if "(" in text and _CALL.search(text):
            return True
        names = NAME.findall(text) if self.variables and len(text) < _LONGEST_WITH_BLOCKS else ()
        return any(isinstance(self.variables.get(name), Matrix) for name in set(names))

    def _items(self, closer: str) -> tuple[list[Any], list[str]]:
        """Also what stands between each two: a comma, a line break, both, ";", or "" for space."""
        tokens, text = self.tokens, self.tokens.text
        items: list[Any] = []
        gaps: list[str] = []
        while gap := tokens.take(_GAP, is_tight=True):
            between, mark = _CONTINUED.sub(" ", gap[0]), text[gap.end() : gap.end() + 1]
            if mark == closer:
                tokens.at += 1
                break
            if not mark:
                raise tokens.fault("a bracket is never closed")
            if _EMPTY_CELL.search(between) or ";;" in between or (items and not between):
                raise NotUnderstood
            # NumPy puts dots on a line of their own for the rows that it leaves out.
            own_line = gap[0].partition("\n")[2].lstrip()[:3]
            check_nothing_elided(tokens.line(), own_line + text[gap.end() : gap.end() + 3])
            gaps.append(";" if ";" in between else "".join(s for s in ",\n" if s in between))
            start, item = gap.end(), None
            if tokens.sees(_OPENER, is_tight=True):
                tokens.at += 1
                item = self._item(mark)
            # Brackets with more after them, as in [1 0]', are read again as an expression.
            if item is None or (isinstance(item, _Leaf) and tokens.sees(r"\.?'", is_tight=True)):
                tokens.at = start
                item = self.operand()
            items.append(item)
        return items, gaps[1:]

    def _of_items(self, opener: str) -> Any:
        line, (items, gaps) = self.tokens.line(), self._items(_CLOSERS[opener])
        kinds, is_matlab = set(gaps), self.language == "matlab"
        is_listed = kinds <= {",", ",\n"} and not is_matlab
        if all(isinstance(item, _Leaf) and ";" not in item.text for item in items) and (
            (is_listed and ("," not in kinds or not any(map(_Leaf.is_spaced, items))))
            or (kinds <= {"\n", ",\n"} and not is_matlab)
        ):
            if "," in kinds and not self.language and all("\n" in i.text.strip() for i in items):
                raise InputError(f"line {line}: {_ONE_ROW_OR_SEVERAL}")
            # After a list of lists, [A, B] is a list too, whatever the language is called.
            self.language = self.language or "nested" * ("," in items[0].text)
            return self._of_leaves(items, None)
        blocks = list(map(self._value, items))
        are_rows = all(isinstance(block, Matrix) and block.is_vector for block in blocks)
        if is_listed and (self.language or are_rows):
            return as_matrix(tuple(blocks)) if are_rows else tuple(blocks)
        if opener != "[" or self.language in ("python", "magma"):
            raise NotUnderstood
        return self._of_blocks(line, blocks, gaps)

    def _of_blocks(self, line: int, blocks: list[Any], gaps: list[str]) -> Matrix:
        """MATLAB's and Julia's: spaces and commas join blocks side by side."""
        bands: list[list[Matrix]] = []
        for block, gap in zip(blocks, [";", *gaps], strict=True):
            is_entry = type(block) is int and abs(block) < symbols.MARK
            block = filled(np.array([[block]], np.int32), line) if is_entry else as_matrix(block)
            if gap not in ("", ","):
                bands.append([])
            bands[-1].append(block)
        if "" in gaps and any(block.is_vector for band in bands for block in band):
            if self.language == "julia":
                bands = [[_as_column(block) for block in band] for band in bands]
            elif self.language != "matlab" and "," not in gaps:
                raise InputError(
                    f"line {line}: lists with commas stand side by side, as rows to MATLAB and as "
                    "columns to Julia; write out the rows of the whole matrix"
                )
        whole = joined(tuple(joined(tuple(band), 1) for band in bands), 0)
        if len(whole.entries) == 1 < len(blocks):
            raise InputError(
                f"line {line}: these brackets may be rows, or the parts of one row; put each row "
                "on a line of its own, in one pair of brackets"
            )
        return whole

    def _of_leaf(self, leaf: _Leaf) -> Matrix:
        """Semicolons end rows. So do line breaks, but after a comma only in MATLAB."""
        if ";;" in leaf.text:
            raise InputError(f"line {leaf.line}: ;; joins columns in Julia; write out the rows")
        pieces = list(leaf.pieces()) or [(leaf.line, "")]
        lines, rows = [line for line, _ in pieces], [row for _, row in pieces]
        breaks = {row.rstrip().endswith(",") for row in rows[:-1]}
        has_commas = "," in leaf.text and ";" not in leaf.text and False not in breaks
        if True not in breaks or self.language == "matlab":
            return replace(self._rectangle(lines, rows, None), is_vector=has_commas and not breaks)
        if not has_commas:
            raise InputError(f"line {leaf.line}: end each row alike, and break none after a comma")
        table = self._table(lines, rows)
        is_unclear = not self.language and len(set(table.lengths.tolist())) == 1
        places = table.lines.astype(np.int32).repeat(table.lengths)[None]
        doubt = _ONE_ROW_OR_SEVERAL if is_unclear else ""
        return Matrix(table.values[None], places, is_vector=True, doubt=doubt)

    def _of_leaves(self, leaves: list[_Leaf], text: str | None) -> Matrix:
        """Each is a row, over however many lines."""
        for leaf in leaves if text is None else ():
            if "\n" in leaf.text.strip() and not re.search(",[ \t]*\n", leaf.text):
                sizes = {len(row.replace(",", " ").split()) for _, row in leaf.pieces()}
                if len(sizes) == 1 < min(sizes) and leaf.text.index("\n") < _SHORTEST_WRAPPED:
                    raise InputError(f"line {leaf.line}: {_ONE_ROW_OR_SEVERAL}")
        rows = [leaf.text.replace("\n", " ") for leaf in leaves]
        matrix = self._rectangle([leaf.line for leaf in leaves], rows, text)
        if any(leaf.opener == "<" for leaf in leaves):
            if matrix.entries.shape[1] != 3:
                raise InputError(f"line {leaves[0].line}: expected <row, column, value>")
            return replace(matrix, sparse_shape=())
        return matrix

    def _table(self, lines: list[int], rows: list[str]) -> Table:
        spaced = []
        for line, row in zip(lines, rows, strict=True):
            row = symbols.closed_up(row)
            if "," in row and _EMPTY_CELL.search("," + row):
                raise InputError(f"line {line}: {EMPTY_CELL}")
            if "," in row and (" -" in row or " +" in row) and _SUM.search(row):
                raise InputError(f"line {line}: a sign may begin an entry or continue one here")
            spaced.append(row.translate(dense.SEPARATORS))
            if not spaced[-1].strip():
                raise InputError(f"line {line}: the matrix has an empty row")
        if self._is_unbroken(rows):
            return dense.parse_digits(lines, rows, self.words.options.field)
        return self.words.table(lines, spaced)

    def _is_unbroken(self, rows: list[str]) -> bool:
        """People write rows as [0110], but to a function that is a number."""
        options = self.words.options
        if not self.is_whole or options.lift or not _DIGITS.fullmatch(rows[0]):
            return False
        is_no_number = len(rows[0].split()) == 1 or any(re.search(r"\b0\d", row) for row in rows)
        return is_no_number and dense.is_unbroken(rows, options.field)

    def _rectangle(self, lines: list[int], rows: list[str], text: str | None) -> Matrix:
        table = self._table(lines, rows)
        entries = table.rectangle(table.lengths[0], "as in the first row")
        places = np.broadcast_to(table.lines.astype(np.int32)[:, None], entries.shape)
        return Matrix(entries, places, dividers=tuple(dense.dividers(lines, rows, text)))


def _as_column(block: Matrix) -> Matrix:
    return block.rearranged(block.entries.T, block.lines.T) if block.is_vector else block
