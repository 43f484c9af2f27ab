"""Proving the paper's optima on this machine, so that none of them rests on our word."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

from irpbench.campaign.runner import Observer, run_campaign
from irpbench.campaign.selection import Rows
from irpbench.campaign.task import Execution, Task
from irpbench.db import DEFAULT_PATH, Contents, Store, StoreLike
from irpbench.importing.shipped import import_shipped
from irpbench.knowledge import open_knowledge
from irpbench.problem import Settings
from irpbench.problem.claim import Claim
from irpbench.problem.record import RunRecord
from irpbench.shipped.choice import is_final
from irpbench.solving.result import Result
from irpbench.verify.claims.best import BestKnown
from irpbench.verify.claims.knowledge import Knowledge

FIRST_ROUND = 900.0
"""The seconds after which a tree is stored and set aside, until the others have had their turn."""


@dataclass(frozen=True, slots=True)
class Reproved:
    """Of the chosen `rows`, those `left` have no proof of optimality that was checked here.

    `runs` were made now. `faults` name the shipped results that the checker contradicts.
    """

    rows: tuple[Claim, ...]
    left: tuple[Claim, ...]
    runs: tuple[Result, ...]
    interrupted: bool
    faults: tuple[str, ...]


def reprove(
    store: StoreLike = DEFAULT_PATH,
    rows: Rows | None = None,
    execution: Execution | None = None,
    *,
    first_round: float = FIRST_ROUND,
    watch: Callable[[], AbstractContextManager[Observer | None]] = nullcontext,
) -> Reproved:
    """Check the shipped proofs of the chosen optima of the paper, and prove those that have none.

    A run starts from our own best plan, and goes on from the store's partial proof. Each round
    has twice the time of the last. A row is given up when its run fails, or stops early unproved.
    `watch` gives the observer of a round.
    """
    settings, execution = Settings(time_limit=first_round), execution or Execution()
    claims = replace(rows or Rows("*"), published="optimal").claims()
    store, problems = Store.open(store), [claim.problem for claim in claims]
    faults = import_shipped(store, proofs=True, jobs=execution.jobs, proofs_for=problems).faults
    contents = open_knowledge(store, problems).contents
    waiting = left = _unproved(claims, contents)
    made: list[Result] = []
    interrupted = False
    while waiting and not interrupted and not faults:
        with watch() as observe:
            tasks = _tasks(waiting, contents.runs, settings)
            campaign = run_campaign(tasks, store, execution, name="prove", on_progress=observe)
        made += campaign.results
        interrupted, contents = campaign.interrupted, store.contents(problems)
        left = _unproved(left, contents)
        again = {r.problem.fingerprint for r in campaign.results if _ran_out_of_time(r)}
        waiting = [claim for claim in left if claim.problem.fingerprint in again]
        settings = replace(settings, time_limit=2 * settings.time_limit)
    return Reproved(tuple(claims), tuple(left), tuple(made), interrupted, faults)


def _unproved(claims: Iterable[Claim], contents: Contents) -> list[Claim]:
    """The rows that no checked proof confirms."""
    knowledge = Knowledge(contents)
    return [claim for claim in claims if not _is_proved(claim, knowledge.best(claim.problem))]


def _is_proved(claim: Claim, best: BestKnown) -> bool:
    if not (best.closed and best.bound_checked and best.witness and claim.upper):
        return False
    return claim.upper.low <= best.witness.cost <= claim.upper.high


def _tasks(claims: list[Claim], runs: Iterable[RunRecord], settings: Settings) -> list[Task]:
    """Those whose recorded proof took longest come first, so that the cores end together.

    A new seed makes a new task of a row whose earlier run met the time limit.
    """
    seconds: dict[str, float] = {}
    tries: Counter[str] = Counter()
    for run in runs:
        key = run.problem.fingerprint
        tries[key] += run.origin == "local"
        if is_final(run) and run.outcome:
            resumed = "proof" in run.started_from
            seconds[key] = run.outcome.seconds + resumed * run.earlier_seconds
    tasks = (
        Task(
            claim.problem,
            replace(settings, seed=tries[claim.problem.fingerprint]),
            proof=True,
            from_best=True,
            expected_seconds=seconds.get(claim.problem.fingerprint, math.inf),
        )
        for claim in claims
    )
    return sorted(tasks, key=lambda task: -task.expected_seconds)


def _ran_out_of_time(result: Result) -> bool:
    """The solver keeps part of its time for writing the proof."""
    unfinished = result.status in ("feasible", "unknown")
    return unfinished and (result.seconds or 0) >= result.run.settings.time_limit / 2
