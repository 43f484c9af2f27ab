"""The arrays that the kernels work on, and the network of goods.

Route t·K + k is node 1 + t·K + k. A supplier that can run out or overflow has a node for each
period, which gets all that is shipped up to then; any other is the root. Each customer has two
nodes a period: its *dock*, which takes the vehicles' deliveries and the stock carried in, and its
*store*, which meets the demand and transships. Holding is paid as the difference to the supplier's.
"""

from typing import Any, NamedTuple

import numpy as np

from irpbench.solver.data import Data, Floats, Ints
from irpbench.solver.heuristic.network.flow import ACCOUNT, ARC, LINK, NODE, WAITING, Flow
from irpbench.solver.heuristic.network.lanes import short_lanes
from irpbench.solver.heuristic.state import (
    Records,
    most_goods,
    neighbours,
    record,
    seeded,
    spacing_limits,
    tiny_amount,
    used_vehicles,
)

# Arc `deliveries` + r·n + i − 1 leads from route r to customer i, `docks` + t·n + i − 1 from its
# dock to its store, and `loads` + r into the route. The arcs from `lanes` on are transshipments.
# `offset` turns the flow's cost into the plan's.
RUN = record(
    "customers periods vehicles routes order_up_to one_driver split has_rules deliveries docks "
    "loads lanes touched queued changed drivers saved_drivers balanced feasible_steps best_size",
    "driver_cost offset penalty least_fine temperature blink noise travel saved_travel best",
    ("random", "u8"),
)
ROUTE = record("size touched", "length least")
# A customer's visits lie `closest` to `farthest` periods apart, and bring `smallest` to `largest`.
CUSTOMER = record("closest farthest changed", "smallest largest capacity usual")
TOUCHED, QUEUE, CHANGED, SCRATCH = range(4)


class NetworkState(NamedTuple):
    """The instance, a plan, the copy that undoes a move, and room to work in."""

    run: Records  # [1]: sizes, settings and counters
    flow: Flow
    travel: Any  # [vertex, vertex]
    near: Any  # [vertex, rank]: the closest customers
    customers: Records  # [vertex]
    routes: Records  # [2 · route]: the plan, then its copy
    stops: Any  # [2 · route, position]: likewise, with the supplier at both ends
    positions: Any  # [2 · route, vertex]: likewise, or 0 for no visit
    lists: Any  # [4, any]: see the row names above
    best: Ints  # the best feasible plan, as a giant tour of `best_size`


def new_state(data: Data, seed: int) -> NetworkState:
    """A state with no routes, whose flow is not yet balanced."""
    variant, fleet = data.problem.variant, data.fleet[used_vehicles(data)]
    routes, most = data.periods * len(fleet), most_goods(data)
    run = np.zeros(1, RUN)
    run["customers"], run["periods"] = data.vertices - 1, data.periods
    run["vehicles"], run["routes"] = len(fleet), routes
    run["order_up_to"], run["one_driver"] = variant.policy == "ou", variant.driver_consistency
    run["split"], run["driver_cost"] = variant.split_deliveries, float(variant.driver_penalty or 0)
    run["has_rules"] = len(fleet) > 1 or variant.visit_spacing is not None
    run["random"], run["best"] = seeded(seed), np.inf
    untouched = data.initial[:, None] - np.cumsum(data.demand, axis=1)
    run["offset"] = -(data.holding - data.holding[0]) @ untouched.sum(axis=1)
    records = np.zeros(2 * routes, ROUTE)
    least = float(variant.min_fill or 0) * fleet
    records["least"] = np.tile(np.minimum(least, most), 2 * data.periods)
    customers = _customers(data, most)
    return NetworkState(
        run=run,
        flow=_network(data, run, np.minimum(fleet, most), customers["capacity"][1:], most),
        travel=np.ascontiguousarray(data.travel),
        near=neighbours(data),
        customers=customers,
        routes=records,
        stops=np.zeros((2 * routes, data.vertices + 1), np.int64),
        positions=np.zeros((2 * routes, data.vertices), np.int64),
        lists=np.zeros((4, max(routes, 2 * data.vertices)), np.int64),
        best=np.zeros(routes * data.vertices, np.int64),
    )


