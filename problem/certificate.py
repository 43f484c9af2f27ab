"""A plan together with what its author says about it. Nothing here has been checked."""

from dataclasses import dataclass
from typing import Literal

from irpbench.problem.convention import Convention, InitialStock
from irpbench.problem.numbers import Number
from irpbench.problem.plan import Plan
from irpbench.problem.problem import Problem
from irpbench.problem.variant import Variant

CostPart = Literal["total", "travel", "customer_holding", "supplier_holding"]


@dataclass(frozen=True, slots=True)
class StatedCost:
    """A cost as a file states it: exactly, or to the nearest hundredth if `in_cents`.

    `unit` is the place of its last printed digit, if it may have been rounded to that.
    """

    value: Number
    initial_stock: InitialStock
    part: CostPart = "total"
    in_cents: bool = False
    unit: Number = 0


@dataclass(frozen=True, slots=True)
class Certificate:
    """A plan, the fingerprint of its problem and its exact cost in `convention`.

    The name, fleet and variant let a reader find the problem; the fingerprint proves the match.
    """

    plan: Plan
    cost: Number
    fingerprint: str
    name: str
    capacities: tuple[Number, ...]
    variant: Variant
    convention: Convention

    @staticmethod
    def of(problem: Problem, plan: Plan, cost: Number) -> "Certificate":
        """Certify `plan` at the `cost` that the checker gave it for `problem`."""
        fleet = problem.instance.capacities
        return Certificate(
            plan,
            cost,
            problem.fingerprint,
            problem.name,
            fleet,
            problem.variant,
            problem.convention,
        )


@dataclass(frozen=True, slots=True)
class Submission:
    """One plan of a file in any format, with what the file says about it.

    Attributes:
        costs: The costs that the file states.
        certificate: The whole certificate, if the file is JSON.
        line: In DIMACS text, the line on which the plan starts. `last_line` is that of its last
            route or cost, if the file may hold more.
        periods: The number of periods that the text covers.
        vehicles: The most vehicles that it lists in one period.
        processor: The processor that it names at its end, with the run's `seconds`.
    """

    plan: Plan
    costs: tuple[StatedCost, ...] = ()
    certificate: Certificate | None = None
    file: str | None = None
    line: int | None = None
    periods: int | None = None
    vehicles: int | None = None
    processor: str = ""
    seconds: float | None = None
    last_line: int | None = None
