"""Hypothesis strategies for small problems, and for plans that are feasible by construction."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, combinations, pairwise
from math import ceil, floor

from hypothesis import strategies as st

from irpbench.problem import (
    Customer,
    Instance,
    Plan,
    Problem,
    Route,
    Supplier,
    Transshipment,
    Variant,
    Visit,
)
from irpbench.problem.convention import CONVENTIONS

holding_costs = st.integers(0, 200).map(lambda hundredths: Fraction(hundredths, 100))
SHAPES = (2, 2, 2), (3, 1, 3), (2, 3, 1), (3, 2, 1), (1, 3, 2), (3, 2, 2), (2, 3, 2)


def tuples_of(elements, size):
    return st.tuples(*[elements] * size)


@st.composite
def travel(draw, vertices, matrix=None):
    """The keywords for coordinates, or for a matrix that need not obey the triangle inequality."""
    if not (draw(st.booleans()) if matrix is None else matrix):
        return {"coordinates": draw(tuples_of(tuples_of(st.integers(0, 40), 2), vertices))}
    costs = [[0] * vertices for _ in range(vertices)]
    for i, j in combinations(range(vertices), 2):
        costs[i][j] = costs[j][i] = draw(st.integers(0, 40))
    return {"costs": costs}


@st.composite
def customers_over(draw, periods):
    """A customer that one delivery a period can always keep above its minimum."""
    demand = draw(tuples_of(st.sampled_from([3, 2, 4, 1, 5, 6, 0]), periods))
    minimum = draw(st.sampled_from([0, 0, 0, 1, 2]))
    capacity = minimum + max(*demand, 1) + draw(st.integers(0, 8))
    initial = draw(st.integers(0, capacity))
    return Customer(initial, capacity, demand, draw(holding_costs), minimum)


@st.composite
def instances(
    draw, customers=(1, 3), periods=(1, 3), vehicles=(1, 2), matrix=None, equal=None, capped=None
):
    """Instances whose sizes lie in the given ranges. Most are feasible; some are tight or not.

    `matrix`, `equal` and `capped` force the kind of travel cost, of fleet and of supplier; None
    draws either.
    """
    n, p, k = (
        draw(st.sampled_from(range(b, a - 1, -1))) for a, b in (customers, periods, vehicles)
    )
    served = draw(tuples_of(customers_over(p), n))
    peak = max(1, *(sum(c.demand[t] for c in served) for t in range(p)))
    stock = draw(st.sampled_from([2 * peak, peak, 4 * peak, peak // 2, 0]))
    production = draw(tuples_of(st.sampled_from([peak, peak + 3, 2 * peak, peak // 2, 0]), p))
    share = -(-peak // k)
    capacity = st.sampled_from([share + 2, 2 * share + 1, share + 1, 3 * peak, share])
    if draw(st.booleans()) if equal is None else equal:
        fleet = (draw(capacity),) * k
    else:
        fleet = draw(tuples_of(capacity, k))
    supplier = Supplier(stock, production, draw(holding_costs))
    if draw(st.sampled_from([False, False, True])) if capped is None else capped:
        supplier = replace(supplier, capacity=draw(_storage(supplier, served)))
    return Instance(supplier, served, fleet, **draw(travel(n + 1, matrix)), name="random")


def _storage(supplier, customers):
    """A capacity near the supplier's highest stock if customers get only what they need."""
    highest = max(
        supplier.initial_stock
        + produced
        - sum(max(0, sum(c.demand[:t]) + c.minimum_stock - c.initial_stock) for c in customers)
        for t, produced in enumerate(accumulate(supplier.production), 1)
    )
    return st.sampled_from([1, 2, 4, 0, 7]).map(lambda forced: max(0, highest - forced))


@st.composite
def variants_for(draw, instance, most=3):
    """A combination of up to `most` features."""
    spacing = st.sampled_from([(0, 1), (1, 2), (0, 2), (1, 1), (0, 0), (1, 3), (2, 3)])
    half = Fraction(1, 2)
    features = {
        "policy": st.just("ou"),
        "transshipment": st.sampled_from([Fraction(1, 10), half, Fraction(1, 100), 2, 0]),
        "quantity_consistency": st.sampled_from([(half, 2), (1, 3), (0, 3 * half), (1, 1)]),
        "min_fill": st.sampled_from([half, Fraction(1, 4), Fraction(3, 4), 1]),
        "driver_consistency": st.just(True),
        "driver_penalty": st.sampled_from([5, half, 30]),
        "visit_spacing": spacing | tuples_of(spacing, len(instance.customers)),
        "split_deliveries": st.just(True),
    }
    chosen = draw(st.lists(st.sampled_from(list(features)), max_size=most, unique=True))
    return Variant(**{name: draw(features[name]) for name in chosen})


