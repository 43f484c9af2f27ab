"""The coordinator: it hands tasks out, checks what comes back, and commits each run at once."""

import copy
import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from typing import Any

from irpbench.campaign.builds import Builds, set_apart, warn_of_shared_versions
from irpbench.campaign.forecast import Forecast
from irpbench.campaign.reservations import Reservations
from irpbench.campaign.state import Campaign
from irpbench.campaign.task import Execution, Task, job_for
from irpbench.campaign.warm_start import WarmStart, WarmStarts
from irpbench.db import Store, StoreLike
from irpbench.problem import IrpbenchError, Outcome
from irpbench.problem.record import RunRecord
from irpbench.solving.result import Result
from irpbench.workers import Answer, default_jobs, open_pool
from irpbench.workers.interrupts import held_interrupt

Observer = Callable[[Campaign], None]

_TICK = 0.25


def run_campaign(
    tasks: Iterable[Task],
    store: StoreLike,
    execution: Execution | None = None,
    *,
    name: str = "run",
    force: bool = False,
    on_progress: Observer | None = None,
    afresh: bool = False,
    skip_closed: bool = True,
) -> Campaign:
    """Make the runs that a store lacks, check each answer, and store it as soon as it arrives.

    The same call resumes a campaign that was stopped, and tries failed runs again. For someone
    else's solver, a time-out, no plan and an invalid plan are answers, and are not tried again.
    Ctrl-C stores the best plans of the local runs under way, and returns with `interrupted` set.

    Args:
        tasks: The runs to make, usually from `Grid.tasks`.
        store: The store that keeps the runs. It is created if need be.
        execution: Where the runs execute, and how many at a time.
        name: The campaign's name, which is stored with each run.
        force: Make each run again from the start, even if the store has it.
        on_progress: A function that is called with the `Campaign` several times a second.
        afresh: Ignore the store's proofs. Otherwise a task that asks for a proof continues from a
            partial one.
        skip_closed: Skip a task that asks for a proof if a checked proof has closed its problem. It
            has no effect with `force` or `afresh`.

    Raises:
        IrpbenchError: If a solver's files change during the campaign. That solver is run no more,
            and the error is raised when the others have finished.
    """
    store = Store.open(store)
    unique = {task.key: task for task in tasks}
    finished = set() if force else store.finished_tasks()
    pending = [task for key, task in unique.items() if key not in finished]
    require_provable(pending)
    starts = WarmStarts(pending, patient(store), afresh=force or afresh)
    pending = [task for task in pending if not (skip_closed and starts.closed(task))]
    solvers = dict.fromkeys(task.solver for task in unique.values() if task.solver)
    warn_of_shared_versions(solvers, patient(store))
    campaign = Campaign(total=len(unique), skipped=len(unique) - len(pending))
    if pending:
        execution = execution or Execution()
        if execution.scheduler is None:
            for solver in dict.fromkeys(task.solver for task in pending if task.solver):
                solver.require_program()
        coordinator = _Coordinator(campaign, pending, execution, store, name, force, starts)
        coordinator.run(on_progress or (lambda _: None))
    return campaign


def require_provable(tasks: Iterable[Task]) -> None:
    """Refuse the whole campaign before its first run."""
    for task in tasks:
        if task.proves and (obstacle := task.proof_obstacle()):
            raise IrpbenchError(f"--proofs cannot be used on {task.problem.name}: {obstacle}")


def patient(store: Store) -> Store:
    """The store with no limit on waiting: a campaign outlasts someone who has left it open."""
    waiting = copy.copy(store)
    waiting.lock_timeout = math.inf
    return waiting


