"""The methods by name."""

from distverify._base import resolve
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction
from distverify._techniques.clusters import CLUSTERS
from distverify._techniques.contract import Method, Settings, Technique
from distverify._techniques.graph import GRAPH
from distverify._techniques.light_words import ISD
from distverify._techniques.trellis import TRELLIS
from distverify._techniques.windows import BZ, CS, MB, PB, SW

METHODS = {method.name: method for method in (CLUSTERS, BZ, MB, PB, SW, CS, ISD, GRAPH, TRELLIS)}


def bidders(route: Reduction, backend: str) -> list[tuple[Method, float]]:
    """The methods for `auto` to ask, in order, each with the price of asking."""
    bids = [(bid, each) for each in METHODS.values() if (bid := each.bid(route, backend))]
    return [(each, bid.price) for bid, each in sorted(bids, key=lambda pair: pair[0].place)]


def build_technique(
    method: str, backend: str, problem: Problem, settings: Settings, control: Control
) -> Technique:
    # A twin assumes what the fast technique checks, so that is built in either case.
    technique: Technique = resolve(METHODS[method].technique)(problem, settings, control)
    if backend == "fast":
        return technique
    from distverify._techniques.reference import ReferenceTechnique

    return ReferenceTechnique(resolve(METHODS[method].twin), problem, settings, control)
