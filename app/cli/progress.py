"""Progress on standard error: a live bar on a terminal, and plain lines in a log."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from irpbench.cli.output import money, money_down, note
from irpbench.outputs.typesetting import visible
from irpbench.problem import Problem, Progress
from irpbench.problem.numbers import spell
from irpbench.problem.proof import CHECKED, SOLVERS_WORD
from irpbench.problem.run import Stage, throttled

if TYPE_CHECKING:
    from irpbench.campaign.state import Campaign
    from irpbench.solving.result import Result
    from irpbench.testing.search import Budget, Findings

_SECONDS_BETWEEN_LINES = 10.0
_SECONDS_BEFORE_WAITING_SHOWS = 2.0

_Draw = Callable[[float, float, str], None]


@contextmanager
def _bar() -> Iterator[_Draw | None]:
    """Yield a function that draws (done, total, text), or None where there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(bar_width=16),
        progress.TextColumn("{task.description}", markup=False),
    )
    terminal = console.Console(stderr=True)
    with progress.Progress(*columns, console=terminal, transient=True, redirect_stdout=False) as p:
        task = p.add_task("starting", total=None)
        yield lambda done, total, text: p.update(
            task, completed=done, total=total, description=text
        )


@contextmanager
def _bar_or_lines() -> Iterator[_Draw]:
    """The bar, or where there is no terminal, its text every few seconds."""
    with _bar() as draw:
        yield draw or throttled(lambda done, total, text: note(text), _SECONDS_BETWEEN_LINES)


@contextmanager
def solve_progress(time_limit: float) -> Iterator[Callable[[Progress], None]]:
    """Show a solve's clock and bound. Its upper bounds are unchecked, so only the gap shows."""
    with _bar_or_lines() as draw:

        def show(point: Progress) -> None:
            text = f"{point.seconds:.0f} of {time_limit:g} s"
            if point.lower_bound is not None:
                text += f", lower bound {money_down(point.lower_bound)}"
                if point.upper_bound:
                    text += f", gap about {100 * (1 - point.lower_bound / point.upper_bound):.2f} %"
            if isinstance(point, Stage):
                draw(point.done, 1.0, f"{text}; {point.name}: {point.done:.0%}")
            else:
                draw(point.seconds, time_limit, text)

        yield show


@contextmanager
def search_progress(budget: "Budget") -> "Iterator[Callable[[Findings], None]]":
    """Show how far a test has come with its budget, and then with shrinking a failure."""
    with _bar_or_lines() as draw:

        def show(findings: "Findings") -> None:
            if (failure := findings.failure) is None:
                counted = findings.cases / budget.cases if budget.cases else 0.0
                text = f"{findings.cases:,} cases passed in {findings.seconds:.0f} s"
                draw(max(findings.seconds / budget.seconds, counted), 1.0, text)
                return
            instance = failure.case.problem.instance
            size = f"n = {len(instance.customers)}, p = {instance.periods}, K = {instance.vehicles}"
            draw(0.99, 1.0, f"{failure.kind}; shrunk to {size} in {findings.shrink_runs} runs")

        yield show


@contextmanager
def campaign_progress(
    judge: "Callable[[Result], str] | None" = None,
) -> "Iterator[Callable[[Campaign], None]]":
    """Show each finished run, the tally so far and the time left.

    The tally is of the runs' statuses, or of what `judge` says about each.
    """
    with _bar() as draw:
        yield _CampaignDisplay(draw, judge or (lambda result: result.status)).show


