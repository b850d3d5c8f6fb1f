"""The sliding window technique (SW)."""

from __future__ import annotations

from distverify._methods.dense.combinations import CombinationTechnique


class SlidingWindow(CombinationTechnique):
    """Re-encodes the light vectors of windows that slide around the circle of positions.

    A window is as wide as it must be to hold an information set. It stops at as few evenly spaced
    places as still leave every word light in one of them.
    """
