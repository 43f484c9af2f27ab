"""The route relaxation in our tree: walks are columns, priced by a recursion over the load."""

import math
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from irpbench.problem import Settings, limits
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Flags, Floats, Lanes, Routes
from irpbench.solver.grid import goods_unit
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.masters.proximal.master import ProximalMaster
from irpbench.solver.masters.proximal.relaxation import NewColumns, PoolPoint, ProximalRelaxation
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.preflight.magnitudes import wide_range
from irpbench.solver.relaxations import part_rows
from irpbench.solver.relaxations.drivers import with_regular_drivers
from irpbench.solver.relaxations.edges.cuts.separator import Separator
from irpbench.solver.relaxations.edges.on_edges import RelaxationOnEdges
from irpbench.solver.relaxations.rounding import rounded_tours
from irpbench.solver.relaxations.routes import graph, memories, start, tuning
from irpbench.solver.relaxations.routes.memories import Memories
from irpbench.solver.relaxations.routes.pricing import WalkPricer
from irpbench.solver.relaxations.routes.rows import RouteRows
from irpbench.solver.search.relaxation import (
    Challenge,
    Domain,
    LiveColumns,
    Point,
    PricingResult,
)
from irpbench.solver.search.rows import FOR_GOOD, Block, Row, Variables


def _load_units(data: Data) -> int:
    return int(max(data.problem.instance.capacities) / goods_unit(data.problem))


def _widest(data: Data) -> int:
    """Return the numbers that the checker holds for each state, in its table or in its moves."""
    return max(_load_units(data), 4 * data.vertices)


