"""The differences from a printed figure that rounding explains.

A figure may be less precise than it looks. It may have gone through C's default of six
significant digits and been padded with zeros, or have had the initial stock's cost taken off
afterwards: 10063.5 less 1433.63 reads 8629.87. Its last digits may be floating-point noise.
"""

import math
from dataclasses import replace
from fractions import Fraction

from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.convention import InitialStock
from irpbench.problem.numbers import exact, power_of_ten

_DIGITS = 6
_CENT = Fraction(1, 100)


def widened(figure: Printed, problem: Problem, stock: InitialStock | None = None) -> Printed:
    """The figure with all that it may stand for. Only a value outside that can speak against it.

    `stock` is the figure's accounting, if that is not the problem's.
    """
    charged = (stock or problem.convention.initial_stock) == "included"
    unit = max(figure.unit, sixth_digit(figure.value + (0 if charged else problem.initial_holding)))
    if unit < _CENT:
        unit = max(unit, cost_grid(problem))
    return figure if unit == figure.unit else Printed(figure.text, figure.value, unit)


def with_margin(claim: Claim) -> Claim:
    """The claim with both of its bounds `widened`."""
    upper, lower = (f and widened(f, claim.problem) for f in (claim.upper, claim.lower))
    return replace(claim, upper=upper, lower=lower)


def printed_from(figure: Printed, cost: Number, problem: Problem) -> Printed:
    """The figure, stretched to reach the cost if it is what that very cost would be printed as.

    This asks far more than `widened`: 10063.50 comes from 10063.46, but 10063.49 does not.
    """
    if figure.low <= cost <= figure.high:
        return figure
    apart = _distance(figure.value, cost)
    if apart > figure.unit + 1 + Fraction(cost, 10 ** (_DIGITS - 2)):
        return figure
    noise = Fraction(cost_grid(problem), 2)
    shift = problem.initial_holding * (-1 if problem.convention.initial_stock == "included" else 1)
    shifted = min(_distance(value - shift, figure.value) for value in _roundings(cost + shift))
    if (
        any(_distance(value, figure.value) < noise for value in (cost, *_roundings(cost)))
        or shifted < noise
        or 2 * shifted <= figure.unit
    ):
        return replace(figure, unit=exact(2 * apart))
    return figure


def cost_grid(problem: Problem) -> Fraction:
    """The step between the costs of plans with quantities as round as the data: 0.01 or less."""
    instance, variant = problem.instance, problem.variant
    supplier, customers = instance.supplier, instance.customers
    travel = _denominator([cost for row in instance.costs or () for cost in row])
    amounts = [supplier.initial_stock, *supplier.production, *instance.capacities]
    for c in customers:
        amounts += (c.initial_stock, c.capacity, c.minimum_stock, *c.demand)
    rates = [supplier.holding_cost, *(c.holding_cost for c in customers)]
    rates.append(Fraction(variant.transshipment or 0, travel))
    goods = _denominator(rates) * _denominator(amounts)
    return Fraction(1, math.lcm(100, travel, goods, (variant.driver_penalty or 0).denominator))


def _distance(one: Number, other: Number) -> Fraction:
    return abs(Fraction(one - other))


def _denominator(numbers: list[Number]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def sixth_digit(value: Number) -> Number:
    """The worth of the sixth significant digit, for a value of 1 or more."""
    return power_of_ten(len(str(abs(int(value)))) - _DIGITS)


def _roundings(value: Number) -> set[Number]:
    """To six significant digits. A tie may go either way."""
    unit, half = sixth_digit(value), Fraction(1, 2)
    steps = Fraction(value, unit)
    return {math.floor(steps + half) * unit, math.ceil(steps - half) * unit}
