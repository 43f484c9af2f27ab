"""One tree on many cores: this process coordinates, and workers grow its open nodes."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count
from typing import Any
from uuid import uuid4

from irpbench.problem import IrpbenchError, Outcome, Problem, Settings
from irpbench.problem.proof import Proof
from irpbench.workers import Answer, Job, Pool, open_pool

Grow = Callable[[Problem, Proof, float, int], Proof]
"""It takes a problem, a tree with open nodes, seconds and a seed."""

_GRACE = 120.0  # a worker's first job includes building its tables


def require_solvable(
    problem: Problem, settings: Settings, proof: bool, resume: bool, scheduler: str | None
) -> None:
    """Refuse a run that needs a proof and cannot have one. A shared tree is joined as a proof."""
    from irpbench.solver.own_tree.choice import uses_own_tree

    options = {"--resume": resume, "--proof": proof, "--scheduler": scheduler is not None}
    uses_own_tree(problem, settings, next((name for name in options if options[name]), None))


def solve_shared(
    problem: Problem, settings: Settings, scheduler: str | None = None, **options: Any
) -> Outcome:
    """`solve_problem`, helped by a process for each further thread, or by a cluster's workers."""
    from irpbench import solver

    if scheduler is None and settings.threads == 1:
        return solver.solve_problem(problem, settings, **options)
    with closing(open_pool(max(1, settings.threads - 1), scheduler)) as pool:
        workers = _TreeWorkers(pool, problem, settings)
        outcome = solver.solve_problem(problem, settings, helpers=workers, **options)
        return replace(outcome, notes=(*outcome.notes, *workers.notes))


def load_search() -> Grow:
    """Called once in each worker's process, which keeps the first seed that it gets."""
    from irpbench.solver.parallel.worker import run_job

    seeds: dict[None, int] = {}
    return lambda problem, tree, seconds, seed: run_job(
        problem, tree, seconds, seeds.setdefault(None, seed)
    )


@dataclass(frozen=True)
class SubtreeJob(Job[Grow, Proof]):
    problem: Problem
    tree: Proof
    time_limit: float
    seed: int

    def run(self, loaded: Grow) -> Proof:
        return loaded(self.problem, self.tree, self.time_limit, self.seed)


class _TreeWorkers:
    """A worker that fails costs its job and nothing else. `notes` name the first such failure."""

    def __init__(self, pool: Pool, problem: Problem, settings: Settings) -> None:
        self._pool, self._problem, self._seeds = pool, problem, count(settings.seed + 1)
        self._lost, self._run = False, f"run {uuid4()}"
        self.notes: list[str] = []

    def slots(self) -> int:
        try:
            return 0 if self._lost else self._pool.slots()
        except IrpbenchError:
            self._lose("the scheduler was lost")
            return 0

    def submit(self, job: Proof, seconds: float) -> "Future[Proof | None]":
        tree, seed = replace(job, file=self._run), next(self._seeds) % 2**31
        subtree = SubtreeJob(
            self._problem, tree, seconds, seed, load=load_search, seconds=1.2 * seconds + _GRACE
        )
        answer: Future[Proof | None] = Future()
        try:
            asked = self._pool.submit(subtree)
        except IrpbenchError:
            self._lose("the scheduler was lost")
            answer.set_result(None)
        else:
            asked.add_done_callback(lambda done: answer.set_result(self._grown(done)))
        return answer

    def _grown(self, done: "Future[Answer[Proof] | None]") -> Proof | None:
        if done.cancelled():
            return None
        if (error := done.exception()) is not None:
            self._lose(str(error).split(". ")[0])
            return None
        answer = done.result()
        if answer is not None and answer.failure and not self.notes:
            cause = answer.failure.splitlines()[0]
            self.notes.append(f"A worker failed, and its nodes were searched again: {cause}.")
        return None if answer is None else answer.value

    def _lose(self, cause: str) -> None:
        if not self._lost:
            self.notes.append(f"The search went on without workers: {cause}.")
        self._lost = True
