"""Claims out of one line of words: a title, a comment or a variable's name.

A phrase is firm where it is the subject of its clause, as in "Generator matrix of a [7,4] code".
After a word such as "from" or "not" it is about something else.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from distverify._io.captions import roles
from distverify._io.captions.claims import Claim, Force

Found = tuple[str, Any, Force]

MAX_LETTERS = 300
# In LaTeX, F_4^{n} is a space over a field, and F_{4^2} is a field.
VECTOR_SPACE = re.compile(r"(F\}?_(?:[0-9]+|\{[0-9^{}]{1,8}\}))\^(?:\{[^{}\n]*\}|\w)")
_MARKUP = re.compile(r'["$`}]|(?<=_)\{|\\math\w+\{?|={2,}')
_CLAUSE_START = re.compile(r".*(?:[;:,.!?] |\(| -+ )")
_BRACKETED = re.compile(r"\[+[^][]*\]+(?:_\w+)?|\([^()]*\)")
_GOVERNING = re.compile(
    r"\b(?:from|by|using|uses?|to|into|than|against|via|(?:un)?like|as|in|no|without|if|when"
    r"|each|every|per|gives?|yields?|becomes?)\b|n't|\bnon[- ]?$",
    re.I,
)
_ELSEWHERE = re.compile(r"\b(?:not|never|see|cf|todo|fixme|instead|compare\w*|formerly)\b", re.I)
_DERIVED = re.compile(
    r"\b(?:dual|derived|built|builds?|construct\w*|obtained|based|used|seed|underlying|component"
    r"|extend\w*|extension|punctur\w*|shorten\w*|expurgat\w*|augment\w*|concatenat\w*|subcode"
    r"|subfield|image|product|hgp|inner|outer|local|copies|blocks|part|original|removed?|added)\b",
    re.I,
)
_SAME_FIELD = re.compile(r"\b(?:in|as|dual|extended|punctured|shortened)\b", re.I)
# These have a field that need not be the code's.
_OTHER_FIELD = re.compile(
    r"\b(?:(?<!non-)(?<!non )binary|bch|goppa|additive|hermitian|planes?|geometry|[pea]g|array code"
    r"|roots?|locators?|groups?|graphs?|design|circulants?|shifts?)\b",
    re.I,
)
_OF_POLYNOMIALS = re.compile(r"(?:polygen|polynomialring|ext)[(<]$", re.I)
# Whatever the construction, this is followed by the code's own field.
_MAGMA_TITLE = re.compile(r"\[[0-9, ]+\] .*linear code over ", re.I)

_PHRASE = re.compile(
    rf"(?<![\w'^])(?:{roles.WORD})(?:(?:[-_ ]+|(?<=gen)\. )(?:{roles.WORD}))*(?!\w)", re.I
)
_IDENTIFIER = re.compile(
    r"(?:\w+\.)*?([^\W\d]\w*?)(\.T|\^T|_[tT]|(?<=[HG])[tT]|')?(?:\([A-Z]\))?\s*(:?=|:)?"
)
_LEAD_IN = re.compile(
    r"\s*(?:(?:this|these|here|below|above|it|the following|the|each)\b[\w ]{0,20}?"
    r"\b(?:is|are|contains|holds|stores|lists?|gives?|forms?) +)?(?:(?:the |an? )?"
    r"(?:rows|entries|list|transpose) (?:of|are|form) +|(?:kind|type) ?= ?|(?:[\w-]+ ){0,4}?code +"
    r"(?:with|given by|defined by) +)?(?:(?:the|an?|our|my|its) +)?",
    re.I,
)
_SENTENCE = re.compile(r"\b(?:the|an?|this|that|its|their|we|i|you|is|are|and|or)\b", re.I)
_OBJECT = re.compile(r"\b(?:of|for|with|on|at|about)\b", re.I)
_FOLLOWS = re.compile(
    r"\s*(?:$|[-:=,;.(\[^'\d]|(?:of|for|over|in|with|from|by|transposed?|follows|below)\b"
    r"|(?:is|are)(?: given by| as follows| below|:|$))",
    re.I,
)
_KEPT_APART = re.compile(
    r"[^,;(]*\b(?:not|see|omitted|elsewhere|later|separate\w*|another|can|could|may|will|would"
    r"|(?:in|at) (?:the )?(?:file )?\S+\.[a-z]{1,5})\b|: *\S+\.[a-z]{1,5}\b",
    re.I,
)
_OF_A_CODE = re.compile(r"\s*(?:\([^()]*\))?\s*[:=]?$| (?:of|for) .*(?:code|\])| *= *[\[(] *I")
_OF_ROWS = re.compile(
    r"(?:izer|iser|logical|observable|check)s|\w\w [xz]\b|\b[xz] |r g"
    r"|(?:gauge|logical) (?:gen|op)|parity check"
)
_SPANNING = re.compile(
    r"\brows (?:generate|span|(?:are|form) a basis of) (?!the dual)|\brows are code ?words"
    r"|\b(?:generated|spanned) by(?: the rows(?: of)?)?:?$|^(?:basis )?code ?words:?$",
    re.I,
)
_NEW_MATRIX = re.compile(r"(?:(?:first|second|another|next) )?(?:matrix|code)(?: \w{1,2})?:?", re.I)

_TURNS = re.compile(r" (?:from|back|it|to)\b")
_ASSIGNS = re.compile(r"= ?[\w.]*$")
_MEASURE = re.compile(r"\b(?:weights?|degrees?|girth|order|seed|distance|iterations?) $", re.I)
_OTHER_UNIT = re.compile(r" (?:vertices|nodes|edges|points|times|trials|runs|samples|rounds)\b")

_NUMBER = r"([0-9]{1,9})"
_PARAMETERS = re.compile(
    rf"(?<![\w\[])(\[\[|⟦|\[|\() ?{_NUMBER} ?, ?{_NUMBER}"
    r"(?: ?[,;] ?[<>=≤≥]* ?(?!0\b)[\w?/-]+){0,2} ?"
    r"[\])⟧]+(?:_\{?([0-9]{1,3}))?(?![ -]*regular|[\w,]*\])"
)
_RAISED = str.maketrans({raised: f"^{power}" for power, raised in enumerate("²³⁴⁵⁶⁷⁸", 2)})
_INDETERMINATE = re.compile(r"(?<![^\W\d])(?:\\?(?:alpha|beta|omega)|[^\W\d])(?=\^[0-9])")
_TERM = r"(?:(?:[0-9]{1,3}\*?)?x(?:\^[0-9]{1,3})?|[0-9]{1,3})"
_POLYNOMIAL = re.compile(rf"(?<![\w^])(?=[^=,;]*x\^){_TERM}(?: ?[-+] ?{_TERM})+(?![\w^])")
_CODED = re.compile(r"0x[0-9a-fA-F]{1,3}\b|0b[01]{1,9}\b|[0-9]{1,3}(?=$|[,;)]|\.(?!\d))")
_POLYNOMIAL_LEAD = re.compile(
    r"(?:(?:primitive|prim|irreducible|field|defining)[ _]poly\w*|modul(?:o(?= \D)|us)"
    r"|\) with(?: polynomial)?(?= x)|^polynomial|\[x\] ?/)(?: is)?[ :=(<']*(?:\w\(x\) ?= ?)?",
    re.I,
)
_ORDERS = {"ternary": 3, "quaternary": 4, "qutrit": 3}
_SIZE = rf"{_NUMBER} ?(?:[x×]|-?by-?) ?{_NUMBER}"  # noqa: RUF001


def _setting(names: str) -> str:
    """A name, "=" or ":", and a number that does not begin a formula."""
    return rf"(?<![\w^*/+-])(?:{names}) ?[=:] ?{_NUMBER}(?![\w^*/]|\.[\d.]| ?[-+*x ] ?\d)"


def _numbers(found: re.Match[str]) -> list[int]:
    return [int(group) for group in found.groups() if group]


def _first(found: re.Match[str]) -> int:
    return _numbers(found)[0]


def _order(found: re.Match[str]) -> int:
    base, power, *_ = *_numbers(found), 1
    return base**power


def _letters(found: re.Match[str]) -> tuple[tuple[int, str], ...]:
    """The Pauli that each digit stands for."""
    digits, letters = re.findall("[0-3]", found[0]), re.findall("[IXYZ](?!S)", found[0].upper())
    return tuple(sorted(zip(map(int, digits), letters, strict=False)))


# A topic, its pattern, and its value for a match.
_PATTERNS: list[tuple[str, str, Callable[[re.Match[str]], Any]]] = [
    ("n", _setting("n|length|(?:num_|n_|^)qubits|number of qubits"), _first),
    ("n", rf"(?:\bblock|\bcode|\bof|^) ?length {_NUMBER}\b", _first),
    ("n", rf"(?:^|(?<=, )|\bcode on ){_NUMBER} (?:physical |data )?qubits(?=$|[,;.:])", _first),
    ("n", rf"\b{_NUMBER}-qubit code", _first),
    ("k", _setting("k|^dimension|^logical qubits"), _first),
    ("k", rf"(?:\band|,) dimension {_NUMBER}\b|\b{_NUMBER} logical qubit", _first),
    ("q", r"(?:\b(?:gf ?\(?|f_\{?|f\(|finite field (?:in \w+ )?of size )|(?<=over f))"
          r"([0-9]{1,3})(?![0-9])(?:(?:\^\{?|\*\*|, ?(?=[0-9]\)))([0-9]))?", _order),
    ("q", _setting("q|^field|field size|field order"), _first),
    ("modulus", rf"\b[pb]mod ?{_NUMBER}\b", _first),
    ("modulus", rf"(?:^|\bentries |\bmatrix |\bcode |\bintegers |\()"
                rf"mod(?:ulo)? {_NUMBER}\b", _first),
    ("q", r"\b(ternary|quaternary|qutrit)", lambda found: _ORDERS[found[1].lower()]),
    ("part", r"= ?[\[(]? ?-?(?:i\w{0,4} ?(?:[|, ]|mid) ?-?([a-z])\b"
             r"|([a-z])(?:\^t|')? ?(?:[|, ]|mid) ?i(?:_\w+|\d*)\b)",
     lambda found: found[1] or found[2]),
    ("additive", r"\badditive (?:\w+ )?code\b", lambda _: True),
    ("ring", rf"\bover (?:the ring )?z[_/]?\(?{_NUMBER}", _first),
    ("primitive", r"(?:primitive[ _]element(?: \w+)?(?: ?[=:] ?| is | )"
                  r"|(?:alpha|omega|\b[w\u03b1]) ?= ?)"
                  r"((?:\d\*?)?x ?[+^][x\d^+ ]+|(?<=t[=:])\d+|(?<=t [=:] )\d+|(?<=t: )\d+)",
     lambda found: found[1]),
    ("letters", r"(?:\b(?:[0-3] ?(?:=|:|->|for|is) ?[ixyz]|[ixyz] ?(?:=|:|->|is|as) ?[0-3])\b"
                r"(?:[,; ]|and)*){3,4}|\b(?:[0-3][,/ ]+){3}[0-3]"
                r" ?(?:=|(?:stand )?for|are|mean|denote) ?(?:[ixyz][,/ ]*){4}"
                r"|\b(?:[ixyz][,/ ]*){4}(?:=|as) ?(?:[0-3][,/ ]+){3}[0-3]", _letters),
    ("supports", r"\b(?:column|bit|qubit|variable(?: node)?) (?:indices|indexes|numbers)\b"
                 r"|\b(?:ind[ei][cx]es|positions|columns) of (?:the |its )?(?:ones|1'?s|non-?zero)"
                 r"|\b(?:row|check) supports\b|\bsupports? of (?:the|each|a|one) (?:row|check)",
     lambda _: True),
    ("first", r"\b(?:count\w*|number\w*|index\w*|indices|start\w*) (?:from|at) (0|1|zero|one)\b"
              r"|\b(0|1|zero|one)[- ](?:based|indexed)",
     lambda found: int((found[1] or found[2]).lower() in ("1", "one"))),
    ("shape", rf"\b{_SIZE} (?:(?:binary|dense|sparse|parity|check|generator|stabili[sz]er"
              r"|logical|double|single|u?int\d+)[- ])*(?:(?<=logical )array|sparsearrays\."
              r"|(?:bit|sparse)?matrix|array\{|adjoint\(|transpose\()",
     lambda found: tuple(_numbers(found))),
    ("shape", rf"(?:\bmatrix|\b[hg][xz]?|^size|^shape)[ ,:=(]+(?:of size )?{_SIZE}(?=$|[),;:])"
              rf"|\bshape[ :=]*\({_NUMBER}, ?{_NUMBER}\)"
              rf"|\b{_NUMBER} rows(?:,| and| x| by) {_NUMBER} col"
              rf"|\brows ?[:=] ?{_NUMBER}[ ,;]+col(?:umn)?s ?[:=] ?{_NUMBER}",
     lambda found: tuple(_numbers(found))),
    ("lift", rf"\b(?:lift(?:ing)?(?: size| factor)?|circulant size)[ :=]+{_NUMBER}", _first),
    ("entries", r"\b(?:powers|exponents) of (?:alpha|α|the primitive)|\blogarithms",  # noqa: RUF001
     lambda _: "powers"),
    ("transposed", r"\btransposed?\b(?!\(::)|\b(?:h[xz]?|g)(?:\^|\.)t\b(?=[ :=]*$)"
                   r"|\bcolumns are (?:the )?(?:parity[- ])?(?:checks|generators|stabili)"
                   r"|\bone (?:column per check|check per column|row per (?:bit|qubit|position))",
     lambda _: True),
    ("columns", r"[\[(] ?(?:[hs]_?)?([xz]) ?\| ?(?:[hs]_?)?(?!\1)[xz] ?[\])]",
     lambda found: "blocks" if found[1] in "xX" else "swapped"),
    ("columns", r"\binter(?:leav|calat)ed\b", lambda _: "interleaved"),
    ("halves", r"\bx_?([01])[ ,]+z_?\1[ ,]+x", lambda _: "interleaved"),
    ("family", r"\b(stabili[sz]er|subsystem|css|quantum)(?: ldpc)? code\b",
     lambda found: {"st": "stabilizer", "su": "subsystem"}.get(found[1][:2].lower(), "quantum")),
]  # fmt: skip
_COLUMN_NAMES = {
    "blocks": re.compile(r"(?:x_?\d+\W+)+(?:z_?\d+\W*)+", re.I),
    "swapped": re.compile(r"(?:z_?\d+\W+)+(?:x_?\d+\W*)+", re.I),
    "interleaved": re.compile(r"(?:x_?\d+\W+z_?\d+\W*)+", re.I),
}


def _clause(before: str) -> str:
    """The words of the last clause, without what stands in closed brackets."""
    before = _BRACKETED.sub("", before)
    return before[start.end() :] if (start := _CLAUSE_START.match(before)) else before


def _points_elsewhere(before: str) -> bool:
    return bool(_ELSEWHERE.search(_BRACKETED.sub("", before).rpartition(". ")[2]))


def _force(before: str, after: str) -> Force:
    if _GOVERNING.search(_clause(before)) or _points_elsewhere(before) or _DERIVED.search(before):
        return Force.ASIDE
    return Force.LOOSE if _DERIVED.search(after) else Force.FIRM


def _of_name(name: re.Match[str]) -> Iterator[Found]:
    role, is_sure, words, _ = roles.of_name(name[1])
    if role and words in ("x", "z", "l"):
        yield "hint", role, Force.FIRM
    elif role and (words or name[3] in ("=", ":=")):
        # A word that only looks like a role matters as a variable's name, and not as a title.
        yield "role", role, Force.FIRM if is_sure else Force.LOOSE
    if name[3] in ("=", ":=") or re.fullmatch("[HG]_?[XZxz0-9]|[A-Z]", name[1]):
        yield "start", True, Force.FIRM
        yield "name", name[1], Force.FIRM
    if name[2]:
        yield "transposed", True, Force.FIRM


def _role_force(words: str, before: str, after: str) -> Force | None:
    """None where the words are not about a matrix at all, as in "generator polynomial"."""
    clause = _clause(before)
    rest = clause[lead.end() :] if (lead := _LEAD_IN.match(clause)) else clause
    is_matrix = bool(re.search(r"\bmatri|\bh[xz]\b", words))
    if not is_matrix:
        is_rows = _OF_ROWS.search(words)
        if is_rows and (not _FOLLOWS.match(after) or re.match(r" *[:=] *\S", after)):
            return None
        if is_rows and re.match(" of ", after) and not _OF_A_CODE.match(after):
            return Force.ASIDE
        if not is_rows and (rest.strip() or not _OF_A_CODE.match(after)):
            return None
    if _GOVERNING.search(rest) or _OBJECT.search(rest) or _points_elsewhere(before):
        return Force.ASIDE
    if _KEPT_APART.match(after):
        return Force.ASIDE
    if _SENTENCE.search(rest) or not _FOLLOWS.match(after):
        return Force.LOOSE if is_matrix else Force.ASIDE
    is_of_dual = "dual" in re.sub("self.?dual", "", (rest + after.partition("(")[0]).lower())
    return Force.LOOSE if is_of_dual else Force.FIRM


def _of_phrases(text: str) -> Iterator[Found]:
    for phrase in _PHRASE.finditer(text):
        words = re.sub("[-_ .]+", " ", phrase[0].lower())
        before, after = text[: phrase.start()], text[phrase.end() :]
        if words in ("x", "z", "l", "s") or not (role := roles.of_words(words)):
            continue
        if "|" in after[:2] + before[-2:] or (force := _role_force(words, before, after)) is None:
            continue
        yield "role", role, force
        if "matri" in words:
            yield "start", True, force
    if found := _SPANNING.search(text):
        yield "role", "generator", _force(text[: found.start()], "")
    if _NEW_MATRIX.fullmatch(text):
        yield "start", True, Force.FIRM


def _of_parameters(text: str) -> Iterator[Found]:
    for found in _PARAMETERS.finditer(text):
        n, k, before = int(found[2]), int(found[3]), text[: found.start()]
        force = _force(before, text[found.end() :])
        if k > n or n < 2:
            continue
        if re.search("[*^]", before) and not re.search("code|matri", text, re.I):
            # After a formula they are those of what it builds, of which this may be a part.
            force = min(force, Force.LOOSE)
        if found[1] in ("[[", "⟦"):
            yield from (("n", n, force), ("k", k, force), ("family", "quantum", force))
        elif found[1] == "[" or re.search("code|matrix", text, re.I):
            # Round brackets also hold degrees and coordinates, and square ones citations.
            is_sure = found[1] == "[" and (not before or re.search("code|matri", text, re.I))
            yield "classical", (n, k), force if is_sure else min(force, Force.LOOSE)
        if found[4]:
            yield "q", int(found[4]), force


def _of_patterns(text: str) -> Iterator[Found]:
    for name, pattern, value in _PATTERNS:
        for found in re.finditer(pattern, text, re.I):
            before, after = text[: found.start()], text[found.end() :]
            force, topic = _force(before, after), name
            if name == "modulus":
                # Only modulo a prime are the integers a field.
                modulus = value(found)
                topic = "ring" if any(modulus % d == 0 for d in range(2, min(modulus, 17))) else "q"
            if topic in ("letters", "supports", "first", "primitive"):
                # These are mostly said after "each" or "as", and of nothing but the entries.
                force = Force.ASIDE if _points_elsewhere(before) else Force.FIRM
            if topic in ("q", "ring", "columns", "entries"):
                # "Extended Golay code with entries in GF(3)" is over that field all the same.
                force = _force(_SAME_FIELD.sub("", before), "")
            if topic in ("q", "ring") and _OTHER_FIELD.search(text):
                force = Force.ASIDE
            if topic == "q" and (after.startswith(("[", ")[")) or _OF_POLYNOMIALS.search(before)):
                force = Force.ASIDE
            if topic == "q" and _MAGMA_TITLE.fullmatch(before):
                force = Force.FIRM
            if topic == "transposed" and (_TURNS.match(after) or _ASSIGNS.search(before)):
                # A statement that is commented out is not carried out.
                force = min(force, Force.LOOSE)
            if topic in ("n", "k") and re.search(r"\b(?![nkdqmr]\b)[a-z] ?= ?\d", text, re.I):
                # Among other letters, n and k may belong to a construction.
                force = min(force, Force.LOOSE)
            if topic in ("n", "k") and (_MEASURE.search(before) or _OTHER_UNIT.match(after)):
                continue
            yield topic, value(found), force


def _of_polynomials(text: str) -> Iterator[Found]:
    """Each may be that of the field, which `with_stated_field` decides once it has the order."""
    text = text.translate(_RAISED).replace("**", "^").replace("{", "")
    for name in dict.fromkeys(_INDETERMINATE.findall(text)):
        text = re.sub(rf"(?<![^\W\d]){re.escape(name)}(?!\w)", "x", text)
    for lead in _POLYNOMIAL_LEAD.finditer(text):
        force = _force(_SAME_FIELD.sub("", text[: lead.start()]), "")
        if stated := _POLYNOMIAL.match(text, lead.end()) or _CODED.match(text, lead.end()):
            yield "polynomial", stated[0], force
        elif re.match(r"[\d\[]|.{0,20}\+" + "|(?!conway)" * ("=" in lead[0]), text[lead.end() :]):
            yield "other polynomial", None, force
    for found in _POLYNOMIAL.finditer(text):
        right = re.match(rf" ?= ?({_TERM}(?: ?[-+] ?{_TERM})*)(?![\w^(*])", text[found.end() :])
        moved = "-" + right[1].translate(str.maketrans("+-", "-+")) if right else ""
        is_relation = right or re.search(
            r"(?:\b(?:root|zero) of|primitivep\(x\):) $", text[: found.start()], re.I
        )
        yield "other polynomial", found[0] + moved, Force.FIRM if is_relation else Force.LOOSE
    for found in re.finditer(rf"\b(x\^[2-8]) ?= ?({_TERM}(?: ?[-+] ?{_TERM})+)", text):
        moved = found[2].translate(str.maketrans("+-", "-+"))
        yield "other polynomial", f"{found[1]}-{moved}", Force.FIRM


def read(text: str, source: str, line: int = 0) -> list[Claim]:
    for order, names in _COLUMN_NAMES.items():
        if names.fullmatch(text.strip(" \t,;\"'")):
            return [Claim("halves", order, source, line=line)]
    text = text[:MAX_LETTERS]
    text = VECTOR_SPACE.sub(r"\1", text) if "\\" in text or "$" in text else text
    text = " ".join(_MARKUP.sub("", text).split()).strip(" ,;#%*-~/")
    name = _IDENTIFIER.fullmatch(text)
    found = [*(_of_name(name) if name else _of_phrases(text)), *_of_patterns(text)]
    found += [*_of_parameters(text), *_of_polynomials(text)]
    return [Claim(topic, value, source, force, line) for topic, value, force in found]
