"""Coordinators are real processes here, and get real signals."""

import os
import signal
import sys
import time
from collections import Counter

import psutil
import pytest
from toy_solver import COST, coordinator_command, gone, started, toy_tasks, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's signals")


def once_each(store, names):
    expected = {(task.key, "optimal"): 1 for task in toy_tasks(names)}
    return Counter((run.task, run.status) for run in store.runs()) == expected


def test_a_coordinator_killed_at_several_moments_loses_and_doubles_nothing(
    tmp_path, store, starts, launch
):
    names = ["slow"] * 24
    command = coordinator_command(tmp_path, names)
    committed = set()
    # While workers start, during a run, as a run is being committed, and after a commit.
    for delay in (None, 0.0, 0.42, 0.46, 0.7):
        before, coordinator = len(started(starts)), launch(command)
        process = psutil.Process(coordinator.pid)
        until(process.children)
        if delay is not None:
            until(lambda before=before: len(started(starts)) > before)
            time.sleep(delay)
        workers = [child.pid for child in process.children()]
        coordinator.kill()
        coordinator.wait()
        until(lambda workers=workers: gone(workers))
        now = {run.id for run in store.runs()}
        assert committed <= now
        committed = now

    output, _ = launch(command).communicate()
    assert output.split() == [str(24 - len(committed)), str(len(committed)), "False"]
    assert once_each(store, names)
    assert not list(tmp_path.glob("*.running"))


def test_a_worker_that_holds_the_gil_dies_with_its_coordinator(tmp_path, starts, launch):
    coordinator = launch(coordinator_command(tmp_path, ["hang"]))
    workers = until(lambda: started(starts))
    time.sleep(0.2)
    coordinator.kill()
    assert until(lambda: gone(workers), seconds=30)


def test_ctrl_c_keeps_the_best_plans_and_leaves_no_worker(tmp_path, store, starts, launch):
    command = coordinator_command(tmp_path, ["patient", "hang", "quick"])
    coordinator = launch(command, start_new_session=True)
    until(lambda: len(started(starts)) == 2)
    time.sleep(0.3)
    os.killpg(coordinator.pid, signal.SIGINT)

    assert coordinator.communicate()[0].split() == ["1", "0", "True"]
    assert gone(started(starts)) and not started(starts, "quick")
    (run,) = store.runs()
    assert (run.cost, run.outcome.lower_bound, run.outcome.interrupted) == (COST, 7, True)
    assert store.finished_tasks() == set()


def test_two_campaigns_on_one_store_share_the_work_while_it_is_read(
    tmp_path, store, starts, launch
):
    names = ["gated"] * 10
    command = coordinator_command(tmp_path, names)
    coordinators = [launch(command), launch(command)]
    until(lambda: len(started(starts)) == 4)
    (starts / "gate").touch()
    counts = []
    while any(coordinator.poll() is None for coordinator in coordinators):
        counts.append(len(store.runs()))
        time.sleep(0.1)

    made = [int(coordinator.communicate()[0].split()[0]) for coordinator in coordinators]
    assert sum(made) == len(started(starts)) == 10 and min(made) >= 2
    assert counts and counts == sorted(counts)
    assert once_each(store, names)
