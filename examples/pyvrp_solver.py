"""A simple inventory-routing heuristic, as an example of a solver for irpbench to run.

It plans each period's deliveries, routes them with PyVRP, and starts again with other random
choices until its time is up. It needs `pip install pyvrp`, 0.14 or later, and nothing of irpbench.

    irpbench run 'S_abs1n10_*' --time-limit 5 --seeds 0-2 \
        --solver 'pyvrp=python examples/pyvrp_solver.py {instance} {output} {seconds} {seed}'
"""

import json
import math
import random
import sys
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from pyvrp import Model
from pyvrp.stop import MaxIterations, MaxRuntime, MultipleCriteria


@dataclass
class Instance:
    """Lists are by vertex. Vertex 0 is the supplier, whose demand is minus its production."""

    periods: int
    capacity: int
    vehicles: int
    distance: list[list[int]]
    stock: list[int]
    most: list[int]
    least: list[int]
    demand: list[int]
    holding: list[float]


def read_instance(path: Path) -> Instance:
    """Read DIMACS text whose amounts are whole numbers."""
    header, supplier, *customers = (line.split() for line in path.read_text().splitlines())
    rows = [[*supplier[:4], "0", "0", f"-{supplier[4]}", supplier[5]], *customers]
    points = [(float(row[1]), float(row[2])) for row in rows]
    distance = [[int(math.dist(a, b) + 0.5) for b in points] for a in points]
    periods, capacity, vehicles = map(int, header[1:])
    stock, most, least, demand = ([int(row[column]) for row in rows] for column in range(3, 7))
    holding = [float(row[7]) for row in rows]
    return Instance(periods, capacity, vehicles, distance, stock, most, least, demand, holding)


def route(data: Instance, loads: dict[int, int], seed: int, seconds: float) -> list[list[int]]:
    """Tours that carry these loads to their customers, or none if PyVRP finds none."""
    model, vertices = Model(), [0, *loads]
    places = {i: model.add_location(0, 0) for i in vertices}  # the edges give the distances
    model.add_depot(places[0])
    model.add_vehicle_type(data.vehicles, capacity=data.capacity)
    for i, load in loads.items():
        model.add_client(places[i], delivery=load)
    for i in vertices:
        for j in vertices:
            model.add_edge(places[i], places[j], distance=data.distance[i][j])
    stop = MultipleCriteria([MaxIterations(30), MaxRuntime(seconds)])
    result = model.solve(stop, seed=seed, display=False)
    tours = result.best.routes() if result.is_feasible() else []
    return [[vertices[1 + stop.idx] for stop in tour if stop.is_client()] for tour in tours]


def attempt(data: Instance, rng: random.Random, seconds: float) -> tuple[float, list[object]]:
    """One plan's cost and routes. The cost is infinite if the choices led nowhere."""
    stock, cost = list(data.stock), 0.0
    routes: list[object] = []
    customers = range(1, len(stock))
    for period in range(1, data.periods + 1):
        left = data.periods - period + 1
        need = {i: max(0, data.least[i] + data.demand[i] - stock[i]) for i in customers}
        room = {
            i: min(data.most[i], data.least[i] + left * data.demand[i]) - stock[i]
            for i in customers
        }
        # Visit those who would run out and some others, with a share of what else they can take.
        early, share = rng.choice((0, 0, rng.random(), 1)), rng.choice((0, rng.random(), 1))
        loads = {
            i: max(need[i], min(data.capacity, need[i] + int(share * (room[i] - need[i]))))
            for i in customers
            if need[i] or (room[i] > 0 and rng.random() < early)
        }
        supply = stock[0] - data.demand[0] - sum(loads.values())
        if supply < 0 or sum(loads.values()) > data.vehicles * data.capacity:
            return math.inf, []
        tours = route(data, loads, rng.randrange(2**31), seconds / data.periods) if loads else []
        if loads and not tours:
            return math.inf, []
        for vehicle, tour in enumerate(tours, 1):
            spare = data.capacity - sum(loads[i] for i in tour)
            for i in rng.sample(tour, len(tour)):
                extra = min(spare, supply, room[i] - loads[i])
                loads[i], spare, supply = loads[i] + extra, spare - extra, supply - extra
            cost += sum(data.distance[i][j] for i, j in pairwise([0, *tour, 0]))
            visits = [{"customer": i, "quantity": loads[i]} for i in tour]
            routes.append({"period": period, "vehicle": vehicle, "visits": visits})
        stock = [supply, *(stock[i] + loads.get(i, 0) - data.demand[i] for i in customers)]
        cost += sum(rate * amount for rate, amount in zip(data.holding, stock, strict=True))
    return cost, routes


def main(instance: str, output: str, seconds: str, seed: str) -> None:
    # The limit runs from the start of the process, and the imports have taken some of it.
    end, rng = time.monotonic() + float(seconds) - time.process_time(), random.Random(int(seed))
    data, best = read_instance(Path(instance)), math.inf
    while (left := end - time.monotonic()) > 0:
        cost, routes = attempt(data, rng, left)
        if cost < best:
            best, plan = cost, {"format": "irpbench-plan", "version": 1, "routes": routes}
            Path(output).write_text(json.dumps(plan))
            print(f"cost {cost:.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
