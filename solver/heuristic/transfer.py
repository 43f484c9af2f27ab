"""Moves that hand visits to other routes and periods. They may break the customers' schedules."""

from typing import Any

from irpbench.solver.heuristic.jit import below, kernel, uniform
from irpbench.solver.heuristic.rings import enqueue, link, place, unlink
from irpbench.solver.heuristic.ruin import LONGEST, WINDOW
from irpbench.solver.heuristic.state import HUGE, QUEUE, State

_CLOSE = 12


@kernel
def carry(s: State, seed: int, t: int, whole: bool) -> None:
    """Move a stretch that starts at the seed to its cheapest place with a random vehicle.

    Or, if `whole`, exchange the seed's route with that vehicle's, which may be empty.
    """
    run, arc = s.run[0], s.visits[seed, t].arc
    u = min(max(t + int(uniform(run) * 5) - 2, 0), run.periods - 1)
    here = run.customers + 1 + arc % run.vehicles
    there = run.customers + 1 + below(run, run.vehicles)
    if whole and u == t and here == there:
        return
    i, length = s.visits[here, t].next, LONGEST
    if not whole:
        i, length = seed, 2 + int(uniform(run) ** 2 * min(s.arcs[arc].size, LONGEST))
    while i <= run.customers and run.queued < length:
        enqueue(run, s.nodes, s.lists, i)
        unlink(s, i, t)
        i = s.visits[i, t].next
    count = run.queued
    for _ in range(LONGEST * whole):
        i = s.visits[there, u].next
        if i == there:
            break
        enqueue(run, s.nodes, s.lists, i)
        unlink(s, i, u)
        if s.visits[i, t].arc >= 0:
            unlink(s, i, t)
        _inherit(s.visits[i, t], s.visits[i, u])
        link(s, i, t, s.visits[here, t].prev)
    for index in range(count):
        if s.visits[s.lists[QUEUE, index], u].arc >= 0:
            unlink(s, s.lists[QUEUE, index], u)
    head, tail = s.travel[s.lists[QUEUE, 0]], s.travel[s.lists[QUEUE, count - 1]]
    after, forward, least, i = there, True, HUGE, there
    for _ in range(s.arcs[s.visits[there, u].arc].size + 1):
        visit = s.visits[i, u]
        a, b = place(run, i), place(run, visit.next)
        ahead, back = head[a] + tail[b] - visit.leg, tail[a] + head[b] - visit.leg
        if min(ahead, back) < least:
            after, forward, least = i, ahead <= back, min(ahead, back)
        i = visit.next
    for index in range(count):
        i = s.lists[QUEUE, index]
        _inherit(s.visits[i, u], s.visits[i + len(s.nodes), t])
        link(s, i, u, after)
        after = i if forward else after


@kernel
def _inherit(new: Any, old: Any) -> None:
    new.quantity, new.lean, new.least = old.quantity, old.lean, old.least


@kernel
def swap_visits(s: State, seed: int, t: int) -> None:
    """Let the seed and a close customer take each other's places, in one period or in several."""
    run = s.run[0]
    other = s.near[seed, int(uniform(run) ** 2 * min(s.near.shape[1], _CLOSE))]
    reach = 0 if uniform(run) < 0.3 else WINDOW // 2
    enqueue(run, s.nodes, s.lists, seed)
    enqueue(run, s.nodes, s.lists, other)
    for u in range(max(t - reach, 0), min(t + reach + 1, run.periods)):
        one, two = s.visits[seed, u], s.visits[other, u]
        if one.arc == two.arc:
            continue
        a, b = one.prev if one.arc >= 0 else 0, two.prev if two.arc >= 0 else 0
        if a:
            unlink(s, seed, u)
        if b:
            unlink(s, other, u)
            link(s, seed, u, b)
        if a:
            link(s, other, u, a)
