"""The search for regions whose inflow row is violated. Amounts are in whole units.

In a region, each customer has one stay: the periods [first, last), which begins just after the
deliveries of its first period if `after` is 1.
"""

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, kernel, lean_kernel
from irpbench.solver.models.needs import LONGEST_WINDOW

DEMAND, LARGEST, LANES, ENTERING, INITIAL, ROOM, ROUTES = range(7)
"""The columns of `sites`, by [period, vertex]. From ROUTES on, each layer has its visit and its
quantity. Stocks are counted above the minimum."""

EVERY_ROUTE, QUANTITIES, BY_CUSTOMER = 3, 4, 5
"""How a layer's routes count in a period, if not by their entries, which is 0."""

_FIXED, _SPARE = LANES, INITIAL  # a region's sums have the columns of `sites`
_TABU = 3


@inlined
def rounded(amount: float, divisor: float, rest: float) -> float:
    """Mixed-integer rounding. A divisor of 0 stands for one above every amount."""
    if amount < divisor or not divisor:
        return min(amount, rest)
    times = np.floor(amount / divisor)
    return float(times * rest + min(rest, amount - times * divisor))


@inlined
def rest_of(need: float, divisor: float) -> float:
    return float(need - (np.ceil(need / divisor) - 1) * divisor) if divisor else need


@lean_kernel
def _count(
    sums: Floats, sites: Floats, links: Floats, i: int, first: int, last: int, after: int, sign: int
) -> None:
    """Add a stay's terms to the sums, or take them out. `links` are what others' stays share."""
    for t in range(first, last):
        sums[t, DEMAND] += sign * sites[t, i, DEMAND]
        sums[t, _FIXED] += sign * (sites[t, i, LANES] - links[t, i, 0])
        if t == first:
            sums[t, _SPARE] += sign * sites[t, i, ROOM if after else INITIAL]
            if after:
                continue
            sums[t, _FIXED] += sign * sites[t, i, ENTERING]
        sums[t, LARGEST] += sign * sites[t, i, LARGEST]
        for layer in range(links.shape[2] - 1):
            at = ROUTES + 2 * layer
            sums[t, at] += sign * (sites[t, i, at] - links[t, i, 1 + layer])
            sums[t, at + 1] += sign * sites[t, i, at + 1]


@kernel
def _link(links: Floats, x: Floats, lanes: Floats, i: int, stay: Ints, sign: int) -> None:
    for t in range(stay[0], stay[1]):
        for j in range(links.shape[1] if lanes.shape[1] else 0):
            links[t, j, 0] += sign * lanes[t, i, j]
        for layer in range(x.shape[1] if t >= stay[0] + stay[2] else 0):
            for j in range(links.shape[1]):
                links[t, j, 1 + layer] += sign * x[t, layer, i, j]


@lean_kernel
def _judge(
    sums: Floats,
    sites: Floats,
    loads: Floats,
    stays: Ints,
    members: Ints,
    count: int,
    begin: int,
    end: int,
    divides: bool,
    typical: float,
    hows: Ints,
) -> tuple[float, float, float]:
    """The best scaled violation, its divisor, and the routes' unused room in loads.

    All stays lie in [begin, end). hows[0] ends as the way to count each period and layer.
    """
    demand = spare = fixed = 0.0
    for t in range(begin, end):
        demand, spare = demand + sums[t, DEMAND], spare + sums[t, _SPARE]
        fixed += sums[t, _FIXED]
    need, layers = demand - spare, len(loads)
    best, best_divisor, unused, widest = -np.inf, 0.0, fixed - need, 0.0
    if need <= 1e-9 * typical:
        return best, 0.0, 0.0
    for option in range((2 + layers * (layers > 1)) if divides else 1):
        divisor = 0.0 if option == 0 else widest if option == 1 else loads[option - 2]
        if option and (not 0 < divisor < need or (option > 1 and divisor >= widest)):
            continue
        rest, brought, later = rest_of(need, divisor), fixed, demand
        for t in range(begin, end):
            useful = need if t == 0 else min(need, later)
            later -= sums[t, DEMAND]
            for layer in range(layers):
                at, most = ROUTES + 2 * layer, min(useful, loads[layer])
                routes, how = sums[t, at], 0
                if sites[t, 0, at] <= routes + 1e-6:
                    routes, how = sites[t, 0, at], EVERY_ROUTE
                if option == 0:
                    widest = max(widest, min(most, sums[t, LARGEST]))
                    unused += loads[layer] * routes
                least = routes * rounded(min(most, sums[t, LARGEST]), divisor, rest)
                if layers == 1:
                    own = 0.0
                    for place in range(count):
                        i = members[place]
                        if stays[i, 0] + stays[i, 2] <= t < stays[i, 1] and sites[t, i, at + 1]:
                            each = rounded(min(most, sites[t, i, LARGEST]), divisor, rest)
                            own += min(sites[t, i, at + 1], each * sites[t, i, at])
                            if own > least:
                                break
                    if own < least - 1e-7 * typical:
                        least, how = own, BY_CUSTOMER
                elif sums[t, at + 1] < least - 1e-7 * typical:
                    least, how = sums[t, at + 1], QUANTITIES
                brought += least
                hows[1, t, layer] = how
        score = (rounded(need, divisor, rest) - brought) / np.sqrt((rest + 0.4 * typical) * typical)
        if score > best:
            best, best_divisor = score, divisor
            for t in range(begin, end):
                for layer in range(layers):
                    hows[0, t, layer] = hows[1, t, layer]
    return best, best_divisor, unused / loads[0]


