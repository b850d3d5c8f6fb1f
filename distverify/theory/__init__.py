"""What distance verification costs, after Dumer, Kovalev and Pryadko.

The work of a technique on a code of length n grows as `base ** (value * n)`.

>>> costs = Ensemble(3, 6).costs()
>>> round(costs.delta, 4), round(costs.theta, 4), costs.cheapest
(0.0227, 0.4834, 'cs')
"""

from distverify.theory._clusters import gamma, gamma_bound, run_count, selection_counts
from distverify.theory._costs import (
    Costs,
    Exponent,
    cluster_exponent,
    ensemble_costs,
    generic_costs,
)
from distverify.theory._ensemble import Ensemble
from distverify.theory._entropy import entropy, gv_distance, gv_rate
from distverify.theory._samplers import (
    gallager_code,
    random_linear_code,
    random_stabilizer_code,
    regular_code,
)

__all__ = [
    "Costs",
    "Ensemble",
    "Exponent",
    "cluster_exponent",
    "ensemble_costs",
    "entropy",
    "gallager_code",
    "gamma",
    "gamma_bound",
    "generic_costs",
    "gv_distance",
    "gv_rate",
    "random_linear_code",
    "random_stabilizer_code",
    "regular_code",
    "run_count",
    "selection_counts",
]
