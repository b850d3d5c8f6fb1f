"""The exact methods by name. Each is imported on first use, to keep `import distverify` quick."""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

from distverify._kernels.control import Control
from distverify._methods.base import Goal, Level, Settings, Technique
from distverify._methods.plain import ReferenceTechnique
from distverify._problem import Problem

# The module in both `_methods` and `_reference`, the class in one and the function in the other.
_TECHNIQUES = {
    "graph": ("graph", "ShortestCycle", "search"),
    "ic": ("clusters", "Clusters", "search"),
    "bz": ("brouwer_zimmermann", "BrouwerZimmermann", "search"),
    "mb": ("bipartition", "MatchingBipartition", "matching_search"),
    "pb": ("bipartition", "PuncturedBipartition", "punctured_search"),
    "sw": ("sliding_window", "SlidingWindow", "search"),
}
EXACT_METHODS = tuple(_TECHNIQUES)
# Raise this with any change to how levels are split or their work is counted. Stored units are
# resumed and compared only under the version that planned them.
PLANNING_VERSION = 1


def build_technique(
    method: str, backend: str, problem: Problem, settings: Settings, control: Control
) -> Technique:
    module, class_name, function_name = _TECHNIQUES[method]
    if backend == "fast" or method == "graph":
        kind = getattr(import_module(f"distverify._methods.{module}"), class_name)
        # Building the kernel also tells whether the reference's graph search applies.
        technique: Technique = kind(problem, settings, control)
        if backend == "fast":
            return technique
    search = getattr(import_module(f"distverify._reference.{module}"), function_name)
    return ReferenceTechnique(search, problem, settings, control)


class Job(NamedTuple):
    """All that it takes to build a level again, in another process or on another day."""

    method: str
    backend: str
    problem: Problem
    settings: Settings
    goal: Goal

    def level(self, control: Control) -> Level:
        technique = build_technique(self.method, self.backend, self.problem, self.settings, control)
        return technique.level(self.goal, control)


def fingerprint(level: Level) -> str:
    """Differs between two levels whose units do not mean the same."""
    from hashlib import sha256

    return sha256(b"%d:" % level.units + level.plan()).hexdigest()
