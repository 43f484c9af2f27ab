"""The optimum of a tiny problem, by trying every assignment of customers to routes, and its plans.

It shares no code with the solver. Each assignment's quantities come from a linear program that is
written straight from the problem's definition.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product

import highspy
import numpy as np

from irpbench.problem import Plan, Route, Transshipment, Visit
from irpbench.verify import distance


def optimum(problem):
    """The least cost in the problem's convention, or None if there is no plan."""
    instance = problem.instance
    quantities = Quantities(problem)
    least_holding = quantities.cost(None)
    best = math.inf
    for fixed, pattern in sorted(_patterns(problem), key=lambda pair: pair[0]):
        if fixed + least_holding >= best:
            break
        best = min(best, fixed + quantities.cost(pattern))
    if problem.convention.initial_stock == "included":
        best += sum(
            v.holding_cost * v.initial_stock for v in (instance.supplier, *instance.customers)
        )
    return None if best == math.inf else float(best)


def extreme_plans(problem, rng, tries):
    """Plans with random routes, whose quantities lie in a random corner of what those allow."""
    instance, quantities = problem.instance, Quantities(problem)
    schedules = [list(_schedules(problem, i)) for i in range(1, instance.vertices)]
    pattern = None
    for _ in range(tries if all(schedules) else 0):
        drawn = [rng.choice(own) for own in schedules]
        if pattern is not None:  # plans lie near other plans
            drawn = [rng.choice(pair) for pair in zip(pattern, drawn, strict=True)]
        quantities.aim_at_random(rng)
        if quantities.cost(drawn) < math.inf:
            pattern = drawn
            yield quantities.plan(pattern, rng)


def _patterns(problem):
    """Pairs of routing cost and pattern; pattern[i - 1][t] holds the vehicles that visit i."""
    instance = problem.instance

    @cache
    def tour(members):
        lengths = (
            sum(distance(instance, a, b) for a, b in pairwise((0, *order, 0)))
            for order in permutations(members)
        )
        return float(min(lengths))

    routes = list(product(range(instance.periods), range(instance.vehicles)))
    for pattern in product(*(_schedules(problem, i) for i in range(1, instance.vertices))):
        travel = sum(
            tour(tuple(i for i, days in enumerate(pattern, 1) if k in days[t])) for t, k in routes
        )
        extra = sum(max(0, len(set().union(*days)) - 1) for days in pattern)
        yield travel + float(problem.variant.driver_penalty or 0) * extra, pattern


def _schedules(problem, customer):
    variant, periods, vehicles = (
        problem.variant,
        problem.instance.periods,
        problem.instance.vehicles,
    )
    sizes = range(vehicles + 1 if variant.split_deliveries else 2)
    crews = [crew for size in sizes for crew in combinations(range(vehicles), size)]
    least, most = variant.spacing_of(customer) or (0, periods)
    for days in product(crews, repeat=periods):
        visited = [bool(crew) for crew in days]
        if variant.driver_consistency and len(set().union(*days)) > 1:
            continue
        if any(sum(visited[t : t + least + 1]) > 1 for t in range(periods)):
            continue
        if all(any(visited[t : t + most + 1]) for t in range(periods - most)):
            yield days


