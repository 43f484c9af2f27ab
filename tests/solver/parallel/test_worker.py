"""A worker's side of a shared tree."""

from dataclasses import replace

from proof_cases import after_nodes, branching_proof, each_relaxation, proved, time_out

import irpbench
from irpbench.problem.formats.proof_file import write_proof
from irpbench.solver.parallel.worker import run_job
from irpbench.solver.proofs.node_log import tree_of
from irpbench.solver.proofs.replay import Replay


def first_job(relaxation):
    problem, whole = branching_proof(relaxation)
    with after_nodes(1, time_out):
        job = proved(problem, relaxation, start=whole.plan).proof
    return problem, whole, job


@each_relaxation
def test_nodes_that_come_back_to_their_worker_are_not_replayed(relaxation, monkeypatch):
    problem, whole, job = first_job(relaxation)
    replay, replayed, jobs = Replay._replay, [], 0
    monkeypatch.setattr(Replay, "_replay", lambda *a: replayed.append(jobs) or replay(*a))
    while tree_of(job).queued:
        job = run_job(problem, replace(job, file="one run"), 0.0, 1)
        jobs += 1
    assert jobs > 2 and set(replayed) == {0}
    finding = irpbench.check_proof(problem, job)
    assert finding.optimal and finding.lower_bound == whole.cost


def test_an_empty_job_brings_a_plan_that_no_other_run_gets(monkeypatch):
    problem, whole = branching_proof("edges")
    empty = write_proof(replace(whole.proof, plan=None, nodes=1), [b"{}"], packed=False)
    found = run_job(problem, replace(empty, file="first run"), 0.1, 1)
    assert irpbench.check(problem, found.plan).valid
    monkeypatch.setattr("irpbench.solver.heuristic.primal.Primal.work", lambda *_: None)
    assert run_job(problem, replace(empty, file="first run"), 0.1, 1).plan == found.plan
    assert run_job(problem, replace(empty, file="second run"), 0.1, 1).plan is None
