"""A run loads the kernels that it needs before its clock starts, and no others.

Each test has a process of its own, in which no kernel is loaded yet.
"""

import json
import os
import subprocess
import sys

import pytest

SOLVE = """
import irpbench
from irpbench.problem import Settings, Variant
from irpbench.solver import jit, solve_problem
from irpbench.solver.compiling import loading

late, stages, load = [], [], jit._Cache.load_overload
group = loading.compile_group

def watched(cache, *arguments):
    late.append(cache._dispatcher.py_func.__name__)
    return load(cache, *arguments)

def unwatched(*arguments):
    jit._Cache.load_overload = load
    group(*arguments)
    jit._Cache.load_overload = watched

loading.compile_group = unwatched
outcome = solve_problem({problem}, Settings({settings}), on_progress=stages.append)
stages = [(stage.seconds, stage.done) for stage in stages if "compil" in getattr(stage, "name", "")]
found = dict(late=late, loaded=sorted(loading._loaded), stages=stages, status=outcome.status)
"""


def run(code, **environment):
    command = [sys.executable, "-c", f"{code}\nimport json; print(json.dumps(found))"]
    done = subprocess.run(command, stdout=subprocess.PIPE, env=os.environ | environment, check=True)
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("options", "settings", "groups"),
    [
        ("", "heuristic_only=True, time_limit=0.2", "schedules"),
        ("", "formulation='sets'", "schedules sets"),
        ("", "formulation='routes'", "proximal routes schedules"),
        ("", "engine='scip', time_limit=1", "edges schedules"),
        ("variant=Variant(transshipment=0.1)", "time_limit=1", "edges inflow network schedules"),
    ],
)
def test_a_run_has_its_kernels_before_it_begins(options, settings, groups):
    problem = f"irpbench.load('H3low-1n10', vehicles=3, {options})"
    found = run(SOLVE.format(problem=problem, settings=settings))
    assert (found["loaded"], found["late"]) == (groups.split(), [])


def test_the_first_solve_compiles_only_its_own_kernels_and_shows_how_far_it_is(tmp_path):
    code = SOLVE.format(problem="irpbench.load('H3low-1n5')", settings="time_limit=3")
    found = run(code, NUMBA_CACHE_DIR=str(tmp_path))
    seconds, shares = zip(*found["stages"], strict=True)
    assert found["status"] == "optimal" and len(set(seconds)) == 1
    assert list(shares) == sorted(shares) and shares[0] < 0.2 and 0.8 < shares[-1] <= 1
    compiled = {path.name.partition(".")[0] for path in tmp_path.glob("*/*.nbc")}
    assert {"anneal", "window"} <= compiled and not {"recursion", "scan", "regions"} & compiled


def test_an_interrupt_leaves_no_compiler_running(tmp_path):
    code = """
import psutil
from irpbench.solver.compiling import GROUPS, load_kernels

def interrupt(share):
    raise KeyboardInterrupt

try:
    load_kernels(GROUPS, interrupt)
except KeyboardInterrupt:
    found = len(psutil.Process().children())
"""
    assert run(code, NUMBA_CACHE_DIR=str(tmp_path)) == 0
    assert len(list(tmp_path.glob("*/*.nbc"))) < 10


def test_a_solve_leaves_statistics_unloaded_and_pyomo_can_still_use_them():
    code = """
import sys, irpbench
irpbench.solve("H3low-1n5")
found = ["scipy.stats" in sys.modules]
from pyomo.common.dependencies import scipy
found.append(scipy.stats.norm.cdf(0))
"""
    assert run(code) == [False, 0.5]
