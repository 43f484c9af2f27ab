"""One run of a campaign, and the job that makes it."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property

from irpbench.external.instances import archetti_text
from irpbench.external.job import ExternalJob
from irpbench.external.solver import Solver
from irpbench.problem import InputError, IrpbenchError, Outcome, Plan, Problem, Settings
from irpbench.problem.display import Displayed, Row
from irpbench.problem.proof import Proof
from irpbench.problem.record import RunRecord, problem_columns
from irpbench.solving.result import checked_run, task_key
from irpbench.verify import check
from irpbench.workers import Answer, Job

Solve = Callable[..., Outcome]
"""It takes a problem and settings, and `proof`, `resume` and `start` from a task that has them."""


def load_solver() -> Solve:
    """Import the solver and compile its kernels, so that neither counts against a run."""
    from irpbench import solver
    from irpbench.solving.sharing import solve_shared

    solver.warm_up()
    return solve_shared


def common_settings(settings: Settings) -> Settings:
    """Those that mean something to every solver."""
    return Settings(time_limit=settings.time_limit, threads=settings.threads, seed=settings.seed)


@dataclass(frozen=True, repr=False)
class Task(Displayed):
    """One run for a campaign to make.

    Attributes:
        problem: The problem to solve.
        settings: How to solve it. Another `solver` is given only the time limit, threads and seed.
        proof: Whether the run proves its bound.
        resume: A checked partial proof to continue from.
        from_best: Whether the campaign starts the run from our own best plan in the store.
        start: A plan to start from.
        solver: Someone else's solver, or None for irpbench's own.
        expected_seconds: An estimate of the run's time, used only to forecast the campaign's end.
    """

    problem: Problem
    settings: Settings
    proof: bool = False
    resume: Proof | None = None
    from_best: bool = False
    start: Plan | None = None
    solver: Solver | None = None
    expected_seconds: float = math.inf

    def __post_init__(self) -> None:
        if self.solver is not None:
            if self.proves or self.from_best or self.start is not None:
                raise InputError(f"the solver {self.solver.name} takes no proof and no start")
            if self.solver.uses("archetti"):
                archetti_text(self.problem)  # refuses a problem that this layout cannot hold
            object.__setattr__(self, "settings", common_settings(self.settings))

    @cached_property
    def key(self) -> str:
        """A run that proves its bound, or is helped, does not repeat one that is not."""
        plain = task_key(self.problem, self.settings)
        marks = "+proof" * self.proves + "+start" * (self.from_best or self.start is not None)
        if solver := self.solver:
            marks = json.dumps(
                [solver.name, solver.version, solver.words, *filter(None, [solver.grace])]
            )
        return hashlib.sha256(f"{plain}{marks}".encode()).hexdigest()[:32] if marks else plain

    @property
    def proves(self) -> bool:
        return self.proof or self.resume is not None

    def proof_obstacle(self) -> str | None:
        """Why our solver could not write a proof in this run, if it could not."""
        from irpbench.solver.own_tree.choice import proof_obstacle

        return proof_obstacle(self.problem, self.settings)

    def _summary(self) -> Row:
        who = {"solver": self.solver and self.solver.name, "proof": self.proves}
        return {**problem_columns(self.problem), **who, **asdict(self.settings)}


@dataclass(frozen=True, slots=True)
class Execution:
    """Where the runs of a campaign execute, and when one is given up.

    Attributes:
        jobs: The number of local processes. By default one for each core, up to four.
        scheduler: The address of a Dask scheduler. Its workers' threads then take the place of
            `jobs`.
        memory_limit: The GB that each run may use. By default the runs on a machine share nine
            tenths of its memory.
        grace: A run counts as hung this many seconds after 1.2 times its time limit.
        load_solver: A function that returns the function that solves. Each worker process imports
            it by name and calls it once.
    """

    jobs: int | None = None
    scheduler: str | None = None
    memory_limit: float | None = None
    grace: float = 30.0
    load_solver: Callable[[], Solve] = load_solver

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs must be at least 1, not {self.jobs}")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        if self.memory_limit is not None and not 0 < self.memory_limit < math.inf:
            raise InputError(f"--memory-limit must be positive and finite, not {self.memory_limit}")


@dataclass(frozen=True)
class SolveJob(Job[Solve, Outcome]):
    task: Task

    def run(self, loaded: Solve) -> Outcome:
        task = self.task
        proving = {"proof": True, "resume": task.resume} if task.proves else {}
        starting = {} if task.start is None else {"start": task.start}
        return loaded(task.problem, task.settings, **proving, **starting)

    @property
    def forks(self) -> bool:
        return self.task.settings.threads > 1

    def record(self, answer: Answer[Outcome]) -> RunRecord:
        """Nothing that a worker says about a plan is trusted: the checker runs here."""
        task, failure = self.task, answer.failure
        if answer.value is not None:
            try:
                cost = None if task.start is None else check(task.problem, task.start).cost
                return checked_run(
                    task.problem, task.settings, answer.value, answer.provenance, cost
                )
            except IrpbenchError as error:
                failure = f"crashed: the answer cannot be checked: {error}"
        return RunRecord(task.problem, task.settings, None, None, answer.provenance, failure)


def job_for(task: Task, execution: Execution) -> SolveJob | ExternalJob:
    memory = execution.memory_limit
    if task.solver is not None:
        return ExternalJob.of(task.solver, task.problem, task.settings, execution.grace, memory)
    seconds = 1.2 * task.settings.time_limit + execution.grace
    return SolveJob(task, load=execution.load_solver, seconds=seconds, memory=memory)
