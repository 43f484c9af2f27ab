"""The arrays that the kernels work on.

Nodes 1…n are the customers, and node n + 1 + k is the supplier as vehicle k's start and end. Each
route is a ring of nodes. Quantities are cumulative where possible: a customer's deliveries up to
period t must lie between `need` and `limit`, and a unit delivered in t costs `rate` × (p − t).

A *arc* is a capacity that customers share. Arc t·K + k is a route, arc p·K + t is the supplier's
stock up to period t, and the last arc is the root, from which all goods come. An arc's `low` is
the least that it must carry unless its `size` is 0: a route's filling rate, or what the supplier
cannot store.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from irpbench.solver.data import Data, Floats, Ints

Records: TypeAlias = Any
"""A structured array. The kernels read its fields as attributes."""

NEIGHBOURS = 64
HUGE = 1e30
LABELS = 2
LOAD, REPRICE, BALANCE, ANNEAL = range(4)  # the tasks of `advance`
BALANCED, TOO_DEAR, UNFINISHED = range(3)  # how mending a flow can end

# Beyond so many possible visits, holding costs would make each shortest path search most routes.
# The flow then seeks feasible quantities only, and the cost is that of those.
_LARGEST_PRICED = 40_000
_FEW_VEHICLES = 8
_PLENTY = 100  # times the demand: the heuristic moves no more goods for the sake of holding costs


def record(whole: str, real: str, *others: tuple[str, str]) -> np.dtype[Any]:
    """A structure with these integer and these float fields."""
    fields = [(name, "f8") for name in real.split()] + [(name, "i8") for name in whole.split()]
    return np.dtype([*others, *fields], align=True)


# `arc` is -1 where there is no visit. `leg` is the cost to the next node. `earlier` and `later`
# are the periods of the customer's adjacent visits (-1 and p at the ends). The deliveries so far
# may fall by `down` and rise by `up`. `lean` is the quantity without stock left at the horizon's
# end, and `least` the smallest that any choice of the customer's other quantities permits.
VISIT = record("next prev arc earlier later", "leg quantity down up lean least")
ARC = record("size parent", "load lean least price low high")
TOTALS = record("", "travel holding drivers violation cost")
BOUND = record("", "need limit")
# A customer's visits lie `closest` to `farthest` periods apart, and bring `smallest` to `largest`.
# `pull` is the `rate` as the flow sees it.
NODE = record("closest farthest touched queued drivers saved_drivers", "rate pull smallest largest")
# The search reached an arc from `source`, through customer `node` (0 for none) and its visits in
# periods `start` and `stop`. The first `run.waiting` fields `waiting` list the arcs to be scanned.
MARK = record("done source start stop node waiting", "flow excess distance width")
# A route is expected to take `room`, and perhaps `flex` more if other customers give way.
OPTION = record("after arc", "detour cost room flex price")
# Up to a period, one customer can get `supply`, and should take `glut` off the supplier.
PERIOD = record("options fixed", "price supply glut bias")
LABEL = record("period slot option", "cost score total spare reach")
# A move frees the periods `first`…`last` and shuns the route `banned`. `caution` is the share of
# the others' flexible load that it takes as fixed, and `doubt` the discount on overloading that.
RUN = record(
    "customers periods vehicles root order_up_to supplier_binds supplier_fills one_driver "
    "touched queued first last banned gives_up stripped balanced waiting feasible_steps "
    "best_size",
    "tiny tiny_price driver_cost price_cap penalty temperature caution doubt noise tilt blink best",
    ("random", "u8"),
)


class State(NamedTuple):
    """The instance, a plan, the copy that undoes a move, and room to work in."""

    run: Records  # [1]: sizes, settings and counters
    travel: Any  # [vertex, vertex]
    near: Any  # [vertex, rank]: the closest customers
    bounds: Records  # [vertex, period]
    nodes: Records  # [node]
    visits: Records  # [2 · node, period]: the plan, then its copy
    arcs: Records  # [2 · arc]: likewise
    totals: Records  # [2]: likewise
    marks: Records  # [arc]: the shortest-path search
    options: Records  # [period, vehicle]: where one customer could be inserted
    periods: Records  # [period + 1]
    labels: Records  # [period + 1, slot]
    lists: Any  # [3, node]: see the row names below
    best: Ints  # the best feasible plan, as a giant tour of `best_size`


TOUCHED, QUEUE, CHAIN = range(3)


def used_vehicles(data: Data) -> Ints:
    """The vehicles worth having: as a rule, the n largest do all that any can."""
    order, variant = np.argsort(-data.fleet, kind="stable"), data.problem.variant
    return order if variant.min_fill or variant.split_deliveries else order[: data.vertices - 1]


def new_state(data: Data, seed: int) -> State:
    """A state with no plan yet."""
    most, fleet = most_goods(data), data.fleet[used_vehicles(data)]
    size, periods = data.vertices + len(fleet), data.periods
    bounds = _bounds(data, most)
    supply = data.initial[0] + np.cumsum(data.production)
    surplus = _surplus(data, supply, bounds)
    fills = bool((surplus > 0).any())
    binds = fills or bool((bounds["limit"][1:].sum(axis=0) > supply).any())
    arcs = _arcs(data, fleet, supply, surplus, binds)
    for limit in ("low", "high"):
        arcs[limit] = np.minimum(arcs[limit], most)
    lists = np.zeros((3, size), np.int64)
    if len(fleet) > _FEW_VEHICLES:
        lists[CHAIN, : data.vertices - 1] = _chain(data)
    run = _run(data, seed)
    run["vehicles"], run["root"], run["supplier_binds"] = len(fleet), len(arcs) - 1, binds
    run["supplier_fills"] = fills
    return State(
        run=run,
        travel=np.ascontiguousarray(data.travel),
        near=neighbours(data),
        bounds=bounds,
        nodes=_nodes(data, size),
        visits=np.zeros((2 * size, periods), VISIT),
        arcs=np.concatenate([arcs, arcs], dtype=ARC),
        totals=np.zeros(2, TOTALS),
        marks=np.zeros(len(arcs), MARK),
        options=np.zeros((periods, len(fleet)), OPTION),
        periods=np.zeros(periods + 1, PERIOD),
        labels=np.zeros((periods + 1, LABELS), LABEL),
        lists=lists,
        best=np.zeros(size * periods, np.int64),
    )


def most_goods(data: Data) -> float:
    """An amount that can stand in for all larger limits, whose size would drown the demands.

    It is more than any plan can move, or else far more than the rules can call for.
    """
    variant, supplier = data.problem.variant, data.problem.instance.supplier
    needed = float(data.demand.sum() + data.minimum.sum() + data.initial[1:].sum()) or 1.0
    possible = min(data.goods, data.capacity[1:].sum() + data.demand.sum())
    if variant.transshipment is None:
        possible = min(possible, data.periods * data.fleet.sum())
    forced = float(variant.min_fill or 0) * data.periods * data.fleet.sum()
    forced += data.capacity[1:].sum() if variant.policy == "ou" else 0.0
    forced += 0.0 if supplier.capacity is None else max(0.0, data.goods - float(supplier.capacity))
    forced += float((variant.quantity_consistency or (0,))[0]) * data.demand.sum()
    return 2 * float(needed + min(possible, forced + _PLENTY * needed))


def fixed_cost(data: Data) -> float:
    """The holding cost that no decision changes: that of a plan which delivers nothing."""
    stock = data.initial[:, None] - np.cumsum(data.demand, axis=1)
    stock[0] += np.cumsum(data.production)
    return float(data.holding @ stock.sum(axis=1))


def price_cap(data: Data) -> float:
    """The most that the timing of one unit can change the holding cost."""
    return float(np.abs(data.holding[1:] - data.holding[0]).max()) * data.periods


def tiny_amount(data: Data) -> float:
    """The most goods that count as none."""
    return 1e-11 * (float(data.demand.sum() + data.minimum.sum()) or 1.0)


def seeded(seed: int) -> NDArray[np.uint64]:
    """A first state for the kernels' random numbers."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


