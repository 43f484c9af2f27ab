"""The runs of two programs are never taken for those of one."""

import sys
from dataclasses import replace

import pytest
from toy_solver import toy_plan, toy_problem

from irpbench.campaign import Execution, Solver, Task, run_campaign
from irpbench.comparing import comparable, compare
from irpbench.external.job import ExternalJob
from irpbench.problem import IrpbenchError, Settings
from irpbench.problem.formats.json_plan import plan_to_json
from irpbench.problem.record import Provenance
from irpbench.workers import Answer

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a shell")


@pytest.fixture(autouse=True)
def program(tmp_path, monkeypatch):
    """With seed 1 it changes itself, as a compiler might at that moment. It also keeps a log."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.log").touch()
    (tmp_path / "solve.sh").write_text(
        f'[ "$1" = 1 ] && echo >> "$0"\n[ "$2" ] && echo >> "$2"\n'
        f"echo '{plan_to_json(toy_plan())}'\n"
    )


def run(store, solver, *seeds, others=()):
    tasks = [Task(toy_problem(), Settings(seed=s), solver=solver) for s in seeds]
    return run_campaign([*tasks, *others], store, Execution(jobs=1))


def members(store):
    found = (c for c in comparable(store) if c.source == "mine" and not c.pools)
    return {c.name: sorted(r.seed for own in c.rows.values() for r in own) for c in found}


@pytest.mark.parametrize("version", [None, "1.0"])
def test_a_solver_that_changes_is_run_no_more_while_the_others_go_on(store, version):
    solver = Solver("mine", "sh ./solve.sh {seed}", version)
    other = Task(toy_problem(), Settings(), solver=Solver("other", "true"))
    run(store, solver, 0)
    with pytest.raises(IrpbenchError, match=r"mine has changed, since .*solve\.sh has"):
        run(store, solver, 0, 1, 2, 3, 4, others=[other])
    name = f"mine@{solver.version}"
    assert members(store) == {f"{name}:60s": [0], f"{name}+changed:60s": [1, 2]}
    assert len(store.finished_tasks()) == 2 and other.key in store.finished_tasks()


def test_commands_and_builds_that_share_a_stated_version_are_kept_apart(store, tmp_path, caplog):
    run(store, Solver("mine", "sh ./solve.sh {seed} ./run.log", "1"), 0, 2)
    run(store, Solver("mine", "sh ./solve.sh {seed} ./run.log", "1"), 3)
    assert members(store) == {"mine": [0, 2, 3]} and not caplog.text
    run(store, Solver("mine", "sh ./solve.sh {seed}", "1"), 0)
    assert "another command or build" in caplog.text
    with (tmp_path / "solve.sh").open("a") as script:
        script.write("# faster")
    run(store, Solver("mine", "sh ./solve.sh {seed}", "1"), 0, 4)
    assert list((found := members(store)).values()) == [[0, 2, 3], [0], [4]]
    assert [c.name for c in compare(store, "mine@1").group] == list(found)
    assert compare(store, next(iter(found)).removesuffix(":60s")).scores[0].runs == 3


def test_runs_with_another_grace_are_kept_apart_even_if_they_never_started(store):
    solver = Solver("mine", "sh ./solve.sh {seed}", "1")
    run(store, solver, 0, 2)
    run(store, solver.with_grace(30), 0)
    job = ExternalJob.of(solver.with_grace(30), toy_problem(), Settings(seed=2), 0, None)
    store.add_run(job.record(Answer(Provenance(), failure="crashed: it was killed")))
    assert members(store) == {"mine:60s": [0, 2], "mine:60s,grace30s": [0, 2]}
    scores = compare(store, "mine").scores
    assert [(score.runs, score.missing) for score in scores] == [(2, 0), (2, 1)]


def test_a_run_whose_build_was_not_recorded_stays_with_its_command(store):
    [result] = run(store, Solver("mine", "sh ./solve.sh {seed}", "1"), 0).results
    old = replace(result.run.external, build="")
    store.add_run(replace(result.run, id="old", settings=Settings(seed=7), external=old))
    assert members(store) == {"mine": [0, 7]}
