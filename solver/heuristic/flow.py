"""The best quantities for fixed routes: a minimum-cost flow, mended after each move.

Every arc has a price, and every customer's quantities are the best at those prices. An arc whose
load does not suit its price has an *excess*, which shortest paths carry to other arcs, by way of
customers that two routes share. Meanwhile the Lagrangian bound only rises, so most bad moves are
refused after a path or two, or none. An arc may be overfull or underfull at `penalty` a unit.
"""

from typing import Any

from irpbench.solver.heuristic.jit import kernel
from irpbench.solver.heuristic.quantities import shift
from irpbench.solver.heuristic.state import BALANCED, HUGE, TOO_DEAR, UNFINISHED, State


@kernel
def balance(s: State, ceiling: float, paths: int) -> int:
    """Make the quantities optimal and set the totals, within a cost and a number of paths."""
    run, totals = s.run[0], s.totals[0]
    bound = _open(s)
    while bound <= ceiling:
        source, most = run.root, run.tiny
        for r in range(run.root):
            if abs(s.marks[r].excess) > most:
                source, most = r, abs(s.marks[r].excess)
        if source == run.root:
            totals.violation = 0.0
            for r in range(run.root):
                arc, flow = s.arcs[r], s.marks[r].flow
                beyond = max(flow - arc.high, arc.low - flow if arc.size else 0.0)
                totals.violation += beyond if beyond > run.tiny else 0.0
            totals.cost = totals.travel + totals.holding + run.driver_cost * totals.drivers
            return BALANCED if totals.cost + run.penalty * totals.violation <= ceiling else TOO_DEAR
        if paths <= 0:
            return UNFINISHED
        paths -= 1
        sign = 1.0 if s.marks[source].excess > 0 else -1.0
        target = _shortest_path(s, source, sign)
        for r in range(run.root):
            if s.marks[r].done:
                paths -= r % 32 == 31  # a wide search counts for several
                rise = sign * (s.marks[target].distance - s.marks[r].distance)
                s.arcs[r].price += rise
                bound += rise * s.marks[r].excess
        _augment(s, source, target, sign)
    return TOO_DEAR


@kernel
def _open(s: State) -> float:
    """Give each arc the flow nearest to its load that its price allows; return the bound."""
    run, totals = s.run[0], s.totals[0]
    bound = totals.travel + totals.holding + run.driver_cost * totals.drivers
    for r in range(run.root + 1):
        s.marks[r].excess = s.arcs[r].load
    for r in range(run.root):
        arc, mark = s.arcs[r], s.marks[r]
        if arc.size == 0 and r < run.periods * run.vehicles:
            arc.price = s.arcs[arc.parent].price
        reduced_cost = arc.price - s.arcs[arc.parent].price
        low = arc.low if arc.size else -HUGE
        flow = mark.excess
        if reduced_cost > run.tiny_price:
            flow = max(flow, arc.high) if reduced_cost >= run.penalty - run.tiny_price else arc.high
        elif reduced_cost < -run.tiny_price and low > -HUGE:
            flow = min(flow, low) if reduced_cost <= run.tiny_price - run.penalty else low
        else:
            flow = min(max(flow, low), arc.high)
        mark.flow = flow
        mark.excess -= flow
        s.marks[arc.parent].excess += flow
        bound += run.penalty * max(0.0, flow - arc.high, low - flow) + arc.price * mark.excess
    return float(bound)


