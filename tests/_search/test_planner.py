"""What `auto` asks, chooses, abandons and says."""

import logging
import subprocess
import sys

import pytest
from fakes import DISTANCE, UNITS, Fake, World

import distverify as dv
from distverify._reductions.contract import Reduction
from distverify._reductions.registry import REDUCTIONS
from distverify._search.effort import Effort
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Serves
from distverify._techniques.registry import METHODS


@pytest.fixture
def world(monkeypatch):
    return World(monkeypatch)


def growing(factor, at_the_end):
    """Seconds, of which the last level that has no word takes so many."""
    return lambda weight: at_the_end * factor ** (weight - DISTANCE + 1)


def test_it_changes_technique_where_the_costs_cross(world):
    steep, gentle = growing(8, 8**10), growing(5, 5**10)
    world.add(steep=Fake(steep), gentle=Fake(gentle))
    world.solve()
    assert max(world.finished("steep")) <= 10 <= min(world.finished("gentle"))


def test_a_dear_question_waits_until_enough_is_at_stake(world):
    world.add(plain=Fake(cost := growing(5, 1e6)), dear=Fake(growing(2, 10), price=100))
    world.solve()
    first = min(weight for name, weight in world.asked if name == "dear")
    assert 100 < cost(first) < 10_000 and world.now < 10_000


def test_a_dear_question_is_never_put_in_a_short_run(world):
    world.add(plain=Fake(growing(5, 1)), dear=Fake(growing(2, 1e-3), price=100))
    assert world.solve().methods == ("plain",)
    assert {name for name, _ in world.asked} == {"plain"}


def test_many_cheap_levels_add_up_to_a_question(world):
    world.add(flat=Fake(lambda weight: 10.0), dear=Fake(lambda weight: 0.01, price=10))
    world.solve()
    assert len(world.finished("flat")) < 6


def test_a_search_that_settles_all_weights_is_credited_with_them(world):
    world.add(plain=Fake(lambda weight: 1.0), all=Fake(lambda weight: 5.0, serves=Serves.SETTLING))
    assert world.solve().methods == ("all",) and not world.finished("plain")


def test_a_level_that_overruns_gives_way_to_a_cheaper_one(world):
    honest = growing(5, 100)
    lying = Fake(growing(5, 10), lambda weight: 1e5 if weight >= 19 else honest(weight) / 10)
    world.add(lying=lying, honest=Fake(honest))
    assert world.solve().methods == ("honest",)
    assert sum(name == "lying" and weight >= 19 for name, weight, _ in world.ran) == 1


@pytest.mark.parametrize("rival", [None, 1e12], ids=["alone", "with a dearer rival"])
def test_a_level_that_overruns_goes_on_if_nothing_is_cheaper(world, rival):
    world.add(lying=Fake(growing(5, 1), lambda weight: 1e3 * weight**3))
    if rival:
        world.add(other=Fake(lambda weight: rival, price=1000))
    assert world.solve().methods == ("lying",)
    assert len(set(world.ran)) == len(world.ran)


def test_estimates_that_prove_low_are_raised(world):
    """No level overruns enough to be abandoned, but the rival is better all along."""
    hopeful = Fake(growing(5, 1e10), growing(5, 1.8e10))
    world.add(hopeful=hopeful, honest=Fake(growing(5, 1.3e10)))
    assert world.solve().methods == ("honest",)
    assert len(world.finished("hopeful")) * UNITS == sum(ran[0] == "hopeful" for ran in world.ran)


def test_estimates_that_prove_high_are_lowered(world):
    gloomy = Fake(lambda weight: 4 * 5.0**weight, lambda weight: 5.0**weight)
    world.add(gloomy=gloomy, late=Fake(lambda weight: (2 if weight > 12 else 9) * 5.0**weight))
    assert world.solve().methods == ("gloomy",)


def test_a_refusal_hands_the_level_to_the_next(world):
    world.add(small=Fake(growing(5, 1), refuses_from=15), large=Fake(growing(5, 2)))
    assert world.solve().methods == ("large",) and max(world.finished("small")) == 14


