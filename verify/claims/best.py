"""The best known value and lower bound of a problem, who holds them, and what backs them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.display import Displayed, Row
from irpbench.problem.proof import SOLVERS_WORD
from irpbench.problem.record import accounting_shift, problem_columns
from irpbench.verify.claims.evidence import exceeds, meets
from irpbench.verify.claims.verdict import Bound, Witness

CHECKED_BEFORE, PUBLISHED = "checked before shipping", "published, unchecked"
_TRUST_IN_JSON = {SOLVERS_WORD: "a solver's word here"}


def trust_of(bound: Bound) -> str:
    """As `Bound.trust`, but a recorded bound whose proof passed the checker says so."""
    return CHECKED_BEFORE if bound.origin == "recorded" and bound.passed else bound.trust


def figure_of(bound: Bound) -> Number | float | None:
    """The value to round down for display. An unchecked one was a float, and has its error."""
    return bound.value if bound.checked or bound.value is None else float(bound.value)


@dataclass(frozen=True, slots=True)
class BestBound:
    """The highest lower bound that anyone has for a problem.

    Attributes:
        value: The bound, or None if the problem is said to be infeasible.
        holders: All sources that reach it.
        trust: How far it was checked, such as `checked exactly` or `published, unchecked`.
        closes: Whether it reaches the best known cost, or says that there is no plan.
        origin: The problem that it was found for: this one, or one with looser rules or a larger
            fleet.
    """

    value: Number | float | None
    holders: tuple[str, ...]
    trust: str
    closes: bool
    origin: Problem

    @property
    def infeasible(self) -> bool:
        """Whether it says that the problem has no plan."""
        return self.value is None


@dataclass(frozen=True, slots=True, repr=False)
class BestKnown(Displayed):
    """The best known cost and lower bound of one problem, in that problem's convention.

    Attributes:
        label: The paper's label of the instance, or else its name.
        problem: The problem.
        cost: The cost of `witness`, or a published upper bound that is lower by more than its
            rounding.
        holders: All sources that reach that cost.
        witness: The cheapest checked plan.
        bound: The best lower bound from irpbench's own runs or from a checked proof.
        best_bound: The same, unless someone else's bound is higher by more than its rounding.
        origin: The problem that the cost was found for, which may have another fleet or variant.
        closed: Whether `bound` shows that the cost is optimal, or that there is no plan.
    """

    label: str
    problem: Problem
    cost: Number | None
    holders: tuple[str, ...]
    witness: Witness | None
    bound: Bound | None
    best_bound: BestBound | None = None
    origin: Problem | None = None
    closed: bool = False

    @property
    def certified(self) -> bool:
        """Whether a checked plan has the best known cost."""
        return self.witness is not None and self.witness.cost == self.cost

    @property
    def bound_checked(self) -> bool:
        """Whether `bound` comes from a proof that was checked on this machine."""
        return self.bound is not None and self.bound.checked

    @property
    def status(self) -> str:
        """`optimal` or `infeasible` if it is `closed`; otherwise `feasible` or `unknown`."""
        if self.closed:
            return "optimal" if self.witness else "infeasible"
        return "unknown" if self.cost is None else "feasible"

    @property
    def open(self) -> bool:
        """Whether it is not `closed`. A published bound alone closes no problem."""
        return not self.closed

    @property
    def gap(self) -> float | None:
        """How far `bound` lies below the best known cost, as a percentage of that cost."""
        return self.gap_to(self.bound) if self.bound else None

    @property
    def best_gap(self) -> float | None:
        """The same for `best_bound`."""
        if self.best_bound is None or self.best_bound.infeasible:
            return None
        return 0.0 if self.best_bound.closes else self._gap(self.best_bound.value)

    def gap_to(self, bound: Bound) -> float | None:
        """The same for any bound."""
        closes = self.cost is not None and meets(bound, self.cost)
        return 0.0 if closes else self._gap(bound.value)

    def _gap(self, lower: Number | float | None) -> float | None:
        if self.cost is None or lower is None:
            return None
        return max(0.0, float(100 * (self.cost - lower) / self.cost)) if self.cost > 0 else 0.0

    def as_json(self) -> dict[str, object]:
        """The row as `irpbench best --json` prints it."""
        lower, best = self.bound.value if self.bound else None, self.best_bound
        return {
            **problem_columns(self.problem),
            "status": self.status,
            "cost": None if self.cost is None else float(self.cost),
            "certified": self.certified,
            "holders": list(self.holders),
            "lower_bound": None if lower is None else float(lower),
            "lower_bound_origin": self.bound and self.bound.origin,
            "bound_checked": self.bound_checked,
            "gap_percent": self.gap,
            "best_bound": None if best is None or best.value is None else float(best.value),
            "best_bound_holders": list(best.holders) if best else [],
            "best_bound_trust": best and _TRUST_IN_JSON.get(best.trust, best.trust),
            "best_gap_percent": self.best_gap,
        }

    def _summary(self) -> Row:
        return self.as_json() | {"best_bound_trust": self.best_bound and self.best_bound.trust}


class Stated(NamedTuple):
    """A figure in the accounting of the problem at hand, and the problem that it was given for."""

    source: str
    figure: Printed
    origin: Problem


def stated(
    problem: Problem, claims: Iterable[Claim], side: Literal["upper", "lower"]
) -> list[Stated]:
    """One bound of each row. Those on the problem itself come first, and so win ties."""
    found = [
        Stated(row.source, figure.shifted(accounting_shift(row.problem, problem)), row.problem)
        for row in claims
        if (figure := getattr(row, side))
    ]
    return sorted(found, key=lambda own: own.origin.fingerprint != problem.fingerprint)


def uppers_of(problem: Problem, claims: Iterable[Claim]) -> list[Stated]:
    """The rows' values, from the one that is surely the lowest."""
    uppers = stated(problem, claims, "upper")
    return sorted(uppers, key=lambda upper: (upper.figure.high, upper.figure.unit))


