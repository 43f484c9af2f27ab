"""What sets a problem apart from the basic one. Models and relaxations say which they support."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from irpbench.problem import Problem


@dataclass(frozen=True, slots=True)
class Feature:
    name: str
    is_in: Callable[[Problem], object]


UNEQUAL_VEHICLES = Feature("unequal vehicles", lambda p: len(set(p.instance.capacities)) > 1)
ORDER_UP_TO = Feature("--policy ou", lambda p: p.variant.policy == "ou")
TRANSSHIPMENT = Feature("--transshipment", lambda p: p.variant.transshipment is not None)
QUANTITY_CONSISTENCY = Feature("--quantity-consistency", lambda p: p.variant.quantity_consistency)
MIN_FILL = Feature("--min-fill", lambda p: p.variant.min_fill)
DRIVER_CONSISTENCY = Feature("--driver-consistency", lambda p: p.variant.driver_consistency)
DRIVER_PENALTY = Feature("--driver-penalty", lambda p: p.variant.driver_penalty)
VISIT_SPACING = Feature("--visit-spacing", lambda p: p.variant.visit_spacing)
SPLIT_DELIVERIES = Feature("--split-deliveries", lambda p: p.variant.split_deliveries)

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
