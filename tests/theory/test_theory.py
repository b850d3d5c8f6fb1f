import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import gammaln

import distverify as dv
from distverify import theory
from distverify._algebra.field import get_field
from distverify.theory._clusters import count_by_subset_sums

RATES = np.linspace(0, 1, 41)
KINDS = ("classical", "stabilizer", "css")
TABLE_FIELDS = (2, 3, 4, 5, 8)
h = theory.entropy


def values(costs):
    return {name: exponent.value for name, exponent in costs.exponents.items()}


def close(expected, tolerance=1e-11):
    return pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("q", [2, 3, 4, 256])
def test_entropy_counts_words(q):
    n = 20_000
    words = math.comb(n, n // 5) * (q - 1) ** (n // 5)
    assert h(0.2, q) == close(math.log(words, q) / n, 1e-3)
    assert h([0, 1 - 1 / q, 1], q) == close([0, 1, math.log(q - 1, q)])


@pytest.mark.parametrize("q", [2, 3, 256])
def test_gv_bounds(q):
    classical, stabilizer, css = (theory.gv_distance(RATES, q, kind=kind) for kind in KINDS)
    assert 1 - h(classical, q) == close(RATES)
    assert 1 - 2 * h(stabilizer, q * q) == close(RATES)
    assert 1 - 2 * h(css, q) == close(RATES)
    for kind, delta in zip(KINDS, (classical, stabilizer, css), strict=True):
        assert theory.gv_rate(delta, q, kind=kind) == close(RATES)


@pytest.mark.parametrize("q", [2, 3, 16])
def test_classical_exponents_on_the_gv_bound(q):
    costs = theory.generic_costs(RATES, q=q)
    found = values(costs)
    assert found["sw"] == close(RATES * (1 - RATES))
    assert found["mb"] == close((1 - RATES) / 2)
    assert found["pb"] == close(RATES * (1 - RATES) / (1 + RATES))
    assert [exponent.base for exponent in costs.exponents.values()] == [q, q, q, 2]
    assert costs.exponents["mb"].bits == close((1 - RATES) / 2 * math.log2(q))


def test_stabilizer_exponents():
    found = values(theory.generic_costs(RATES, kind="stabilizer"))
    assert found["sw"] == close((1 - RATES**2) / 2)
    assert found["mb"] == close((1 - RATES) / 2)
    assert found["pb"] == close((1 - RATES**2) / (3 + RATES))
    assert values(theory.generic_costs(0.2, 0.05, kind="stabilizer")) == close(
        {
            "sw": 1.2 * h(0.05, 4),
            "mb": h(0.05, 4),
            "pb": 2.4 / 3.2 * h(0.05, 4),
            "cs": h(0.05) - 0.4 * h(0.1 / 0.8),
        }
    )


def test_css_codes_cost_as_classical_ones_of_the_effective_rate():
    expected = values(theory.generic_costs(0.6, q=3))
    assert values(theory.generic_costs(0.2, q=3, kind="css")) == close(expected)


def test_covering_set_exponents():
    rates = np.arange(1000) / 1000
    costs = theory.generic_costs(rates)
    binary = values(costs)["cs"]
    assert binary == close((1 - rates) * (1 - h(costs.delta / (1 - rates))))
    assert (binary[500], binary.max()) == close((0.11987, 0.12070), 5e-6)
    assert rates[binary.argmax()] == 0.454
    quantum = values(theory.generic_costs(rates, kind="stabilizer"))["cs"]
    assert quantum[0] == quantum.max() == close(0.22147, 5e-6)


def test_cheapest_technique_is_compared_in_one_base():
    costs = theory.generic_costs([0.3, 0.999], kind="stabilizer")
    assert costs.cheapest.tolist() == ["cs", "pb"]
    assert costs.cheapest_deterministic.tolist() == ["pb", "pb"]
    assert theory.generic_costs(0.1, 0.001, kind="css", m=6).cheapest_deterministic == "ic"
    large = theory.generic_costs(0.5, q=256)
    assert values(large)["pb"] < values(large)["cs"]
    assert large.cheapest == "cs"


def test_arguments_broadcast_and_scalars_stay_scalars():
    costs = theory.generic_costs([[0.1], [0.2]], [0, 0.01, 0.02], m=4)
    assert {value.shape for value in values(costs).values()} == {(2, 3)}
    assert {type(value) for value in values(theory.generic_costs(1)).values()} == {float}
    assert theory.gv_distance([]).shape == theory.Ensemble(3, 6).spectrum([]).shape == (0,)


@pytest.mark.parametrize(
    ("weights", "expected"),
    {
        (3, 4): (0.11216, 0.74429, 0.12949, 0.25320, 0.05121),
        (3, 6): (0.02273, 0.48336, 0.08087, 0.07826, 0.02425),
        (4, 8): (0.06269, 0.49676, 0.17011, 0.16901, 0.06634),
        (5, 10): (0.08435, 0.49926, 0.20897, 0.20866, 0.09016),
    }.items(),
)
def test_table_of_ensembles(weights, expected):
    costs = theory.Ensemble(*weights).costs()
    found = values(costs)
    assert (costs.delta, costs.theta, found["sw"], found["mb"], found["cs"]) == close(
        expected, 6e-6
    )
    assert found["ic"] == close(costs.delta * math.log2(weights[1] - 1))
    assert theory.ensemble_costs(costs.delta, costs.theta, m=weights[1]) == costs


def log_probability(columns, m, beta):
    """The paper's q(alpha, beta), as printed."""

    def even(t, power):
        return (1 + t) ** power + (1 - t) ** power

    t = brentq(lambda t: even(t, m - 1) / even(t, m) - 1 + beta, 0, 1e4, xtol=1e-15)
    return columns / m * math.log2(even(t, m) / (2 * t ** (beta * m))) - columns * h(beta)


@pytest.mark.parametrize("weights", [(3, 6), (3, 5), (4, 7), (6, 20)])
def test_spectrum_is_the_papers(weights):
    betas = np.array([0.75, 0.001, 0.5, 0.02, 0.3, 0.3])
    expected = [h(beta) + log_probability(*weights, beta) for beta in betas]
    assert theory.Ensemble(*weights).spectrum(betas) == close(expected, 1e-9)


@pytest.mark.parametrize("theta", [0.45, 0.5, 0.8, 1])
def test_shortened_spectrum_is_the_papers(theta):
    best = minimize_scalar(
        lambda beta: -log_probability(3, 6, beta * theta) - theta * h(beta),
        bounds=(0.2, 0.8),
        method="bounded",
    )
    ensemble = theory.Ensemble(3, 6)
    assert ensemble.shortened_spectrum(theta, interior=True) == close(-best.fun, 1e-8)
    assert ensemble.shortened_spectrum(theta) == close(max(-best.fun, 0), 1e-8)


def test_odd_checks_cut_the_binary_spectrum():
    spectrum = theory.Ensemble(3, 5).spectrum([0, 0.799, 0.8, 0.9, 1])
    assert np.isfinite(spectrum).tolist() == [True, True, False, False, False]
    assert theory.Ensemble(3, 6).spectrum([0, 1]) == close([0, 0])
    assert np.isfinite(theory.Ensemble(3, 5, 3).spectrum(1))


def log_comb(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def finite_spectrum(columns, rows, q, weights):
    """ln of the mean number of words, over all ways to join the edges; degrees map to counts."""
    satisfied = np.zeros(1)
    for m, count in rows.items():
        ways = [math.comb(m, j) * ((q - 1) ** j + (q - 1) * (-1) ** j) // q for j in range(m + 1)]
        for _ in range(count):
            terms = np.full((m + 1, len(satisfied) + m), -np.inf)
            for j in np.flatnonzero(ways):
                terms[j, j : j + len(satisfied)] = satisfied + math.log(ways[j])
            satisfied = np.logaddexp.reduce(terms)
    (light, lights), (heavy, heavies) = columns.items()
    for weight in weights:
        used = np.arange(max(0, weight - lights), min(weight, heavies) + 1)
        edges = used * heavy + (weight - used) * light
        words = log_comb(heavies, used) + log_comb(lights, weight - used)
        chance = satisfied[edges] - log_comb(len(satisfied) - 1, edges)
        yield np.logaddexp.reduce(words + chance + (weight - edges) * math.log(q - 1))


@pytest.mark.parametrize(
    ("columns", "rows", "q"),
    [
        ({3: 600, 4: 600}, {6: 350, 7: 300}, 2),
        ({2: 300, 5: 900}, {5: 300, 9: 400}, 4),
        ({3: 1100, 30: 100}, {7: 900}, 2),
    ],
)
def test_irregular_spectrum_matches_a_finite_count(columns, rows, q):
    n = sum(columns.values())
    shares = [{w: c / sum(side.values()) for w, c in side.items()} for side in (columns, rows)]
    ensemble = theory.Ensemble(*shares, q)
    weights = np.array([60, 240, 480, 720])
    # Stirling's factor, which the exponent leaves out; what remains is of order 1 / n.
    stirling = np.log(2 * np.pi * weights * (1 - weights / n)) / 2
    expected = (list(finite_spectrum(columns, rows, q, weights)) + stirling) / n / math.log(q)
    assert ensemble.spectrum(weights / n) == close(expected, 2 / n)


def test_the_spectrum_of_a_folded_curve_is_its_upper_envelope():
    ensemble = theory.Ensemble({3: 0.95, 100: 0.05}, 9)
    weights, growth = (array[::10] for array in ensemble._curve.points)
    is_inside = weights < 0.5
    assert (np.diff(weights[is_inside]) < 0).any()
    excess = ensemble.spectrum(weights[is_inside]) - growth[is_inside] / math.log(2)
    assert excess.min() > -1e-9
    assert excess.max() > 1e-3


def test_shares_by_edges():
    by_edges = theory.Ensemble({3: 3 / 7, 4: 4 / 7}, {7: 1, 8: 0}, by_edges=True)
    assert (by_edges.rate, by_edges.delta) == close(
        (0.5, theory.Ensemble({3: 0.5, 4: 0.5}, 7).delta)
    )


@pytest.mark.parametrize("q", [2, 3, 256])
def test_heavy_ensembles_are_as_good_as_random_codes(q):
    ensemble = theory.Ensemble(100, 201, q)
    expected = theory.gv_distance(ensemble.rate, q), 1 - ensemble.rate
    assert (ensemble.delta, ensemble.theta) == close(expected, 1e-8)


@pytest.mark.parametrize(
    "arguments",
    [(3, 3), (4, 4, 3), (3, 1001), (3, 10**6), (3, 999_999, 256), ({2: 0.05, 3: 0.95}, 6, 4)],
)
def test_delta_and_theta_are_where_the_signs_change(arguments):
    ensemble = theory.Ensemble(*arguments)
    below, above = ensemble.spectrum(ensemble.delta * np.array([0.99, 1.01]))
    assert below < 0 < above or ensemble.rate == 0
    assert ensemble.theta <= 1 - ensemble.rate + 1e-9
    assert ensemble.shortened_spectrum(ensemble.theta * np.array([0, 0.99])).tolist() == [0, 0]
    assert ensemble.shortened_spectrum(min(ensemble.theta * 1.01, 1)) > 0 or ensemble.rate == 0
    assert ensemble.shortened_spectrum(1) == close(ensemble.rate, 1e-9)
    assert all(value >= 0 for value in values(ensemble.costs()).values())


def test_cycle_codes_have_no_distance_and_the_percolation_threshold():
    ensemble = theory.Ensemble(2, 5)
    assert (ensemble.delta, ensemble.theta) == close((0, 1 / 4), 1e-5)


def test_table_one():
    counts = [theory.selection_counts(q) for q in TABLE_FIELDS]
    assert counts == [(1,), (1, 1), (1, 2), (1, 3, 4, 1), (1, 6, 24)]
    assert theory.selection_counts(7) == (1, 5, 16, 15, 6, 1)


@pytest.mark.parametrize("q", [3, 4, 5, 7, 8, 9, 16, 25])
def test_selection_counts_by_brute_force(q):
    field = get_field(q)
    for v, count in enumerate(theory.selection_counts(q)[:4], 1):
        strings = np.array(list(product(range(1, q), repeat=v)), np.uint8)
        sums = field.matmul(strings, np.array(list(product((0, 1), repeat=v))[1:], np.uint8).T)
        assert np.count_nonzero(sums.all(axis=1) & (sums[:, -1] == q - 1)) == count


def test_selection_lengths_and_closed_form():
    assert [len(theory.selection_counts(p)) for p in (11, 13, 17)] == [10, 12, 16]
    for degree in range(1, 6):
        assert theory.selection_counts(2**degree) == count_by_subset_sums(2, degree)


@pytest.mark.parametrize(
    ("m", "row"),
    {
        3: (1, 1.20711, 1.36603, 1.5, 1.82288),
        5: (1, 1.29057, 1.5, 1.73311, 2.27727),
        10: (1, 1.33333, 1.56719, 1.85548, 2.50514),
        100: (1, 1.3631, 1.61351, 1.94162, 2.66259),
        1000: (1, 1.36574, 1.61759, 1.94927, 2.67647),
        math.inf: (1, 1.36603, 1.61803, 1.95011, 2.67799),
    }.items(),
)
def test_table_two(m, row):
    assert tuple(round(theory.gamma(m, q), 5) for q in TABLE_FIELDS) == row


def test_gamma_rises_to_its_limit_below_the_bound():
    bounds = [round(theory.gamma_bound(math.inf, q), 5) for q in TABLE_FIELDS]
    assert bounds == [1.44270, 1.82048, 2.16404, 2.48534, 3.36629]
    weights = (2, 3, 4, 7, 50, 10**9, math.inf)
    for q in (3, 7, 9, 256):
        gammas = [theory.gamma(m, q) for m in weights]
        assert gammas[0] == close(1)
        assert (np.diff(gammas) > 0).all()
        assert (gammas <= np.array([theory.gamma_bound(m, q) for m in weights]) + 1e-12).all()


@pytest.mark.parametrize(("m", "q"), [(2, 3), (3, 5), (4, 2), (6, 4), (7, 7)])
def test_run_counts_are_the_sum_over_compositions(m, q):
    counts = (0, *theory.selection_counts(q), *[0] * 5)
    for total in range(6):
        assert theory.run_count(total, m, q) == sum(
            math.prod(counts[v] * math.comb(m - 1, v) for v in sizes)
            for steps in range(total + 1)
            for sizes in product(range(1, total + 1), repeat=steps)
            if sum(sizes) == total
        )
    growth = theory.run_count(201, m, q) / theory.run_count(200, m, q)
    assert growth == pytest.approx(theory.gamma(m, q) * (m - 1))
    assert theory.cluster_exponent(0.1, m, q).value == close(0.1 * math.log2(growth))


def test_stabilizer_forms():
    assert theory.selection_counts(4, kind="stabilizer") == (4, 32)
    assert theory.run_count(5, 6, 3, kind="stabilizer") == 3**5 * theory.run_count(5, 6, 3)
    assert theory.gamma(7, kind="stabilizer") == close(2)
    assert theory.gamma(7, 3, kind="css") == theory.gamma(7, 3)
    assert theory.gamma_bound(7, 3, kind="stabilizer") == close(3 * theory.gamma_bound(7, 3))
    assert theory.cluster_exponent(0.1, 5, kind="stabilizer").value == close(0.3)


def test_large_odd_fields_use_the_bound():
    expected = 0.1 * math.log2(5 * theory.gamma_bound(6, 251))
    assert theory.cluster_exponent(0.1, 6, 251).value == close(expected)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (theory.entropy, (1.5,), "x must be from 0 to 1, not 1.5"),
        (theory.entropy, ([0.1, math.nan],), "not nan"),
        (theory.entropy, ("0.1",), "x must be a number"),
        (theory.entropy, (0.1, 1), "q must be"),
        (theory.gv_distance, (-0.1,), "rate must be"),
        (theory.gv_distance, (0.1, 6), "prime power"),
        (theory.gv_rate, (0.6,), "at most 0.5"),
        (lambda: theory.gv_rate(0.1, kind="quantum"), (), "kind must be one of"),
        (theory.generic_costs, (0.9, 0.2), "Singleton"),
        (theory.generic_costs, (0.1, 0.6), "Plotkin"),
        (theory.generic_costs, ([0.1, 0.2], [0, 0, 0]), "broadcast"),
        (theory.ensemble_costs, (0.3, 0.2), "at most 0.2"),
        (theory.Ensemble, (6, 3), "may not be negative"),
        (theory.Ensemble, (1, 3), "l must be a whole number from 2"),
        (theory.Ensemble, (3, 6.5), "m must be a whole number"),
        (theory.Ensemble, ({3: 0.5, 4: 0.4}, 6), "sum to 1"),
        (theory.Ensemble, ({}, 6), "sum to 1"),
        (theory.selection_counts, (49,), "gamma_bound takes any q"),
        (theory.gamma, (1,), "m must be"),
        (theory.run_count, (-1, 4), "h must be"),
        (theory.cluster_exponent, (0.1, math.inf), "m must be"),
    ],
)
def test_arguments_out_of_range(function, arguments, message):
    with pytest.raises(dv.InputError, match=message):
        function(*arguments)