@lean_kernel
def _moves(
    sums: Floats,
    sites: Floats,
    links: Floats,
    loads: Floats,
    stays: Ints,
    members: Ints,
    count: int,
    allowed: Ints,
    options: Ints,
    begin: int,
    end: int,
    divides: bool,
    typical: float,
    thrift: float,
    hows: Ints,
) -> tuple[int, int, float, float]:
    """The best change of an allowed customer to one of these stays, its score and its divisor.

    A move that leaves no violation is charged `thrift` for each unused load.
    """
    customer, option, best, score, divisor = 0, 0, -np.inf, -np.inf, 0.0
    for i in allowed:
        first, last, after = stays[i, 0], stays[i, 1], stays[i, 2]
        _count(sums, sites, links, i, first, last, after, -1)
        members[count] = i
        for k in range(len(options)):
            a, b, late = options[k, 0], options[k, 1], options[k, 2]
            if (a == first and b == last and late == after) or (a == b and first == last):
                continue
            stays[i, 0], stays[i, 1], stays[i, 2] = a, b, late
            _count(sums, sites, links, i, a, b, late, 1)
            size = count + (first == last)
            value, by, unused = _judge(
                sums, sites, loads, stays, members, size, begin, end, divides, typical, hows
            )
            _count(sums, sites, links, i, a, b, late, -1)
            merit = value - thrift * unused * (value < 0.04 or len(options) == 1)
            if merit > best:
                customer, option, best, score, divisor = i, k, merit, value, by
        stays[i, 0], stays[i, 1], stays[i, 2] = first, last, after
        _count(sums, sites, links, i, first, last, after, 1)
    return customer, option, score, divisor


@kernel
def single_stays(
    sites: Floats, loads: Floats, divides: bool, typical: float
) -> tuple[Floats, Ints]:
    """For each customer and last period, the best score of a stay alone, and (customer, stay)."""
    periods, size, width = sites.shape
    sums, links = np.zeros((periods, width)), np.zeros((periods, size, 1 + len(loads)))
    stays, members = np.zeros((size, 3), np.int64), np.zeros(1, np.int64)
    hows = np.zeros((2, periods, len(loads)), np.int64)
    scores, found = np.full(periods * size, -np.inf), np.zeros((periods * size, 4), np.int64)
    options, alone = np.zeros((2 * LONGEST_WINDOW, 3), np.int64), np.zeros(1, np.int64)
    for last in range(1, periods + 1):
        begin = max(0, last - LONGEST_WINDOW)
        for k in range(2 * (last - begin)):
            options[k, 0], options[k, 1], options[k, 2] = begin + k // 2, last, k % 2
        for i in range(1, size):
            alone[0], at, some = i, (last - 1) * size + i, options[: 2 * (last - begin)]
            _, k, scores[at], _ = _moves(
                sums, sites, links, loads, stays, members, 0, alone, some,
                begin, last, divides, typical, 0.0, hows,
            )  # fmt: skip
            found[at, 0], found[at, 1], found[at, 2], found[at, 3] = i, some[k, 0], last, some[k, 2]
    return scores, found


@kernel
def _nearby(stays: Ints, members: Ints, periods: int, options: Ints) -> tuple[int, int, int]:
    """The stays worth trying beside these: their number, and the periods that hold them."""
    first, last = periods, 0
    for i in members:
        first, last = min(first, stays[i, 0]), max(last, stays[i, 1])
    begin, end, count = max(0, first - 1, last - LONGEST_WINDOW), min(periods, last + 1), 1
    options[0, 0] = options[0, 1] = options[0, 2] = 0
    for a in range(begin, last):
        for b in range(max(a + 1, last - 1), end + 1):
            for after in range(1 + (b > a + 1)):
                options[count, 0], options[count, 1], options[count, 2] = a, b, after
                count += 1
    return count, min(begin, first), end


