"""One tree on several processes. Each job is waited for, so that no test depends on a race."""

import json
import subprocess
import sys
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import psutil
import pytest
import toy_helpers
from proof_cases import after_nodes, branching_proof, each_relaxation, proved, time_out
from solving import benchmark
from toy_solver import gone, started, until

import irpbench
from irpbench.problem import IrpbenchError, Variant
from irpbench.problem.record import Provenance
from irpbench.solving import sharing
from irpbench.solving.result import SolverFault
from irpbench.workers import Answer

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def jobs(monkeypatch):
    """The answers so far. `meanwhile` holds what to do while the next jobs are out."""
    submit, jobs = sharing._TreeWorkers.submit, SimpleNamespace(answers=[], meanwhile=[])

    def awaited(helpers, job, seconds):
        answer = submit(helpers, job, seconds)
        if jobs.meanwhile:
            jobs.meanwhile.pop()()
        jobs.answers.append(answer.result(300))
        return answer

    monkeypatch.setattr("irpbench.solver.parallel.coordinator._FIRST_JOB", 0.0)
    monkeypatch.setattr(sharing._TreeWorkers, "submit", awaited)
    return jobs


@pytest.fixture
def helped_by(monkeypatch):
    """Answer the jobs in this process, with a function of a job that gives an attempt."""

    def use(attempt):
        def submit(job):
            answer = Future()
            answer.set_result(attempt(job))
            return answer

        pool = SimpleNamespace(slots=lambda: 2, submit=submit, close=lambda: None)
        monkeypatch.setattr(sharing, "open_pool", lambda *_: pool)

    return use


def attempt_of(helper):
    return lambda job: Answer(Provenance(), job.run(helper))


def assert_proved(result, whole):
    assert (result.status, result.cost) == ("optimal", whole.cost)
    assert irpbench.check_proof(whole.problem, result.proof).optimal


def assert_not_deceived(whole, relaxation, jobs, **options):
    """A lie may cost the run, but whatever is reported has passed the checker."""
    with suppress(SolverFault):
        assert_proved(proved(whole.problem, relaxation, proof=False, **options), whole)
    assert any(jobs.answers)


@each_relaxation
def test_the_helpers_subtrees_are_joined_into_one_proof(relaxation, jobs, helped_by):
    problem, whole = branching_proof(relaxation)
    helped_by(attempt_of(toy_helpers.honest()))
    result = proved(problem, relaxation, threads=3, proof=False)
    assert_proved(result, whole)
    assert all(jobs.answers) and result.run.outcome.statistics["lent_nodes"] > 0


@each_relaxation
def test_a_helper_that_lies_gets_no_bound_accepted(relaxation, jobs, helped_by):
    _, whole = branching_proof(relaxation)
    helped_by(attempt_of(toy_helpers.lying))
    assert_not_deceived(whole, relaxation, jobs, threads=2)


def test_during_a_long_root_a_helper_looks_for_plans(jobs, helped_by, monkeypatch):
    problem, whole = branching_proof("edges")
    monkeypatch.setattr("irpbench.solver.search.search._LONG_NODE", -1.0)
    runs = set()

    def knowing_the_optimum(job):
        runs.add(job.tree.file)
        return Answer(Provenance(), whole.proof)

    helped_by(knowing_the_optimum)
    for _ in range(2):
        with after_nodes(1, time_out):
            result = proved(problem, "edges", threads=2, proof=False)
        assert result.cost == whole.cost and result.run.outcome.statistics["plan_jobs"] > 0
        assert not result.run.outcome.statistics.get("lent_nodes")
    assert len(runs) == 2


def lose_the_scheduler(job):
    raise IrpbenchError("lost")


