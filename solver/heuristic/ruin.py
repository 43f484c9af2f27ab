"""Moves that take visits away, and queue their customers to be scheduled again."""

from irpbench.solver.heuristic.jit import below, kernel, uniform
from irpbench.solver.heuristic.rings import enqueue, link, unlink
from irpbench.solver.heuristic.state import BUFFER, QUEUE, State

_LONGEST = 120  # the most customers that one move carries from a route
_WINDOW = 12  # the most periods in which a ruin frees a customer's visits


@kernel
def ruin(s: State, seed: int, t: int) -> None:
    """Remove customers close to the seed: strings of the routes in period t, or a disc."""
    run = s.run[0]
    count = 1 + below(run, min(run.customers, 10))
    start = t - int(uniform(run) * _WINDOW)
    run.first = max(0, min(start, run.periods - _WINDOW))
    run.last = min(run.periods, run.first + _WINDOW) - 1
    strings = uniform(run) < 0.5
    skip = uniform(run) * 0.5
    for rank in range(s.near.shape[1]):
        i = s.near[seed, rank]
        if run.queued >= count:
            break
        if not strings:
            if rank == 0 or uniform(run) >= skip:
                enqueue(run, s.nodes, s.lists, i)
        elif s.visits[i, t].pipe >= 0:
            length = 1 + below(run, count - run.queued)
            for _ in range(below(run, length)):
                if s.visits[i, t].prev <= run.customers:
                    i = s.visits[i, t].prev
            while length and i <= run.customers:
                enqueue(run, s.nodes, s.lists, i)
                unlink(s, i, t)
                i, length = s.visits[i, t].next, length - 1
    first, last = run.first, run.last
    if uniform(run) < 0.5:
        first = last = t
        if uniform(run) < 0.5:
            run.first = run.last = t
    run.stripped = first < last
    for index in range(run.queued):
        i = s.lists[QUEUE, index]
        for u in range(first, last + 1):
            if s.visits[i, u].pipe >= 0:
                unlink(s, i, u)
    if uniform(run) < 0.2:
        s.periods[run.first + below(run, run.last - run.first + 1)].bias = (
            (uniform(run) - 0.5) * 4 * s.totals[1].travel / (run.customers * run.periods)
        )


@kernel
def close_route(s: State, seed: int, t: int) -> None:
    """Empty the seed's route, and keep it empty if that can be done."""
    run = s.run[0]
    run.banned = s.visits[seed, t].pipe
    depot = s.visits[run.customers + 1 + run.banned % run.vehicles, t]
    while depot.next <= run.customers and run.queued < _LONGEST:
        enqueue(run, s.nodes, s.lists, depot.next)
        unlink(s, depot.next, t)


@kernel
def carry_route(s: State, seed: int, t: int) -> None:
    """Give the seed's route, or a stretch of it, to a vehicle of a period nearby.

    If that vehicle has a route, the two are exchanged.
    """
    run = s.run[0]
    u = min(max(t + int(uniform(run) * 5) - 2, 0), run.periods - 1)
    here = run.customers + 1 + s.visits[seed, t].pipe % run.vehicles
    there = run.customers + 1 + below(run, run.vehicles)
    if u == t and here == there:
        return
    i, length = s.visits[here, t].next, _LONGEST
    exchange = s.visits[there, u].next != there
    if not exchange and uniform(run) < 0.5:
        i, length = seed, 1 + below(run, min(s.pipes[s.visits[seed, t].pipe].size, _LONGEST))
    count = 0
    while i <= run.customers and count < length:
        s.lists[BUFFER, count] = i
        enqueue(run, s.nodes, s.lists, i)
        unlink(s, i, t)
        i, count = s.visits[i, t].next, count + 1
    for _ in range(_LONGEST):
        i = s.visits[there, u].next
        if i == there:
            break
        enqueue(run, s.nodes, s.lists, i)
        unlink(s, i, u)
        _copy_visit(s, i, u, t, here)
    for index in range(count):
        _copy_visit(s, s.lists[BUFFER, index], t, u, there)


@kernel
def _copy_visit(s: State, i: int, t: int, u: int, depot: int) -> None:
    """Append to a route of period u what the customer got in period t."""
    old, new = s.visits[i + len(s.nodes), t], s.visits[i, u]
    if new.pipe >= 0:
        unlink(s, i, u)
    new.quantity, new.lean, new.least = old.quantity, old.lean, old.least
    link(s, i, u, s.visits[depot, u].prev)
