"""What `auto` spends on asking."""

import distverify as dv
from distverify._search.effort import Effort
from distverify._techniques.clusters.technique import Clusters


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
