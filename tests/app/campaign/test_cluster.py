"""A real Dask scheduler and two worker processes, on loopback and with no dashboard."""

import json
import re
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
import toy_program
from toy_solver import (
    COST,
    coordinator_command,
    gone,
    started,
    toy_execution,
    toy_plan,
    toy_problem,
    toy_tasks,
    until,
)

from irpbench.campaign import Execution, Solver, Task, run_campaign
from irpbench.problem import IrpbenchError, Settings

cluster_module = pytest.importorskip("irpbench.workers.cluster", exc_type=ImportError)

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path, launch):
    def start(name, *arguments):
        folder = tmp_path / name
        folder.mkdir()
        return launch([*DASK, *arguments, *LOOPBACK], cwd=folder, stderr=subprocess.DEVNULL)

    card = tmp_path / "scheduler.json"
    scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(card))
    until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"))
    address = json.loads(card.read_text())["address"]
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", ".")
    workers = [start(name, "worker", address, *options) for name in ("first", "second")]
    return SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


def test_a_worker_killed_in_mid_run_costs_no_run(tmp_path, store, starts, launch, cluster):
    names = ["gated", "gated", "quick", "abort", "cheat", "quick"]
    coordinator = launch(coordinator_command(tmp_path, names, cluster.address))
    until(lambda: len(set(started(starts, "gated"))) == 2)
    orphans = [child.pid for child in psutil.Process(cluster.workers[0].pid).children()]
    cluster.workers[0].kill()
    until(lambda: gone(orphans))
    (starts / "gate").touch()

    assert coordinator.communicate()[0].split() == ["6", "0", "False"]
    assert len(started(starts, "gated")) == 3
    statuses = sorted((run.problem.name, run.status) for run in store.runs())
    failing = ("abort", "cheat")
    assert statuses == sorted((n, "failed" if n in failing else "optimal") for n in names)
    assert cluster.workers[1].poll() is None
    assert until(lambda: gone(started(starts)))


def test_runs_end_with_their_coordinator_and_it_with_its_scheduler(
    tmp_path, store, starts, launch, cluster
):
    command = coordinator_command(tmp_path, ["patient"], cluster.address)
    for count, ending in enumerate((signal.SIGINT, signal.SIGKILL), 1):
        coordinator = launch(command)
        until(lambda count=count: len(started(starts)) == count)
        coordinator.send_signal(ending)
        until(lambda: gone(started(starts)), seconds=60)

    coordinator = launch(command, stderr=subprocess.PIPE)
    until(lambda: len(started(starts)) == 3)
    cluster.scheduler.kill()
    assert "the same command resumes" in coordinator.communicate(timeout=120)[1]
    assert store.runs() == ()


def test_other_solvers_run_on_a_cluster_and_end_with_their_coordinator(store, starts, cluster):
    def program(*steps):
        return Solver("mine", [sys.executable, toy_program.__file__, "{output}", *steps])

    solvers = Solver("f", lambda *_: toy_plan()), program("write=1"), program("daemon", "sleep=120")
    tasks = [Task(toy_problem(), Settings(), solver=solver) for solver in solvers]

    def interrupt(campaign):
        if len(campaign.results) == 2 and started(starts) and not campaign.interrupted:
            signal.raise_signal(signal.SIGINT)

    run_campaign(tasks, store, Execution(scheduler=cluster.address), on_progress=interrupt)
    assert sorted((run.source, run.cost) for run in store.runs()) == [("f", COST), ("mine", COST)]
    assert until(lambda: gone(started(starts)), seconds=30)


def test_a_scheduler_that_is_not_there_is_a_clear_error(store, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        execution = toy_execution(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(IrpbenchError, match="cannot reach --scheduler"):
            run_campaign(toy_tasks(["quick"]), store, execution)


def test_workers_on_one_machine_share_its_memory(store, starts, cluster):
    from distributed import Client

    def pretend_half_a_gigabyte():
        import types

        import psutil

        real = psutil.virtual_memory()._asdict()
        psutil.virtual_memory = lambda: types.SimpleNamespace(**real | {"total": 2**29})

    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        client.run(pretend_half_a_gigabyte)
    run_campaign(toy_tasks(["hog"]), store, toy_execution(scheduler=cluster.address))
    assert re.search(r"--memory-limit is 0\.2[23] GB", store.runs()[0].failure)
