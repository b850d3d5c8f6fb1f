"""Find and prove the minimum distance of classical codes, quantum codes and circuits."""

import sys
from importlib import import_module
from itertools import chain
from types import ModuleType
from typing import TYPE_CHECKING, Any

from distverify._base.version import __version__ as __version__

if TYPE_CHECKING:
    from distverify import families as families
    from distverify import theory as theory
    from distverify._api.audit import Audit as Audit
    from distverify._api.audit import check as check
    from distverify._api.batch import batch as batch
    from distverify._api.codewords import WordList as WordList
    from distverify._api.codewords import codewords as codewords
    from distverify._api.confinement import Confinement as Confinement
    from distverify._api.confinement import confinement as confinement
    from distverify._api.decoding import Decoder as Decoder
    from distverify._api.decoding import decode as decode
    from distverify._api.distance import distance as distance
    from distverify._api.distance import verify as verify
    from distverify._api.embedding import get_include as get_include
    from distverify._api.estimate import Cost as Cost
    from distverify._api.estimate import Estimate as Estimate
    from distverify._api.estimate import estimate as estimate
    from distverify._api.export import export as export
    from distverify._api.logicals import Basis as Basis
    from distverify._api.logicals import logicals as logicals
    from distverify._api.plot import plot as plot
    from distverify._api.spectrum import Spectrum as Spectrum
    from distverify._api.spectrum import spectrum as spectrum
    from distverify._api.symmetries import Equivalence as Equivalence
    from distverify._api.symmetries import Group as Group
    from distverify._api.symmetries import equivalent as equivalent
    from distverify._api.symmetries import symmetries as symmetries
    from distverify._base.errors import InputError as InputError
    from distverify._base.errors import UnsupportedError as UnsupportedError
    from distverify._base.word import Word as Word
    from distverify._codes.base import Code as Code
    from distverify._codes.classical import ClassicalCode as ClassicalCode
    from distverify._codes.error_model import ErrorModel as ErrorModel
    from distverify._codes.quantum import CSSCode as CSSCode
    from distverify._codes.quantum import StabilizerCode as StabilizerCode
    from distverify._codes.quantum import SubsystemCode as SubsystemCode
    from distverify._codes.stim_faults import ErrorLocation as ErrorLocation
    from distverify._counting.blame import Blame as Blame
    from distverify._io.load import load as load
    from distverify._io.save import save as save
    from distverify._io.words import save_words as save_words
    from distverify._search.results import Bracket as Bracket
    from distverify._search.results import Confidence as Confidence
    from distverify._search.results import Interrupted as Interrupted
    from distverify._search.results import Progress as Progress
    from distverify._search.results import Result as Result
    from distverify._search.results import Verdict as Verdict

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

_PACKAGES = ("families", "theory")
__all__ = sorted(chain(["__version__"], _PACKAGES, *_HOMES.values()))


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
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