def spacing_limits(data: Data) -> Ints:
    """The fewest and the most periods from one visit to the next, by [limit, vertex]."""
    variant, p = data.problem.variant, data.periods
    limits = [variant.spacing_of(i) or (0, p) for i in range(1, data.vertices)]
    gaps: Ints = (
        np.array([(min(least, p), min(most, p)) for least, most in [(0, p), *limits]]).T + 1
    )
    return gaps


def _run(data: Data, seed: int) -> Records:
    variant = data.problem.variant
    run = np.zeros(1, RUN)
    run["customers"], run["periods"] = data.vertices - 1, data.periods
    run["order_up_to"] = variant.policy == "ou"
    run["one_driver"] = variant.driver_consistency
    run["driver_cost"] = float(variant.driver_penalty or 0)
    run["tiny"] = tiny_amount(data)
    run["price_cap"] = price_cap(data)
    run["random"] = seeded(seed)
    run["best"] = np.inf
    return run


def _bounds(data: Data, most: float) -> Records:
    consumed = np.cumsum(data.demand, axis=1)
    bounds = np.zeros(consumed.shape, BOUND)
    bounds["need"] = np.maximum(consumed + (data.minimum - data.initial)[:, None], 0)
    bounds["limit"] = (
        consumed - data.demand + (np.minimum(data.capacity, most) - data.initial)[:, None]
    )
    return bounds