@kernel
def search(
    sites: Floats,
    x: Floats,
    lanes: Floats,
    loads: Floats,
    starts: Ints,
    patience: int,
    divides: bool,
    typical: float,
    thrift: float,
) -> tuple[Floats, Floats, Ints, Ints]:
    """For each start, the best region that was met: its score, divisor, stays and ways to count.

    A start is a customer, its stay, and for how many steps others first join with that same stay.
    A tabu search then goes on from the best stage, until `patience` steps have gained nothing.
    `lanes` holds what is transshipped between two customers, both ways together.
    """
    periods, size, width = sites.shape
    scores, divisors = np.full(len(starts), -np.inf), np.zeros(len(starts))
    regions = np.zeros((len(starts), size, 3), np.int64)
    ways = np.zeros((len(starts), periods, len(loads)), np.int64)
    hows, marks = np.zeros((2, periods, len(loads)), np.int64), np.zeros(len(starts))
    options = np.zeros((6 * LONGEST_WINDOW + 1, 3), np.int64)
    members, allowed = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    for n in range(len(starts)):
        sums, links = np.zeros((periods, width)), np.zeros((periods, size, 1 + len(loads)))
        stays, free_from = np.zeros((size, 3), np.int64), np.zeros(size, np.int64)
        best, count, step, idle, growing = regions[n], 0, 0, 0, True
        while idle < patience and step < 3 * size:
            if growing and step > starts[n, 4]:  # back to the best stage
                growing, count = False, 0
                for i in range(1, size):
                    if stays[i, 1] and not best[i, 1]:
                        _count(sums, sites, links, i, stays[i, 0], stays[i, 1], stays[i, 2], -1)
                        _link(links, x, lanes, i, stays[i], -1)
                        stays[i, 0] = stays[i, 1] = stays[i, 2] = 0
                    members[count] = i
                    count += stays[i, 1] > 0
                    marks[n] += np.sqrt(2.0 + i) * (stays[i, 0] + stays[i, 1] * periods)
                for earlier in range(n):
                    count *= marks[earlier] != marks[n]
                if not count:
                    break
            choices, begin, end, many = 1, starts[n, 1], starts[n, 2], 0
            if growing:
                options[0, 0], options[0, 1], options[0, 2] = begin, end, starts[n, 3]
            else:
                choices, begin, end = _nearby(stays, members[:count], periods, options)
            step += 1
            for i in range(1, size):
                near = 0.0
                for t in range(begin, end):
                    for layer in range(links.shape[2]):
                        near += links[t, i, layer]
                allowed[many] = i
                if step == 1:
                    many += i == starts[n, 0]
                elif growing:
                    many += stays[i, 1] == 0
                else:
                    many += free_from[i] <= step and (near > 1e-6 or stays[i, 1] > 0)
            i, k, score, divisor = _moves(
                sums, sites, links, loads, stays, members, count, allowed[:many], options[:choices],
                begin, end, divides, typical, thrift * (6.0 if growing else 1.0), hows,
            )  # fmt: skip
            if i == 0:
                step, idle = (starts[n, 4] + 1, 0) if growing else (step, patience)
                continue
            _count(sums, sites, links, i, stays[i, 0], stays[i, 1], stays[i, 2], -1)
            _link(links, x, lanes, i, stays[i], -1)
            stays[i, 0], stays[i, 1], stays[i, 2] = options[k, 0], options[k, 1], options[k, 2]
            _count(sums, sites, links, i, stays[i, 0], stays[i, 1], stays[i, 2], 1)
            _link(links, x, lanes, i, stays[i], 1)
            count, idle, free_from[i] = 0, idle + (not growing), (step + _TABU) * (not growing)
            for j in range(1, size):
                members[count] = j
                count += stays[j, 1] > 0
            if score > scores[n] + 1e-7:
                scores[n], divisors[n], idle = score, divisor, 0
                _judge(
                    sums, sites, loads, stays, members, count, begin, end, divides, typical, hows
                )
                for j in range(size):
                    best[j, 0], best[j, 1], best[j, 2] = stays[j, 0], stays[j, 1], stays[j, 2]
                for t in range(begin, end):
                    for layer in range(len(loads)):
                        ways[n, t, layer] = hows[0, t, layer]
    return scores, divisors, regions, ways
