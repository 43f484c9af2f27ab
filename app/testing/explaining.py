"""A test's findings in a few lines, and as JSON."""

import json
from collections.abc import Sequence

from irpbench.outputs.typesetting import text_lines, visible
from irpbench.problem import Instance, Number, Plan, Problem
from irpbench.problem.formats.json_plan import plan_to_json
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.numbers import spell
from irpbench.reports.listing import Column, Listing, counted
from irpbench.testing.search import Findings
from irpbench.testing.subject import SKIPPED, Failure
from irpbench.verify import distance

_PRINTED_LINES = 8


def explain(findings: Findings) -> str:
    """What passed; or the smallest failure with its problem and plans."""
    failure = findings.failure
    if failure is None or findings.first is None:
        passed = [f"{n} {words}" for words, n in findings.passed.most_common() if words != SKIPPED]
        return (
            f"No failure in {counted(findings.cases, 'case')} and {findings.seconds:.0f} s, "
            f"with seed {findings.seed}: {', '.join(passed) or 'nothing was tried'}."
        )
    head = f"{'FLAKY' if findings.flaky else 'FAILED'} at case {findings.cases}: {failure.kind}."
    if findings.flaky:
        head += (
            f" The {findings.subject} failed in only {findings.failed} of {findings.runs} runs"
            " with the same input and seed."
        )
    if (began := _sizes(findings.first.case.problem.instance)) != _sizes(
        failure.case.problem.instance
    ):
        head += f" Shrunk from {began}."
    if findings.cut_short:
        head += " Shrinking was cut short, so there may be a smaller case."
    parts = [[head], _problem(failure.case.problem), _plans(failure), failure.message.split("\n")]
    if failure.reference and failure.reference.infeasible:
        cause = failure.reference.cause
        parts[-1].append(f"The problem is proved to have no plan{f': {cause}' if cause else ''}.")
    if failure.kind in ("crash", "hang", "valid plan rejected") and failure.printed.strip():
        last = failure.printed.strip().splitlines()[-_PRINTED_LINES:]
        parts.append(["It last printed:", *(f"  {line[:200]}" for line in last)])
    return "\n\n".join("\n".join(map(visible, lines)) for lines in parts if lines)


def as_json(findings: Findings) -> dict[str, object]:
    """What `--json` prints."""
    return {
        "subject": findings.subject,
        "seed": findings.seed,
        "cases": findings.cases,
        "seconds": round(findings.seconds, 2),
        "passed": {words: n for words, n in findings.passed.items() if words != SKIPPED},
        "interrupted": findings.interrupted,
        "failure": findings.failure and _failure_json(findings, findings.failure),
    }


def _failure_json(findings: Findings, failure: Failure) -> dict[str, object]:
    problem, ours, plan = failure.case.problem, failure.reference, failure.plan or failure.case.plan
    return {
        "kind": failure.kind,
        "rule": failure.rule,
        "message": failure.message,
        "flaky": findings.flaky,
        "cut_short": findings.cut_short,
        "customers": len(problem.instance.customers),
        "periods": problem.instance.periods,
        "vehicles": problem.instance.vehicles,
        "problem": json.loads(problem_to_json(problem)),
        "plan": plan and json.loads(plan_to_json(plan)),
        "cost": failure.cost,
        "our_plan": ours and ours.plan and json.loads(plan_to_json(ours.plan)),
        "our_cost": ours and ours.cost,
        "proved": ours and ours.proved,
        "printed": failure.printed,
    }


def _sizes(instance: Instance) -> str:
    customers, periods = len(instance.customers), instance.periods
    return (
        f"{counted(customers, 'customer')}, {counted(periods, 'period')} "
        f"and {counted(instance.vehicles, 'vehicle')}"
    )


def _series(values: Sequence[Number]) -> str:
    return ",".join(map(spell, values if len(set(values)) > 1 else values[:1]))


def _problem(problem: Problem) -> list[str]:
    instance, s, customers = problem.instance, problem.instance.supplier, problem.instance.customers
    head = f"{_sizes(instance)} of capacity {_series(instance.capacities)}"
    head = "; ".join(filter(None, (head, problem.variant.options())))
    if problem.variant.spaced_per_customer:
        head += f": {problem.variant.visit_spacing}"
    vertices, everyone = range(instance.vertices), (s, *customers)
    cells = {
        "vertex": ["0, supplier", *map(str, vertices[1:])],
        "at": [",".join(map(spell, point)) for point in instance.coordinates or ()],
        "stock": [spell(v.initial_stock) for v in everyone],  # type: ignore[attr-defined]
        "capacity": ["" if v.capacity is None else spell(v.capacity) for v in everyone],  # type: ignore[attr-defined]
        "minimum": ["", *(spell(c.minimum_stock) if c.minimum_stock else "" for c in customers)],
        "production": [_series(s.production), *[""] * len(customers)],
        "demand": ["", *(_series(c.demand) for c in customers)],
        "holding": [spell(s.holding_cost, 2), *(spell(c.holding_cost, 2) for c in customers)],
        "travel costs": [
            " ".join(spell(distance(instance, i, j)) for j in vertices) for i in vertices
        ],
    }
    columns = [
        Column(k, v, text=k in ("vertex", "travel costs")) for k, v in cells.items() if any(v)
    ]
    return [head, *text_lines(Listing(columns))]


def _plans(failure: Failure) -> list[str]:
    ours, periods = failure.reference or None, range(1, failure.case.problem.instance.periods + 1)
    shown: dict[str, tuple[Plan | None, Number | None]] = {}
    if failure.case.plan is not None:
        shown["the plan"] = failure.case.plan, failure.cost
    if failure.plan is not None:
        shown["its plan"] = failure.plan, failure.cost
    if ours and ours.plan is not None:
        shown["ours, proved optimal" if ours.proved else "ours"] = ours.plan, ours.cost
    moves = [
        {t: _moves(plan, t) for t in {*periods, *(r.period for r in plan.routes)}}
        for plan, _ in shown.values()
        if plan
    ]
    if not moves:
        return []
    days = sorted({t for one in moves for t in one})
    rows = [(t, n) for t in days for n in range(max(1, *(len(one.get(t, ())) for one in moves)))]
    columns = [Column("period", [*(str(t) for t, _ in rows), "cost"], text=True)]
    for (title, (_, cost)), one in zip(shown.items(), moves, strict=True):
        cells = ["".join(one.get(t, [])[n : n + 1]) for t, n in rows]
        columns.append(Column(title, [*cells, "" if cost is None else spell(cost, 2)], text=True))
    return text_lines(Listing(columns))


def _moves(plan: Plan, period: int) -> list[str]:
    routes = [
        f"vehicle {route.vehicle}: 0 - "
        + "".join(f"{visit.customer} ({spell(visit.quantity)}) - " for visit in route.visits)
        + "0"
        for route in plan.routes
        if route.period == period and route.visits
    ]
    sent = (w for w in plan.transshipments if w.period == period)
    return routes + [f"{w.origin} sends {spell(w.quantity)} to {w.destination}" for w in sent]
