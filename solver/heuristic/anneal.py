"""The kernels that Python calls: load a plan, and anneal it."""

import math

from irpbench.solver.heuristic.flow import balance
from irpbench.solver.heuristic.jit import below, entry, kernel, uniform
from irpbench.solver.heuristic.quantities import fit, reprice, trim
from irpbench.solver.heuristic.rings import conclude, enqueue, link
from irpbench.solver.heuristic.routing import reconnect
from irpbench.solver.heuristic.ruin import close_route, ruin
from irpbench.solver.heuristic.schedule import reschedule
from irpbench.solver.heuristic.state import (
    ANNEAL,
    BALANCED,
    CHAIN,
    HUGE,
    LOAD,
    QUEUE,
    REPRICE,
    TOUCHED,
    State,
)
from irpbench.solver.heuristic.tours import GiantTour
from irpbench.solver.heuristic.transfer import carry, swap_visits
from irpbench.solver.jit import inlined

_KEEP, _MEND, _ANEW = range(3)  # none, those whose schedule broke, all
_SHORT_QUEUE = 200
_PATHS = 30  # the most shortest paths in a step, and four more for each customer that a move queued

# How often each choice is made, when it comes up.
_DOUBTFUL, _NOISY = 0.15, 0.15
_RECONNECT, _SWAP, _STRETCH, _CLOSE_ROUTE, _ONLY_MEND = 0.2, 0.08, 0.06, 0.3, 0.4


@entry
def advance(s: State, task: int, steps: int, plan: GiantTour) -> bool:
    """Do a task, and say whether the last step was kept.

    LOAD takes the routes of `plan` and schedules the customers that they do not serve properly.
    REPRICE follows a change of the penalty. After either, BALANCE is due until `run.balanced`.
    One entry for all keeps the compilation short.
    """
    run, totals = s.run[0], s.totals[0]
    kept = False
    for _ in range(steps):
        run.first, run.last, run.banned = 0, run.periods - 1, -1
        run.caution = min(1.0, 0.6 + uniform(run)) if task == ANNEAL else 1.0
        run.gives_up = run.stripped = 0
        run.doubt = run.noise = 0.0
        ceiling, anew, mend = HUGE, False, False
        if task == ANNEAL:
            allowance = -run.temperature * math.log(1.0 - uniform(run))
            ceiling = totals.cost + run.penalty * totals.violation + allowance
            move = _move(s, allowance)
            anew, mend = move == _ANEW, move == _MEND
            run.gives_up = run.first == run.last or run.stripped
        elif task == LOAD:
            _load(s, plan)
        elif task == REPRICE:
            _clip_prices(s)
        moved = task != ANNEAL or run.touched + run.queued * run.supplier_fills > 0
        kept = moved and _recreate(s, anew, task == LOAD or mend, ceiling)
        if kept:
            done = balance(s, ceiling, _PATHS + 4 * run.queued * (task == ANNEAL)) == BALANCED
            if task == ANNEAL:
                kept = done
            else:
                run.balanced = done
        if kept:
            for index in range(run.touched):
                if s.lists[TOUCHED, index] <= run.customers:
                    trim(s, s.lists[TOUCHED, index])
        conclude(s, kept)
        if run.balanced and totals.violation == 0:
            run.feasible_steps += 1
            if kept and totals.cost < run.best - 1e-10 * abs(totals.cost):
                _keep_best(s)
    return kept


@kernel
def _keep_best(s: State) -> None:
    run, size = s.run[0], 0
    for t in range(run.periods):
        for depot in range(run.customers + 1, len(s.nodes)):
            i = s.visits[depot, t].next
            while i != depot:
                s.best[size], size, i = i, size + 1, s.visits[i, t].next
            s.best[size], size = 0, size + 1
    run.best, run.best_size = s.totals[0].cost, size


@inlined
def _move(s: State, allowance: float) -> int:
    """Make a random move, and say which of the queued customers need new schedules."""
    run = s.run[0]
    for t in range(run.periods):
        s.periods[t].bias = 0.0
    seed, t = 1 + below(run, run.customers), below(run, run.periods)
    for _ in range(run.periods):
        if s.visits[seed, t].arc < 0:
            t = below(run, run.periods)
    if uniform(run) < _DOUBTFUL:
        run.doubt = 1.0 - uniform(run) ** 3
    if uniform(run) < _NOISY:
        run.noise = 8 * uniform(run) ** 3 * s.totals[0].travel / (run.customers * run.periods)
    draw = uniform(run)
    if draw < _RECONNECT:
        reconnect(s, t, allowance)
        return _KEEP
    arc = s.visits[seed, t].arc
    if arc >= 0 and uniform(run) < _SWAP:
        swap_visits(s, seed, t)
        return _MEND
    # A long route costs more to move, so it is moved less often.
    whole = arc >= 0 and uniform(run) * (s.arcs[arc].size + 5) < 1.3
    if whole and uniform(run) < _CLOSE_ROUTE:
        close_route(s, seed, t)
    elif whole or (arc >= 0 and uniform(run) < _STRETCH):
        carry(s, seed, t, whole)
        return _MEND if uniform(run) < _ONLY_MEND else _ANEW
    else:
        ruin(s, seed, t)
    return _ANEW


