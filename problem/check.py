"""What the checker says about a plan. The types are here so that the store can hold them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

from irpbench.problem.display import Displayed, Row
from irpbench.problem.numbers import Number, exact


@dataclass(frozen=True, slots=True)
class Violation:
    """One rule that a plan or proof breaks.

    Attributes:
        rule: The rule's name, such as `overload` or `stock-out`.
        message: What is wrong, in a sentence.
        period: The period in which it is broken, if it concerns one. Likewise `vehicle` and
            `customer`.
        size: The amount by which it is broken, if that can be measured.
    """

    rule: str
    message: str
    period: int | None = None
    vehicle: int | None = None
    customer: int | None = None
    size: Number | None = None


@dataclass(frozen=True, slots=True)
class Cost:
    """A plan's cost by kind. `initial_holding` is given even if the convention omits it."""

    travel: Number
    supplier_holding: Number
    customer_holding: Number
    transshipment: Number
    driver_penalty: Number
    initial_holding: Number

    def total(self, initial_stock: str) -> Number:
        """The total with the initial stock's holding cost `included` or `excluded`."""
        holding = self.supplier_holding + self.customer_holding
        if initial_stock == "included":
            holding += self.initial_holding
        return exact(self.travel + self.transshipment + self.driver_penalty + holding)


@dataclass(frozen=True, slots=True, repr=False)
class Check(Displayed):
    """What the checker found in a plan. Its table and data frame hold the violations.

    Attributes:
        cost: The exact cost in the problem's convention. None if the plan cannot be costed, as when
            it visits an unknown customer.
        breakdown: That cost by kind.
        violations: The rules that the plan breaks.
        tolerated: The violations that were accepted only because of a tolerance.
    """

    cost: Number | None
    breakdown: Cost | None
    violations: tuple[Violation, ...] = ()
    tolerated: tuple[Violation, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule by more than the tolerance."""
        return not self.violations

    @property
    def exactly_valid(self) -> bool:
        """Whether the plan is valid without any tolerance."""
        return not self.violations and not self.tolerated

    def _summary(self) -> Row:
        counts = {"violations": len(self.violations), "tolerated": len(self.tolerated) or None}
        return {"valid": self.valid, "cost": self.cost, **counts}

    def _columns(self) -> tuple[str, ...]:
        return *(field.name for field in fields(Violation)), "tolerated"

    def _rows(self) -> Iterable[Row]:
        yield from (asdict(found) | {"tolerated": False} for found in self.violations)
        yield from (asdict(found) | {"tolerated": True} for found in self.tolerated)
