"""Audit the shipped results against all public plans and tables, and list what is ours alone.

It rewrites docs/records.csv, unless a bound or a plan of ours is contradicted.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/standing.py [ARCHIVE]
"""

import csv
import os
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import irpbench
from irpbench.importing import import_claims, import_plans
from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim
from irpbench.problem.numbers import rounded
from irpbench.problem.record import SHIPPED_SOURCE, accounting_shift
from irpbench.shipped.scope import appendix_rows, challenge_rows
from irpbench.verify.claims.audit import Audit
from irpbench.verify.claims.evidence import Comparable, Evidence, meets

RECORDS = Path(__file__).parents[1] / "docs" / "records.csv"
USUAL_GAP = Fraction(1, 10_000)  # at which CPLEX stops, unless told otherwise
WRONG = "refuted", "inconsistent"
TABLES = {
    "DIMACS_results_sheets": {},
    "FinalResults_KS-MIRP": {},
    "norIRP-LC6": {"holding": "low", "periods": 6},
    "norIRP-large-LC": {
        "holding": "low",
        "set": "large",
        "capacity_split": "floor",
        "initial_stock": "excluded",
    },
}


def audited(public: Path, archive: str | None) -> Audit:
    with tempfile.TemporaryDirectory() as folder:
        store = irpbench.Store(Path(folder, "standing.duckdb"))
        irpbench.import_shipped(store, archive, literature=True)
        import_plans(store, public / "solutions", "plaisir")
        for name, options in TABLES.items():
            import_claims(store, public / "tables" / f"{name}.xlsx", name, **options)
        return irpbench.audit(store)


def is_proved(problem: Problem, cost: Number, evidence: Evidence) -> bool:
    checked = (bound for bound in evidence.bounds(problem) if bound.run and bound.run.proof_digest)
    return any(meets(bound, cost) for bound in checked)


def was_open(problem: Problem, cost: Number, claims: Comparable[Claim]) -> bool:
    """No table has a lower bound within the usual gap of the best plan, even if that is ours."""
    bounds = (
        c.lower.high + accounting_shift(c.problem, problem)
        for c in claims.looser(problem)
        if c.lower
    )
    return all(bound < cost * (1 - USUAL_GAP) for bound in bounds)


def is_ours_alone(problem: Problem, evidence: Evidence, claims: Comparable[Claim]) -> bool:
    others = [w.cost for w in evidence.witnesses(problem) if w.record.source != SHIPPED_SOURCE]
    others += (
        c.upper.low + accounting_shift(c.problem, problem)
        for c in claims.tighter(problem)
        if c.upper
    )
    return bool(others) and evidence.witness(problem).cost < min(others)


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    audit = audited(Path(public), sys.argv[1] if sys.argv[1:] else None)
    if audit.faults:
        sys.exit("\n".join(audit.faults))
    doubted = Counter((r.source, r.verdict) for r in audit if r.verdict in (*WRONG, "disputed"))
    for (source, verdict), count in sorted(doubted.items()):
        print(f"{source}: {count} {verdict}")
    claims = Comparable((row.claim.problem, row.claim) for row in audit if row.verdict not in WRONG)
    evidence, lines = audit.evidence, []
    for name, rows in (("appendix", appendix_rows()), ("other DIMACS", challenge_rows())):
        counts: Counter[str] = Counter()
        for label, problem in rows.values():
            if (witness := evidence.witness(problem)) is None:
                continue
            proved = is_proved(problem, witness.cost, evidence)
            still_open = was_open(problem, witness.cost, claims)
            closed, best = proved and still_open, is_ours_alone(problem, evidence, claims)
            counts.update(feasible=1, proved=proved, open=still_open, closed=closed, best=best)
            if closed or best:
                where = label, problem.instance.vehicles, problem.convention.name
                lines.append((*where, rounded(witness.cost), *map(int, (proved, still_open, best))))
        print(f"{name}: " + ", ".join(f"{what} {count}" for what, count in counts.items()))
    with RECORDS.open("w", newline="", encoding="utf-8") as file:
        heading = "label", "vehicles", "convention", "cost", "proved", "was_open", "ours_alone"
        csv.writer(file, lineterminator="\n").writerows([heading, *lines])


if __name__ == "__main__":
    main()
