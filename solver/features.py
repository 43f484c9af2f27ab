"""What sets a problem apart from the basic one. Models and relaxations say which they support."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction

from irpbench.problem import Number, Problem
from irpbench.solver.data import Data


@dataclass(frozen=True, slots=True)
class Feature:
    """Beside its name, what it adds to the numbers of the basic problem.

    `amounts` are the limits that it sets on goods. `prices` are the steps of its costs, given the
    units of goods and of travel. `dearest` is the most that it adds to the cost of a best plan.
    """

    name: str
    is_in: Callable[[Problem], object]
    amounts: Callable[[Problem], Iterable[Number]] = lambda _: ()
    prices: Callable[[Problem, Fraction, Fraction], Iterable[Number]] = lambda *_: ()
    dearest: Callable[[Data], float] = lambda _: 0.0


def _delivery_limits(problem: Problem) -> Iterable[Number]:
    means = [Fraction(sum(c.demand), len(c.demand)) for c in problem.instance.customers]
    return [g * mean for g in problem.variant.quantity_consistency or () for mean in means]


def _longest_legs(data: Data) -> float:
    """The cost of one leg to each customer in each period, at most."""
    return data.periods * (data.vertices - 1) * float(data.travel.max())


UNEQUAL_VEHICLES = Feature("unequal vehicles", lambda p: len(set(p.instance.capacities)) > 1)
ORDER_UP_TO = Feature("--policy ou", lambda p: p.variant.policy == "ou")
TRANSSHIPMENT = Feature(
    "--transshipment",
    lambda p: p.variant.transshipment is not None,
    prices=lambda p, goods, travel: [(p.variant.transshipment or 0) * goods * travel],
    dearest=lambda d: float(d.problem.variant.transshipment or 0) * d.goods * _longest_legs(d),
)
QUANTITY_CONSISTENCY = Feature(
    "--quantity-consistency", lambda p: p.variant.quantity_consistency, amounts=_delivery_limits
)
MIN_FILL = Feature(
    "--min-fill",
    lambda p: p.variant.min_fill,
    amounts=lambda p: [(p.variant.min_fill or 0) * load for load in p.instance.capacities],
)
DRIVER_CONSISTENCY = Feature("--driver-consistency", lambda p: p.variant.driver_consistency)
DRIVER_PENALTY = Feature(
    "--driver-penalty",
    lambda p: p.variant.driver_penalty,
    prices=lambda p, *_: [p.variant.driver_penalty or 0],
    dearest=lambda d: (
        float(d.problem.variant.driver_penalty or 0) * (d.vertices - 1) * (d.vehicles - 1)
    ),
)
VISIT_SPACING = Feature("--visit-spacing", lambda p: p.variant.visit_spacing)
SPLIT_DELIVERIES = Feature(
    "--split-deliveries",
    lambda p: p.variant.split_deliveries and p.instance.vehicles > 1,
    dearest=lambda d: 2 * (d.vehicles - 1) * _longest_legs(d),
)

FEATURES = (
    UNEQUAL_VEHICLES,
    ORDER_UP_TO,
    TRANSSHIPMENT,
    QUANTITY_CONSISTENCY,
    MIN_FILL,
    DRIVER_CONSISTENCY,
    DRIVER_PENALTY,
    VISIT_SPACING,
    SPLIT_DELIVERIES,
)


def features_of(problem: Problem) -> list[Feature]:
    return [feature for feature in FEATURES if feature.is_in(problem)]


def unsupported(problem: Problem, supported: Collection[Feature]) -> str | None:
    """The name of a feature of the problem that is not among those, if it has one."""
    return next((f.name for f in features_of(problem) if f not in supported), None)