class Quantities:
    """One linear program for all patterns, which differ only in its bounds."""

    def __init__(self, problem):
        self.problem, instance = problem, problem.instance
        self.lp = lp = highspy.Highs()
        lp.silent()
        lp.setOptionValue("presolve", "off")
        periods, fleet = range(instance.periods), range(instance.vehicles)
        numbers = range(1, instance.vertices)
        self.q = {key: lp.addVariable() for key in product(periods, fleet, numbers)}
        self.load = {key: lp.addVariable() for key in product(periods, fleet)}
        self.peak = {key: lp.addVariable() for key in product(periods, numbers)}
        rate = problem.variant.transshipment
        lanes = [(i, j) for i in (0, *numbers) for j in numbers if i != j and rate is not None]
        stock = [float(v.initial_stock) for v in (instance.supplier, *instance.customers)]
        storage = instance.supplier.capacity
        storage = math.inf if storage is None else float(storage)
        self.w = {}
        for t in periods:
            w = self.w[t] = {
                lane: lp.addVariable(obj=float(rate * distance(instance, *lane))) for lane in lanes
            }
            net = [
                sum(((j == v) - (i == v)) * w[i, j] for i, j in lanes if v in (i, j))
                for v in (0, *numbers)
            ]
            for k in fleet:
                lp.addConstr(self.load[t, k] == sum(self.q[t, k, i] for i in numbers))
            left = lp.addVariable(0, storage, float(instance.supplier.holding_cost))
            shipped = sum(self.load[t, k] for k in fleet)
            lp.addConstr(
                left + shipped - net[0] - stock[0] == float(instance.supplier.production[t])
            )
            stock[0] = left
            for i, c in enumerate(instance.customers, 1):
                lp.addConstr(self.peak[t, i] - sum(self.q[t, k, i] for k in fleet) - stock[i] == 0)
                stock[i] = lp.addVariable(
                    float(c.minimum_stock), float(c.capacity), float(c.holding_cost)
                )
                lp.addConstr(self.peak[t, i] + net[i] - stock[i] == float(c.demand[t]))

    def cost(self, pattern):
        """The cost of goods under `pattern`; for None, a lower bound on that of any pattern."""
        columns, lower, upper = zip(*self._bounds(pattern), strict=True)
        indices = np.array([column.index for column in columns], dtype=np.int32)
        self.lp.changeColsBounds(
            len(indices), indices, np.array(lower, float), np.array(upper, float)
        )
        self.lp.run()
        solved = self.lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.lp.getObjectiveValue() if solved else math.inf

    def aim_at_random(self, rng):
        """Transshipment keeps a price, so that none goes round in a cycle."""
        costs = [rng.uniform(-1, 1) for _ in range(self.lp.getNumCol())]
        for column in (column for lanes in self.w.values() for column in lanes.values()):
            costs[column.index] = rng.uniform(0.01, rng.choice([0.1, 9]))
        self.lp.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), np.array(costs))

    def plan(self, pattern, rng):
        """The last solution in fractions, with each route in a random order."""
        values = [Fraction(x).limit_denominator(10**5) for x in self.lp.getSolution().col_value]
        routes = []
        for t, k in self.load:
            stops = [i for i, days in enumerate(pattern, 1) if k in days[t]]
            visits = [
                Visit(i, values[self.q[t, k, i].index]) for i in rng.sample(stops, len(stops))
            ]
            routes += [Route(t + 1, k + 1, visits)] if visits else []
        lanes = [(t + 1, *ends, values[w.index]) for t in self.w for ends, w in self.w[t].items()]
        return Plan(routes, [Transshipment(*lane) for lane in lanes if lane[-1]])

    def _bounds(self, pattern):
        instance, variant = self.problem.instance, self.problem.variant
        for (t, k, i), column in self.q.items():
            if pattern is not None and k not in pattern[i - 1][t]:
                yield column, 0, 0
            elif pattern is None or variant.quantity_consistency is None:
                yield column, 0, math.inf
            else:
                mean = sum(instance.customers[i - 1].demand) / instance.periods
                yield column, *(factor * mean for factor in variant.quantity_consistency)
        for (t, k), column in self.load.items():
            used = pattern is not None and any(k in days[t] for days in pattern)
            yield (
                column,
                used * (variant.min_fill or 0) * instance.capacities[k],
                instance.capacities[k],
            )
        for (t, i), column in self.peak.items():
            capacity = instance.customers[i - 1].capacity
            filled = pattern is not None and variant.policy == "ou" and pattern[i - 1][t]
            yield column, capacity if filled else 0, capacity
