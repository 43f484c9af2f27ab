"""How the plans of one source stand against all that is known from others."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim
from irpbench.problem.record import PlanRecord, accounting_shift
from irpbench.verify.claims.evidence import Comparable, Evidence

Finding = Literal["invalid", "new best", "equal", "dearer", "alone"]


@dataclass(frozen=True, slots=True)
class Rival:
    """Someone else's value. If it was published, it may stand for any from `low` to `high`."""

    value: Number
    low: Number
    high: Number


@dataclass(frozen=True, slots=True)
class Standing:
    """A source's cheapest valid plan for a problem, or else one that is not exactly valid.

    `best` is the best value of anyone else. Both it and `cost` are in the plan's convention.
    """

    record: PlanRecord
    cost: Number | None
    best: Number | None
    finding: Finding


def standings(
    plans: Iterable[PlanRecord],
    evidence: Evidence,
    published: Comparable[Claim],
    known: Callable[[Problem], Rival | None],
) -> Iterator[Standing]:
    """One for each source and problem. `published` are the rows that may hold a record."""
    groups: dict[tuple[str, str], list[PlanRecord]] = {}
    for record in plans:
        groups.setdefault((record.source, record.problem.fingerprint), []).append(record)
    for records in groups.values():
        valid = [
            (found.total("excluded"), found.total(record.problem.convention.initial_stock), record)
            for record in records
            if record.check.exactly_valid and (found := record.check.breakdown)
        ]
        _, cost, record = min(valid, key=lambda entry: entry[0], default=(0, None, records[0]))
        rivals = [*_rivals(record, evidence, published), *filter(None, [known(record.problem)])]
        best = min(rivals, key=lambda rival: rival.high, default=None)
        yield Standing(record, cost, best.value if best else None, _finding(cost, rivals))


def _rivals(
    record: PlanRecord, evidence: Evidence, published: Comparable[Claim]
) -> Iterator[Rival]:
    for witness in evidence.witnesses(record.problem):
        if witness.record.source != record.source:
            yield Rival(witness.cost, witness.cost, witness.cost)
            break
    for claim in published.tighter(record.problem):
        if (upper := claim.upper) and claim.source.partition("/")[0] != record.source:
            shift = accounting_shift(claim.problem, record.problem)
            yield Rival(upper.value + shift, upper.low + shift, upper.high + shift)


def _finding(cost: Number | None, rivals: list[Rival]) -> Finding:
    if cost is None:
        return "invalid"
    if not rivals:
        return "alone"
    if all(cost < rival.low for rival in rivals):
        return "new best"
    return "dearer" if any(cost > rival.high for rival in rivals) else "equal"
