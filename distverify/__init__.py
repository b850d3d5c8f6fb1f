"""Find and prove the minimum distance of classical codes, quantum codes and circuits."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from distverify._base.version import __version__

if TYPE_CHECKING:
    from distverify import families, theory
    from distverify._api.audit import Audit, check
    from distverify._api.batch import batch
    from distverify._api.codewords import WordList, codewords
    from distverify._api.confinement import Confinement, confinement
    from distverify._api.decoding import Decoder, decode
    from distverify._api.distance import distance, verify
    from distverify._api.embedding import get_include
    from distverify._api.estimate import Cost, Estimate, estimate
    from distverify._api.export import export
    from distverify._api.logicals import Basis, logicals
    from distverify._api.plot import plot
    from distverify._api.spectrum import Spectrum, spectrum
    from distverify._api.symmetries import Equivalence, Group, equivalent, symmetries
    from distverify._base.errors import InputError, UnsupportedError
    from distverify._base.word import Word
    from distverify._codes.base import Code
    from distverify._codes.classical import ClassicalCode
    from distverify._codes.error_model import ErrorModel
    from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
    from distverify._codes.stim_faults import ErrorLocation
    from distverify._counting.blame import Blame
    from distverify._io.load import load
    from distverify._io.save import save
    from distverify._io.words import save_words
    from distverify._search.results import (
        Bracket,
        Confidence,
        Interrupted,
        Progress,
        Result,
        Verdict,
    )

# These load on first use. So importing is quick, and the command can report a broken installation
# with its own exit status, where Python would give 1.
_HOMES = {
    "_api.audit": ("Audit", "check"),
    "_api.batch": ("batch",),
    "_api.codewords": ("WordList", "codewords"),
    "_api.confinement": ("Confinement", "confinement"),
    "_api.decoding": ("Decoder", "decode"),
    "_api.distance": ("distance", "verify"),
    "_api.embedding": ("get_include",),
    "_api.estimate": ("Cost", "Estimate", "estimate"),
    "_api.export": ("export",),
    "_api.logicals": ("Basis", "logicals"),
    "_api.plot": ("plot",),
    "_api.spectrum": ("Spectrum", "spectrum"),
    "_api.symmetries": ("Equivalence", "Group", "equivalent", "symmetries"),
    "_codes.base": ("Code",),
    "_codes.classical": ("ClassicalCode",),
    "_codes.error_model": ("ErrorModel",),
    "_codes.quantum": ("CSSCode", "StabilizerCode", "SubsystemCode"),
    "_codes.stim_faults": ("ErrorLocation",),
    "_base.errors": ("InputError", "UnsupportedError"),
    "_counting.blame": ("Blame",),
    "_io.load": ("load",),
    "_io.save": ("save",),
    "_io.words": ("save_words",),
    "_search.results": ("Bracket", "Confidence", "Interrupted", "Progress", "Result", "Verdict"),
    "_base.word": ("Word",),
}

__all__ = [
    "Audit",
    "Basis",
    "Blame",
    "Bracket",
    "CSSCode",
    "ClassicalCode",
    "Code",
    "Confidence",
    "Confinement",
    "Cost",
    "Decoder",
    "Equivalence",
    "ErrorLocation",
    "ErrorModel",
    "Estimate",
    "Group",
    "InputError",
    "Interrupted",
    "Progress",
    "Result",
    "Spectrum",
    "StabilizerCode",
    "SubsystemCode",
    "UnsupportedError",
    "Verdict",
    "Word",
    "WordList",
    "__version__",
    "batch",
    "check",
    "codewords",
    "confinement",
    "decode",
    "distance",
    "equivalent",
    "estimate",
    "export",
    "families",
    "get_include",
    "load",
    "logicals",
    "plot",
    "save",
    "save_words",
    "spectrum",
    "symmetries",
    "theory",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name in ("families", "theory"):
        return import_module(f"{__name__}.{name}")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)


# The pickles of version 0.1.0 look for public classes in these modules, which have moved.
for _name in (f"{__name__}._errors", f"{__name__}._word"):
    vars(sys.modules.setdefault(_name, ModuleType(_name)))["__getattr__"] = __getattr__