def best_value(witness: Witness | None, uppers: list[Stated]) -> Stated | None:
    """A plan's cost, unless the first of `uppers_of` is lower beyond its rounding."""
    least = next(iter(uppers), None)
    if witness and (least is None or witness.cost <= least.figure.high):
        return Stated(witness.record.source, Printed("", witness.cost, 0), witness.origin)
    return least


def best_bound(
    problem: Problem,
    ours: Bound | None,
    bounds: list[Bound],
    claims: list[Claim],
    cost: Printed | None,
) -> BestBound | None:
    """The highest of `bounds` and of the rows', which yield where the two agree."""
    best = _highest(ours, bounds)
    denials = [claim for claim in claims if claim.infeasible]
    deniers = {c.source for c in denials} | {b.record.source for b in bounds if b.infeasible}
    if best and best.infeasible:
        return BestBound(None, tuple(sorted(deniers)), trust_of(best), True, best.problem)
    if denials and cost is None:
        denial = min(denials, key=lambda claim: claim.problem.fingerprint != problem.fingerprint)
        return BestBound(None, tuple(sorted(deniers)), PUBLISHED, True, denial.problem)

    lowers = [lower for lower in stated(problem, claims, "lower") if lower.figure.value > 0]
    most = max(lowers, key=lambda lower: (lower.figure.low, -lower.figure.unit), default=None)

    def holders(floor: Number) -> tuple[str, ...]:
        names = {lower.source for lower in lowers if lower.figure.high >= floor}
        return tuple(sorted(names | {b.record.source for b in bounds if meets(b, floor)}))

    if most:
        # No bound counts for more than the best known value, however it was rounded.
        floor = min(most.figure.low, cost.low) if cost else most.figure.low
        if best is None or not meets(best, floor):
            value = min(most.figure.value, cost.value) if cost else most.figure.value
            closes = cost is not None and most.figure.high >= cost.low
            return BestBound(value, holders(floor), PUBLISHED, closes, most.origin)
    if best is None or best.value is None:
        return None
    closes = cost is not None and meets(best, cost.low)
    return BestBound(figure_of(best), holders(best.value), trust_of(best), closes, best.problem)


def _highest(ours: Bound | None, bounds: list[Bound]) -> Bound | None:
    """Where they agree, a proof comes before our solver's word, and that before a colleague's."""
    if bounds and (ours is None or (ours.value is not None and _above(bounds[0], ours.value))):
        return bounds[0]
    if ours is None or ours.checked:
        return ours
    shipped = (b for b in bounds if trust_of(b) == CHECKED_BEFORE and _reaches(b, ours))
    return replace(next(shipped, ours), value=ours.value)


def _reaches(bound: Bound, other: Bound) -> bool:
    return bound.infeasible if other.value is None else meets(bound, other.value)


def _above(bound: Bound, value: Number) -> bool:
    return bound.origin == "imported" and exceeds(bound, value)
