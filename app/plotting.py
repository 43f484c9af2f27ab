"""Drawing one plan to a file."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from irpbench.db import Store
from irpbench.outputs import Destination
from irpbench.outputs.kinds import chart_kind
from irpbench.problem import Check, InputError, Plan, Problem
from irpbench.reports.charts.bars import cost_chart, load_chart
from irpbench.reports.charts.bounds import bound_chart
from irpbench.reports.charts.drawing import Chart
from irpbench.reports.charts.routes import route_chart
from irpbench.reports.charts.saving import check_format, picture
from irpbench.reports.charts.stocks import stock_chart
from irpbench.verify import check, trace
from irpbench.verify.claims import reasons
from irpbench.verify.claims.evidence import Evidence

CHARTS = ("routes", "stocks", "loads", "costs", "bounds")


def plot(
    problem: Problem,
    plan: Plan | Store,
    output: str | os.PathLike[str],
    *,
    chart: str = "routes",
    periods: Iterable[int] = (),
    overwrite: bool = False,
    inputs: Collection[str | Path | None] = (),
) -> Check | None:
    """Draw a plan to a file, and return the plan's check.

    An invalid plan is drawn too, since a picture helps to find the fault, so look at the check. The
    chart `bounds` shows runs and not a plan, and returns None.

    Args:
        problem: The problem that the plan is for.
        plan: A plan, or a store whose cheapest valid plan is drawn.
        output: The file. Its suffix chooses the format: `.svg`, `.png` or `.pdf`.
        chart: `routes`, `stocks`, `loads` or `costs`; or, with a store, `bounds` over time.
        periods: The periods to draw in `routes` and `loads`. By default all.
        overwrite: Replace an existing file that is not a chart from irpbench.
        inputs: Files that are never replaced, such as the one that the plan was read from.
    """
    path = Path(output)
    file_format = check_format(path.suffix.removeprefix("."), "the suffix of --output")
    chosen = _periods(problem, chart, sorted(set(periods)))
    if chart == "bounds":
        drawn, finding = _bounds(problem, plan), None
    else:
        plan = _cheapest(problem, plan) if isinstance(plan, Store) else plan
        finding = check(problem, plan)
        drawn = _chart(problem, plan, finding, chart, chosen)
    Destination(path, chart_kind(file_format), overwrite, inputs).write(picture(drawn, file_format))
    return finding


def _periods(problem: Problem, chart: str, asked: list[int]) -> list[int]:
    if chart not in CHARTS:
        raise InputError(f"--chart is one of {', '.join(CHARTS)}, not {chart!r}")
    if asked and chart not in ("routes", "loads"):
        raise InputError(f"--period applies to routes and loads, not to --chart {chart}")
    horizon = range(1, problem.instance.periods + 1)
    for period in asked:
        if period not in horizon:
            raise InputError(f"--period must lie between 1 and {horizon[-1]}, not {period}")
    return asked or list(horizon)


def _chart(problem: Problem, plan: Plan, finding: Check, chart: str, periods: list[int]) -> Chart:
    instance = problem.instance
    if chart == "costs":
        if finding.breakdown is None:
            raise InputError(f"the plan cannot be costed: {finding.violations[0].message}")
        return cost_chart(problem, finding.breakdown)
    ledger = trace(instance, plan)
    if chart == "stocks":
        return stock_chart(instance, ledger, range(instance.vertices))
    return (route_chart if chart == "routes" else load_chart)(instance, ledger, periods)


def _cheapest(problem: Problem, store: Store) -> Plan:
    witness = Evidence(store.plans([problem]), ()).witness(problem)
    if witness is None:
        raise InputError(
            f"{store.path} holds no valid plan for {reasons.row(problem)}; "
            "give a PLAN file, or run `irpbench solve` first"
        )
    return witness.record.plan


def _bounds(problem: Problem, store: Plan | Store) -> Chart:
    if not isinstance(store, Store):
        raise InputError("--chart bounds draws the runs in the store, so it takes no PLAN")
    runs = [run for run in store.runs([problem]) if run.problem.fingerprint == problem.fingerprint]
    drawn = bound_chart(problem, runs, Evidence((), ()))
    if drawn is None:
        raise InputError(f"{store.path} holds no run with a trajectory for {reasons.row(problem)}")
    return drawn
