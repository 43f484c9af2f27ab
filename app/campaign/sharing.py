"""One problem on many cores: the campaign's pools as helpers of the solver's own tree."""

from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import Any
from uuid import uuid4

from irpbench.campaign.runner import Pool, open_pool
from irpbench.campaign.task import Attempt, Execution, Solver, Task
from irpbench.problem import IrpbenchError, Outcome, Problem, Settings
from irpbench.problem.proof import Proof

_GRACE = 120.0  # a helper's first job includes building its tables


def require_solvable(
    problem: Problem, settings: Settings, proof: bool, resume: bool, scheduler: str | None
) -> None:
    """Refuse a run that needs a proof and cannot have one. A shared tree is joined as a proof."""
    from irpbench.solver.search.choice import uses_own_tree

    options = {"--resume": resume, "--proof": proof, "--scheduler": scheduler is not None}
    uses_own_tree(problem, settings, next((name for name in options if options[name]), None))


def solve_shared(
    problem: Problem, settings: Settings, scheduler: str | None = None, **options: Any
) -> Outcome:
    """`solve_problem`, helped by a process for each further thread, or by a cluster's workers."""
    from irpbench import solver

    if scheduler is None and settings.threads == 1:
        return solver.solve_problem(problem, settings, **options)
    execution = Execution(max(1, settings.threads - 1), scheduler, None, _GRACE, load_helper)
    with closing(open_pool(execution, 1)) as pool:
        helpers = _Helpers(pool, problem, settings)
        outcome = solver.solve_problem(problem, settings, helpers=helpers, **options)
        return replace(outcome, notes=(*outcome.notes, *helpers.notes))


def load_helper() -> Solver:
    """Called once in each helper's process."""
    from irpbench import solver
    from irpbench.solver.search.part import search_part

    solver.warm_up()
    seeds: dict[None, int] = {}

    def answer(problem: Problem, settings: Settings, proof: bool, resume: Proof) -> Outcome:
        seed = seeds.setdefault(None, settings.seed)  # each process keeps the first that it gets
        grown = search_part(problem, resume, settings.time_limit, seed)
        return Outcome("unknown", None, None, settings.time_limit, "highs", "part", proof=grown)

    return answer


class _Helpers:
    """A helper that fails costs its job and nothing else. `notes` name the first such failure."""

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
        settings = Settings(time_limit=seconds, seed=next(self._seeds) % 2**31)
        named = replace(job, file=self._run)
        answer: Future[Proof | None] = Future()
        try:
            asked = self._pool.submit(Task(self._problem, settings, True, named))
        except IrpbenchError:
            self._lose("the scheduler was lost")
            answer.set_result(None)
        else:
            asked.add_done_callback(lambda done: answer.set_result(self._grown(done)))
        return answer

    def _grown(self, done: "Future[Attempt | None]") -> Proof | None:
        if done.cancelled():
            return None
        if (error := done.exception()) is not None:
            self._lose(str(error).split(". ")[0])
            return None
        attempt = done.result()
        if attempt is not None and attempt.failure and not self.notes:
            cause = attempt.failure.splitlines()[0]
            self.notes.append(f"A helper failed, and its nodes were searched again: {cause}.")
        return attempt.outcome.proof if attempt is not None and attempt.outcome else None

    def _lose(self, cause: str) -> None:
        if not self._lost:
            self.notes.append(f"The search went on without helpers: {cause}.")
        self._lost = True
