"""How the plans of one source stand against all that is known from others."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from irpbench.problem import Number, Problem
from irpbench.problem.display import Displayed, Row
from irpbench.problem.record import PlanRecord, problem_columns

Finding = Literal["invalid", "new best", "equal", "dearer", "alone"]


@dataclass(frozen=True, slots=True)
class Rival:
    """The best `value` of others. Rounding leaves it anywhere from `low` to `high`."""

    value: Number
    low: Number
    high: Number


@dataclass(frozen=True, slots=True, repr=False)
class SourceStanding(Displayed):
    """How one source's best plan for a problem compares with everyone else's results.

    Attributes:
        record: Its cheapest exactly valid plan, or an invalid one if it has no other.
        cost: That plan's cost, in its own convention.
        best: The best cost of anyone else, in the same convention.
        finding: `new best`, `equal`, `dearer`, `invalid`, or `alone` if nobody else has a cost.
    """

    record: PlanRecord
    cost: Number | None
    best: Number | None
    finding: Finding

    def _summary(self) -> Row:
        figures = {"cost": self.cost, "best": self.best, "finding": self.finding}
        return {"source": self.record.source, **problem_columns(self.record.problem), **figures}


def standings(
    plans: Iterable[PlanRecord], rival_of: Callable[[Problem, Collection[str]], Rival | None]
) -> Iterator[SourceStanding]:
    """One for each source and problem."""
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
        rival = rival_of(record.problem, [record.source])
        yield SourceStanding(record, cost, rival.value if rival else None, _finding(cost, rival))


def _finding(cost: Number | None, rival: Rival | None) -> Finding:
    if cost is None:
        return "invalid"
    if rival is None:
        return "alone"
    return "new best" if cost < rival.low else "dearer" if cost > rival.high else "equal"
