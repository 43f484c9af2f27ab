"""The units in which some optimal plan is whole: of goods, of travel and of its cost."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from irpbench.problem import Number, Problem
from irpbench.solver.data import Data
from irpbench.solver.features import features_of


def goods_unit(problem: Problem) -> Fraction:
    """The largest amount of which all stocks, demands and limits are multiples."""
    instance, supplier = problem.instance, problem.instance.supplier
    amounts = {*instance.capacities, *supplier.production}
    amounts |= {supplier.initial_stock, supplier.capacity or 0}
    for c in instance.customers:
        amounts |= {c.initial_stock, c.capacity, c.minimum_stock, *c.demand}
    return _divisor(amounts.union(*(feature.amounts(problem) for feature in features_of(problem))))


def travel_unit(data: Data) -> Fraction:
    costs = data.problem.instance.costs
    rows = costs if costs is not None else [map(int, np.unique(data.travel).tolist())]
    return _divisor({cost for row in rows for cost in row})


def cost_grid(data: Data, goods: Fraction) -> Fraction:
    """Every plan that moves whole units of `goods` costs a multiple of this."""
    problem, travel = data.problem, travel_unit(data) * bool(data.travel.any())
    rates = (
        problem.instance.supplier.holding_cost,
        *(c.holding_cost for c in problem.instance.customers),
    )
    steps: set[Number] = {travel, *(rate * goods for rate in rates)}
    return _divisor(steps.union(*(f.prices(problem, goods, travel) for f in features_of(problem))))


def cost_ceiling(data: Data) -> float:
    """If there is a plan, one costs no more than this."""
    daily = 2 * (data.vertices - 1) * data.travel.max() + data.holding @ data.capacity
    return float(data.periods * daily) + sum(f.dearest(data) for f in features_of(data.problem))


def _divisor(numbers: Iterable[Number]) -> Fraction:
    common = Fraction(0)
    for number in numbers:
        across = common.numerator * number.denominator, number.numerator * common.denominator
        common = Fraction(math.gcd(*across), common.denominator * number.denominator)
    return common or Fraction(1)
