"""An instance in whole units of goods, and what its stock limits alone imply."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, repeat
from math import gcd, lcm
from typing import TypeAlias

from irpbench.problem import InputError, Number, Problem
from irpbench.verify.plans.costs import distance

Group: TypeAlias = Sequence[int] | None  # some layers; None for all


def common_unit(numbers: Iterable[Number]) -> Fraction:
    """The largest number of which all are whole multiples; 1 if all are zero."""
    distinct = set(numbers)
    numerator = gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, lcm(*(number.denominator for number in distinct)))


def is_split(problem: Problem) -> bool:
    """Whether several vehicles may visit a customer in one period."""
    return problem.variant.split_deliveries and problem.instance.vehicles > 1


def has_drivers(problem: Problem) -> bool:
    """Whether it counts which vehicles a customer sees over time."""
    return problem.variant.driver_consistency or bool(problem.variant.driver_penalty)


class Goods:
    """Lists are by vertex, with the supplier at 0. Periods and layers count from 1.

    For fixed routes, the best quantities are a minimum-cost flow in every variant: the variants
    only bound a route's load, a delivery or the stock after it, or add arcs for transshipment. The
    unit divides all those bounds. So some optimal plan, if there is a plan at all, moves whole
    units only, transships in no cycle, and costs a multiple of `grid`.

    `layers` has each vehicle's layer. The vehicles of a layer are not told apart.
    """

    def __init__(self, problem: Problem, layers: Sequence[int] = ()) -> None:
        instance, variant = problem.instance, problem.variant
        supplier, customers = instance.supplier, instance.customers
        self.n, self.p, self.variant = len(customers), instance.periods, variant
        self.customers, self.periods = range(1, self.n + 1), range(1, self.p + 1)
        self.split, self.drivers = is_split(problem), has_drivers(problem)
        self.transships = variant.transshipment is not None
        means = [Fraction(0), *(Fraction(sum(c.demand), self.p) for c in customers)]
        sizes = [[factor * mean for mean in means] for factor in variant.quantity_consistency or ()]
        filling = variant.min_fill or 0
        amounts = [supplier.initial_stock, *supplier.production, supplier.capacity or 0]
        amounts += [*instance.capacities, *(filling * load for load in instance.capacities)]
        amounts += chain(*sizes)
        for c in customers:
            amounts += [c.initial_stock, c.capacity, c.minimum_stock, *c.demand]
        unit = common_unit(amounts)

        def whole(numbers: Iterable[Number]) -> list[int]:
            return [int(number / unit) for number in numbers]

        fleet: dict[int, list[int]] = defaultdict(list)
        for layer, load in zip(layers or repeat(1), whole(instance.capacities), strict=False):
            fleet[layer].append(load)
        if self.split and len(fleet) < instance.vehicles:
            raise InputError("with split deliveries, each vehicle needs a layer of its own")
        self.layers = range(1, len(fleet) + 1)
        self.vehicles = {layer: len(loads) for layer, loads in fleet.items()}
        self.loads = {layer: max(loads) for layer, loads in fleet.items()}
        self.fills = {layer: int(filling * min(loads)) for layer, loads in fleet.items()}
        self.load = max(self.loads.values())
        unbounded = [[0] * len(means), [self.load] * len(means)]
        self.lowest, self._highest = list(map(whole, sizes)) or unbounded  # of one delivery

        ever = supplier.initial_stock + sum(supplier.production)
        store = ever if supplier.capacity is None else min(ever, supplier.capacity)
        self.capacity = whole([store, *(c.capacity for c in customers)])
        self.initial = whole([supplier.initial_stock, *(c.initial_stock for c in customers)])
        self.minimum = whole([0, *(c.minimum_stock for c in customers)])
        uses = [[-made for made in supplier.production], *(c.demand for c in customers)]
        self._used = [[0, *accumulate(whole(amounts))] for amounts in uses]
        self.everything = sum(self.initial) - self.demand(0, 1, self.p)  # all goods there are
        self.shortfall_in = lru_cache(2**16)(self._shortfall_in)

        self.holding = [unit * supplier.holding_cost, *(unit * c.holding_cost for c in customers)]
        vertices = range(self.n + 1)
        self.travel = [[distance(instance, i, j) for j in vertices] for i in vertices]
        self.rate, self.penalty = unit * (variant.transshipment or 0), variant.driver_penalty or 0
        legs = set(chain(*self.travel))
        self.grid = common_unit(
            [*self.holding, *legs, *(self.rate * c for c in legs), self.penalty]
        )
        # No plan costs more. A period has at most 2n legs, or that many for each vehicle. A unit
        # is transshipped at most n times a period, and no stock exceeds its capacity.
        moves = 2 * (instance.vehicles if self.split else 1) + self.rate * self.everything
        fullest = sum(h * self.capacity[i] for i, h in enumerate(self.holding))
        self.ceiling = self.p * (self.n * moves * max(legs) + fullest)
        self.ceiling += self.penalty * self.n * (instance.vehicles - 1)

    def among(self, group: Group) -> Sequence[int]:
        return self.layers if group is None else group

    def demand(self, i: int, first: int, last: int) -> int:
        """What vertex i uses in these periods, or 0 if last = first − 1. Production is negative."""
        return self._used[i][last] - self._used[i][first - 1]

    def least(self, i: int, t: int) -> int:
        """Customer i enters period t with at least this stock."""
        if t == 1:
            return self.initial[i]
        unserved = 0 if self.transships else self.initial[i] - self.demand(i, 1, t - 1)
        return max(unserved, self.minimum[i])

    def most(self, i: int, t: int) -> int:
        """And, without transshipment, at most this: its capacity less the last demand."""
        return self.initial[i] if t == 1 else self.capacity[i] - self.demand(i, t - 1, t - 1)

    def largest(self, i: int, t: int) -> int:
        """One vehicle's delivery fits the vehicle, the customer and quantity consistency."""
        return min(self.load, self.capacity[i] - self.least(i, t), self._highest[i])

    def shortfall(self, i: int, first: int, last: int) -> int:
        """Without transshipment, customer i must get at least this much in these periods."""
        return max(0, self.demand(i, first, last) + self.minimum[i] - self.most(i, first))

    def _shortfall_in(self, i: int, periods: str) -> int:
        """The sum of the shortfalls in each unbroken run of the periods marked with a 1."""
        runs = re.finditer("1+", periods)
        return sum(self.shortfall(i, run.start() + 1, run.end()) for run in runs)