class _CampaignDisplay:
    def __init__(self, draw: _Draw | None, judge: "Callable[[Result], str]") -> None:
        self._draw, self._judge = draw, judge
        self._tally: Counter[str] = Counter()
        self._seen = 0
        self._waiting, self._waiting_since = "", float("inf")

    def show(self, campaign: "Campaign") -> None:
        for result in campaign.results[self._seen :]:
            self._seen += 1
            word = self._word(result)
            self._tally[word] += 1
            line = _describe(result, word)
            # On a terminal the bar has taken sys.stderr over, and keeps these lines above it.
            print(line if self._draw else f"{line} [{self._standing(campaign)}]", file=sys.stderr)
        if self._draw is not None:
            self._draw(campaign.done, campaign.total, self._standing(campaign))
        elif campaign.waiting != self._waiting:
            self._waiting, self._waiting_since = campaign.waiting, time.monotonic()
        elif (
            self._waiting and time.monotonic() - self._waiting_since > _SECONDS_BEFORE_WAITING_SHOWS
        ):
            self._waiting_since = float("inf")
            note(self._standing(campaign))

    def _word(self, result: "Result") -> str:
        if result.status == "failed":
            return result.run.external.ending if result.run.external else "failed"
        return "interrupted" if result.interrupted else self._judge(result)

    def _standing(self, campaign: "Campaign") -> str:
        parts = [f"{campaign.done}/{campaign.total} done"]
        parts += [f"{count} {word}" for word, count in self._tally.items()]
        if campaign.waiting:
            parts.append(f"waiting {campaign.waiting}")
        elif campaign.seconds_left is not None and campaign.done < campaign.total:
            parts.append(f"{timedelta(seconds=round(campaign.seconds_left))} left")
        return ", ".join(parts)


def _describe(result: "Result", word: str) -> str:
    name = describe_problem(result.problem)
    run, trust = result.run, trust_in(result)
    if run.external is not None:
        name += f", {run.source}, seed {run.settings.seed}"
    if result.status == "failed":
        said = run.external.output.strip().splitlines()[-1:] if run.external else []
        last_words = f"; it last printed {said[0][:200]!r}" if said else ""
        return f"{name}: FAILED, {(run.failure or '').partition(chr(10))[0]}{last_words}"
    if run.external is not None:
        facts = [word, f"cost {money(result.cost)}", f"{result.seconds:.1f} s"]
        return " ".join((f"{name}: {', '.join(facts)}.", *result.notes))
    bound = bound_of(result) + (f" ({trust})" if trust else "")
    before = f"{run.earlier_seconds:.1f} s on an earlier {run.started_from or 'proof or plan'}"
    return (
        f"{name}: {word}, cost {money(result.cost)}, bound {bound}, "
        f"{result.seconds:.1f} s{f' after {before}' if run.warm_start else ''}, "
        f"{run.engine_name}"
    )


def status_of(result: "Result") -> str:
    """For someone else's solver, with how it ended if that was not well, and any repair."""
    ran = result.run.external
    if ran is None:
        return result.status
    if result.status == "failed":
        return ran.ending
    remarks = [ran.ending] * (ran.ending != "finished") + ["repaired"] * ran.repaired
    return f"{result.status} ({', '.join(remarks)})" if remarks else result.status


def bound_of(result: "Result") -> str:
    """The lower bound, rounded down from its exact value where that is known."""
    if result.bound_checked and result.run.proof_check:
        return money_down(result.run.proof_check.lower_bound)
    return money_down(result.cost if result.status == "optimal" else result.lower_bound)


def trust_in(result: "Result") -> str | None:
    """How far the bound of a run can be trusted, if it has one."""
    if result.wrong_bound:
        return result.wrong_bound.word
    if result.lower_bound is None and result.status != "infeasible":
        return None
    if result.run.external is not None:
        return "its own claim"
    return CHECKED if result.bound_checked else SOLVERS_WORD


def describe_problem(problem: Problem) -> str:
    """A problem in a few words: its name, fleet and variant."""
    instance = problem.instance
    fleet = f"K={instance.vehicles}"
    if len(set(instance.capacities)) > 1:
        fleet += f" ({','.join(map(spell, instance.capacities))})"
    return f"{visible(problem.name)} {fleet} {problem.variant.options()}".strip()
