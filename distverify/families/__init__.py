"""Well-known codes, by constructor or by name."""

from distverify.families._classical import (
    bch,
    golay,
    hamming,
    hexacode,
    quasi_cyclic,
    reed_muller,
    reed_solomon,
    repetition,
)
from distverify.families._lattices import bacon_shor, colour, surface, toric
from distverify.families._names import named, names
from distverify.families._products import (
    bivariate_bicycle,
    generalized_bicycle,
    hypergraph_product,
    lifted_product,
)
from distverify.families._small import five_qudit, shor, steane

color = colour

__all__ = [
    "bacon_shor",
    "bch",
    "bivariate_bicycle",
    "color",
    "colour",
    "five_qudit",
    "generalized_bicycle",
    "golay",
    "hamming",
    "hexacode",
    "hypergraph_product",
    "lifted_product",
    "named",
    "names",
    "quasi_cyclic",
    "reed_muller",
    "reed_solomon",
    "repetition",
    "shor",
    "steane",
    "surface",
    "toric",
]
