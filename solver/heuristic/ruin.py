"""Moves that take visits away, and queue their customers to be scheduled again."""

from irpbench.solver.heuristic.jit import below, kernel, uniform
from irpbench.solver.heuristic.rings import enqueue, unlink
from irpbench.solver.heuristic.state import QUEUE, State

_MOST_REMOVED = 10
LONGEST = 120  # the most customers that one move takes from a route
WINDOW = 12  # the most periods in which one move frees a customer's visits


@kernel
def ruin(s: State, seed: int, t: int) -> None:
    """Remove customers close to the seed: strings of the routes in period t, or a disc."""
    run = s.run[0]
    count = 1 + below(run, min(run.customers, _MOST_REMOVED))
    start = t - int(uniform(run) * WINDOW)
    run.first = max(0, min(start, run.periods - WINDOW))
    run.last = min(run.periods, run.first + WINDOW) - 1
    strings = uniform(run) < 0.5
    skip = uniform(run) * 0.5
    for rank in range(s.near.shape[1]):
        i = s.near[seed, rank]
        if run.queued >= count:
            break
        if not strings:
            if rank == 0 or uniform(run) >= skip:
                enqueue(run, s.nodes, s.lists, i)
        elif s.visits[i, t].arc >= 0:
            length = 1 + below(run, count - run.queued)
            for _ in range(below(run, length)):
                if s.visits[i, t].prev <= run.customers:
                    i = s.visits[i, t].prev
            while length and i <= run.customers:
                enqueue(run, s.nodes, s.lists, i)
                unlink(s, i, t)
                i, length = s.visits[i, t].next, length - 1
    first, last = run.first, run.last
    if uniform(run) < 0.5:  # the visits of other periods stay until each customer's turn
        first = last = t
        if uniform(run) < 0.5:  # or for good
            run.first = run.last = t
    run.stripped = first < last
    for index in range(run.queued):
        i = s.lists[QUEUE, index]
        for u in range(first, last + 1):
            if s.visits[i, u].arc >= 0:
                unlink(s, i, u)
    if uniform(run) < 0.3:  # favour or shun one period, which moves a whole cluster
        s.periods[run.first + below(run, run.last - run.first + 1)].bias = (
            (uniform(run) - 0.5) * 6 * s.totals[1].travel / (run.customers * run.periods)
        )


@kernel
def close_route(s: State, seed: int, t: int) -> None:
    """Empty the seed's route, and keep it empty if that can be done."""
    run = s.run[0]
    run.banned = s.visits[seed, t].arc
    depot = s.visits[run.customers + 1 + run.banned % run.vehicles, t]
    while depot.next <= run.customers and run.queued < LONGEST:
        enqueue(run, s.nodes, s.lists, depot.next)
        unlink(s, depot.next, t)
