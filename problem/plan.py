"""A plan: routes, quantities and transshipments. Periods, vehicles and customers count from 1.

These types hold whatever they are given; only the checker says whether it is feasible.
"""

from dataclasses import dataclass

from irpbench.problem.numbers import Number, exact


@dataclass(frozen=True, slots=True)
class Visit:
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


@dataclass(frozen=True, slots=True)
class Plan:
    routes: tuple[Route, ...] = ()
    transshipments: tuple[Transshipment, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "transshipments", tuple(self.transshipments))