def _customers(data: Data, most: float) -> Records:
    customers = np.zeros(data.vertices, CUSTOMER)
    customers["closest"], customers["farthest"] = spacing_limits(data)
    customers["usual"] = data.demand.mean(axis=1)
    customers["largest"] = customers["capacity"] = np.minimum(data.capacity, most)
    if (factors := data.problem.variant.quantity_consistency) is not None:
        smallest, largest = (float(factor) * customers["usual"] for factor in factors)
        customers["smallest"] = np.minimum(smallest, most)
        customers["largest"] = np.clip(customers["capacity"], customers["smallest"], largest)
    return customers


def _network(data: Data, run: Records, fleet: Floats, capacity: Floats, most: float) -> Flow:
    n, p = data.vertices - 1, data.periods
    supply = data.initial[0] + np.cumsum(data.production)
    storage = data.problem.instance.supplier.capacity
    surplus = np.maximum(supply - (np.inf if storage is None else float(storage)), 0)
    wanted = np.cumsum(data.demand.sum(axis=0)) + (capacity - data.initial[1:]).sum()
    binds = bool(surplus.any() or (wanted > supply).any())
    route = 1 + np.arange(p * len(fleet)).reshape(p, -1)
    hubs = 1 + route.size + binds * p
    supplier = binds * (1 + route.size + np.arange(p))
    dock = hubs + 2 * np.arange(p * n).reshape(p, n)
    store = dock + 1
    nodes = np.zeros(hubs + 2 * p * n, NODE)
    nodes["excess"][dock[0]], nodes["excess"][store] = data.initial[1:], -data.demand[1:].T
    blocks: list[Records] = []

    def add(tail: Any, head: Any, **fields: Any) -> int:
        """Add an array of arcs, and return the first one's number."""
        block = np.zeros(np.broadcast(tail, head).shape, ARC)
        for name, value in {"tail": tail, "head": head, **fields}.items():
            block[name] = value
        blocks.append(block.ravel())
        return sum(map(len, blocks[:-1]))

    ample = (n + len(fleet) + 3) * most  # more than the lower bounds at any node
    add(0, np.arange(len(nodes)), low=-ample, high=ample)
    run["loads"] = add(supplier[:, None], route, high=fleet)
    run["docks"] = add(dock, store, high=capacity)
    rate = data.holding[1:] - data.holding[0]
    add(store, np.vstack([dock[1:], [0] * n]), low=data.minimum[1:], high=capacity, cost=rate)
    if binds:
        add(
            [*supplier[1:], 0],
            supplier,
            low=np.minimum(surplus, most),
            high=np.minimum(supply, most),
        )
    run["deliveries"] = add(route[:, :, None], dock[:, None, :])
    run["lanes"] = sum(map(len, blocks))
    if data.problem.variant.transshipment is not None:
        beta = float(data.problem.variant.transshipment)
        add(supplier[:, None], store, high=most, cost=beta * data.travel[0, 1:])
        i, j = short_lanes(data.travel).T
        add(
            store[:, i - 1],
            store[:, j - 1],
            low=-most,
            high=most,
            abs_cost=beta * data.travel[i, j],
        )
    account = np.zeros(1, ACCOUNT)
    account["hubs"] = hubs
    account["tiny"] = tiny_amount(data)
    arcs = np.concatenate(blocks, dtype=ARC)
    links = _links(nodes, arcs)
    lists = np.zeros((3, len(arcs)), np.int64)
    return Flow(account, nodes, arcs, links, np.zeros(len(links), WAITING), lists)


def _links(nodes: Records, arcs: Records) -> Records:
    """List each node's arcs, those to the hubs first, where a search may end at once."""
    ends = np.concatenate([arcs["tail"], arcs["head"]])
    others = np.concatenate([arcs["head"], arcs["tail"]])
    order = np.lexsort((others, ends))
    links = np.zeros(len(order), LINK)
    links["arc"], links["node"] = order % len(arcs), others[order]
    links["way"] = np.where(order < len(arcs), 1.0, -1.0)
    limits = np.searchsorted(ends[order], np.arange(len(nodes) + 1))
    nodes["first"], nodes["last"] = limits[:-1], limits[1:]
    return links
