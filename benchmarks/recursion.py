"""The solver's recursion over the load, against the vector units.

Its work is one addition and one comparison for each load and each move or delivery. The yardstick
is a loop of nothing else, in single precision on numbers in the fastest cache. The multipliers and
memories are those of a root.

Run: python benchmarks/recursion.py [NAME ...]
"""

import argparse
import math

import numpy as np
from tours import relax, seconds

import irpbench
from irpbench.problem import Settings
from irpbench.solver import warm_up
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.relaxations.routes import graph, recursion
from irpbench.solver.relaxations.routes.relaxation import RouteRelaxation
from irpbench.solver.relaxations.routes.rows import RouteRows

NAMES = ("S_abs3n40_3_L6", "L_abs6n100_4_L")


def pair_seconds() -> float:
    cached, best = recursion.aligned(2**12, np.zeros(0, np.float32)), np.ones(256, np.float32)
    cached[:] = 1
    return seconds(lambda: relax(cached[: 2**12], 10**6, best)) / 10**6 / 2**12


def shift_times(rows: RouteRows, root, scale: float, t: int) -> tuple[float, float, int]:
    """The seconds of the table and of the join in one period, and the table's pairs."""
    lengths = graph.edge_lengths(root.reduced, rows.layout.edge[t, 0], rows.layout.visit[t, 0])
    stops, load = graph.stops_of(root.reduced, rows.part[t], rows.size[t], scale), rows.loads[0]
    if not (count := len(stops.vertex)):
        return 0.0, 0.0, 0
    graph.shorten(lengths)
    moves = graph.moves_of(stops.vertex, lengths, root.live.members[t], np.zeros(0, np.float32))
    table = np.zeros(moves.first[-1] * recursion.row_size(load), np.float32)
    pairs = len(moves.sources) + count**2 + np.diff(moves.first) @ stops.parts[:count]
    filling = seconds(lambda: recursion.fill(table, stops, moves, load))
    joining = seconds(lambda: recursion.join(table, stops, moves, load, 0.0))
    return filling, joining, int(pairs) * load


def measure(name: str, pair: float) -> str:
    data, clock = Data.of(irpbench.load(name)), Clock(math.inf)
    incumbent = Incumbent(data, clock)
    routes = RouteRelaxation(incumbent, Settings(), clock, Layers.pooled(data.problem))
    master, domain = routes.new_master(incumbent, clock), routes.whole_domain()
    master.load(master.root(), domain)
    root, _ = master.settle(domain, 0, -math.inf)
    periods = [
        shift_times(routes._rows, root, 1.0 * routes.goal.scale, t) for t in range(data.periods)
    ]
    filling, joining, pairs = map(sum, zip(*periods, strict=True))
    return (
        f"{name}: the table {1000 * filling:.1f} ms, {filling / pairs / pair:.1f} times the bare "
        f"loop's {1000 * pairs * pair:.2f} ms; the join {1000 * joining:.1f} ms"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    names = parser.parse_args().names
    warm_up()
    pair = pair_seconds()
    print(f"the vector units: {1e-9 / pair:.0f} billion pairs a second")
    for name in names:
        print(measure(name, pair), flush=True)


if __name__ == "__main__":
    main()
