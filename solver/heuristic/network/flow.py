"""A minimum-cost flow that is mended after each change of its bounds, and can undo the change.

Every node has a price, and every arc's flow is the best at those prices. A change leaves some
nodes with an *excess*, which shortest paths carry away. Meanwhile the Lagrangian bound only rises,
so a change that is too dear is refused after a few short searches.

Node 0 is the root, which takes or gives any amount. Arc v joins it to node v, and its flow is a
violation. The first `hubs` nodes have many arcs. Paths end there until all other nodes are
balanced, which keeps most searches local.
"""

from typing import Any, NamedTuple

from irpbench.solver.heuristic.jit import kernel
from irpbench.solver.heuristic.state import (
    BALANCED,
    HUGE,
    TOO_DEAR,
    UNFINISHED,
    Records,
    record,
)
from irpbench.solver.jit import inlined

# An arc costs `cost` × flow + `abs_cost` × |flow|.
ARC = record("tail head touched", "cost abs_cost flow low high saved_flow saved_low saved_high")
# A node's arcs are `links[first:last]`. The search numbered `search` reached it by the link `via`.
NODE = record("first last touched search via", "price excess distance saved_price saved_excess")
# `way` is 1 where the arc leads to `node`, and -1 where it comes from there.
LINK = record("arc node", "way")
WAITING = record("node", "distance")
# `broken` counts the violations, which cost `fines` beside `cost`.
ACCOUNT = record(
    "hubs search touched_nodes touched_arcs broken saved_broken",
    "tiny tiny_price cost fines bound saved_cost saved_fines",
)
TOUCHED_NODES, TOUCHED_ARCS, SCANNED = range(3)


class Flow(NamedTuple):
    account: Records  # [1]
    nodes: Records
    arcs: Records
    links: Records
    heap: Records  # [link]
    lists: Any  # [3, arc]: see the row names above


@kernel
def bound_arc(f: Flow, index: int, low: float, high: float) -> None:
    """Set an arc's bounds, and the flow nearest to the present one that the prices allow."""
    account, arc = f.account[0], f.arcs[index]
    gain = f.nodes[arc.head].price - f.nodes[arc.tail].price - arc.cost
    flow = arc.flow
    if abs(gain) > arc.abs_cost + account.tiny_price:
        flow = high if gain > 0 else low
    elif (gain if flow > 0 else -gain) < arc.abs_cost - account.tiny_price:
        flow = 0.0
    flow = min(max(flow, low), high)
    if flow != arc.flow or low != arc.low or high != arc.high:
        _carry(f, index, flow)
        arc.low, arc.high = low, high


@kernel
def _carry(f: Flow, index: int, flow: float) -> None:
    account, arc = f.account[0], f.arcs[index]
    if not arc.touched:
        arc.touched = 1
        arc.saved_flow, arc.saved_low, arc.saved_high = arc.flow, arc.low, arc.high
        f.lists[TOUCHED_ARCS, account.touched_arcs] = index
        account.touched_arcs += 1
    _touch(account, f.nodes, f.lists, arc.tail)
    _touch(account, f.nodes, f.lists, arc.head)
    change = flow - arc.flow
    cost = arc.cost * change + arc.abs_cost * (abs(flow) - abs(arc.flow))
    if index < len(f.nodes):
        account.fines += cost
        account.broken += int(abs(flow) > account.tiny) - int(abs(arc.flow) > account.tiny)
    else:
        account.cost += cost
    f.nodes[arc.tail].excess -= change
    f.nodes[arc.head].excess += change
    arc.flow = flow


@kernel
def _touch(account: Any, nodes: Any, lists: Any, index: int) -> None:
    node = nodes[index]
    if not node.touched:
        node.touched, node.saved_price, node.saved_excess = 1, node.price, node.excess
        lists[TOUCHED_NODES, account.touched_nodes] = index
        account.touched_nodes += 1


@kernel
def review(f: Flow) -> None:
    """Suit all flows to a changed `abs_cost`, and add up the costs free of rounding errors."""
    account = f.account[0]
    cost = fines = 0.0
    for index in range(len(f.arcs)):
        arc = f.arcs[index]
        bound_arc(f, index, arc.low, arc.high)
        if index < len(f.nodes):
            fines += arc.abs_cost * abs(arc.flow)
            if abs(f.nodes[index].excess) > account.tiny:
                _touch(account, f.nodes, f.lists, index)
        else:
            cost += arc.cost * arc.flow + arc.abs_cost * abs(arc.flow)
    account.cost, account.fines = cost, fines


@kernel
def balance(f: Flow, ceiling: float, effort: int) -> int:
    """Make the flow optimal, within a cost and a number of scanned nodes."""
    account = f.account[0]
    account.bound = account.cost + account.fines
    for index in range(account.touched_nodes):
        node = f.nodes[f.lists[TOUCHED_NODES, index]]
        account.bound -= node.price * node.excess
    for local in range(1, -1, -1):
        for index in range(account.touched_nodes):
            source = f.lists[TOUCHED_NODES, index]
            if source == 0 or (source >= account.hubs) != local:
                continue
            while abs(f.nodes[source].excess) > account.tiny and account.bound <= ceiling:
                if effort <= 0:
                    return UNFINISHED
                effort -= _relieve(f, source, account.hubs if local else 1, ceiling)
    if not account.broken:
        account.fines = 0.0
    return BALANCED if account.bound <= ceiling else TOO_DEAR


