"""`logicals`, `symmetries`, `equivalent` and `confinement`, against brute force."""

import json
from itertools import permutations
from math import factorial

import numpy as np
import pytest
from codes import CODE_KINDS, as_vector, generators, logical_words, random_code, weights
from problems import random_matrix

import distverify as dv
from distverify._algebra import get_field
from distverify._algebra.linear import row_reduce
from distverify._cli import main
from distverify._reference import confinement as reference


def rank(rows, q):
    return len(row_reduce(np.array(rows, np.uint8), get_field(q))[1])


@pytest.mark.parametrize("kind", CODE_KINDS)
@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_basis_has_the_weights_of_the_greedy_one(q, kind):
    for seed in range(6):
        code = random_code(seed, q, kind)
        trivial = list(np.zeros((1, code.n)) if kind == "classical" else generators(code))
        words, chosen = logical_words(code), []
        for word in words[weights(code, words).argsort(kind="stable")]:
            if len(chosen) == code.k * (1 if kind == "classical" else 2):
                break
            if rank([*trivial, *chosen, word], q) > rank([*trivial, *chosen], q):
                chosen.append(word)
        basis = dv.logicals(code)
        found = [as_vector(code, word) for word in basis.words]
        assert basis.proved and rank(trivial + found, q) == rank(trivial, q) + len(chosen)
        assert sorted(basis.weights) == [weights(code, word[None])[0] for word in chosen]


def test_the_proof_alone_reaches_the_least_basis(monkeypatch):
    monkeypatch.setattr("distverify._search.hunting.Hunt.for_seconds", lambda *_: False)
    a, b = (dv.families.repetition(n).h for n in (4, 7))
    mixer = np.triu(np.ones((3, 3), int))
    generator = mixer @ np.repeat(np.eye(3, dtype=int), [7, 3, 5], axis=1)
    assert dv.logicals(dv.ClassicalCode.from_generator(generator)).weights == (3, 5, 7)
    assert sorted(dv.logicals(dv.families.hypergraph_product(a, b)).weights) == [4, 7]


def test_a_basis_cut_short_is_whole_and_says_so(capsys):
    code = dv.families.named("bb-756")
    basis = dv.logicals(code, timeout=0.3)
    assert (basis.proved, basis.stopped, len(basis.words)) == (False, "timeout", 32)
    rows = list(generators(code))
    assert rank(rows + [as_vector(code, word) for word in basis.words], 2) == rank(rows, 2) + 32
    assert main(["logicals", "bb-756", "--timeout", "0"]) == 0
    assert "NOT PROVED" in capsys.readouterr().out
    with pytest.raises(dv.InputError, match="an error model has observables"):
        dv.logicals(dv.ErrorModel([[1, 1]], [[1, 0]]))


def small_code(seed, q, kind):
    """Of up to six positions, and often sparse enough to have symmetries."""
    rng = np.random.default_rng([seed, q])
    n = 4 + seed % 3
    if kind == "css":
        hx = random_matrix(rng, 2, n, q, 0.6)
        return dv.CSSCode(hx, dv.ClassicalCode(hx, q).g[: rng.integers(3)], q)
    if kind == "subsystem":
        return dv.SubsystemCode(random_matrix(rng, rng.integers(1, 3), 2 * n, q, 0.3), q)
    h = random_matrix(rng, rng.integers(1, n), n, q, 0.5)
    return dv.ClassicalCode(h, q) if kind == "classical" else dv.ErrorModel(h[1:], h[:1])


def spaces(code):
    if isinstance(code, dv.ErrorModel):
        return [code.h, np.vstack([code.h, code.observables])]
    return [matrix.to_dense() for matrix in code._matrices().values()]


