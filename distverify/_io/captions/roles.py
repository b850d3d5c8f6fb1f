"""The words for what a matrix holds, alike in a title, a variable's name and a key.

The roles are "check", "generator", "stabilizer", "gauge", "x", "z", "x gauge", "z gauge", "base",
"logicals" (or observables), and "operators" (the logicals of one type).
"""

import re
from typing import NamedTuple

WORD = (
    r"parity|checks?|pcm|detectors?|generators?|generating|gens?|basis|stabili[sz]ers?|stabs?"
    r"|isotropic|symplectic|gauge|logicals?|observables?|obs|operators?|ops|base|exponent"
    r"|matrix|matrices|mat|type|part|[hgsl][xz]|[xz]l|[hgslxz]"
)
_WORD = re.compile(WORD)
# The first that is among the words decides: "stabilizer generators" are stabilizers.
_STEMS = {
    "logicals": re.compile(r"\b(?:logical|obs|l\b|l[xz]|[xz]l)"),
    "gauge": re.compile("gauge"),
    "stabilizer": re.compile(r"\b(?:stab|isotropic|symplectic|s\b)"),
    "base": re.compile(r"\b(?:base|exponent) mat"),
    "check": re.compile(r"check|pcm|detector|\bh\b"),
    "generator": re.compile(r"\b(?:gen|basis|g\b)"),
}
_SIDE = re.compile(r"\b[hgsl]?([xz])l?\b")
# These say how a matrix is written, and leave its role alone.
_FORM = "systematic|syst?|standard|std|rref|reduced|red|echelon|full|dense|sparse|binary|bin|mtx"
_WITH_FORM = re.compile(f"(?:{_FORM}|my)?(.+?)(?:{_FORM})(?:form)?|(?:{_FORM}|my)(.+)")
_NAME_PART = re.compile(
    r"(?:[HGSL][XZxz](?![a-z])|[HG](?=mat)|[A-Z]?[a-z]+|[A-Z]+(?![a-z]))(?:_?[0-9]+)?|[0-9]+"
)
# With one of these, the matrix may only be related to the one that its name speaks of.
_RELATED = re.compile("^(?:from|to|inv|inverse|meta|supports?|indices|index|idx|inds?|edges)$")
_DUAL = re.compile("dual|perp$|null|kernel|^ker$")
_LIKE_A_GENERATOR = re.compile(
    r"^g(?!raph|rid|roup|ross|olay|oppa|allager|irth|f$|b$)|gen(?!eral|eric|us)|basis|span|encod"
    r"|^enc$|^(?:code)?words?$|codebook|erzeug"
)
LOGICALS = ("logicals", "operators")
NAMES = {
    "check": "a check matrix",
    "generator": "a generator matrix",
    "stabilizer": "stabilizers",
    "gauge": "gauge generators",
    "x": "X checks",
    "z": "Z checks",
    "x gauge": "X gauge generators",
    "z gauge": "Z gauge generators",
    "base": "a base matrix",
    **dict.fromkeys(LOGICALS, "logical operators"),
}


def of_words(words: str) -> str | None:
    """For words of `WORD` in lower case, with a space between them."""
    role = next((role for role, stem in _STEMS.items() if stem.search(words)), None)
    sides = set(_SIDE.findall(words))
    if len(sides) != 1 or role == "base":
        return role
    side = sides.pop()
    return "operators" if role == "logicals" else f"{side} gauge" if role == "gauge" else side


def simplify(name: str) -> str:
    """H_X is hx."""
    return "".join(name.lower().replace("_", "").split())


def of_key(name: str) -> str | None:
    """For a name, all of which must be understood."""
    words = _WORD.findall(key := simplify(name))
    letters = [word for word in words if len(word) < 3 and word not in "xz"]
    if "".join(words) != key or len(letters) > 1 or key in ("x", "z"):
        return None
    return of_words(" ".join(words))


class Meaning(NamedTuple):
    """What a name says. `words` give the role, and the `rest` tells whose matrix it is."""

    role: str | None
    is_sure: bool
    words: str
    rest: str


def _without_form(word: str) -> str:
    """Gsys is a G."""
    found = _WITH_FORM.fullmatch(word)
    return bare if found and of_key(bare := found[1] or found[2]) else word


def of_name(name: str) -> Meaning:
    """For a name as it is spelled, such as steane_hx or Gsys, of which a part may be unknown.

    A role that is not sure must never be used, but neither may the matrix be read as another.

    >>> [of_name(name).role for name in ("LP_L3_hx", "Gsys", "Gfoo", "data")]
    ['x', 'generator', 'generator', None]
    >>> of_name("Gsys").is_sure, of_name("Gfoo").is_sure
    (True, False)
    """
    whole = _without_form(re.sub(r"[\W_]", "", name[:200].lower()))
    if role := of_key(whole):
        return Meaning(role, True, whole, "")
    parts = [part.lower() for part in _NAME_PART.findall(name[:200])]
    words = [_without_form(part.rstrip("_0123456789")) for part in parts]
    known = [at for at, word in enumerate(words) if of_key(word) or _WORD.fullmatch(word)]
    # A letter with a number is a size, as in LP_L3_hx, unless the name has no other role.
    plain = [at for at in known if not re.fullmatch("[ghls][0-9_]+", parts[at])]
    if of_words(" ".join(words[at] for at in plain)):
        known = plain
    rest = "_".join(
        part.removeprefix(words[at]) if at in known else part for at, part in enumerate(parts)
    ).strip("_")
    said = " ".join(word for at in known for word in _WORD.findall(words[at]))
    is_dual = any(map(_DUAL.search, words))
    if role := of_words(said):
        is_sure = not (is_dual or any(map(_RELATED.match, words)) or said in ("x", "z", "l"))
        return Meaning(role, is_sure, said, rest)
    may_generate = is_dual or any(map(_LIKE_A_GENERATOR.search, words))
    return Meaning("generator" if may_generate else None, False, said, rest)