@kernel
def _relieve(f: Flow, source: int, hubs: int, ceiling: float) -> int:
    """Send excess along a shortest path to a hub or an opposite excess; count the nodes scanned.

    This is Dijkstra's search. Nodes that are no farther than the one in hand bypass the heap.
    """
    account, nodes, scanned = f.account[0], f.nodes, f.lists[SCANNED]
    sign, tiny = 1.0 if nodes[source].excess > 0 else -1.0, account.tiny
    tie = account.tiny_price / 1024
    account.search += 1
    nodes[source].search, nodes[source].distance = account.search, 0.0
    target, nearest = -1, (ceiling - account.bound) / abs(nodes[source].excess) + 2 * tie
    scanned[0], count, position, waiting = source, 1, 0, 0
    while True:
        while position == count and waiting and f.heap[0].distance < nearest - tie:
            if f.heap[0].distance == nodes[f.heap[0].node].distance:
                scanned[count] = f.heap[0].node
                count += 1
            waiting -= 1
            _sink(f.heap, waiting)
        if position == count or nodes[scanned[position]].distance >= nearest - tie:
            break
        here = nodes[scanned[position]]
        position += 1
        for index in range(here.first, here.last):
            link = f.links[index]
            arc, way, there = f.arcs[link.arc], sign * link.way, nodes[link.node]
            if (arc.high - arc.flow if way > 0 else arc.flow - arc.low) <= tiny:
                continue
            abs_cost = -arc.abs_cost if way * arc.flow < -tiny else arc.abs_cost
            step = way * arc.cost + abs_cost + sign * (here.price - there.price)
            distance = here.distance + (step if step > tie else 0.0)
            if distance >= nearest or (
                there.search == account.search and distance >= there.distance
            ):
                continue
            there.search, there.distance, there.via = account.search, distance, index
            if link.node < hubs or sign * there.excess < -tiny:
                target, nearest = link.node, distance
                if step <= tie:
                    break
            elif step <= tie:
                scanned[count] = link.node
                count += 1
            else:
                _rise(f.heap, waiting, link.node, distance)
                waiting += 1
    if target < 0:
        account.bound = 2 * HUGE
        return position
    for index in range(position):
        node = nodes[scanned[index]]
        if node.distance < nearest:
            _touch(account, nodes, f.lists, scanned[index])
            change = sign * (node.distance - nearest)
            node.price += change
            account.bound -= change * node.excess
    amount = abs(nodes[source].excess)
    _augment(f, source, target, amount if target < hubs else min(amount, abs(nodes[target].excess)))
    return position + 1


@inlined
def _augment(f: Flow, source: int, target: int, amount: float) -> None:
    sign = 1.0 if f.nodes[source].excess > 0 else -1.0
    for sending in range(2):
        node = target
        while node != source:
            link = f.links[f.nodes[node].via]
            arc, way = f.arcs[link.arc], sign * link.way
            if sending:
                _carry(f, link.arc, arc.flow + way * amount)
            elif arc.abs_cost > 0 and way * arc.flow < -f.account[0].tiny:
                amount = min(amount, abs(arc.flow))
            else:
                amount = min(amount, arc.high - arc.flow if way > 0 else arc.flow - arc.low)
            node = arc.tail + arc.head - node


@inlined
def _rise(heap: Any, hole: int, node: int, distance: float) -> None:
    """Add to a heap of `hole` entries."""
    while hole and heap[(hole - 1) >> 1].distance > distance:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].node, heap[hole].distance = node, distance


@inlined
def _sink(heap: Any, last: int) -> None:
    """Replace a heap's first entry by its last."""
    hole, child = 0, 1
    while child < last:
        child += child + 1 < last and heap[child + 1].distance < heap[child].distance
        if heap[child].distance >= heap[last].distance:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[last]


@kernel
def conclude_flow(f: Flow, keep: bool) -> None:
    """Keep or undo all since the last call."""
    account = f.account[0]
    for index in range(account.touched_nodes):
        node = f.nodes[f.lists[TOUCHED_NODES, index]]
        node.touched = 0
        if not keep:
            node.price, node.excess = node.saved_price, node.saved_excess
    for index in range(account.touched_arcs):
        arc = f.arcs[f.lists[TOUCHED_ARCS, index]]
        arc.touched = 0
        if not keep:
            arc.flow, arc.low, arc.high = arc.saved_flow, arc.saved_low, arc.saved_high
    account.touched_nodes = account.touched_arcs = 0
    if keep:
        account.saved_cost, account.saved_fines = account.cost, account.fines
        account.saved_broken = account.broken
    account.cost, account.fines = account.saved_cost, account.saved_fines
    account.broken = account.saved_broken
