"""The groups of kernels, each with a sample run that calls all of its kernels once."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from irpbench.problem import Problem, Settings, Variant, generate
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.features import TRANSSHIPMENT, UNEQUAL_VEHICLES
from irpbench.solver.heuristic.annealer import Annealer, NetworkAnnealer, ScheduleAnnealer
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.masters.ellipsoid import Ellipsoid, Side, Vertex
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.masters.proximal.program import ProximalProgram
from irpbench.solver.masters.proximal.relaxation import PoolPoint
from irpbench.solver.relaxations.edges.relaxation import EdgeRelaxation
from irpbench.solver.relaxations.routes.relaxation import RouteRelaxation
from irpbench.solver.relaxations.sets import scan
from irpbench.solver.relaxations.sets.columns import unlike
from irpbench.solver.relaxations.sets.ordering import ordered
from irpbench.solver.relaxations.sets.relaxation import SetRelaxation
from irpbench.solver.relaxations.sets.screening import Screening
from irpbench.solver.relaxations.sets.tours import TourTable
from irpbench.solver.search.relaxation import Point, Relaxation
from irpbench.solver.search.rows import NO_COLUMNS, NO_VALUES, Block
from irpbench.solver.search.search import Search
from irpbench.solver.search.tree import Tree


class Group(NamedTuple):
    """`functions` is about how many the compiler makes for it, which scales a progress bar."""

    sample: Callable[[], None]
    functions: int


def groups_for(data: Data, relaxation: str | None) -> list[str]:
    """Return the groups of the heuristic and of a relaxation. CPLEX and SCIP need the edges'."""
    inflow = TRANSSHIPMENT.is_in(data.problem) or UNEQUAL_VEHICLES.is_in(data.problem)
    needed = {
        "schedules": True,
        "network": NetworkAnnealer.suits(data),
        "inflow": relaxation == "edges" and inflow,
        "proximal": relaxation == "routes",
    }
    return [name for name in GROUPS if needed.get(name, name == relaxation)]


def _problem() -> Problem:
    return Problem(generate(4, 3, "low", 1))


def _load_plan(kind: Callable[[Data, int], Annealer]) -> None:
    annealer = kind(Data.of(_problem()), 0)
    annealer.load(annealer.empty, lambda: False)


def _search(kind: type[Relaxation], problem: Problem) -> Search:
    clock = Clock(math.inf)
    incumbent = Incumbent(Data.of(problem), clock)
    relaxation = kind(incumbent, Settings(), clock, Layers.pooled(problem))
    return Search(relaxation, Tree(), incumbent, clock, None)


def _cut_and_branch(relaxation: Relaxation) -> None:
    """Call the kernels that a root reaches only if its point is fractional."""
    variables = relaxation.variables
    Block.of([], variables).only(np.ones(0, np.bool_))
    values = np.full(len(variables.cost), 0.5)
    used = (np.array([3]), np.ones(1)) if variables.shape[0] else (NO_COLUMNS, NO_VALUES)
    for nonsense in (values, values * (variables.upper != 2)):
        relaxation.cuts(Point(0.0, nonsense, *used), 2)
        relaxation.forms(Point(0.0, nonsense, *used))
    side = Side(np.zeros(1), np.zeros(1))
    Ellipsoid().moves(Vertex(sparse.csc_array(np.ones((1, 1))), side, side), 1.0)


def _edges() -> None:
    search = _search(EdgeRelaxation, _problem())
    search.step()
    _cut_and_branch(search.relaxation)


def _inflow() -> None:
    problem = replace(_problem(), variant=Variant(transshipment=1))
    _cut_and_branch(_search(EdgeRelaxation, problem).relaxation)


def _sets() -> None:
    search = _search(SetRelaxation, _problem())
    search.step()
    _cut_and_branch(search.relaxation)
    tours, anyone = TourTable(np.ones(128, np.uint16), 1.0), np.zeros(1, np.int64)
    screening = Screening(tours, np.ones((1, 1, 8)), np.ones(1), anyone, Clock(math.inf))
    for listed in screening.table_up_to(1.0, 128) or ():
        (costs,) = screening.of_lists([listed], listed.tours.copy())
        scan.keep(*listed, costs, -1.0, *listed)
    unlike(NO_COLUMNS, NO_COLUMNS, 1, 1)
    ordered(Data.of(_problem()).travel, 3, math.inf)


def _routes() -> None:
    """Begin with the recursion, while another process may compile the master and the cuts."""
    search = _search(RouteRelaxation, _problem())
    relaxation, columns = search.relaxation, SparseColumns.joined([])
    assert isinstance(relaxation, RouteRelaxation)
    domain, reduced = relaxation.whole_domain(), relaxation.variables.cost - 100.0
    for double in (False, True):
        relaxation.price(Block.of([], relaxation.variables), NO_VALUES, reduced, domain, double)
    search.step()
    point = PoolPoint(0.0, reduced, columns=columns, shares=NO_VALUES)
    relaxation.alive(relaxation.stricter(domain.live, point), columns)


def _proximal() -> None:
    relaxation = _search(RouteRelaxation, _problem()).relaxation
    program = ProximalProgram(relaxation.variables)
    program.add_rows(relaxation.permanent)
    program.solve(1.0, 1.0)
    _cut_and_branch(relaxation)


GROUPS = {
    "routes": Group(_routes, 90),
    "sets": Group(_sets, 85),
    "proximal": Group(_proximal, 70),
    "inflow": Group(_inflow, 60),
    "edges": Group(_edges, 73),
    "schedules": Group(lambda: _load_plan(ScheduleAnnealer), 60),
    "network": Group(lambda: _load_plan(NetworkAnnealer), 60),
}
"""The slowest to compile come first."""
