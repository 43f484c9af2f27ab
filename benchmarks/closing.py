"""Prove the store's open problems, those that look nearest to closing first.

A problem that has no tree yet gets a short first run, the smallest first. The others go on from
their trees. Every run is stored as it ends, so the same command goes on after a stop, and
repeating it gives the open problems more time. With --tried-before, it gives each only one run.

Run: python benchmarks/closing.py [PATTERN ...] [--class NAME] [--db FILE] [--dry-run]
"""

import argparse
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from irpbench.campaign.runner import run_campaign
from irpbench.campaign.selection import Rows
from irpbench.campaign.stored import unsettled
from irpbench.campaign.task import Execution, Task
from irpbench.cli.progress import campaign_progress
from irpbench.db import DEFAULT_PATH, Store
from irpbench.problem import IrpbenchError, Problem, Settings
from irpbench.problem.record import RunRecord, accounting_shift
from irpbench.selection import Selection, row_of
from irpbench.shipped.choice import is_final
from irpbench.shipped.scope import problem_classes, variant_classes, variant_rows
from irpbench.solver.own_tree.choice import proof_obstacle
from irpbench.verify.claims import reasons

LOOK_BACKS = (4, 1.5)  # the bound's pace is measured since the tree's time over each of these


class OpenProblem(NamedTuple):
    """`seconds` is the estimate for closing it, or None where it has no tree. `gap` is in %.

    `tried` is the day of its latest run with a proof.
    """

    problem: Problem
    seconds: float | None
    gap: float
    runs: int
    tried: date

    @property
    def nearness(self) -> tuple[float, float]:
        if self.seconds is not None:
            return self.seconds, self.gap
        instance = self.problem.instance
        return -math.inf, len(instance.customers) * instance.periods * instance.vehicles


def growth(problem: Problem, runs: list[RunRecord]) -> list[tuple[float, float]]:
    """The seconds and bounds of a problem's latest tree, over the runs that resumed it."""
    points: list[tuple[float, float]] = []
    for run in sorted(runs, key=lambda run: run.provenance.started):
        if run.proof_digest and run.outcome:
            points = points if "proof" in run.started_from else []
            before = points[-1][0] if points else 0.0
            shift = float(accounting_shift(run.problem, problem))
            moments = run.outcome.trajectory
            points += [
                (before + m.seconds, m.lower_bound + shift) for m in moments if m.lower_bound
            ]
    return points


def assess(problem: Problem, runs: list[RunRecord], kept: set[str]) -> OpenProblem:
    """A bound gains about as much with each doubling of the time, and may have no pace at all.

    The slower pace counts, since the root's cuts raise a young tree's bound as nothing later does.
    A tree whose proof is not `kept`, as with a shipped one, has to be grown again first.
    """
    costs = [r.cost + accounting_shift(r.problem, problem) for r in runs if r.cost is not None]
    proved = [
        run.outcome.lower_bound + float(accounting_shift(run.problem, problem))
        for run in runs
        if run.proof_digest and run.outcome and run.outcome.lower_bound is not None
    ]
    gap = 100 * (1 - max(proved) / float(min(costs))) if costs and proved else math.inf
    points = growth(problem, runs)
    tried = max((r.provenance.started.date() for r in runs if r.proof_digest), default=date.min)
    if not costs or not points:
        return OpenProblem(problem, math.inf if proved else None, gap, len(runs), tried)
    (now, bound), (times, bounds) = points[-1], zip(*points, strict=True)
    pace = min((bound - float(np.interp(now / k, times, bounds))) / math.log(k) for k in LOOK_BACKS)
    growths = (float(min(costs)) - bound) / pace if pace > 0 else math.inf
    saved = now if any(run.proof_digest in kept for run in runs) else 0.0
    seconds = now * math.exp(growths) - saved if growths < 50 else math.inf
    return OpenProblem(problem, seconds, gap, len(runs), tried)


def chosen(classes: Sequence[str], selection: Selection, published: str | None) -> list[Problem]:
    """The class `variants` stands for each of them. `published` keeps only appendix rows."""
    names = [n for name in classes for n in (variant_classes() if name == "variants" else [name])]
    rows = {key: row for name in names for key, row in problem_classes()[name].items()}
    if published:
        claims = Rows("*", published="optimal" if published == "optimal" else "open").claims()
        rows = {key: rows[key] for claim in claims if (key := claim.problem.fingerprint) in rows}
    names_of = {key: row_of(row) for key, row in rows.items()}
    selection.require_matches(set(names_of.values()), "problem of those classes")
    return [row for key, row in rows.items() if selection.admits(*names_of[key])]


