"""The words for what a matrix holds, alike in a title, a variable's name and a key.

The roles are "check", "generator", "stabilizer", "gauge", "x", "z", "x gauge", "z gauge", "base",
"logicals" (or observables), and "operators" (the logicals of one type).
"""

import re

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
    "logicals": "logical operators",
    "operators": "logical operators",
}


def of_words(words: str) -> str | None:
    """For words of `WORD` in lower case, with a space between them."""
    role = next((role for role, stem in _STEMS.items() if stem.search(words)), None)
    sides = set(_SIDE.findall(words))
    if len(sides) != 1 or role == "base":
        return role
    side = sides.pop()
    return "operators" if role == "logicals" else f"{side} gauge" if role == "gauge" else side


def of_key(key: str) -> str | None:
    """For a name in lower case and without underscores, all of which must be understood."""
    words = _WORD.findall(key)
    letters = [word for word in words if len(word) < 3 and word not in "xz"]
    if "".join(words) != key or len(letters) > 1 or key in ("x", "z"):
        return None
    return of_words(" ".join(words))
