"""The exact methods by name. Each is imported on first use, to keep `import distverify` quick."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from distverify._kernels.control import Control
from distverify._methods.base import Goal, Level, Settings, Technique
from distverify._methods.reference import ReferenceTechnique
from distverify._problem import Problem

# The class under `_methods`, and its twin under `_reference`.
_TECHNIQUES = {
    "graph": ("graph.ShortestCycle", "graph.search"),
    "ic": ("clusters.technique.Clusters", "clusters.search"),
    "bz": ("dense.brouwer_zimmermann.BrouwerZimmermann", "brouwer_zimmermann.search"),
    "mb": ("dense.bipartition.MatchingBipartition", "bipartition.matching_search"),
    "pb": ("dense.bipartition.PuncturedBipartition", "bipartition.punctured_search"),
    "sw": ("dense.sliding_window.SlidingWindow", "sliding_window.search"),
}
EXACT_METHODS = tuple(_TECHNIQUES)
# Raise this with any change to how levels are split or their work is counted. Stored units are
# resumed and compared only under the version that planned them.
PLANNING_VERSION = 1


def _load(package: str, path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"distverify.{package}.{module}"), name)


def build_technique(
    method: str, backend: str, problem: Problem, settings: Settings, control: Control
) -> Technique:
    technique, twin = _TECHNIQUES[method]
    if backend == "fast":
        return _load("_methods", technique)(problem, settings, control)
    if method == "graph":
        # The twin assumes a graph, and the kernel refuses what is none.
        _load("_methods", technique)(problem, settings, control)
    return ReferenceTechnique(_load("_reference", twin), problem, settings, control)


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