class _Coordinator:
    """Each task goes: reserve, see that the store still lacks it, run, check, commit, release.

    Proofs are checked in a thread, so that tasks are handed out meanwhile.
    """

    def __init__(
        self,
        campaign: Campaign,
        tasks: list[Task],
        execution: Execution,
        store: Store,
        name: str,
        force: bool,
        starts: WarmStarts,
    ) -> None:
        self._campaign, self._execution, self._name, self._force = campaign, execution, name, force
        jobs = execution.jobs or default_jobs(max(task.settings.threads for task in tasks))
        self._pool = open_pool(jobs, execution.scheduler)
        self._queue = deque(tasks)
        self._starts = starts
        self._under_way: dict[Future[Answer[Any] | None], WarmStart] = {}
        self._checker = ThreadPoolExecutor(1, "irpbench-check")
        self._in_check: dict[Future[RunRecord], Task] = {}
        self._reservations = Reservations(store.path)
        self._store = patient(store)
        self._began = time.monotonic()
        self._forecast = Forecast(tasks)
        self._builds = Builds()

    def run(self, observe: Observer) -> None:
        with held_interrupt() as pressed, closing(self._reservations), self._checker:
            with closing(self._pool):
                while (self._queue or self._under_way or self._in_check) and not pressed.is_set():
                    self._hand_out()
                    observe(self._assess())
                    self._collect()
            self._salvage()
            self._campaign.interrupted = pressed.is_set()
        self._campaign.waiting = ""
        observe(self._campaign)
        if not self._campaign.interrupted:
            self._builds.require_unchanged()

    def _hand_out(self) -> None:
        """One task more than there are slots, so that no worker waits for a commit.

        Only a long queue for the checker holds tasks back, since each proof in it takes memory.
        """
        slots = self._pool.slots()
        room = slots + 1 - len(self._under_way) - max(0, len(self._in_check) - 4 * slots)
        taken: list[Task] = []
        for _ in range(len(self._queue)):
            if len(taken) >= room:
                break
            task = self._queue.popleft()
            if self._builds.has_changed(task.solver):
                self._forecast.skip(task)
            else:
                (taken if self._reservations.take(task.key) else self._queue).append(task)
        finished = self._store.finished_tasks() if taken and not self._force else set()
        for task in taken:
            if task.key in finished:
                self._reservations.release(task.key)
            else:
                start = self._starts.of(task)
                self._under_way[self._pool.submit(job_for(start.task, self._execution))] = start
        passed = [task for task in (*taken, *self._queue) if task.key in finished]
        if passed:
            self._queue = deque(task for task in self._queue if task.key not in finished)
            self._campaign.skipped += len(passed)
            for task in passed:
                self._forecast.skip(task)

    def _collect(self) -> None:
        awaited: list[Future[Any]] = [*self._under_way, *self._in_check]
        if not awaited:
            time.sleep(_TICK)
        ready = wait(awaited, _TICK, FIRST_COMPLETED).done
        for checked in [answer for answer in self._in_check if answer in ready]:
            self._commit(self._in_check.pop(checked), checked.result())
        solved = [answer for answer in self._under_way if answer in ready]
        for answer in sorted(solved, key=lambda answer: answer.exception() is not None):
            attempt, start = answer.result(), self._under_way.pop(answer)
            if attempt is None:
                self._reservations.release(start.task.key)
                self._queue.append(start.asked)
            else:
                self._receive(start, attempt)

    def _salvage(self) -> None:
        """Keep what the workers handed over as they were stopped."""
        for answer, start in self._under_way.items():
            if answer.done() and not answer.cancelled() and answer.exception() is None:
                attempt = answer.result()
                if attempt is not None:
                    self._receive(start, attempt)
        for checked, task in self._in_check.items():
            self._commit(task, checked.result())

    def _receive(self, start: WarmStart, attempt: Answer[Any]) -> None:
        def checked() -> RunRecord:
            return start.noted(job_for(start.task, self._execution).record(attempt))

        if isinstance(attempt.value, Outcome) and attempt.value.proof is not None:
            self._in_check[self._checker.submit(checked)] = start.task
        else:
            self._commit(start.task, checked())

    def _commit(self, task: Task, run: RunRecord) -> None:
        """The proof's file stays in the store alone: a campaign's would not fit in memory."""
        run = replace(run, campaign=self._name, task=task.key)
        if self._builds.has_changed(task.solver):
            run = set_apart(run)
        self._store.add_run(run)
        self._reservations.release(task.key)
        outcome = run.outcome and replace(run.outcome, proof=None)
        self._campaign.results.append(Result(replace(run, outcome=outcome)))
        self._forecast.finish(task)

    def _assess(self) -> Campaign:
        campaign, slots = self._campaign, self._pool.slots()
        campaign.waiting = ""
        if not slots:
            campaign.waiting = "for a Dask worker"
        elif self._queue and not self._under_way and not self._in_check:
            campaign.waiting = "for another campaign on this store"
        if slots:
            elapsed = time.monotonic() - self._began
            campaign.seconds_left = self._forecast.seconds_left(elapsed, slots)
        return campaign