class RouteRelaxation(ProximalRelaxation, RelaxationOnEdges):
    name, options = "routes", ("routes",)
    supports, narrows = part_rows.SUPPORTS, False
    challenges, since_version = MappingProxyType({"edges": Challenge(0.75)}), 3

    @classmethod
    def obstacle(cls, incumbent: Incumbent) -> str | None:
        data = incumbent.data
        n, load = data.vertices - 1, _load_units(data)
        if load > limits.PROOF_LOAD:
            return (
                f"its recursion counts a load in whole units, and this one has {load:,} of them; "
                f"the limit is {limits.PROOF_LOAD:,}"
            )
        if n * data.periods**2 > tuning.MOST_PARTS:
            return f"{data.periods} periods are too many for {n} customers"
        if n * graph.TOGETHER * _widest(data) > tuning.MOST_LABELS:
            return f"{n} customers are too many for loads of {load:,} units"
        if apart := wide_range(data):
            return f"{apart} lie too many orders of magnitude apart"
        return None

    @classmethod
    def setup_seconds(cls, data: Data) -> float:
        """That of the root. With less than a load a period, the edges' bound is as good."""
        if data.daily_loads < 1:
            return math.inf
        n, unit = data.vertices - 1, float(goods_unit(data.problem))
        step = min(data.demand.min(where=data.demand > 0, initial=np.inf) / unit, graph.LANES)
        steps = data.periods * len(Layers.fewest(data.problem)) * _load_units(data) / step
        return float((30 + n / 2) * (1e-3 + steps * n * (2.5e-7 + 6e-10 * n)))

    @classmethod
    def head_start(cls, data: Data) -> float:
        """The edges close small problems with long routes sooner, but their root grows fast."""
        stocks = (data.vertices - 1) * data.periods
        return 0.0 if data.daily_loads < 1.7 and stocks <= 150 else 3 + 2e-4 * stocks**2

    def __init__(
        self,
        incumbent: Incumbent,
        settings: Settings,
        clock: Clock,
        layers: Layers,
        scale: int | None = None,
    ) -> None:
        data = self._data = incumbent.data
        self._incumbent, self.layers, self.exact = incumbent, layers, part_rows.is_exact(data)
        self.tuning, self._most_price = tuning.for_size((data.vertices - 1) * data.periods)
        self.goal, self._price = self.new_goal(incumbent, scale), tuning.PRICES[0]
        rows = self._rows = RouteRows(
            data, layers, self.goal.unit, clock, self.tuning.lazy_age_limit
        )
        self._layout, count = rows.layout, len(rows.cost)
        usual, zeros, none = np.ones(count), np.zeros(count), np.zeros(count, np.bool_)
        usual[: rows.parts.count] = rows.size[rows.size > 0]
        self.variables = Variables(rows.cost, zeros, zeros, none, none, usual, rows.constant)
        self.permanent = [
            row for row in rows.model if row.age_limit == FOR_GOOD or row.definition[0] == "spare"
        ]
        self.lazy = [row for row in rows.model if row.age_limit != FOR_GOOD]
        model = Formulation(layers, strengthened=True), rows.layout, count
        separator = Separator(data, *model, settings.seed, keen=True, loads=False)
        self._use_edges(data, rows.layout, rows.model, separator)
        states = tuning.STATES * (data.vertices - 1)
        self._most_states = min(states, tuning.MOST_LABELS // _widest(data))
        self._pricer = WalkPricer(rows, self.goal.scale, clock)

    def new_master(self, incumbent: Incumbent, clock: Clock) -> ProximalMaster:
        return ProximalMaster(self, incumbent, clock)

    def whole_domain(self) -> Domain:
        live = Memories.nearest(self._data, len(self.layers), tuning.FIRST_MEMORY)
        return Domain(self.variables.lower, self.variables.upper, live)

    def fractionality(self, point: Point) -> float:
        values = point.values[self._rows.parts.count :]
        return float(np.abs(values - np.rint(values)).max())

    def first_columns(self) -> SparseColumns:
        return start.plan_columns(self._rows, self._incumbent.best, float(self.goal.unit))

    def first_duals(self, rows: list[Row]) -> Floats:
        """A unit that is due is worth its share of the travel, and its least holding cost."""
        shares, duals = start.travel_shares(self._data, self._incumbent.best), np.zeros(len(rows))
        for number, row in enumerate(rows):
            if row.definition[0] == "demand" and len(row.columns):
                holding = self.variables.cost[row.columns].min() / row.values[0]
                duals[number] = shares[self._rows.parts.customer[row.columns[0]] + 1] + holding
        return duals

    def price(
        self, block: Block, duals: Floats, reduced: Floats, domain: Domain, complete: bool
    ) -> NewColumns:
        assert isinstance(domain.live, Memories)
        return self._pricer.price(reduced, domain.live.members, double=complete)

    def improve(
        self, reduced: Floats, live: LiveColumns, used: SparseColumns, noise: float
    ) -> tuple[SparseColumns, float]:
        assert isinstance(live, Memories)
        return self._pricer.improve(reduced, live.members, used, noise)

    def surviving(self, live: LiveColumns, found: PricingResult, gap: float) -> LiveColumns:
        assert isinstance(live, Memories)
        return replace(live, logged=live.members)

    def stricter(self, live: LiveColumns, point: PoolPoint) -> LiveColumns:
        assert isinstance(live, Memories)
        cycles = point.columns, point.shares, self._rows.parts.count
        members = memories.grown(live.members, *cycles, self._most_states, self._price)
        self._price = min(self._price * tuning.DEARER, self._most_price)
        return live if np.array_equal(members, live.members) else replace(live, members=members)

    def alive(self, live: LiveColumns, columns: SparseColumns) -> Flags:
        assert isinstance(live, Memories)
        first = self._rows.parts.count
        return memories.allowed(live.members, columns.starts, columns.variables, first)

    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        return with_regular_drivers(self._data, self._layout.routes(point.values)), ()

    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        assert isinstance(point, PoolPoint)
        used = point.columns.only(point.shares > 0)
        visits = point.values[self._layout.visit[:, :, 1:]].sum(axis=1)
        tours = rounded_tours(
            self._rows.tours(used), point.shares[point.shares > 0], visits, self.layers, rng
        )
        return with_regular_drivers(self._data, self.layers.driven(tours))
