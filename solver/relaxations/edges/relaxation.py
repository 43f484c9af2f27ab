"""The edge relaxation in our tree: the engines' own Pyomo model and separators."""

from dataclasses import replace
from types import MappingProxyType

import numpy as np

from irpbench.problem import Problem, Settings
from irpbench.solver import features
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.masters.simplex.master import SimplexMaster
from irpbench.solver.masters.simplex.relaxation import ColumnPrices, LinearRelaxation
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.models.layout import ABSENT
from irpbench.solver.relaxations.drivers import with_regular_drivers
from irpbench.solver.relaxations.edges import tuning
from irpbench.solver.relaxations.edges.cuts import cut as cuts
from irpbench.solver.relaxations.edges.cuts.separator import Separator
from irpbench.solver.relaxations.edges.first_columns import first_columns
from irpbench.solver.relaxations.edges.on_edges import RelaxationOnEdges
from irpbench.solver.relaxations.model_rows import model_rows
from irpbench.solver.search.relaxation import Challenge, Domain, Point, PricingResult
from irpbench.solver.search.rows import FOR_GOOD, Block, Variables

_LARGE = 400  # stocks, from which the root takes most of the time


class EdgeRelaxation(LinearRelaxation, RelaxationOnEdges):
    name, options = "edges", ("aggregated", "edges", "paper")
    supports = frozenset(features.FEATURES)
    challenges = MappingProxyType({"sets": Challenge(0.6), "routes": Challenge(1.0, reserve=5)})

    @classmethod
    def formulation(cls, problem: Problem, settings: Settings) -> str:
        chosen = Formulation.choose(problem, settings)
        return cls.name if chosen.strengthened and not chosen.aggregated else chosen.name

    @classmethod
    def largest_reduced_cost(cls, data: Data) -> float:
        return 0.0

    def __init__(
        self,
        incumbent: Incumbent,
        settings: Settings,
        clock: Clock,
        layers: Layers,
        scale: int | None = None,
    ) -> None:
        data, self._incumbent, self._seed = incumbent.data, incumbent, settings.seed
        formulation = replace(Formulation.choose(data.problem, settings), layers=layers)
        self.layers, self.exact = layers, len(layers) >= len(Layers.exact(data.problem))
        formulation.require_time(data.problem, clock)
        self._data, self._formulation = data, formulation
        program, layout = self._program, self._layout = formulation.build(data, clock)
        self.tuning = tuning.EDGES if data.vertices * data.periods < _LARGE else tuning.MANY_EDGES
        self.goal = self.new_goal(incumbent, scale)
        optional = np.zeros(len(program.cost) + 1, np.bool_)
        optional[layout.edge] = optional[layout.lane] = True
        usual = float(np.mean(np.minimum(data.capacity[1:], data.fleet.max()))) or 1.0
        self.variables = Variables(
            program.cost,
            program.lower,
            program.upper,
            program.integer,
            optional[:-1],
            np.where(program.integer, 1.0, usual),
        )
        age_limit = self.tuning.lazy_age_limit
        rows = list(model_rows(program, self.goal.unit, program.matrix, 0.0, age_limit))
        self.permanent = [row for row in rows if row.age_limit == FOR_GOOD]
        self.lazy = [row for row in rows if row.age_limit != FOR_GOOD]
        self._use_edges(data, layout, rows, self._new_separator())

    def new_master(self, incumbent: Incumbent, clock: Clock) -> SimplexMaster:
        return SimplexMaster(self, incumbent, clock)

    def first_columns(self) -> Ints:
        present = first_columns(self._program, self._layout, self._incumbent)
        return np.flatnonzero(present & self.variables.optional)

    def price(
        self, block: Block, duals: Floats, reduced: Floats, domain: Domain, complete: bool
    ) -> PricingResult:
        keys = np.flatnonzero(self.variables.optional & (domain.upper > 0))
        costs = reduced[keys] * self.variables.scale[keys]
        return ColumnPrices(keys=keys, costs=costs, groups=np.array([0, len(keys)]))

    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        routes = self._layout.routes(point.values)
        if not self.exact:
            routes = with_regular_drivers(self._data, routes)
        return routes, self._layout.lanes(point.values)

    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        """Walk along the heaviest edges, through the customers that are mostly visited."""
        seen, routes = cuts.GraphPoint(self._layout, point.values), Routes()
        largest_first = np.argsort(-self._data.fleet, kind="stable").tolist()
        for t, (x, y) in enumerate(zip(seen.fleet_x, seen.fleet_y, strict=True)):
            waiting = y > rng.uniform(0.3, 0.7)
            pull = x * rng.uniform(0.7, 1.3, x.shape) - 1e-3 * self._data.travel / self._far
            waiting[0] = False
            tours = []
            for _ in largest_first:
                tour = [0]
                while waiting.any():
                    following = int(np.where(waiting, pull[tour[-1]], -np.inf).argmax())
                    if len(tour) > 1 and pull[tour[-1], 0] > max(pull[tour[-1], following], 0.0):
                        break
                    tour.append(following)
                    waiting[following] = False
                if len(tour) > 1:
                    tours.append((-seen.q[t][:, tour].sum(), tuple(tour[1:])))
            routes |= {
                (t, k): way for k, (_, way) in zip(largest_first, sorted(tours), strict=False)
            }
        return with_regular_drivers(self._data, routes)

    @property
    def _far(self) -> float:
        return float(self._data.travel.max()) or 1.0

    def settle_for(self, domain: Domain) -> None:
        """Write no dead edge into any later row."""
        dead = np.append(domain.upper == 0, True)[self._layout.edge]
        self._layout = replace(self._layout, edge=np.where(dead, ABSENT, self._layout.edge))
        self._forms.layout, self._separator = self._layout, self._new_separator()

    def _new_separator(self) -> Separator:
        model = self._formulation, self._layout, len(self._program.cost)
        return Separator(self._data, *model, self._seed, keen=True)