@inlined
def _recreate(s: State, anew: bool, mend: bool, ceiling: float) -> bool:
    """Give the queued customers quantities, and schedules if all, or the broken, need new ones."""
    run = s.run[0]
    # Travel seldom falls as customers are added, and holding can make up for only so much.
    travel = ceiling - s.totals[1].holding
    for index in range(run.queued):
        i = s.lists[QUEUE, index]
        travel += 0.3 * abs(s.nodes[i].rate) * s.bounds[i, run.periods - 1].limit
    if anew or mend:
        _order(s)
    for index in range(run.queued):
        i = s.lists[QUEUE, index]
        fresh = anew
        while True:
            if fresh and not reschedule(s, i):
                return False
            if fit(s, i):
                break
            if fresh or not mend:
                return False
            fresh = True
        trim(s, i)
        if run.gives_up and s.totals[0].travel > travel:
            return False
    for index in range(run.queued):
        reprice(s, s.lists[QUEUE, index])
    return True


@kernel
def _order(s: State) -> None:
    """Shuffle the queue; a short one is often sorted, by distance from the supplier or by need."""
    run, queue = s.run[0], s.lists[QUEUE]
    if run.queued == run.customers > _SHORT_QUEUE and s.lists[CHAIN, 0]:
        for index in range(run.queued):
            queue[index] = s.lists[CHAIN, index]
        return
    for index in range(1, run.queued):
        other = below(run, index + 1)
        queue[index], queue[other] = queue[other], queue[index]
    draw = uniform(run)
    far = 1.0 if draw < 0.2 else -1.0 if draw < 0.27 else 0.0
    large = 1.0 if draw > 0.7 else 0.0
    for index in range(1, run.queued if run.queued <= _SHORT_QUEUE else 0):
        while index:
            i, j = queue[index], queue[index - 1]
            need = s.bounds[i, run.periods - 1].need - s.bounds[j, run.periods - 1].need
            if far * (s.travel[0, i] - s.travel[0, j]) + large * need <= 0:
                break
            queue[index], queue[index - 1] = j, i
            index -= 1


@kernel
def _load(s: State, plan: GiantTour) -> None:
    run, totals = s.run[0], s.totals[0]
    totals.travel = totals.holding = totals.drivers = 0.0
    run.balanced = 0
    for r in range(run.root + 1):
        arc = s.arcs[r]
        arc.size = r >= run.periods * run.vehicles  # the supplier's limits always hold
        arc.load = arc.lean = arc.least = arc.price = 0.0
    for i in range(1, len(s.nodes)):
        s.nodes[i].drivers = 0
        for t in range(run.periods):
            visit, k = s.visits[i, t], i - run.customers - 1
            visit.next = visit.prev = i
            visit.arc = t * run.vehicles + k if k >= 0 else -1
            visit.leg = visit.quantity = visit.lean = visit.least = 0.0
            s.visits[i + len(s.nodes), t] = s.visits[i, t]
        if i <= run.customers:
            enqueue(run, s.nodes, s.lists, i)
    for t in range(run.periods):
        s.periods[t].bias = run.tilt * (uniform(run) - 0.5)
    r = 0
    for index in range(len(plan)):
        i, t = plan[index], r // run.vehicles
        if i == 0:
            r += 1
        elif s.visits[i, t].arc < 0:  # a second visit in one period is left out
            link(s, i, t, s.visits[run.customers + 1 + r % run.vehicles, t].prev)


@kernel
def _clip_prices(s: State) -> None:
    """Cap the arcs' reduced costs at a new penalty, and queue all customers for the new prices."""
    run = s.run[0]
    for r in range(run.root - 1, -1, -1):
        arc, old = s.arcs[r], s.arcs[r + run.root + 1]
        reduced_cost = old.price - s.arcs[old.parent + run.root + 1].price
        arc.price = s.arcs[arc.parent].price + min(max(reduced_cost, -run.penalty), run.penalty)
    for i in range(1, run.customers + 1):
        enqueue(run, s.nodes, s.lists, i)
