"""A real cluster on loopback."""

import json
import os
import signal

import pytest
from memories import bicycle_memory, take_route

import distverify as dv
from distverify._base import tuning
from distverify._cli import main
from distverify._dask import remote
from distverify._search.hunting import Hunt

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(tuning, "PAUSE", 0.01)
    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        yield client


def test_workers_run_the_same_units(client, tmp_path):
    code, path = dv.families.named("bb-360"), tmp_path / "certificate.json"
    processes = client.run(os.getpid)
    with distributed.get_task_stream(client) as stream:
        assert dv.verify(code, 24, "ic", client=client, certificate=path)
    assert sum("run_task" in str(task["key"]) for task in stream.data) > 3
    assert dv.check(path, replay="all").lower == 24
    assert dv.distance(dv.theory.random_linear_code(90, 40), "bz", client=client).exact
    assert client.run(os.getpid) == processes, "a worker crashed, and its units were run again"


def test_a_killed_worker_changes_nothing(client, cluster, tmp_path):
    victims, path = [cluster.workers[0].pid], tmp_path / "certificate.json"

    def kill_midway(progress):
        if progress.weight == 22 and progress.fraction > 0.1 and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    code = dv.families.named("bb-756")
    assert dv.verify(code, 24, "ic", client=client, progress=kill_midway, certificate=path)
    assert not victims and dv.check(path, replay="all").lower == 24


def test_the_command_line_takes_an_address(client, cluster, capsys):
    assert main(["distance", "two-gross", "--scheduler", cluster.scheduler_address, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distance"] == 18


def test_a_worker_without_the_package_is_named(client, monkeypatch):
    monkeypatch.setattr(remote, "__name__", "distverify_that_the_workers_lack")
    with pytest.raises(dv.InputError, match=r"worker tcp://127.0.0.1:\d+ cannot import distverify"):
        dv.distance(dv.families.steane(), client=client)


def test_a_worker_that_plans_other_units_is_a_failure(client, cluster, monkeypatch, capsys):
    monkeypatch.setattr(remote, "PLANNING_VERSION", 0)
    assert (
        main(["verify", "shor", "--at-least", "3", "--scheduler", cluster.scheduler_address]) == 4
    )
    assert "plans other units" in capsys.readouterr().err


def test_a_scheduler_without_workers_is_reported(capsys, monkeypatch):
    monkeypatch.setattr(tuning, "PAUSE", 0)
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as empty:
        command = f"verify bb-756 --at-least 24 --timeout 2 --scheduler {empty.scheduler_address}"
        assert main(command.split()) == 3
    assert all("no workers" in text for text in capsys.readouterr())


def test_workers_lift_the_words_of_summed_rounds(client, monkeypatch, tmp_path):
    model, path = bicycle_memory(8)[0], tmp_path / "certificate.json"
    monkeypatch.setattr(tuning, "PAUSE", 0)
    monkeypatch.setattr(Hunt, "for_seconds", lambda *_: False)
    take_route(monkeypatch, "summed")
    with distributed.get_task_stream(client) as stream:
        result = dv.distance(model, client=client, certificate=path)
    assert (result.distance, result.methods) == (5, ("ic",)) and stream.data
    assert "summed" in " ".join(dv.check(path, replay="all").checked)


def midway(action):
    """A `progress` callback that acts once, and the list of what it has still to do."""
    actions = [action]
    return (
        lambda now: now.weight == 22 and now.fraction > 0.1 and actions and actions.pop()(),
        actions,
    )


def test_a_closed_client_ends_the_search_with_its_bracket(client, tmp_path):
    code, path, (close, left) = dv.families.named("bb-756"), tmp_path / "run", midway(client.close)
    verdict = dv.verify(code, 24, "ic", client=client, progress=close, checkpoint=path)
    assert not left and (verdict.status, verdict.stopped) == ("undecided", "cancelled")
    assert "client was closed" in verdict.message and dv.verify(code, 24, checkpoint=path)
    with pytest.raises(dv.InputError, match="closed"):
        dv.distance(code, client=client)


def test_a_restarted_cluster_finishes_the_level(client, tmp_path):
    path, (restart, left) = tmp_path / "certificate.json", midway(client.restart)
    code = dv.families.named("bb-756")
    assert dv.verify(code, 24, "ic", client=client, progress=restart, certificate=path)
    assert not left and dv.check(path, replay="all").lower == 24