@pytest.mark.parametrize(
    ("attempt", "note"),
    [
        (attempt_of(toy_helpers.garbling), ""),
        (
            lambda _: Answer(Provenance(), failure="crashed: oh\nno"),
            "searched again: crashed: oh.",
        ),
        (lose_the_scheduler, "went on without workers"),
    ],
    ids=["garbled", "crashed", "lost"],
)
def test_a_helper_that_fails_costs_only_its_job(attempt, note, jobs, helped_by):
    problem, whole = branching_proof("sets")
    helped_by(attempt)
    result = proved(problem, "sets", threads=2)
    assert_proved(result, whole)
    assert jobs.answers and note in " ".join(result.notes)
    assert not result.run.outcome.statistics.get("lent_nodes")


def test_two_threads_share_the_tree_with_a_process_that_ends_with_the_run(jobs):
    problem, whole = branching_proof("edges")
    before, helpers = set(psutil.Process().children()), []
    jobs.meanwhile = [
        lambda: helpers.extend(until(lambda: set(psutil.Process().children()) - before))
    ]
    result = proved(problem, "edges", threads=2)
    assert_proved(result, whole)
    assert result.run.outcome.statistics["lent_nodes"] > 0
    assert until(lambda: gone([helper.pid for helper in helpers]))


@cache
def branching_variant(name):
    """With the edges, driver consistency needs a layer for each vehicle."""
    vehicles, variant = {
        "drivers": (3, Variant(driver_consistency=True)),
        "transshipment": (2, Variant(transshipment=Fraction(1, 10))),
    }[name]
    whole = proved(replace(benchmark("H3low-3n5", vehicles), variant=variant), "edges")
    assert whole.status == "optimal" and whole.proof.nodes > 4
    return whole


@pytest.mark.parametrize("name", ["drivers", "transshipment"])
def test_a_variant_is_resumed_and_shared_with_a_process(name, jobs):
    whole = branching_variant(name)
    with after_nodes(2, time_out):
        partial = proved(whole.problem, "edges")
    assert partial.status != "optimal" and partial.bound_checked
    result = proved(whole.problem, "edges", resume=partial.proof, threads=2)
    assert_proved(result, whole)
    assert result.run.outcome.statistics["lent_nodes"] > 0


def test_a_run_that_can_have_no_proof_is_refused_before_the_scheduler_is_called(monkeypatch):
    monkeypatch.setattr(sharing, "open_pool", lambda *_: pytest.fail("a pool was opened"))
    with pytest.raises(IrpbenchError, match="--scheduler cannot be used"):
        irpbench.solve("H3low-1n5", scheduler="unused", formulation="paper")


def test_on_a_cluster_a_killed_worker_costs_nothing_and_a_lying_one_proves_nothing(
    tmp_path, starts, launch, jobs, monkeypatch
):
    pytest.importorskip("irpbench.workers.cluster", exc_type=ImportError)

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        return launch(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    card = tmp_path / "scheduler.json"
    dask("scheduler", "--port", "0", "--scheduler-file", str(card))
    until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"))
    address = json.loads(card.read_text())["address"]
    worker = ("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
    first, slots = dask(*worker), sharing._TreeWorkers.slots
    monkeypatch.setattr(sharing._TreeWorkers, "slots", lambda pool: until(lambda: slots(pool)))

    def replace_the_worker():
        until(lambda: started(starts))
        first.kill()
        until(lambda: gone(started(starts)))
        (starts / "gate").touch()
        dask(*worker)

    problem, whole = branching_proof("sets")
    jobs.meanwhile = [replace_the_worker]
    monkeypatch.setattr(sharing, "load_search", toy_helpers.load_gated)
    result = proved(problem, "sets", scheduler=address)
    assert_proved(result, whole)
    assert len(set(started(starts))) == 2 and result.run.outcome.statistics["lent_nodes"] > 0

    for variant in map(branching_variant, ("drivers", "transshipment")):
        result = proved(variant.problem, "edges", scheduler=address)
        assert_proved(result, variant)
        assert result.run.outcome.statistics["lent_nodes"] > 0

    jobs.answers.clear()
    monkeypatch.setattr(sharing, "load_search", toy_helpers.load_lying)
    assert_not_deceived(whole, "sets", jobs, scheduler=address)
