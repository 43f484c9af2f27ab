"""Where one customer could go: its cheapest place in each route, and what the route can take."""

from irpbench.solver.heuristic.jit import kernel, uniform
from irpbench.solver.heuristic.rings import place
from irpbench.solver.heuristic.state import HUGE, State

_SCAN_ALL = 50  # with more visits in a period, only places beside close customers are tried
_CLOSE_VISITS = 10


@kernel
def find_options(s: State, i: int, t: int) -> None:
    """List the routes of period t that no other beats in both detour and room."""
    run, period, own = s.run[0], s.periods[t], s.visits[i, t]
    period.fixed = own.arc >= 0
    period.options, period.price = 0, 0.0
    if period.fixed:
        for k in range(run.vehicles):
            s.options[t, k].detour = 0.0 if t * run.vehicles + k == own.arc else HUGE
    elif run.first <= t <= run.last:
        _find_places(s, i, t)
    else:
        return
    drivers = run.one_driver or run.driver_cost > 0
    cheapest = HUGE
    for k in range(run.vehicles):
        r, detour, after = t * run.vehicles + k, s.options[t, k].detour, s.options[t, k].after
        if detour >= HUGE:
            continue
        arc = s.arcs[r]
        lean, least = arc.lean - own.lean * period.fixed, arc.least - own.least * period.fixed
        room = arc.high - least - run.caution * (lean - least)
        price = min(max(arc.price, -run.price_cap), run.price_cap)
        cost = detour + period.bias + (run.penalty * arc.high if r == run.banned else 0.0)
        if run.noise > 0:
            cost += run.noise * (uniform(run) - 0.5)
        if arc.low > 0:  # an underfull route draws customers, and an empty one repels them
            most = min(s.nodes[i].largest, s.bounds[i, t].limit)
            short = min(max(arc.low - arc.load, 0.0), most)
            short = -short if arc.size else arc.low - short
            cost += run.penalty * short * uniform(run)
        room = max(room, 0.0)
        beaten = False
        for o in range(0 if drivers else period.options):
            other = s.options[t, o]
            extra = max(other.price - price, 0.0) * s.bounds[i, t].limit
            beaten |= other.cost + extra <= cost and other.room >= min(room, s.bounds[i, t].limit)
        if not beaten:
            option = s.options[t, period.options]
            option.arc, option.after, option.cost = r, after, cost
            option.room, option.price = room, price
            option.flex = max(arc.high - least - room, 0.0)
            period.options += 1
            if cost < cheapest:
                cheapest, period.price = cost, price


@kernel
def _find_places(s: State, i: int, t: int) -> None:
    """Set each route's least detour. Now and then a place is overlooked, for variety."""
    run, costs = s.run[0], s.travel[i]
    visits = found = 0
    for k in range(run.vehicles):
        depot, option = run.customers + 1 + k, s.options[t, k]
        start = s.visits[depot, t]
        visits += s.arcs[start.arc].size
        option.after, option.detour = depot, costs[0] + costs[place(run, start.next)] - start.leg
        detour = costs[0] + costs[place(run, start.prev)] - s.visits[start.prev, t].leg
        if detour < option.detour:
            option.after, option.detour = start.prev, detour
    if visits > _SCAN_ALL:
        for rank in range(1, s.near.shape[1]):
            j = s.near[i, rank]
            visit = s.visits[j, t]
            if visit.arc < 0:
                continue
            option = s.options[t, visit.arc - t * run.vehicles]
            after, detour = j, costs[j] + costs[place(run, visit.next)] - visit.leg
            before = costs[j] + costs[place(run, visit.prev)] - s.visits[visit.prev, t].leg
            if before < detour:
                after, detour = visit.prev, before
            if detour < option.detour and uniform(run) >= run.blink:
                option.after, option.detour = after, detour
            found += 1
            if found == _CLOSE_VISITS:
                break
    for k in range(0 if found else run.vehicles):
        j = s.visits[run.customers + 1 + k, t].next
        option = s.options[t, k]
        after, least = option.after, option.detour
        while j <= run.customers:
            visit = s.visits[j, t]
            detour = costs[j] + costs[place(run, visit.next)] - visit.leg
            if detour < least and uniform(run) >= run.blink:
                after, least = j, detour
            j = visit.next
        option.after, option.detour = after, least
