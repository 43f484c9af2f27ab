"""Separation of the rounded load rows. Sets of stretches are grown, and then searched from."""

import numpy as np

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.jit import kernel, loose_kernel

_TABU = 3
_SHARE, _LOAD, _TIMES, _LEFT = range(4)
"""The rows of `routes`: each one's share and load, and the load's quotient and remainder."""


@loose_kernel
def _missed(
    brought: Floats, more: Floats, less: Floats, routes: Floats, load: float
) -> tuple[float, float]:
    """The violation where the routes can bring brought + more − less, and their unused room."""
    trips = np.ceil(load - 1e-9)
    rest, counted, carried = load - trips + 1, 0.0, 0.0
    for r in range(len(brought)):
        amount = brought[r] + more[r] - less[r]
        most = routes[_TIMES, r] * rest + min(rest, routes[_LEFT, r])
        counted += routes[_SHARE, r] * min(most, amount)
        carried += routes[_SHARE, r] * min(routes[_LOAD, r], amount)
    return trips - counted / rest, carried - load


@kernel
def _move(brought: Floats, reach: Floats, held: Ints, first: int, last: int) -> None:
    """Give one customer another range."""
    for r in range(len(brought)):
        brought[r] += reach[last, r] - reach[first, r] - reach[held[1], r] + reach[held[0], r]
    held[0], held[1] = first, last


@kernel
def _grow(
    needed: Floats, reach: Floats, routes: Floats, ranges: Ints, seed: int, held: Ints
) -> None:
    """Add customers with these ranges, the tightest first, and keep the most violated stage."""
    n, brought = len(held), np.zeros(reach.shape[2])
    joined, load, best, best_step, chosen = np.full(n, n), 0.0, -np.inf, 0, seed
    for step in range(n):
        joined[chosen] = step
        _move(brought, reach[chosen], held[chosen], ranges[chosen, 0], ranges[chosen, 1])
        load += needed[chosen, ranges[chosen, 1]] - needed[chosen, ranges[chosen, 0]]
        chosen, least = -1, np.inf
        for i in range(n):
            first, last = ranges[i, 0], ranges[i, 1]
            if joined[i] == n and first < last:
                more = load + needed[i, last] - needed[i, first]
                missed, room = _missed(brought, reach[i, last], reach[i, first], routes, more)
                if room - 0.3 * missed < least:
                    chosen, least = i, room - 0.3 * missed
        if load > 1e-9:
            missed, room = _missed(brought, brought, brought, routes, load)
            if missed + 1e-4 * step > best and (load > 1 or missed > 1e-3):
                best, best_step = missed + 1e-4 * step, step
        if chosen < 0:
            break
    for i in range(n):
        if joined[i] > best_step and best > -np.inf:
            held[i, 0] = held[i, 1] = 0


@kernel
def _flip(
    needed: Floats, reach: Floats, routes: Floats, ranges: Ints, chosen: Flags, steps: int
) -> float:
    """Tabu search from `chosen`, which ends as the most violated choice that was met.

    A move takes in or drops one stretch, or a customer's whole range where it is all in or out.
    """
    n, stretches = chosen.shape
    now, free_from = chosen.copy(), np.zeros((n, stretches + 1), np.int64)
    brought, load = np.zeros(reach.shape[2]), 0.0
    for i in range(n):
        for e in range(stretches):
            load += now[i, e] * (needed[i, e + 1] - needed[i, e])
            for r in range(len(brought) if now[i, e] else 0):
                brought[r] += reach[i, e + 1, r] - reach[i, e, r]
    best = _missed(brought, brought, brought, routes, load)[0] if load > 1e-9 else -1.0
    step = idle = 0
    while idle < steps:
        step, idle = step + 1, idle + 1
        customer, move, to, off, score, violation = -1, 0, 0, 0, -np.inf, 0.0
        for i in range(n):
            first, last, held = ranges[i, 0], ranges[i, 1], 0
            for e in range(first, last):
                held += now[i, e]
            for e in range(stretches + (last - first > 1 and held % (last - first) == 0)):
                a, b = (e, e + 1) if e < stretches else (first, last)
                a, b = (a, b) if now[i, a] else (b, a)
                more = load + needed[i, a] - needed[i, b]
                if needed[i, a] != needed[i, b] and more > 1e-9 and free_from[i, e] <= step:
                    missed, room = _missed(brought, reach[i, a], reach[i, b], routes, more)
                    if missed - 0.5 * room * (missed < 0.02) > score:
                        customer, move, to, off, violation = i, e, a, b, missed
                        score = missed - 0.5 * room * (missed < 0.02)
        if customer < 0:
            break
        load += needed[customer, to] - needed[customer, off]
        for r in range(len(brought)):
            brought[r] += reach[customer, to, r] - reach[customer, off, r]
        for e in range(min(to, off), max(to, off)):
            now[customer, e] = to > off
        free_from[customer, move] = step + 1 + _TABU
        if violation > best + 1e-6:
            best, idle = violation, 0
            for i in range(n):
                for e in range(stretches):
                    chosen[i, e] = now[i, e]
    return best


