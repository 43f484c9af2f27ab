"""The checker: apply every rule to a plan, cost it, and compare the cost that its author states."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from irpbench.problem import Check, Cost, Number, Plan, Problem, Violation
from irpbench.problem.certificate import StatedCost
from irpbench.problem.numbers import exact, non_negative, round_half_up, spell
from irpbench.verify.plans import amounts, structure, variants
from irpbench.verify.plans.costs import cost_of
from irpbench.verify.plans.ledger import trace

_NAMING_RULES = (structure.unknown_period, structure.unknown_customer)
_SHAPE_RULES = (
    structure.too_many_routes,
    structure.second_visit,
    structure.forbidden_transshipment,
)
_VISIT_RULES = (variants.driver_consistency, variants.visit_spacing)
_AMOUNT_RULES = (
    amounts.negative_quantity,
    amounts.overload,
    amounts.overfill,
    amounts.supplier_overfill,
    amounts.stock_out,
    variants.order_up_to,
    variants.quantity_consistency,
    variants.min_fill,
)
_LOOKS_LIKE_ROUNDING = Fraction(1, 100)


def check(
    problem: Problem,
    plan: Plan,
    *,
    stated_cost: Number | float | str | Sequence[StatedCost] | None = None,
    tolerance: Number | float | str = 0,
) -> Check:
    """Check a plan in exact arithmetic. Return its cost and every rule that it breaks.

    Args:
        problem: The problem that the plan is for. The cost is in its convention.
        plan: The plan to check.
        stated_cost: The cost that the plan's author gives. A number must equal the true cost
            exactly.
        tolerance: Accept loads, stocks, quantities and costs that are off by this much. Such cases
            are listed in `tolerated`.
    """
    tolerance = non_negative(tolerance, "--tolerance")
    ledger = trace(problem.instance, plan)
    unknown = [found for rule in _NAMING_RULES for found in rule(problem, plan)]
    firm = [found for rule in _SHAPE_RULES for found in rule(problem, plan)]
    firm += [found for rule in _VISIT_RULES for found in rule(problem, ledger)]
    measured = [found for rule in _AMOUNT_RULES for found in rule(problem, ledger)]

    cost = None if unknown else cost_of(problem, ledger)
    if cost is not None:
        measured += wrong_cost(cost, _statements(problem, stated_cost))

    tolerated = [found for found in measured if (found.size or 0) <= tolerance]
    refused = [_with_advice(found) for found in measured if (found.size or 0) > tolerance]
    total = None if cost is None else cost.total(problem.convention.initial_stock)
    return Check(total, cost, (*unknown, *firm, *refused), tuple(tolerated))


def wrong_cost(cost: Cost, statements: Sequence[StatedCost]) -> Iterator[Violation]:
    """A stated cost is the true one within half its unit, or if in cents, a nearest cent to it."""
    for stated in statements:
        whole = stated.part == "total"
        true = cost.total(stated.initial_stock) if whole else getattr(cost, stated.part)
        nearest_cent = -1 <= 2 * (round_half_up(100 * stated.value) - 100 * true) <= 1
        miss = exact(abs(Fraction(stated.value - true)))
        if 2 * miss > stated.unit and not (stated.in_cents and nearest_cent):
            message = (
                f"the {stated.part.replace('_', ' ')} cost is stated as {spell(stated.value)}, "
                f"but is {spell(true)}"
            )
            if whole:
                message += f" with the initial stock {stated.initial_stock}"
            yield Violation("wrong-cost", message, size=miss)


def _statements(
    problem: Problem, stated: Number | float | str | Sequence[StatedCost] | None
) -> Sequence[StatedCost]:
    if stated is None:
        return ()
    if isinstance(stated, Sequence) and not isinstance(stated, str):
        return stated
    return [StatedCost(exact(stated, "the stated cost"), problem.convention.initial_stock)]


def _with_advice(found: Violation) -> Violation:
    if found.size is None or found.size >= _LOOKS_LIKE_ROUNDING:
        return found
    return replace(
        found, message=f"{found.message}; --tolerance {spell(found.size)} would admit it"
    )
