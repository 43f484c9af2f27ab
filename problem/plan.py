"""A plan: routes, quantities and transshipments. Periods, vehicles and customers count from 1.

These types hold whatever they are given; only the checker says whether it is feasible.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from irpbench.problem.display import Displayed, Row
from irpbench.problem.numbers import Number, exact


@dataclass(frozen=True, slots=True)
class Visit:
    """A stop at a `customer`, counted from 1, with the `quantity` that is delivered."""

    customer: int
    quantity: Number

    def __post_init__(self) -> None:
        if type(self.quantity) is not int:
            object.__setattr__(self, "quantity", exact(self.quantity, "a quantity"))


@dataclass(frozen=True, slots=True)
class Route:
    """One vehicle's tour in one period, from the supplier through `visits` and back."""

    period: int
    vehicle: int
    visits: tuple[Visit, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "visits", tuple(self.visits))


@dataclass(frozen=True, slots=True)
class Transshipment:
    """Goods sent outside the routes, from any vertex to a customer."""

    period: int
    origin: int
    destination: int
    quantity: Number

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantity", exact(self.quantity, "a quantity"))


@dataclass(frozen=True, slots=True, repr=False)
class Plan(Displayed):
    """A solution: the routes with their deliveries, and any transshipments.

    Periods, vehicles and customers count from 1. A plan may be infeasible; `check` tells you. Its
    table and data frame have a row for each delivery.
    """

    routes: tuple[Route, ...] = ()
    transshipments: tuple[Transshipment, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "transshipments", tuple(self.transshipments))

    def _columns(self) -> tuple[str, ...]:
        return "period", "vehicle", "stop", "origin", "customer", "quantity"

    def _rows(self) -> Iterable[Row]:
        """One for each delivery. That of a transshipment has no vehicle and no stop."""
        rows: list[tuple[object, ...]] = [
            (route.period, route.vehicle, stop, 0, visit.customer, visit.quantity)
            for route in self.routes
            for stop, visit in enumerate(route.visits, 1)
        ]
        rows += (
            (w.period, None, None, w.origin, w.destination, w.quantity) for w in self.transshipments
        )
        return (dict(zip(self._columns(), row, strict=True)) for row in rows)
