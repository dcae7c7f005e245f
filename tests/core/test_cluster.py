"""Against a real Dask cluster of two worker processes, on loopback."""

import os
import signal
import socket
import threading
import types

import pandas as pd
import pytest

import retrograph as rg
from retrograph.core import cluster as module
from retrograph.core.run import Run

distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**LOOPBACK, **options) as cluster, distributed.Client(cluster) as own:
        yield own


@pytest.mark.parametrize("options", [{"gamma": 0.5}, {"model": "spread"}, {"gamma": 0.5, "method": "sis"}])
def test_a_cluster_gives_the_result_of_threads(client, options):
    graph = rg.simulate(300, gamma=0.5, b=0.8, seed=1)
    here = rg.infer(graph, samples=400, seed=2, **options)
    with distributed.get_task_stream(client) as tasks:
        there = rg.infer(graph, samples=400, seed=2, scheduler=client.scheduler.address, **options)
    assert tasks.data
    pd.testing.assert_frame_equal(there.edges, here.edges, check_exact=True)


def test_a_process_from_a_notebook_or_a_lambda_goes_to_the_workers(client):
    rule = {"__module__": "__main__", "log_probability": lambda self, past, source, target: 0.0 * source}
    options = {"method": "sis", "samples": 200, "seed": 1}
    graph, told = [(0, 1), (1, 2), (1, 3), (3, 4)], []
    here = rg.infer(graph, process=type("Notebook", (), rule)(), **options)
    unnamed = types.SimpleNamespace(log_probability=lambda past, source, target: 0.0 * source)
    for process in (type("Notebook", (), rule)(), unnamed):
        there = rg.infer(
            graph, process=process, scheduler=client, progress=lambda text, _: told.append(text), **options
        )
        pd.testing.assert_frame_equal(there.edges, here.edges, check_exact=True)
    assert not [text for text in told if "Dask" in text]


def test_work_that_the_workers_cannot_take_is_done_here(client, monkeypatch):
    lock = threading.Lock()
    with Run(scheduler=client) as run:
        assert run.map(lambda x: x + lock.locked(), [1, 2]) == [1, 2]
    assert "cannot pickle" in run.warnings[0]
    monkeypatch.setattr(module, "__version__", "0.0")
    with Run(scheduler=client) as run:
        assert run.map(abs, [-1, -2]) == [1, 2]
    assert "and not 0.0" in run.warnings[0]


def test_a_fault_of_the_work_itself_is_raised(client):
    with Run(scheduler=client) as run, pytest.raises(ZeroDivisionError):
        run.map(lambda x: 1 / x, [1, 0])


@pytest.mark.parametrize(("loss", "said"), [("scheduler", "was lost"), ("workers", "no worker left")])
def test_a_cluster_that_goes_away_leaves_the_rest_to_threads(monkeypatch, loss, said):
    monkeypatch.setattr(module, "PATIENCE_SECONDS", 1 if loss == "workers" else 60)
    options = {"n_workers": 1, "processes": False, "protocol": "tcp"}
    told = []
    with (
        distributed.LocalCluster(**LOOPBACK, **options) as cluster,
        Run(scheduler=cluster.scheduler_address, progress=lambda text, _: told.append(text)) as run,
    ):
        assert run.map(abs, [-1, -2]) == [1, 2] and not told
        if loss == "scheduler":
            cluster.close()
        else:
            cluster.sync(cluster.workers[0].close)
        assert run.map(abs, [-3, -4]) == [3, 4]
        assert run.map(abs, [-5]) == [5]
    assert len(told) == len(run.warnings) == 1 and said in told[0]


def test_endless_work_stops_with_its_estimate_when_the_cluster_goes_away(monkeypatch):
    monkeypatch.setattr("retrograph.core.run.GRACE_SECONDS", 0)
    monkeypatch.setattr("retrograph.sampling.chains._RANKS_A_ROUND", 4000)
    with distributed.LocalCluster(**LOOPBACK, n_workers=1, processes=False, protocol="tcp") as cluster:
        result = rg.infer(
            [(0, 1), (1, 2), (1, 3), (3, 4)],
            method="mcmc",
            samples=10**9,
            scheduler=cluster.scheduler_address,
            progress=lambda text, _: "draws" in text and cluster.close(),
        )
    assert result.summary["draws"] < 10**9 and result.edges["time"].notna().all()
    assert any("scheduler was lost" in text for text in result.summary["warnings"])


def test_a_worker_is_killed_midway(client):
    graph, killed = rg.simulate(1000, gamma=0.5, b=0.8, seed=1), []
    here = rg.infer(graph, gamma=0.5, samples=4000, seed=2)

    def kill_a_worker(text, _):
        if "draws" in text and not killed:
            killed.append(next(iter(client.cluster.workers.values())).pid)
            threading.Timer(0.1, os.kill, (killed[0], signal.SIGKILL)).start()

    there = rg.infer(graph, gamma=0.5, samples=4000, seed=2, scheduler=client, progress=kill_a_worker)
    assert killed[0] not in client.run(os.getpid, on_error="ignore").values()
    pd.testing.assert_frame_equal(there.edges, here.edges, check_exact=True)


def test_an_address_where_nothing_listens():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(rg.InputError, match="No Dask scheduler answers"):
            rg.infer([(0, 1), (1, 2)], scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")
