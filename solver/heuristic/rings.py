"""Edits to the routes, and the journal that keeps or undoes them."""

from typing import Any

from irpbench.solver.heuristic.jit import kernel
from irpbench.solver.heuristic.state import QUEUE, TOUCHED, State


@kernel
def place(run: Any, node: int) -> int:
    """A node's row in the cost matrix."""
    return node if node <= run.customers else 0


@kernel
def touch(run: Any, nodes: Any, lists: Any, node: int) -> None:
    """Note that a node's visits differ from their copy."""
    if not nodes[node].touched:
        nodes[node].touched = 1
        lists[TOUCHED, run.touched] = node
        run.touched += 1


@kernel
def enqueue(run: Any, nodes: Any, lists: Any, customer: int) -> None:
    """Note that a customer's quantities, and perhaps its visits, must be chosen again."""
    if not nodes[customer].queued:
        nodes[customer].queued = 1
        lists[QUEUE, run.queued] = customer
        run.queued += 1


@kernel
def unlink(s: State, i: int, t: int) -> None:
    """Take a visit out of its route. It remembers its quantity."""
    run, visit = s.run[0], s.visits[i, t]
    a, b = visit.prev, visit.next
    touch(run, s.nodes, s.lists, i)
    touch(run, s.nodes, s.lists, a)
    touch(run, s.nodes, s.lists, b)
    before, arc, totals = s.visits[a, t], s.arcs[visit.arc], s.totals[0]
    leg = s.travel[place(run, a), place(run, b)]
    totals.travel += leg - before.leg - visit.leg
    totals.holding -= visit.quantity * s.nodes[i].rate * (run.periods - t)
    before.next, before.leg = b, leg
    s.visits[b, t].prev = a
    arc.size -= 1
    arc.load -= visit.quantity
    arc.lean -= visit.lean
    arc.least -= visit.least
    visit.arc = -1


@kernel
def link(s: State, i: int, t: int, a: int) -> None:
    """Visit a customer after node `a`, with the quantity that the visit remembers."""
    run, visit, before = s.run[0], s.visits[i, t], s.visits[a, t]
    b = before.next
    touch(run, s.nodes, s.lists, i)
    touch(run, s.nodes, s.lists, a)
    touch(run, s.nodes, s.lists, b)
    arc, totals = s.arcs[before.arc], s.totals[0]
    leg = s.travel[i, place(run, a)]
    visit.next, visit.prev, visit.arc = b, a, before.arc
    visit.leg = s.travel[i, place(run, b)]
    totals.travel += leg + visit.leg - before.leg
    totals.holding += visit.quantity * s.nodes[i].rate * (run.periods - t)
    before.next, before.leg = i, leg
    s.visits[b, t].prev = i
    arc.size += 1
    arc.load += visit.quantity
    arc.lean += visit.lean
    arc.least += visit.least


@kernel
def conclude(s: State, keep: bool) -> None:
    """End a move: copy the plan over its copy, or the copy back over the plan."""
    run = s.run[0]
    source, target = (0, 1) if keep else (1, 0)
    size, arcs = len(s.nodes), run.root + 1
    for index in range(run.touched):
        i = s.lists[TOUCHED, index]
        node = s.nodes[i]
        node.touched = 0
        if keep:
            node.saved_drivers = node.drivers
        node.drivers = node.saved_drivers
        for t in range(run.periods):
            s.visits[i + target * size, t] = s.visits[i + source * size, t]
    for index in range(run.queued):
        s.nodes[s.lists[QUEUE, index]].queued = 0
    for r in range(arcs):
        s.arcs[r + target * arcs] = s.arcs[r + source * arcs]
    s.totals[target] = s.totals[source]
    run.touched = run.queued = 0
