"""Audit the shipped results against all public plans and tables, and list what is ours alone.

It rewrites docs/records.csv and docs/variants.csv, unless a bound or a plan of ours is
contradicted, and sets the increases of the paper's Table 6 beside ours.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/standing.py [ARCHIVE]
"""

import csv
import io
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import irpbench
from irpbench.importing import import_claims, import_plans
from irpbench.knowledge import open_knowledge
from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.formats.replacing import replace_file
from irpbench.problem.numbers import rounded, rounded_down, rounded_up
from irpbench.problem.record import SHIPPED_SOURCE, accounting_shift, label_of, label_options
from irpbench.problem.studies import BASIC, Group, StudyCase, cases, printed
from irpbench.reports.comparison.entries import Entry
from irpbench.reports.views.study_row import StudyRow
from irpbench.shipped.scope import appendix_rows, challenge_rows, variant_classes
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.evidence import Evidence, meets
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.verdict import Bound

DOCS = Path(__file__).parents[1] / "docs"
RECORDS = "label", "vehicles", "convention", "cost", "proved", "was_open", "ours_alone"
VARIANTS = "class", "label", "vehicles", "options", "status", "cost", "lower_bound"
USUAL_GAP = Fraction(1, 10_000)  # at which CPLEX stops, unless told otherwise
WRONG = "refuted", "inconsistent"
TABLES: dict[str, dict[str, Any]] = {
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


class Span(NamedTuple):
    """The values that a rounded figure stands for."""

    low: Number
    high: Number


def span(figure: Printed, origin: Problem, target: Problem) -> Span:
    shift = accounting_shift(origin, target)
    return Span(figure.low + shift, figure.high + shift)


def audited(public: Path, archive: str | None) -> Knowledge:
    with tempfile.TemporaryDirectory() as folder:
        store = irpbench.Store(Path(folder, "standing.duckdb"))
        irpbench.import_shipped(store, archive, literature=True, variants=True)
        import_plans(store, public / "solutions", "plaisir")
        for name, options in TABLES.items():
            import_claims(store, public / "tables" / f"{name}.xlsx", name, **options)
        return open_knowledge(store, store_only=True)


def proved_bounds(problem: Problem, evidence: Evidence) -> Iterator[Bound]:
    """Those whose proofs passed the checker before they were shipped, the highest first."""
    return (bound for bound in evidence.bounds(problem) if bound.passed)


def proofs_of(problem: Problem, cost: Number, evidence: Evidence) -> list[Bound]:
    """The proved bounds that show a cost to be optimal."""
    return [bound for bound in proved_bounds(problem, evidence) if meets(bound, cost)]


def is_proved(problem: Problem, cost: Number, evidence: Evidence) -> bool:
    return bool(proofs_of(problem, cost, evidence))


def published_bounds(problem: Problem, claims: Comparable[Claim]) -> Iterator[Span]:
    """The lower bounds that hold for a problem, in its accounting."""
    return (span(c.lower, c.problem, problem) for c in claims.looser(problem) if c.lower)


def rival_costs(problem: Problem, evidence: Evidence, claims: Comparable[Claim]) -> Iterator[Span]:
    """The costs of other people's plans for a problem, checked or only published."""
    witnesses = evidence.witnesses(problem)
    yield from (Span(w.cost, w.cost) for w in witnesses if w.record.source != SHIPPED_SOURCE)
    yield from (span(c.upper, c.problem, problem) for c in claims.tighter(problem) if c.upper)


def was_open(problem: Problem, cost: Number, claims: Comparable[Claim]) -> bool:
    """No table has a lower bound within the usual gap of the best plan, even if that is ours."""
    return all(bound.high < cost * (1 - USUAL_GAP) for bound in published_bounds(problem, claims))


def is_ours_alone(
    problem: Problem, cost: Number, evidence: Evidence, claims: Comparable[Claim]
) -> bool:
    others = [rival.low for rival in rival_costs(problem, evidence, claims)]
    return bool(others) and cost < min(others)


def records(knowledge: Knowledge) -> Iterator[Sequence[object]]:
    """The basic problems that we close or improve. It prints the counts of each class."""
    claims = Comparable(row.claim for row in knowledge.audit() if row.verdict not in WRONG)
    evidence = knowledge.evidence
    for name, rows in (("appendix", appendix_rows()), ("other DIMACS", challenge_rows())):
        counts: Counter[str] = Counter()
        for problem in rows.values():
            if (witness := evidence.witness(problem)) is None:
                continue
            proved = is_proved(problem, witness.cost, evidence)
            still_open = was_open(problem, witness.cost, claims)
            best = is_ours_alone(problem, witness.cost, evidence, claims)
            closed = proved and still_open
            counts.update(feasible=1, proved=proved, open=still_open, closed=closed, best=best)
            if closed or best:
                where = label_of(problem), problem.instance.vehicles, problem.convention.name
                yield (*where, rounded(witness.cost), *map(int, (proved, still_open, best)))
        print(f"{name}: " + ", ".join(f"{what} {count}" for what, count in counts.items()))


def variants(evidence: Evidence) -> Iterator[Sequence[object]]:
    """Every variant problem, in the paper's convention. It prints the counts of each class."""
    for name, rows in variant_classes().items():
        counts: Counter[str] = Counter()
        for problem in rows.values():
            status, cost, bound = outcome(problem, evidence)
            counts[status] += 1
            yield (
                name,
                label_of(problem),
                problem.instance.vehicles,
                label_options(problem),
                status,
                cost,
                bound,
            )
        print(
            f"{name}, of {len(rows)}: " + ", ".join(f"{s} {n}" for s, n in sorted(counts.items()))
        )


def outcome(problem: Problem, evidence: Evidence) -> tuple[str, str, str]:
    """The status, cost and lower bound. Only a proof counts, and no solver's word."""
    witness, bound = evidence.witness(problem), next(proved_bounds(problem, evidence), None)
    if bound and bound.value is None:
        return "infeasible", "", ""
    if witness and is_proved(problem, witness.cost, evidence):
        return "optimal", rounded_up(witness.cost, 4), rounded_down(witness.cost, 4)
    lower = "" if bound is None or bound.value is None else rounded_down(float(bound.value), 4)
    return ("feasible", rounded_up(witness.cost, 4), lower) if witness else ("unknown", "", lower)


def increases(evidence: Evidence) -> Iterator[str]:
    """Each figure of Table 6, with ours, and whether all ten costs behind ours are proved."""

    def entries(group: Group, case: StudyCase) -> list[Entry]:
        problems = [case.problem(member, group.vehicles) for member in group.members()]
        return [
            Entry(float(witness.cost), solved=is_proved(problem, witness.cost, evidence))
            for problem in problems
            if (witness := evidence.witness(problem))
        ]

    named = {case.name: case for case in cases(6)}
    for (group, name), theirs in printed(6).items():
        ours = StudyRow(6, group, name, entries(group, named[name]), entries(group, BASIC))
        figure = "none" if ours.increase_percent is None else f"{ours.increase_percent:.2f} %"
        yield (
            f"Table 6, {group.name}, {name}: the paper {theirs.increase_percent} % with a gap of "
            f"{theirs.gap_percent} %, ours {figure}, {'' if ours.increase_proved else 'not '}proved"
        )


def publish(knowledge: Knowledge, folder: Path) -> None:
    audit, evidence = knowledge.audit(), knowledge.evidence
    if audit.faults:
        sys.exit("\n".join(audit.faults))
    doubted = Counter((r.source, r.verdict) for r in audit if r.verdict in (*WRONG, "disputed"))
    for (source, verdict), count in sorted(doubted.items()):
        print(f"{source}: {count} {verdict}")
    write_csv(folder / "records.csv", RECORDS, records(knowledge))
    write_csv(folder / "variants.csv", VARIANTS, variants(evidence))
    print(*increases(evidence), sep="\n")


def write_csv(path: Path, heading: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([heading, *lines])
    replace_file(path, text.getvalue().encode())


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    publish(audited(Path(public), sys.argv[1] if sys.argv[1:] else None), DOCS)


if __name__ == "__main__":
    main()