def moved(rows, image):
    blocks = rows.reshape(len(rows), len(image), rows.shape[1] // len(image))
    return blocks[:, np.argsort(image)].reshape(rows.shape)


def form(code, image):
    reduced = (row_reduce(moved(rows, image), get_field(code.q)) for rows in spaces(code))
    return tuple(rows[: len(pivots)].tobytes() for rows, pivots in reduced)


def closure(images, n):
    group, waiting = {tuple(range(n))}, [tuple(range(n))]
    for element in waiting:
        new = {tuple(image[j] for j in element) for image in images} - group
        group |= new
        waiting += new
    return group


CASES = [(q, kind) for q in (2, 3, 4) for kind in ("classical", "css", "subsystem")]


@pytest.mark.parametrize("few", [0, 4096])
@pytest.mark.parametrize(("q", "kind"), [*CASES, (2, "model")])
def test_groups_and_equivalence_are_those_of_brute_force(q, kind, few, monkeypatch):
    monkeypatch.setattr("distverify._groups.light_sets._FEW_WORDS", few)
    for seed in range(9):
        code, other = small_code(seed, q, kind), small_code(seed + 9, q, kind)
        forms = {image: form(code, image) for image in permutations(range(code.n))}
        identity = tuple(range(code.n))
        expected = {image for image in forms if forms[image] == forms[identity]}
        group = dv.symmetries(code)
        assert group.complete and group.order == len(expected)
        assert closure(group.generators, code.n) == expected
        answer = dv.equivalent(code, other)
        is_same = form(other, identity) in forms.values()
        assert answer.status == ("equivalent" if is_same else "different")
        assert not answer or forms[answer.permutation] == form(other, identity)


def disguised(code, seed=0):
    """By other rows, and with its positions shuffled."""
    rng, field = np.random.default_rng(seed), get_field(code.q)
    image, matrices = rng.permutation(code.n), []
    for rows in spaces(code):
        size = len(rows)
        mixer = np.triu(rng.integers(code.q, size=(size, size)), 1) + np.eye(size, dtype=int)
        matrices.append(moved(field.matmul(mixer.astype(np.uint8), rows), image))
    return type(code)(*matrices, q=code.q)


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("steane", 168),
        ("hamming:4", 20_160),
        ("golay", 10_200_960),
        ("toric:5", 200),
        ("ternary-golay", 660),
        ("repetition:300", factorial(300)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_known_groups_from_any_rows(name, order):
    code = dv.families.named(name)
    other = disguised(code)
    for each in (code, other):
        group = dv.symmetries(each, timeout=120)
        assert group.complete and group.order == order
    answer = dv.equivalent(code, other, timeout=120)
    assert form(code, answer.permutation) == form(other, range(code.n))


def test_codes_with_equal_weights_are_told_apart():
    """The two doubly even self-dual codes of length 16."""
    e8 = dv.families.reed_muller(1, 3).g
    d16 = np.array([np.roll([1] * 4 + [0] * 12, 2 * shift) for shift in range(7)] + [[1, 0] * 8])
    first, second = dv.ClassicalCode(np.kron(np.eye(2, dtype=int), e8)), dv.ClassicalCode(d16)
    assert dv.codewords(first, 16).counts == dv.codewords(second, 16).counts
    assert dv.equivalent(first, second).status == "different"
    assert [dv.symmetries(code).order for code in (first, second)] == [2 * 1344**2, 2**7 * 40320]


def test_answers_cut_short_say_so():
    first, second = (dv.theory.random_linear_code(400, 200, seed=seed) for seed in range(2))
    group = dv.symmetries(first, timeout=0.5)
    assert (group.order, group.complete, group.stopped) == (1, False, "timeout")
    assert dv.equivalent(first, second, timeout=0.5).to_dict() == {
        "status": "undecided", "permutation": None, "reason": "timeout",
    }  # fmt: skip


def test_the_reference_grows_the_clusters_of_the_definition():
    rng = np.random.default_rng(0)
    for _ in range(20):
        h, least = random_matrix(rng, 5, 6, 2, 0.4), [None] * 4
        for order in (order for size in range(1, 5) for order in permutations(range(6), size)):
            syndromes = h[:, order].cumsum(axis=1).T % 2
            steps = zip(syndromes, order[1:], strict=False)
            if all(s.any() and h[s.argmax(), j] and j > order[0] for s, j in steps):
                weights = filter(None, [least[len(order) - 1], syndromes[-1].sum()])
                least[len(order) - 1] = min(weights, default=None)
        assert reference.profile([set(row.nonzero()[0].tolist()) for row in h], 6, 4) == least


def test_confinement_is_that_of_the_reference():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        rows, n = int(rng.integers(4, 30)), int(rng.integers(3, 24))
        degrees = rng.choice([[2, 4], [3, 3], [0, 5], [4, 4], [3, 6]][seed % 5], n)
        h = np.array([rng.permutation(rows) < degree for degree in degrees], np.uint8).T
        expected = reference.profile([set(row.nonzero()[0].tolist()) for row in h], n, 6)
        assert (
            list(dv.confinement(dv.ClassicalCode(h), 6, threads=1 + seed % 2).profile) == expected
        )


def test_confinement_by_sector_and_its_refusals():
    shor = dv.families.shor()
    x, z = (dv.confinement(shor, 3, sector=sector).profile for sector in "XZ")
    assert (x, z) == tuple(
        dv.confinement(dv.ClassicalCode(h), 3).profile for h in (shor.hz, shor.hx)
    )
    assert x != z and dv.confinement(shor, 2).profile == (1, 1)
    cut = dv.confinement(dv.families.named("bb-756"), 60, timeout=0.3)
    assert (cut.complete, cut.stopped) == (False, "timeout") and cut.profile[0] == 3
    for code in (dv.families.five_qudit(), dv.families.hexacode()):
        with pytest.raises(dv.InputError, match="defined for binary checks"):
            dv.confinement(code, 3)


def test_the_commands(capsys):
    def answer(*arguments):
        return main([*arguments, "--json"]), json.loads(capsys.readouterr().out)

    assert answer("logicals", "steane")[1]["weights"] == [3, 3]
    assert answer("symmetries", "steane")[1].items() >= {"order": 168, "complete": True}.items()
    assert answer("confinement", "toric:4", "--max-weight", "2")[1]["profile"] == [2, 2]
    assert answer("equivalent", "steane", "colour:3")[0] == 0
    assert answer("equivalent", "shor", "surface:3")[0] == 1
    assert main(["symmetries", "repetition:2000"]) == 0
    assert len(capsys.readouterr().out.splitlines()[1]) > 5000
    assert main(["equivalent", "steane", "golay"]) == main(["equivalent", "steane"]) == 2
    assert "one class and field" in capsys.readouterr().err
