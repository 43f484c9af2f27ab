"""The shipped bounds and plans on the DIMACS instances, beside the best published ones.

A gap is from a lower bound to the best known value. Published figures that the audit doubts do not
count, and the others have the benefit of their rounding.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/gaps.py [ARCHIVE]
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from standing import WRONG, audited, proofs_of, proved_bounds, published_bounds, rival_costs

from irpbench.problem import DIMACS, Number, Problem, benchmarks
from irpbench.problem.benchmark import DIMACS_VEHICLES
from irpbench.problem.claim import Claim
from irpbench.problem.record import SHIPPED_SOURCE, RunRecord, label_of
from irpbench.shipped.scope import appendix_rows
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.evidence import Evidence
from irpbench.verify.claims.knowledge import Knowledge

SIZES = {"35 to 50": range(35, 51), "100": [100], "200": [200]}
NEAREST = 12
QUICK = 121  # seconds: a limit of two minutes, and what a run takes to stop


class Sides(NamedTuple):
    """Our best plan and checked bound for a problem, and everyone else's."""

    problem: Problem
    cost: Number
    bound: Number
    their_cost: Number
    their_bound: Number
    proved: bool
    quickly: bool

    def gap(self, bound: Number) -> float:
        return float(100 * max(1 - bound / min(self.cost, self.their_cost), 0))

    def __str__(self) -> str:
        return f"{label_of(self.problem)} K={self.problem.instance.vehicles}"


def is_quick(run: RunRecord | None) -> bool:
    """One short run, which may have begun from a plan but not from a tree."""
    if run is None or run.outcome is None:
        return False
    return run.outcome.seconds <= QUICK and "proof" not in run.started_from


def sides(
    problem: Problem, evidence: Evidence, claims: Comparable[Claim], unmatched: Comparable[Claim]
) -> Sides | None:
    """None if we have no plan. No checked plan reaches the upper bounds of the `unmatched`."""
    ours = [w.cost for w in evidence.witnesses(problem) if w.record.source == SHIPPED_SOURCE]
    if not ours:
        return None
    costs = (rival.high for rival in rival_costs(problem, evidence, unmatched))
    bounds = (published.low for published in published_bounds(problem, claims))
    bound = next((b.value for b in proved_bounds(problem, evidence)), None) or 0
    theirs = min(costs, default=ours[0]), max(bounds, default=0)
    proofs = proofs_of(problem, ours[0], evidence)
    quickly = any(is_quick(proof.run) for proof in proofs)
    return Sides(problem, ours[0], bound, *theirs, bool(proofs), quickly)


def dimacs_lines(rows: list[Sides]) -> Iterator[str]:
    for name, sizes in SIZES.items():
        alike = [
            row
            for row in rows
            if row.problem.instance.periods == 6 and len(row.problem.instance.customers) in sizes
        ]
        if alike:
            yield (
                f"{len(alike)} with six periods and {name} customers: our gap "
                f"{fmean(row.gap(row.bound) for row in alike):.2f} %, published "
                f"{fmean(row.gap(row.their_bound) for row in alike):.2f} %; our bound is the best "
                f"on {sum(row.bound >= row.their_bound for row in alike)}; "
                f"{sum(row.proved for row in alike)} proved, "
                f"{sum(row.quickly for row in alike)} of them in two minutes"
            )
    behind = sorted((r for r in rows if r.cost > r.their_cost), key=lambda r: r.their_cost / r.cost)
    yield f"a published plan is cheaper on {len(behind)}"
    yield from (f"  {row}: {float(100 * (row.cost / row.their_cost - 1)):.3f} %" for row in behind)


def proved_lines(name: str, rows: list[Sides]) -> Iterator[str]:
    still_open = sorted((row for row in rows if not row.proved), key=lambda row: row.gap(row.bound))
    yield f"{len(rows) - len(still_open)} of {len(rows)} {name} are proved optimal"
    yield from (f"  {row}: gap {row.gap(row.bound):.3f} %" for row in still_open[:NEAREST])


def lines(knowledge: Knowledge) -> Iterator[str]:
    audit, evidence = knowledge.audit(), knowledge.evidence
    claims = Comparable(row.claim for row in audit if row.verdict not in (*WRONG, "disputed"))
    unmatched = Comparable(row.claim for row in audit if row.verdict == "open")

    def planned(problems: Iterator[Problem]) -> list[Sides]:
        return list(filter(None, (sides(p, evidence, claims, unmatched) for p in problems)))

    dimacs = planned(b.problem(k, DIMACS) for b in benchmarks() for k in DIMACS_VEHICLES)
    yield from dimacs_lines(dimacs)
    yield from proved_lines("DIMACS instances", dimacs)
    small = {b.label for b in benchmarks() if b.set == "small"}
    rows = appendix_rows().values()
    several = planned(p for p in rows if p.instance.vehicles > 1 and label_of(p) in small)
    yield from proved_lines("small appendix rows with several vehicles", several)


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    print(*lines(audited(Path(public), sys.argv[1] if sys.argv[1:] else None)), sep="\n")


if __name__ == "__main__":
    main()