def still_open(problems: list[Problem], store: Store) -> list[OpenProblem]:
    """The nearest first. A variant is to ship with a proof of its own, even if another serves."""
    runs = defaultdict(list)
    for run in store.runs():
        if run.all_ours and run.outcome is not None:
            runs[run.problem.fingerprint].append(run)
    tasks = [Task(problem, Settings(), proof=True) for problem in problems]
    wanted = {task.problem.fingerprint for task in unsettled(tasks, store)}
    wanted |= {key for key in variant_rows() if not any(map(is_final, runs[key]))}
    kept = {proof.digest for proof in store.proofs() if proof.kept}
    found = (assess(p, runs[p.fingerprint], kept) for p in problems if p.fingerprint in wanted)
    return sorted(found, key=lambda row: row.nearness)


def next_task(row: OpenProblem, first: float, least: float, most: float) -> Task:
    """Its new seed makes it a task that the store has not done."""
    seconds = first if row.seconds is None else max(2 * row.seconds, least)
    settings = Settings(time_limit=math.ceil(min(seconds, most)), seed=row.runs)
    return Task(row.problem, settings, proof=True, from_best=True)


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="labels, as for validate")
    parser.add_argument(
        "--class",
        dest="classes",
        action="append",
        choices=[*problem_classes(), "variants"],
        help="it may be repeated; by default the appendix",
    )
    parser.add_argument("--vehicles", type=int, nargs="+")
    parser.add_argument("--db", default=DEFAULT_PATH)
    parser.add_argument("--published", choices=["optimal", "open"])
    parser.add_argument("--first", type=float, default=30.0, help="the seconds of a first run")
    parser.add_argument(
        "--up-to", type=float, default=600.0, help="the longest estimate to try; inf tries all"
    )
    parser.add_argument("--gap-above", type=float, default=-math.inf, metavar="PERCENT")
    parser.add_argument(
        "--tried-before",
        type=date.fromisoformat,
        default=date.max,
        metavar="YYYY-MM-DD",
        help="leave the problems that have had a run since",
    )
    parser.add_argument("--at-least", type=float, default=60.0, help="the least for a later run")
    parser.add_argument("--time-limit", type=float, default=600.0, help="the most for one run")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--dry-run", action="store_true", help="only list the estimates")
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> None:
    options = parse(arguments)
    store = Store(options.db)
    selection = Selection.of(options.patterns, options.vehicles)
    problems = chosen(options.classes or ["appendix"], selection, options.published)
    tasks, passed = [], Counter[str]()
    for row in still_open(problems, store):
        task = next_task(row, options.first, options.at_least, options.time_limit)
        if (row.seconds or 0) > options.up_to or row.gap <= options.gap_above:
            passed["beyond --up-to or --gap-above"] += 1
        elif row.tried >= options.tried_before:
            passed[f"tried since {options.tried_before}"] += 1
        elif obstacle := proof_obstacle(task.problem, task.settings):
            passed[obstacle] += 1
        else:
            state = "new" if row.seconds is None else f"gap {row.gap:.2f} %, {row.seconds:.0f} s"
            print(f"{reasons.row(row.problem)}: {state}")
            tasks.append(task)
    for reason, count in passed.items():
        print(f"{count} left open: {reason}")
    hours = sum(task.settings.time_limit for task in tasks) / 3600
    print(f"{len(tasks)} runs, of at most {hours:.1f} core-hours", flush=True)
    if options.dry_run:
        return
    with campaign_progress() as show:
        execution = Execution(options.jobs)
        campaign = run_campaign(tasks, store, execution, name="closing", on_progress=show)
    closed = sum(is_final(result.run) for result in campaign.results)
    print(f"{closed} of {len(tasks)} closed, {len(campaign.failed)} failed")
    if campaign.interrupted:
        raise SystemExit(130)


if __name__ == "__main__":
    try:
        main()
    except IrpbenchError as error:
        raise SystemExit(f"Error: {error}") from None
