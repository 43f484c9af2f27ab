"""Which problems a test may use. Nothing outside its scope is drawn, shrunk to or replayed."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from irpbench.problem import DIMACS, Convention, InputError, Number, Problem, Variant
from irpbench.testing.case import Case, numbers_of

FEATURES = tuple(Variant.__dataclass_fields__)

_MOST = {"customers": 20, "periods": 12, "vehicles": 6}


@dataclass(frozen=True)
class Scope:
    """The problems that a test generates.

    By default they are like the benchmark's: DIMACS text can hold them, amounts are whole, each
    customer has one positive demand that it can store, and no two vertices share a place. Each
    switch adds problems of another kind.

    Attributes:
        customers: The number of customers, or the numbers to choose from, as in `range(1, 4)`.
        periods: The same for the periods.
        vehicles: The same for the vehicles.
        varying_demand: Allow demand and production that change from period to period.
        minimum_stocks: Allow customers with a minimum stock above zero.
        unequal_fleets: Allow vehicles of different capacities.
        cost_matrices: Allow travel costs from a matrix, which may break the triangle inequality.
        supplier_capacity: Allow a limit on the supplier's stock.
        decimals: Allow amounts that are not whole.
        variant: The variant that every problem has.
        features: Fields of `Variant`, or `all`. Each is added to some problems, with a drawn value.
        convention: The convention of every problem.
        largest_demand: The most that a customer uses in one period.
    """

    customers: int | Collection[int] = range(1, 6)
    periods: int | Collection[int] = range(1, 5)
    vehicles: int | Collection[int] = range(1, 4)
    varying_demand: bool = False
    minimum_stocks: bool = False
    unequal_fleets: bool = False
    cost_matrices: bool = False
    supplier_capacity: bool = False
    decimals: bool = False
    variant: Variant = field(default_factory=Variant)
    features: Collection[str] = ()
    convention: Convention = DIMACS
    largest_demand: int = 99

    def __post_init__(self) -> None:
        for name, most in _MOST.items():
            if not (sizes := self.sizes(name)):
                raise InputError(f"--{name} leaves no number to choose from")
            if wrong := [size for size in sizes if type(size) is not int or not 1 <= size <= most]:
                raise InputError(f"--{name} takes numbers from 1 to {most}, not {wrong[0]!r}")
            object.__setattr__(self, name, sizes)
        if self.largest_demand < 1:
            raise InputError(f"the largest demand is at least 1, not {self.largest_demand}")
        if self.variant.spaced_per_customer:
            raise InputError("the problems differ in size, so the visit spacing must be one pair")
        if isinstance(self.convention, str):
            object.__setattr__(self, "convention", Convention.named(self.convention))
        named = [self.features] if isinstance(self.features, str) else self.features
        asked = {name.strip().lstrip("-").replace("-", "_") for name in named}
        if unknown := sorted(asked - {"all", *FEATURES}):
            choices = ", ".join(name.replace("_", "-") for name in FEATURES)
            raise InputError(f"{unknown[0]!r} is not a feature; choose from {choices}, or all")
        free = (name for name in FEATURES if name not in features_on(self.variant))
        object.__setattr__(self, "features", tuple(n for n in free if asked & {n, "all"}))

    @staticmethod
    def of(scope: "Scope | None", changes: dict[str, Any]) -> "Scope":
        return replace(scope or Scope(), **changes)

    def sizes(self, name: str) -> tuple[int, ...]:
        """The numbers of `customers`, `periods` or `vehicles`, in rising order."""
        given = getattr(self, name)
        return tuple(sorted(set(given))) if isinstance(given, Collection) else (given,)

    @property
    def fits_text(self) -> bool:
        """Whether a solver that knows the `variant` learns each problem from DIMACS text."""
        others = self.varying_demand, self.unequal_fleets, self.cost_matrices
        return not (any(others) or self.supplier_capacity or self.features)

    def holds(self, problem: Problem) -> bool:
        instance, variant = problem.instance, problem.variant
        customers, points = instance.customers, instance.coordinates or ()
        sizes = len(customers), instance.periods, instance.vehicles
        series = [instance.supplier.production, *(c.demand for c in customers)]
        amounts: list[Number] = [
            100 * value if kind == "holding" else value
            for (kind, _, _), value in numbers_of(Case(problem)).items()
        ]
        uses = {
            "varying_demand": any(len(set(values)) > 1 for values in series)
            or 0 in chain(*series[1:]),
            "minimum_stocks": any(c.minimum_stock for c in customers),
            "unequal_fleets": len(set(instance.capacities)) > 1,
            "cost_matrices": instance.costs is not None,
            "supplier_capacity": instance.supplier.capacity is not None,
            "decimals": any(amount.denominator > 1 for amount in amounts),
        }
        fixed = replace(variant, **{name: getattr(self.variant, name) for name in self.features})
        return (
            all(size in self.sizes(name) for name, size in zip(_MOST, sizes, strict=True))
            and all(getattr(self, name) for name, used in uses.items() if used)
            and all(c.capacity and c.capacity >= c.minimum_stock + max(c.demand) for c in customers)
            and len(set(points)) == len(points)
            and (fixed, problem.convention) == (self.variant, self.convention)
        )


def features_on(variant: Variant) -> list[str]:
    """The fields in which a variant differs from the basic problem."""
    return [name for name in FEATURES if getattr(variant, name) != getattr(Variant(), name)]