def test_when_all_refuse_the_reason_is_raised(world):
    world.add(small=Fake(growing(5, 1), refuses_from=15))
    with pytest.raises(dv.UnsupportedError, match="small has no room"):
        world.solve()


def test_with_a_witness_the_levels_near_the_end_are_skipped(world):
    world.hunt_needed = 0
    world.add(plain=Fake(growing(2, 100)))
    world.solve()
    assert world.finished("plain")[-2] < 18 and world.finished("plain")[-1] == DISTANCE - 1


def test_a_hunt_that_does_not_pay_costs_less_than_the_proof(world):
    world.add(plain=Fake(growing(5, 100)))
    world.solve()
    assert 0 < world.hunted < world.now / 2


def test_a_hopeless_claim_is_refuted_before_any_level(world):
    world.hunt_needed = 5e-4
    world.add(plain=Fake(growing(5, 100)))
    assert world.solve(claim=100).status == "refuted" and not world.asked


def test_planning_counts_towards_the_share_of_the_hunt(world):
    """A technique may walk a whole level while it is asked, and then offer it for nothing."""
    world.hunt_needed = 10
    world.add(eager=Fake(lambda weight: 0.0, price=10))
    assert world.solve().methods == ("eager", "hunt")


def test_a_witness_does_not_wait_for_offers_of_heavier_levels(world):
    world.hunt_needed = 0.1
    world.add(plain=Fake(lambda weight: 100.0 * (weight > 2)))
    assert world.solve(claim=DISTANCE + 1).status == "refuted"
    assert max(weight for _, weight in world.asked) == 3


def test_a_reduction_is_looked_for_once_it_is_worth_its_price(world, monkeypatch):
    class Nothing(Reduction):
        price = classmethod(lambda cls, source: 100.0)
        find = classmethod(lambda cls, source, control: looks.append(world.asked[-1][1]) or ())

    looks = []
    monkeypatch.setitem(REDUCTIONS, "nothing", Nothing)
    world.add(plain=Fake(cost := growing(5, 1e6)))
    world.solve()
    assert len(looks) == 1 and 100 < cost(looks[0]) < 10_000


def test_the_log_has_what_was_tried_and_what_it_cost(world, caplog):
    lying = Fake(growing(5, 10), lambda weight: 1e5 if weight >= 19 else growing(5, 10)(weight))
    world.add(lying=lying, honest=Fake(growing(5, 100)))
    with caplog.at_level(logging.INFO, "distverify"):
        world.solve()
    assert {record.name for record in caplog.records} == {"distverify"}
    for line in (
        "the problem has 21 positions",
        "lying on full to weight 21: estimated",
        "with 9 units left",
        "overran, so the plan is made again",
        "honest on full to weight 20: took 100 s",
        "honest found a word of weight 21",
    ):
        assert line in caplog.text


def test_the_fakes_leave_the_methods_in_their_order():
    before = list(METHODS), list(REDUCTIONS)
    with pytest.MonkeyPatch.context() as monkeypatch:
        World(monkeypatch)
    assert (list(METHODS), list(REDUCTIONS)) == before


def test_the_log_is_silent_unless_it_is_asked_for():
    script = "import logging, distverify as dv; {}; dv.distance(dv.families.golay())"
    silent, asked = (
        subprocess.run([sys.executable, "-c", script.format(setting)], capture_output=True)
        for setting in ("logging.basicConfig()", "logging.basicConfig(level='INFO')")
    )
    assert (silent.returncode, silent.stdout, silent.stderr) == (0, b"", b"")
    assert b"INFO:distverify:" in asked.stderr


def test_on_dense_rows_an_offer_that_never_comes_is_not_awaited(monkeypatch):
    waits = []

    def endless(self, weight, control):
        waits.append(control.seconds_left())
        assert waits[-1] < 10
        while True:
            control.check()

    monkeypatch.setattr(Clusters, "cost", endless)
    monkeypatch.setattr(Effort, "least_stake", 0.0)
    assert dv.distance(dv.families.bch(63, 9)).distance == 9
    assert waits