def _nodes(data: Data, size: int) -> Records:
    variant = data.problem.variant
    nodes = np.zeros(size, NODE)
    own = nodes[: data.vertices]
    own["rate"], own["largest"] = data.holding - data.holding[0], HUGE
    if data.vertices * data.periods * (size - data.vertices) <= _LARGEST_PRICED:
        own["pull"] = own["rate"]
    if variant.quantity_consistency is not None:
        for name, factor in zip(("smallest", "largest"), variant.quantity_consistency, strict=True):
            own[name] = float(factor) * data.demand.mean(axis=1)
    own["largest"] = np.minimum(own["largest"], data.fleet.max())
    own["closest"], own["farthest"] = spacing_limits(data)
    return nodes


def _surplus(data: Data, supply: Floats, bounds: Records) -> Floats:
    """What the supplier must have shipped by each period, where the customers need less."""
    capacity = data.problem.instance.supplier.capacity
    surplus = supply - (np.inf if capacity is None else float(capacity))
    return np.where(surplus > bounds["need"][1:].sum(axis=0), surplus, -HUGE)


def _arcs(data: Data, fleet: Floats, supply: Floats, surplus: Floats, binds: bool) -> Records:
    """A supplier whose stock can neither run out nor overflow gets no arcs."""
    count = data.periods * len(fleet)
    arcs = np.zeros(count + binds * data.periods + 1, ARC)
    arcs["low"], arcs["parent"] = -HUGE, count
    routes = arcs[:count]
    routes["high"] = np.tile(fleet, data.periods)
    if data.problem.variant.min_fill:
        routes["low"] = float(data.problem.variant.min_fill) * routes["high"]
    if binds:
        routes["parent"] += np.arange(count) // len(fleet)
        arcs["parent"][count:-1] += np.arange(1, data.periods + 1)
        arcs["high"][count:-1], arcs["low"][count:-1] = supply, surplus
    return arcs


def _chain(data: Data) -> list[int]:
    """The customers, each closest to the one before: an order that fills short routes well."""
    taken = np.zeros(data.vertices)
    chain = [0]
    for _ in range(1, data.vertices):
        taken[chain[-1]] = np.inf
        chain.append(int((data.travel[chain[-1]] + taken).argmin()))
    return chain[1:]


def neighbours(data: Data) -> NDArray[np.int64]:
    """Each customer first, then those closest to it."""
    count = min(NEIGHBOURS, data.vertices - 1)
    near = np.ones((data.vertices, count), np.int64)
    for i in range(1, data.vertices):
        costs = data.travel[i, 1:].copy()
        costs[i - 1] = -1
        closest = np.argpartition(costs, count - 1)[:count]
        near[i] = closest[np.lexsort((closest, costs[closest]))] + 1
    return near
