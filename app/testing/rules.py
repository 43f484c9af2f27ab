"""The checker's rules as a test sees them: which apply, and when a plan barely breaks one."""

from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from math import lcm

from irpbench.problem import InputError, Number
from irpbench.problem.numbers import exact
from irpbench.testing.case import Case, numbers_of
from irpbench.testing.scope import Scope, features_on
from irpbench.verify import check

PRICES = ("holding", "x", "y", "travel")
"""The kinds of number that are no amount of goods."""

_OF_EVERY_PROBLEM = (
    *("overload", "overfill", "stock-out", "negative-quantity", "second-visit", "too-many-routes"),
    *("unknown-customer", "unknown-period", "transshipment", "wrong-cost"),
)
FEATURE_OF = {
    "order-up-to": "policy",
    "quantity-consistency": "quantity_consistency",
    "min-fill": "min_fill",
    "driver-consistency": "driver_consistency",
    "visit-spacing": "visit_spacing",
}
RULES = (*_OF_EVERY_PROBLEM, *FEATURE_OF)


def rules_in(scope: Scope, among: Collection[str] | None = None) -> list[str]:
    """The rules that some problem of the scope has, or those of them that are `among` these."""
    named = RULES if among is None else [among] if isinstance(among, str) else among
    if unknown := [rule for rule in named if rule not in RULES]:
        raise InputError(f"{unknown[0]!r} is not a rule; choose from {', '.join(RULES)}")
    features = (None, *features_on(scope.variant), *scope.features)
    return [rule for rule in RULES if rule in named and FEATURE_OF.get(rule) in features]


def unit_of(case: Case) -> Number:
    """The step between amounts of goods: 1, unless some have decimals."""
    amounts = (value for (kind, _, _), value in numbers_of(case).items() if kind not in PRICES)
    return exact(Fraction(1, lcm(*(amount.denominator for amount in amounts))))


def barely_broken(case: Case) -> str | None:
    """The one rule that the plan breaks, if it does so by at most one unit or visit.

    Equal vehicles have no names that a checker must heed, so too many routes means in number.
    """
    assert case.plan is not None
    violations = check(case.problem, case.plan).violations
    if len({found.rule for found in violations}) != 1:
        return None
    if any((found.size or 0) > 1 for found in violations):
        return None
    if violations[0].rule == "too-many-routes":
        daily = Counter(route.period for route in case.plan.routes if route.visits)
        if max(daily.values()) <= case.problem.instance.vehicles:
            return None
    return violations[0].rule
