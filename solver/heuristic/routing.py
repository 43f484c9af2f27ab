"""Moves within one period, which keep every customer's schedule: 2-opt and 2-opt*."""

from irpbench.solver.heuristic.jit import below, kernel, uniform
from irpbench.solver.heuristic.rings import enqueue, link, place, unlink
from irpbench.solver.heuristic.state import QUEUE, State
from irpbench.solver.jit import inlined

_TRIES = 20
_CLOSE = 20


@kernel
def reconnect(s: State, t: int, allowance: float) -> bool:
    """Join two close customers by exchanging two legs, if travel rises by less than allowed."""
    run = s.run[0]
    for _ in range(_TRIES):
        i = 1 + below(run, run.customers)
        j = s.near[i, below(run, min(_CLOSE, s.near.shape[1]))]
        one, two = s.visits[i, t], s.visits[j, t]
        if i == j or one.arc < 0 or two.arc < 0:
            continue
        ahead = uniform(run) < 0.5
        onward = ahead if one.arc == two.arc else uniform(run) < 0.5
        a = one.next if ahead else one.prev
        b = two.next if onward else two.prev
        if a == j or b == i:
            continue
        x, y = place(run, a), place(run, b)
        if s.travel[i, j] + s.travel[x, y] - s.travel[i, x] - s.travel[j, y] >= allowance:
            continue
        if one.arc == two.arc:
            _reverse(s, t, i if ahead else a, j if ahead else b)
        else:
            _exchange(s, t, i, j, ahead, onward)
        return True
    return False


@inlined
def _exchange(s: State, t: int, i: int, j: int, ahead: bool, onward: bool) -> None:
    """Let the part of i's route beyond i change places with j and the part of its route behind."""
    run = s.run[0]
    b = s.visits[j, t].next if onward else s.visits[j, t].prev
    _cut(s, t, s.visits[i, t].next if ahead else s.visits[i, t].prev, ahead)
    count = run.queued
    _cut(s, t, j, not onward)
    for index in range(run.queued - 1, -1, -1):
        anchor, behind = (i, ahead) if index >= count else (b, not onward)
        link(s, s.lists[QUEUE, index], t, anchor if behind else s.visits[anchor, t].prev)


@kernel
def _cut(s: State, t: int, i: int, ahead: bool) -> None:
    """Move the visits from i to one end of its route into the queue."""
    run = s.run[0]
    while i <= run.customers:
        enqueue(run, s.nodes, s.lists, i)
        unlink(s, i, t)
        i = s.visits[i, t].next if ahead else s.visits[i, t].prev


@kernel
def _reverse(s: State, t: int, a: int, b: int) -> None:
    """Exchange the legs that leave a and b, by reversing the stretch between them."""
    customers = s.run[0].customers
    i = s.visits[a, t].next
    while i != b and i <= customers:
        i = s.visits[i, t].next
    if i > customers:
        a, b = b, a
    while s.visits[a, t].next != b:
        i = s.visits[a, t].next
        unlink(s, i, t)
        link(s, i, t, b)
