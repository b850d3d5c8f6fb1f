"""Upper bounds by information sets; docs/upper-bounds.md describes the walks."""

from distverify._techniques.contract import Method

ISD = Method(
    "isd", twin="_reference.information_sets.hunt",
    hunter="_techniques.light_words.hunter.WordHunter",
)  # fmt: skip