@kernel
def _shortest_path(s: State, source: int, sign: float) -> int:
    """Dijkstra's search for the root or an opposite excess. `sign` is -1 to fetch load."""
    run = s.run[0]
    for r in range(run.root + 1):
        s.marks[r].distance, s.marks[r].done = HUGE, 0
    s.marks[source].distance, run.waiting = 0.0, 0
    a = source
    while a != run.root and sign * s.marks[a].excess >= -run.tiny:
        s.marks[a].done = 1
        is_route = a < run.periods * run.vehicles
        if is_route:
            _scan_customers(s, a, sign)
        for r in range(a if is_route else 0, a + 1):
            arc = s.arcs[r]
            if r != a and arc.parent != a:
                continue
            b, way = (arc.parent, sign) if r == a else (r, -sign)
            low = arc.low if arc.size else -HUGE
            near, far = (low, arc.high) if way > 0 else (-arc.high, -low)
            flow = way * s.marks[r].flow
            cost, width = run.penalty, HUGE
            if flow < near - run.tiny:
                cost, width = -run.penalty, near - flow
            elif flow < far - run.tiny:
                cost, width = 0.0, far - flow
            distance = s.marks[a].distance + cost + sign * (s.arcs[b].price - s.arcs[a].price)
            if _reach(run, s.marks, b, distance):
                s.marks[b].width, s.marks[b].source, s.marks[b].node = width, a, 0
        chosen, least = 0, HUGE
        for index in range(run.waiting):
            r = s.marks[index].waiting
            ends = r == run.root or sign * s.marks[r].excess < -run.tiny
            distance = s.marks[r].distance - ends * run.tiny_price / 64  # an end wins a tie
            if distance < least:
                chosen, least = index, distance
        a = s.marks[chosen].waiting
        run.waiting -= 1
        for index in range(chosen, run.waiting):  # in order, so that ties go to the fewest hops
            s.marks[index].waiting = s.marks[index + 1].waiting
    return a


@kernel
def _reach(run: Any, marks: Any, arc: int, distance: float) -> bool:
    """Take note of a way to an arc, if it is the shortest so far."""
    mark = marks[arc]
    if mark.done or distance >= mark.distance - run.tiny_price:
        return False
    if mark.distance >= HUGE:
        marks[run.waiting].waiting = arc
        run.waiting += 1
    mark.distance = distance
    return True


@kernel
def _scan_customers(s: State, a: int, sign: float) -> None:
    """Reach the arcs with which route `a` can trade load through one of its customers."""
    run = s.run[0]
    t = a // run.vehicles
    base = s.marks[a].distance - sign * s.arcs[a].price
    i = s.visits[run.customers + 1 + a % run.vehicles, t].next
    while i <= run.customers:
        node, visit = s.nodes[i], s.visits[i, t]
        own = visit.quantity - node.smallest if sign > 0 else node.largest - visit.quantity
        for forward in range(2):
            u, width = t, own
            while width > run.tiny and u < run.periods:
                v = s.visits[i, u].later if forward else s.visits[i, u].earlier
                if v < 0:
                    break
                between = s.visits[i, min(u, v)]
                width = min(width, between.down if (sign > 0) == (forward > 0) else between.up)
                u, b, room = v, run.root, width
                if u < run.periods:
                    b, quantity = s.visits[i, u].arc, s.visits[i, u].quantity
                    room = min(
                        room, node.largest - quantity if sign > 0 else quantity - node.smallest
                    )
                if room > run.tiny:
                    distance = base + sign * (s.arcs[b].price + node.pull * (t - u))
                    if _reach(run, s.marks, b, distance):
                        mark = s.marks[b]
                        mark.width, mark.source, mark.node = room, a, i
                        mark.start, mark.stop = t, u
        i = visit.next


@kernel
def _augment(s: State, source: int, target: int, sign: float) -> None:
    amount = sign * s.marks[source].excess
    if target != s.run[0].root:
        amount = min(amount, -sign * s.marks[target].excess)
    b = target
    while b != source:
        amount, b = min(amount, s.marks[b].width), s.marks[b].source
    amount *= sign
    s.marks[source].excess -= amount
    s.marks[target].excess += amount
    b = target
    while b != source:
        mark = s.marks[b]
        if mark.node:
            first, last = min(mark.start, mark.stop), max(mark.start, mark.stop)
            shift(s, mark.node, first, last, amount if first == mark.start else -amount)
        elif s.arcs[mark.source].parent == b:
            s.marks[mark.source].flow += amount
        else:
            mark.flow -= amount
        b = mark.source