@kernel
def _best_set(needed: Floats, reach: Floats, routes: Floats, ranges: Ints, sets: Ints) -> int:
    """The set whose members, with these ranges, give the most violated row."""
    best, most = sets[0], -np.inf
    for members in sets:
        brought, load = np.zeros(reach.shape[2]), 0.0
        for i in range(len(ranges)):
            if members >> i & 1:
                load += needed[i, ranges[i, 1]] - needed[i, ranges[i, 0]]
                more, less = reach[i, ranges[i, 1]], reach[i, ranges[i, 0]]
                for r in range(len(brought)):
                    brought[r] += more[r] - less[r]
        if load > 1:
            missed, _ = _missed(brought, brought, brought, routes, load)
            if missed > most:
                best, most = members, missed
    return int(best)


@kernel
def shortages(
    needs: Floats,
    bounds: Floats,
    loads: Floats,
    sets: Ints,
    shares: Floats,
    windows: Ints,
    clusters: Ints,
    starts: Ints,
    steps: int,
) -> tuple[Floats, Flags]:
    """For each start, a violation and its stretches, by [customer, stretch].

    Amounts, and the `loads` of the layers, are in units of the divisor. `windows` holds ranges
    [first, last) by [window, customer]. A start is a window and a customer to grow a set from, or
    -1 and a set whose members take that window. The set 0 stands for the best of the `clusters`.
    """
    n, stretches = needs.shape
    used = (len(sets) + 7) // 8 * 8
    needed = np.zeros((n, stretches + 1))
    reach, routes = np.zeros((n, stretches + 1, used)), np.zeros((4, used))
    for r in range(len(sets)):
        load = loads[(sets[r] >> n) % len(loads)]
        routes[_SHARE, r], routes[_LOAD, r], routes[_TIMES, r] = shares[r], load, int(load + 1e-9)
        routes[_LEFT, r] = max(0.0, load - routes[_TIMES, r])
    for i in range(n):
        for e in range(stretches):
            needed[i, e + 1] = needed[i, e] + needs[i, e]
            for r in range(len(sets)):
                own = bounds[(sets[r] >> n) // len(loads), i, e] * (sets[r] >> i & 1)
                reach[i, e + 1, r] = reach[i, e, r] + own
    violations, marks = np.full(len(starts), -1.0), np.zeros(len(starts))
    found = np.zeros((len(starts), n, stretches), np.bool_)
    for k in range(len(starts)):
        ranges, held = windows[starts[k, 0]], np.zeros((n, 2), np.int64)
        if starts[k, 1] >= 0:
            _grow(needed, reach, routes, ranges, starts[k, 1], held)
        new, members = True, starts[k, 2]
        if starts[k, 1] < 0 and members == 0:
            members = _best_set(needed, reach, routes, ranges, clusters)
        for i in range(n):
            if starts[k, 1] < 0 and members >> i & 1:
                held[i, 0], held[i, 1] = ranges[i, 0], ranges[i, 1]
            marks[k] += np.sqrt(2.0 + i) * (held[i, 0] + held[i, 1] * stretches)
        for earlier in range(k):
            new &= marks[earlier] != marks[k]
        if new:
            for i in range(n):
                for e in range(held[i, 0], held[i, 1]):
                    found[k, i, e] = True
            violations[k] = _flip(needed, reach, routes, ranges, found[k], steps)
    return violations, found
