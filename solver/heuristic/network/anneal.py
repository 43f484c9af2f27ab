"""The kernel that Python calls: load a plan, and anneal it."""

import math

from irpbench.solver.data import Ints
from irpbench.solver.heuristic.jit import entry, kernel, uniform
from irpbench.solver.heuristic.network.flow import balance, conclude_flow, review
from irpbench.solver.heuristic.network.moves import move
from irpbench.solver.heuristic.network.routes import conclude_routes, put, take
from irpbench.solver.heuristic.network.rules import follow_routes, note_change
from irpbench.solver.heuristic.network.state import NetworkState
from irpbench.solver.heuristic.state import ANNEAL, BALANCE, BALANCED, HUGE, LOAD, TOO_DEAR
from irpbench.solver.jit import inlined

_EFFORT = 20_000  # the most nodes that a step may scan


@entry
def advance(s: NetworkState, task: int, steps: int, plan: Ints) -> bool:
    """Do a task as the other annealer's `advance` does, and say whether the last step was kept."""
    run, account = s.run[0], s.flow.account[0]
    kept = False
    for _ in range(steps):
        ceiling = HUGE
        if task == ANNEAL:
            allowance = -run.temperature * math.log(1.0 - uniform(run))
            ceiling = _routing(s) + account.cost + account.fines + allowance
            move(s, allowance)
        elif task == LOAD:
            conclude_flow(s.flow, True)
            _load(s, plan)
        follow_routes(s)
        if task != ANNEAL and task != BALANCE:
            # Customers' limits cost more to break than the vehicles' and the supplier's.
            for node in range(len(s.flow.nodes)):
                s.flow.arcs[node].abs_cost = max(
                    run.penalty, run.least_fine * (node >= account.hubs)
                )
            review(s.flow)
        outcome = balance(s.flow, ceiling - _routing(s), _EFFORT)
        if task == ANNEAL:
            kept = outcome == BALANCED
        else:
            kept, run.balanced = outcome != TOO_DEAR, outcome == BALANCED
        conclude_routes(s, kept)
        if run.balanced or not kept:
            conclude_flow(s.flow, kept)
        if run.balanced and not account.broken:
            run.feasible_steps += 1
            cost = _routing(s) + account.cost + run.offset
            if kept and cost < run.best - 1e-10 * abs(cost):
                run.best = cost
                _keep_best(s)
    return kept


@kernel
def _routing(s: NetworkState) -> float:
    run = s.run[0]
    return float(run.travel + run.driver_cost * run.drivers)


@inlined
def _load(s: NetworkState, plan: Ints) -> None:
    run = s.run[0]
    for r in range(run.routes):
        while s.routes[r].size:
            take(s, r, s.stops[r, s.routes[r].size])
    r = 0
    for index in range(len(plan)):
        if plan[index]:
            put(s, r, plan[index], s.routes[r].size + 1)
        else:
            r += 1
    for i in range(1, run.customers + 1):
        note_change(s, i)


@inlined
def _keep_best(s: NetworkState) -> None:
    run = s.run[0]
    run.best_size = 0
    for r in range(run.routes):
        for position in range(1, s.routes[r].size + 2):
            s.best[run.best_size] = s.stops[r, position]
            run.best_size += 1