@st.composite
def problems(draw, *, variants=False, most_features=3, **sizes):
    """Problems in any convention; `sizes` are the keywords of `instances`."""
    instance = draw(instances(**sizes))
    variant = draw(variants_for(instance, most_features)) if variants else Variant()
    return Problem(instance, variant, draw(st.sampled_from(CONVENTIONS)))


@st.composite
def decimal_problems(draw, shapes=SHAPES, barred=(), always=()):
    """Any combination of features, within the reach of brute force. Some have no plan.

    A shape gives the customers, periods and vehicles. Only some kinds of data have decimals, so
    that a unit or a grid which overlooks one kind is too coarse.
    """
    rng = random.Random(draw(st.integers(0, 2**32)))
    n, p, k = rng.choice(shapes)
    kinds = ["demand", "stock", "room", "minimum", "supply", "storage", "fleet", "travel"]
    steps = dict.fromkeys(kinds, 1)
    steps |= {kind: Fraction(1, rng.choice([2, 5, 10])) for kind in rng.sample(kinds, 2)}

    def number(kind, least, most):
        return steps[kind] * rng.randint(*(ceil(end / steps[kind]) for end in (least, most)))

    def holding():
        return rng.choice([0, 1, 2, 3]) * cent

    cent, served = rng.choice([1, Fraction(1, 10), Fraction(1, 100)]), []
    for _ in range(n):
        demand = [number("demand", 0, 5) for _ in range(p)]
        minimum = number("minimum", 0, rng.choice([0, 2]))
        room = number("room", minimum + max(demand), minimum + max(demand) + rng.choice([1, 6]))
        stock = number("stock", 0, floor(room * rng.choice([0, 0.5, 1])))
        served.append(Customer(stock, room, demand, holding(), minimum))
    peak = 1 + ceil(max(sum(c.demand[t] for c in served) for t in range(p)))
    made = [number("supply", peak // 2, 2 * peak) for _ in range(p + 1)]
    storage = number("storage", sum(made) // 2, sum(made)) if rng.random() < 0.25 else None
    fleet = [
        number("fleet", peak // k + 1, rng.choice([2 * peak // k + 1, 2 * peak])) for _ in range(k)
    ]
    fleet = [rng.choice([capacity, fleet[0]]) for capacity in fleet]
    costs = [[0] * (n + 1) for _ in range(n + 1)]
    for i, j in combinations(range(n + 1), 2):
        costs[i][j] = costs[j][i] = number("travel", 0, 20)
    supplier = Supplier(made[0], made[1:], holding(), storage)
    instance = Instance(supplier, served, fleet, costs=costs, name="decimal")
    features = random_features(rng, n)
    chosen = rng.sample(
        [name for name in features if name not in barred], rng.choice([1, 2, 2, 3, 4])
    )
    if k * n * p > 9 and "split_deliveries" in chosen:  # too many patterns for brute force
        chosen.remove("split_deliveries")
    variant = Variant(**{name: features[name] for name in (*chosen, *always)})
    return Problem(instance, variant, rng.choice(CONVENTIONS))


def random_features(rng, customers):
    """A setting for each field of a variant."""
    spacings = rng.choices([(0, 1), (1, 2), (0, 2), (1, 1), (0, 0), (1, 3)], k=customers)
    return {
        "policy": "ou",
        "transshipment": Fraction(rng.choice(["0.01", "0.15", "0.5", "2", "0"])),
        "quantity_consistency": (
            Fraction(rng.choice(["0", "0.3", "0.5", "1"])),
            Fraction(rng.choice(["1.25", "1.7", "2", "3"])),
        ),
        "min_fill": Fraction(rng.choice(["0.1", "0.25", "0.35", "0.5", "0.7"])),
        "driver_consistency": True,
        "driver_penalty": Fraction(rng.choice(["0.125", "2.5", "30"])),
        "visit_spacing": rng.choice([spacings[0], tuple(spacings)]),
        "split_deliveries": True,
    }


@st.composite
def solved_problems(draw, *, variants=False, matrix=None, features=()):
    """A problem and a feasible plan with at least one visit.

    The plan is drawn first, and the problem's limits are then fitted round it, often tightly.
    `features` are fields of the variant that are always on.
    """
    n, p, k = draw(st.integers(1, 5)), draw(st.integers(1, 4)), draw(st.integers(1, 3))
    on = {name for name in Variant.__dataclass_fields__ if variants and draw(st.booleans())}
    on |= set(features)
    amounts = st.integers(0, 9) | st.fractions(0, 9, max_denominator=4)
    slack = st.sampled_from([0, 0, 1, 5])

    drivers = draw(tuples_of(st.integers(1, k), n))
    tours = {}
    for t in range(1, p + 1):
        for i in draw(st.permutations(range(1, n + 1))):
            pool = [drivers[i - 1]] if "driver_consistency" in on else range(1, k + 1)
            count = {"min_size": t == i == 1, "max_size": 2 if "split_deliveries" in on else 1}
            for vehicle in draw(st.lists(st.sampled_from(pool), unique=True, **count)):
                tours.setdefault((t, vehicle), []).append(Visit(i, draw(amounts)))
    routes = [Route(t, vehicle, visits) for (t, vehicle), visits in sorted(tours.items())]
    sent = []
    if "transshipment" in on and "policy" not in on:
        move = st.tuples(st.integers(1, p), st.integers(0, n), st.integers(1, n), amounts)
        sent = [Transshipment(*m) for m in draw(st.lists(move, max_size=3)) if m[1] != m[2]]
    plan = Plan(routes, sent)

    fit = _filled_customer if "policy" in on else _roomy_customer
    served = [fit(draw, _flows(plan, i, p), slack) for i in range(1, n + 1)]
    shipped = [
        sum(v.quantity for r in routes if r.period == t for v in r.visits)
        + sum(w.quantity for w in sent if (w.period, w.origin) == (t, 0))
        for t in range(1, p + 1)
    ]
    production = draw(tuples_of(st.integers(0, 20), p))
    stock = max(0, *(sum(shipped[:t]) - sum(production[:t]) for t in range(1, p + 1)))
    loads = [(r.vehicle, sum(v.quantity for v in r.visits)) for r in routes]
    fleet = [
        max([1] + [load for by, load in loads if by == vehicle]) + draw(slack)
        for vehicle in range(1, k + 1)
    ]
    stock += draw(slack)
    highest = max(stock + sum(production[:t]) - sum(shipped[:t]) for t in range(1, p + 1))
    storage = draw(st.none() | slack.map(lambda spare: highest + spare))
    supplier = Supplier(stock, production, draw(holding_costs), storage)
    instance = Instance(supplier, served, fleet, **draw(travel(n + 1, matrix)), name="fitted")
    convention = draw(st.sampled_from(CONVENTIONS))
    return Problem(instance, _tightest_variant(instance, plan, on), convention), plan


def _flows(plan, customer, periods):
    """For each period: the customer's deliveries, and its net gain from transshipment."""
    flows = [([], []) for _ in range(periods)]
    for route in plan.routes:
        flows[route.period - 1][0].extend(
            v.quantity for v in route.visits if v.customer == customer
        )
    for w in plan.transshipments:
        sign = (w.destination == customer) - (w.origin == customer)
        flows[w.period - 1][1].append(sign * w.quantity)
    return [(deliveries, sum(gains)) for deliveries, gains in flows]


def _roomy_customer(draw, flows, slack):
    demand = draw(tuples_of(st.integers(0, 6), len(flows)))
    level = lowest = highest = 0
    for (deliveries, gain), used in zip(flows, demand, strict=True):
        peak = level + sum(deliveries)
        level = peak + gain - used
        lowest, highest = min(lowest, level), max(highest, peak, level)
    minimum = draw(slack)
    initial = minimum - lowest + draw(slack)
    return Customer(initial, initial + highest + draw(slack), demand, draw(holding_costs), minimum)


def _filled_customer(draw, flows, slack):
    """A customer that uses up, just before each visit, exactly what the visit brings."""
    brought = [sum(deliveries) for deliveries, _ in flows]
    minimum = draw(slack)
    capacity = minimum + max(brought) + draw(slack)
    return Customer(
        capacity - brought[0], capacity, (*brought[1:], 0), draw(holding_costs), minimum
    )


def _tightest_variant(instance, plan, on):
    """The features in `on`, each with the most demanding setting that the plan still meets."""
    p = instance.periods
    means = [Fraction(sum(c.demand), p) for c in instance.customers]
    visits = [(v.quantity, means[v.customer - 1]) for r in plan.routes for v in r.visits]
    ratios = [quantity / mean for quantity, mean in visits if mean]
    consistent = ratios and all(mean or not quantity for quantity, mean in visits)
    spacings = []
    for i in range(1, instance.vertices):
        days = sorted({r.period for r in plan.routes for v in r.visits if v.customer == i})
        idle = [b - a - 1 for a, b in pairwise([0, *days, p + 1])]
        spacings.append((min(idle[1:-1], default=0), max(idle)))
    settings = {
        "policy": "ou",
        "transshipment": Fraction(1, 10),
        "quantity_consistency": (min(ratios), max(ratios)) if consistent else None,
        "min_fill": min(
            Fraction(sum(v.quantity for v in r.visits)) / instance.capacities[r.vehicle - 1]
            for r in plan.routes
        ),
        "driver_consistency": True,
        "driver_penalty": 7,
        "visit_spacing": tuple(spacings),
        "split_deliveries": True,
    }
    return Variant(**{name: settings[name] for name in on})
