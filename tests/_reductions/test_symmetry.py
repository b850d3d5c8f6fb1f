import numpy as np
import pytest
from problems import KINDS, all_words, random_matrix, random_problem

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.permutations import group_elements
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._problem.plain import plain_problem
from distverify._reductions.symmetries import finding as symmetry
from distverify._reductions.symmetries import tanner_graph
from distverify._reference.symmetry import maps_words
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question


def sectors(code):
    return [sector.problem for sector in find_sectors(code, Question(), Control())]


def order(problem):
    images = [s.image.astype(np.int32) for s in symmetry.find_symmetries(problem, Control())]
    return len(group_elements(np.array(images), 20_000)) if images else 1


def test_the_group_has_the_order_that_igraph_finds():
    igraph = pytest.importorskip("igraph")
    rng = np.random.default_rng(0)
    matrices = [dv.families.named(name).hx for name in ("gross", "bb-72", "bb-90", "steane")]
    matrices += [dv.families.toric(5).hx, dv.families.named("tanner-155").h]
    matrices += [dv.theory.regular_code(12, 2, 3, seed=seed).h for seed in range(30)]
    matrices += [random_matrix(rng, 5, 7, 2, 0.4) for _ in range(60)]
    for dense in matrices:
        dense = np.unique(dense[dense.any(axis=1)], axis=0)[:, rng.permutation(dense.shape[1])]
        graph = igraph.Graph.Biadjacency(dense.tolist())
        expected = graph.count_automorphisms(color=list(map(int, graph.vs["type"])))
        assert order(Problem(get_field(2), SparseMatrix.from_dense(dense))) == expected


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_each_generator_permutes_the_words_that_count(q, kind):
    found = 0
    for seed in range(40):
        problem = random_problem(seed, q, kind, 500)
        words, plain = all_words(problem)[0], plain_problem(problem)
        for generator in symmetry.find_symmetries(problem, Control()):
            found += 1
            moved = generator.apply(words, problem.field)
            assert set(map(bytes, moved)) == set(map(bytes, words))
            assert (generator.undo(moved, problem.field) == words).all()
            assert maps_words(plain, plain, generator.image.tolist(), generator.scale.tolist())
    assert found


def test_a_graph_symmetry_that_changes_the_trivial_words_is_dropped():
    checks, logicals = (SparseMatrix.from_dense(np.array([row])) for row in ([1, 1, 1], [1, 0, 0]))
    problem = Problem(get_field(2), checks, logicals)
    assert all(s.image[0] == 0 for s in symmetry.find_symmetries(problem, Control()))
    plain = plain_problem(problem)
    assert maps_words(plain, plain, [0, 2, 1], [1, 1, 1])
    assert not maps_words(plain, plain, [1, 0, 2], [1, 1, 1])
    assert not maps_words(plain, plain, [0, 1, 1], [1, 1, 1])


def test_sectors_are_swapped_only_where_they_are_alike():
    for code in (dv.families.named("gross"), dv.families.surface(5), dv.families.toric(4, q=3)):
        x, z = sectors(code)
        swap = symmetry.find_equivalence(x, z, Control())
        assert maps_words(*map(plain_problem, (x, z)), swap.image.tolist(), swap.scale.tolist())
    for code in (dv.families.surface(3, 5), dv.families.shor()):
        assert symmetry.find_equivalence(*sectors(code), Control()) is None


def test_the_budget_ends_the_search_with_a_sound_answer(monkeypatch):
    (problem, _) = sectors(dv.families.named("gross"))
    full = order(problem)
    orders = set()
    for budget in (0, 8_000, 16_000, 10**6):
        monkeypatch.setattr(tanner_graph, "search_steps", lambda edges, steps=budget: steps)
        orders.add(order(problem))
    assert {1, full} <= orders and all(full % found == 0 for found in orders)
