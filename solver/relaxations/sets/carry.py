"""Separation of the load rows `carry`, which is exact."""

import numpy as np

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.jit import kernel
from irpbench.solver.relaxations.graphs import TINY, min_cut, support


@kernel
def overloads(
    parts: Floats, bounds: Floats, loads: Floats, sets: Ints, shares: Floats, least: float
) -> tuple[Ints, Flags]:
    """Periods and sets W of parts, by [customer, stretch], with w(W) > Σ min(Q, u(W∩S))·λ.

    Amounts are in the largest load, by [period, customer, stretch], and `loads` by layer. One
    maximum flow a period, from the parts through the routes, finds the routes that are overfull.
    Each connected group gives one W.
    """
    periods, n, stretches = bounds.shape
    days, found = np.empty(len(sets), np.int64), np.zeros((len(sets), n, stretches), np.bool_)
    count, routes = 0, np.empty(len(sets), np.int64)
    for t in range(periods):
        used = 0
        for k in range(len(sets)):
            routes[used] = k
            used += (sets[k] >> n) // len(loads) == t
        size = 1 + used
        for i in range(n):
            for s in range(stretches):
                size += parts[t, i, s] > TINY
        room, linked, supply = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        node = 1 + used
        for r in range(used):
            load = loads[(sets[routes[r]] >> n) % len(loads)]
            room[1 + r, 0], linked[1 + r, 0] = shares[routes[r]] * load, 1.0
        for i in range(n):
            for s in range(stretches):
                if parts[t, i, s] > TINY:
                    supply[node] = parts[t, i, s]
                    for r in range(used):
                        if sets[routes[r]] >> i & 1:
                            room[node, 1 + r] = bounds[t, i, s] * shares[routes[r]]
                            linked[node, 1 + r] = linked[1 + r, node] = 1.0
                    node += 1
        sink, full = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
        sink[0] = True
        neighbours, degree = support(linked)
        if min_cut(room, neighbours, degree, supply, sink, full) <= least:
            continue
        others = np.zeros(n)  # the share of each customer's visit on routes with room left
        for r in range(used):
            for i in range(n):
                others[i] += shares[routes[r]] * (sets[routes[r]] >> i & 1) * (not full[1 + r])
        pressing = 0  # the customers with a part that those routes cannot bring
        for i in range(n):
            for s in range(stretches):
                if parts[t, i, s] > bounds[t, i, s] * others[i] + 1e-7:
                    pressing |= 1 << i
        for seed in range(used):
            group, grown = 0, sets[routes[seed]] & pressing if full[1 + seed] else 0
            while grown != group:
                group = grown
                for r in range(used):
                    if full[1 + r] and sets[routes[r]] & group:
                        grown |= sets[routes[r]] & pressing
            pressing &= ~group
            excess, weights = 0.0, np.zeros(n)
            for i in range(n):
                for s in range(stretches):
                    chosen = group >> i & 1 and parts[t, i, s] > bounds[t, i, s] * others[i] + 1e-7
                    found[count, i, s] = chosen
                    if chosen:
                        excess += parts[t, i, s]
                        weights[i] += bounds[t, i, s]
            for r in range(used):
                weight = 0.0
                for i in range(n):
                    weight += weights[i] * (sets[routes[r]] >> i & 1)
                load = loads[(sets[routes[r]] >> n) % len(loads)]
                excess -= min(weight, load) * shares[routes[r]]
            if excess > least:
                days[count] = t
                count += 1
                if count == len(days):
                    return days, found
    return days[:count], found[:count]
