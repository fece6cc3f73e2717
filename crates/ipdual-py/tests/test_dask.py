"""Checkpoints, and clusters of processes on the loopback address."""

import json
import os
import random
import signal
import subprocess
import sys
import threading

import pytest
from distributed import Client, LocalCluster, get_task_stream

import ipdual
import ipdual.dask

QUICK = {"task_seconds": 0.02, "method": "tree"}


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def knapsacks():
    """A model with a tree of some tens of thousands of nodes, and its optimum."""
    rng, model = random.Random(3), ipdual.Model()
    xs = [model.binary() for _ in range(40)]
    rows = [[rng.randrange(1, 1000) for _ in xs] for _ in range(6)]
    for row in rows:
        model.add(sum(a * x for a, x in zip(row, xs, strict=True)) <= sum(row) // 2)
    profits = [sum(column) // 6 + rng.randrange(100) for column in zip(*rows, strict=True)]
    model.maximize(sum(c * x for c, x in zip(profits, xs, strict=True)))
    return model, model.solve().objective


def test_both_workers_take_tasks_and_their_pieces_make_a_certificate(client, knapsacks):
    model, optimum = knapsacks
    with get_task_stream(client) as stream:
        result = ipdual.dask.solve(model, client, certificate="proof", **QUICK)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert len({task["worker"] for task in stream.data if "ipdual_task" in task["key"]}) == 2
    assert model.check("proof").status == "optimal"


def test_a_worker_may_die(client, knapsacks):
    (model, optimum), victim = knapsacks, next(iter(client.run(os.getpid).values()))
    killed = threading.Event()

    def kill(progress):
        if progress.nodes > 5000 and not killed.is_set():
            killed.set()
            os.kill(victim, signal.SIGKILL)

    result = ipdual.dask.solve(model, client, progress=kill, **QUICK)
    assert killed.is_set() and (result.status, result.objective) == ("optimal", optimum)


def test_a_spread_search_is_resumed_here_and_the_reverse(client, knapsacks):
    (model, optimum), files = knapsacks, {"checkpoint": "saved", "resume": "saved"}
    assert ipdual.dask.solve(model, client, node_limit=5000, **files, **QUICK).limit == "nodes"
    assert model.solve(node_limit=1000, **files).limit == "nodes"
    assert ipdual.dask.solve(model, client, **files, **QUICK).objective == optimum


def test_the_program_takes_a_schedulers_address(client, knapsacks):
    model, optimum = knapsacks
    model.write("model.lp")
    command = [sys.executable, "-m", "ipdual.dask", client.scheduler.address, "model.lp"]
    flags = ["--json", "--solution", "best", "--method", "tree", "--task-seconds", "0.02"]
    with get_task_stream(client) as stream:
        ran = subprocess.run([*command, *flags], capture_output=True)
    assert json.loads(ran.stdout)["objective"] == str(optimum)
    assert any("ipdual_task" in task["key"] for task in stream.data)
    assert model.check("best").objective == optimum
    ran = subprocess.run([*command, "--resume", "model.lp"], capture_output=True, text=True)
    assert ran.returncode == 2 and "model.lp is not a checkpoint" in ran.stderr


def test_what_cannot_be_spread_is_refused(client, change):
    model, a, _ = change
    with pytest.raises(ValueError, match="lazy rows"):
        ipdual.dask.solve(model, client, lazy=lambda _: None)
    with pytest.raises(TypeError, match="Client"):
        ipdual.dask.solve(model, "tcp://127.0.0.1:1")
    with pytest.raises(ValueError, match="task_seconds"):
        ipdual.dask.solve(model, client, task_seconds=0)
