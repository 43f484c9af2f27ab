"""A stand-in solver for testing campaigns. A problem's name tells it how to behave."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil

from irpbench.campaign.task import Execution, Task
from irpbench.problem import (
    Customer,
    Instance,
    IrpbenchError,
    Outcome,
    Plan,
    Problem,
    Route,
    Settings,
    Supplier,
    Visit,
)
from irpbench.problem.machine import free_memory

COST = 10


def toy_problem(name="quick", demand=1):
    """One customer at distance 5 and no holding cost, so that every plan costs 10."""
    supplier, customer = Supplier(0, (demand,), 0), Customer(0, demand, (demand,), 0)
    points = ((0, 0), (3, 4))
    return Problem(Instance(supplier, (customer,), (demand,), coordinates=points, name=name))


def toy_plan(quantity=1):
    return Plan((Route(1, 1, (Visit(1, quantity),)),))


def toy_outcome(quantity=1, **changes):
    outcome = Outcome("optimal", toy_plan(quantity), 10.0, 0.01, "toy", "none")
    return replace(outcome, statistics={"pid": os.getpid()}, **changes)


def toy_tasks(names, **settings):
    return [Task(toy_problem(name, i), Settings(**settings)) for i, name in enumerate(names, 1)]


def toy_execution(**options):
    return Execution(load_solver=load, **options)


def load():
    return solve


def load_nothing():
    raise ImportError("no engine here")


def solve(problem, settings):
    name, demand = problem.name, problem.instance.capacities[0]
    print("engines chatter on standard output", flush=True)
    if "TOY_STARTS" in os.environ:
        (Path(os.environ["TOY_STARTS"]) / f"{demand}-{name}-{os.getpid()}").touch()
    if name == "slow":
        time.sleep(0.4)
    elif name == "gated":
        while not (Path(os.environ["TOY_STARTS"]) / "gate").exists():
            time.sleep(0.02)
    elif name == "raise":
        raise ZeroDivisionError("a defect")
    elif name == "refuse":
        raise IrpbenchError("the model is too large")
    elif name == "abort":
        os.kill(os.getpid(), signal.SIGKILL)
    elif name == "hang":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        ctypes.PyDLL(None).sleep(120)  # keeps the GIL, as an engine may
    elif name == "hog":
        hoard = b"x" * 400_000_000
        time.sleep(len(hoard) and 120)
    elif name == "helped":
        hog = "import time; hoard = b'x' * 400_000_000; time.sleep(5)"
        subprocess.run([sys.executable, "-c", hog], check=True)
    elif name == "frugal":
        hoard = b"x" * (free_memory() // 2 if free_memory() < 10**9 else 10**9)
        time.sleep(len(hoard) and 1)
    elif name == "cheat":
        return toy_outcome(0)
    elif name == "patient":
        try:
            time.sleep(120)
        except KeyboardInterrupt:
            return toy_outcome(demand, status="feasible", lower_bound=7.0, interrupted=True)
    return toy_outcome(demand)


def until(condition, seconds=90):
    """Wait for something that another process does, and return it."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return found


def started(folder, name="*"):
    """The process ids of the runs begun so far, one for each run."""
    return [int(file.name.rpartition("-")[2]) for file in folder.glob(f"*-{name}-*")]


def gone(pids):
    for pid in pids:
        try:
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                return False
        except psutil.NoSuchProcess:
            pass
    return True


def coordinator_command(folder, names, scheduler=None):
    """A user's script, with no `__main__` guard, that runs a campaign on folder/store.duckdb."""
    script = folder / "campaign.py"
    script.write_text(
        "from irpbench.campaign.runner import run_campaign\n"
        "from irpbench.db import Store\n"
        "from toy_solver import toy_execution, toy_tasks\n"
        f"store = Store({str(folder / 'store.duckdb')!r})\n"
        f"execution = toy_execution(jobs=2, scheduler={scheduler!r})\n"
        f"campaign = run_campaign(toy_tasks({names!r}), store, execution)\n"
        "print(len(campaign.results), campaign.skipped, campaign.interrupted)\n"
    )
    return [sys.executable, str(script)]
