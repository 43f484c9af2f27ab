"""The set relaxation in our tree: sets are columns, priced by a scan."""

from itertools import combinations
from types import MappingProxyType
from typing import Literal

import numpy as np

from irpbench.problem import IrpbenchError, Settings, limits
from irpbench.solver import features
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.definitions import Definition
from irpbench.solver.grid import travel_unit
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.masters.simplex.master import SimplexMaster
from irpbench.solver.masters.simplex.relaxation import LinearRelaxation
from irpbench.solver.preflight import memory
from irpbench.solver.preflight.magnitudes import wide_range
from irpbench.solver.relaxations import part_rows
from irpbench.solver.relaxations.clusters import SOME_LAYERS, cluster_appeal, clusters, spans
from irpbench.solver.relaxations.drivers import broken_chains, with_regular_drivers
from irpbench.solver.relaxations.rounding import rounded_tours
from irpbench.solver.relaxations.sets import columns, tuning
from irpbench.solver.relaxations.sets.carry import overloads
from irpbench.solver.relaxations.sets.ordering import ordered
from irpbench.solver.relaxations.sets.pricing import LiveSets, SetPricer, SetPrices, list_bytes
from irpbench.solver.relaxations.sets.rounded import shortages
from irpbench.solver.relaxations.sets.rows import SetRows
from irpbench.solver.relaxations.sets.tours import table_bytes, tabulate
from irpbench.solver.search import kernels
from irpbench.solver.search.relaxation import (
    Challenge,
    Domain,
    LiveColumns,
    Moves,
    Point,
    PricingResult,
)
from irpbench.solver.search.rows import FOR_GOOD, Block, Row, Variables

_STARTS, _STEPS = 8, 4  # of the search for rounded load rows
_OVERLOAD = 0.02  # the share of a load, from which a carry row is worth its place
_SECONDS_PER_SET = 1e-8  # for the table of tours
_SCANS_PER_SET = 0.12e-8  # for each shift, at the root
_CHECK_PER_SET = 8e-8


class SetRelaxation(LinearRelaxation):
    """Forms are numbered by group of layers, span, and then by cluster or pair of customers."""

    name, options = "sets", ("sets",)
    supports = part_rows.SUPPORTS
    challenges = MappingProxyType({"edges": Challenge(0.75)})
    dives = True

    @classmethod
    def obstacle(cls, incumbent: Incumbent) -> str | None:
        data, goal = incumbent.data, cls.new_goal(incumbent)
        n = data.vertices - 1
        if n > limits.PROOF_SET_CUSTOMERS:
            return (
                f"it tabulates all 2^{n} sets of the {n} customers, "
                f"and the limit is {limits.PROOF_SET_CUSTOMERS} customers"
            )
        if n * data.periods**2 * len(Layers.fewest(data.problem)) > 20_000:
            return f"{data.periods} periods are too many for {n} customers"
        if apart := wide_range(data):
            return f"{apart} lie too many orders of magnitude apart"
        table = table_bytes(data.travel, travel_unit(data))
        if shortage := memory.shortage(table + max(table, list_bytes(n))):
            return f"its table of tours needs {shortage}"
        if 2**n > limits.PROOF_LONG_SCAN and not goal.fits:
            return "the quantities have so many digits that its sets cannot be priced in 64 bits"
        return None

    @classmethod
    def setup_seconds(cls, data: Data) -> float:
        shifts = data.periods * len(Layers.fewest(data.problem))
        return (_SECONDS_PER_SET + _SCANS_PER_SET * shifts) * 2.0 ** (data.vertices - 1)

    @classmethod
    def checking_seconds(cls, data: Data) -> float:
        return _CHECK_PER_SET * 2.0 ** (data.vertices - 1)

    @classmethod
    def head_start(cls, data: Data) -> float:
        """Sets gain on edges by knowing the load of whole routes, so the fleet must be tight."""
        if data.daily_loads < 1 and not features.ORDER_UP_TO.is_in(data.problem):
            return 0.0
        return 0.1 if data.daily_loads < 1.7 else 1.0

    @classmethod
    def yields_to(cls, data: Data) -> Literal["routes"] | None:
        """The routes' nodes are quicker from about 20 customers on, if several share a period."""
        basic = not features.features_of(data.problem)
        return "routes" if basic and data.vertices > 19 and data.daily_loads >= 1.7 else None

    def __init__(
        self,
        incumbent: Incumbent,
        settings: Settings,
        clock: Clock,
        layers: Layers,
        scale: int | None = None,
    ) -> None:
        data = self._data = incumbent.data
        self._incumbent, self._rng = incumbent, np.random.default_rng(settings.seed)
        self.tuning, self.goal = tuning.SETS, self.new_goal(incumbent, scale)
        self.layers, self.exact = layers, part_rows.is_exact(data)
        shifts = data.periods * len(layers)
        self._rows = SetRows(data, layers, self.goal.unit, clock, self.tuning)

        def report(share: float) -> None:
            clock.require()
            incumbent.show("the table of tours", share)
            if lack := memory.shortage(int(needed * (1 - share))):  # others may make theirs too
                raise IrpbenchError(f"the rest of the table of tours needs {lack}")

        needed = 2 * table_bytes(data.travel, travel_unit(data))
        tours = tabulate(data.travel, travel_unit(data), report)
        trip, first = 2 * float(data.travel[0, 1:].mean()), len(self._rows.cost)
        self._pricer = SetPricer(tours, layers.counts * data.periods, first, trip, clock)
        parts, n = self._rows.parts, data.vertices - 1
        self._n, integer = n, np.arange(len(parts.upper)) >= parts.count
        self.variables = Variables(
            self._rows.cost,
            np.zeros(len(integer)),
            parts.upper,
            integer,
            np.zeros(len(integer), np.bool_),
            parts.upper,
            self._rows.constant,
            (shifts, n),
        )
        rows = list(filter(self._rows.is_needed, self._rows.model))
        self.permanent = [row for row in rows if row.age_limit == FOR_GOOD]
        self.lazy = [row for row in rows if row.age_limit != FOR_GOOD]
        self._named = {row.definition: row for row in self._rows.model}
        load = float(data.fleet.max())
        self._bounds, self._needs = parts.bounds / load, parts.needs / load
        self._windows = parts.windows()

        self._spans, self._groups, self._bits = (
            spans(data.periods),
            layers.groups(),
            1 << np.arange(n),
        )
        self._sums = np.kron(self._spans[None], self._groups[:, None]).reshape(-1, shifts)
        self._clusters = clusters(data.travel) @ self._bits
        pairs = {1 << i | 1 << j for i, j in combinations(range(n), 2)} - set(
            self._clusters.tolist()
        )
        self._items = np.append(self._clusters, np.array(sorted(pairs), np.int64))
        self._shape = len(self._groups), len(self._spans), len(self._items)
        group, _, item = np.indices(self._shape).reshape(3, -1)
        appeal = cluster_appeal(data.travel, self._items[:, None] & self._bits != 0)
        self.appeal = appeal[item] * np.where(group, SOME_LAYERS, 1.0)

    def whole_domain(self) -> Domain:
        live = self._pricer.everything(self._first_sets())
        return Domain(self.variables.lower, self.variables.upper, live)

    def _first_sets(self) -> Ints:
        """The clusters, and the best plan's routes, in every shift."""
        routes = () if self._incumbent.best is None else self._incumbent.best.routes.values()
        planned = np.array([sum(1 << i - 1 for i in tour) for tour in routes], np.int64)
        sets = np.union1d(self._clusters, planned)
        return np.asarray((np.arange(self.variables.shape[0])[:, None] << self._n | sets).ravel())

    def new_master(self, incumbent: Incumbent, clock: Clock) -> SimplexMaster:
        return SimplexMaster(self, incumbent, clock)

    def first_columns(self) -> Ints:
        return self._first_sets() + len(self.variables.cost)

    def generated_costs(self, generated: Ints) -> Floats:
        return self._pricer.tours.of(self._pricer.members(generated))

    def generated_entries(self, block: Block, generated: Ints) -> Floats:
        return columns.entries(block.weights, generated)

    def violations(self, block: Block, point: Point) -> Floats:
        gains = block.numbers[:, kernels.GAIN].copy()
        added = columns.activities(block.weights, gains, point.generated, point.shares)
        return block.violations(point.values, added)

    def entering(self, keys: Ints, groups: Ints) -> Ints:
        return columns.unlike(keys, groups, 1 + int(tuning.APART * self._n), self.tuning.entering)

    def watch(self, point: Point) -> None:
        self._pricer.used = point.generated

    def price(
        self, block: Block, duals: Floats, reduced: Floats, domain: Domain, complete: bool
    ) -> PricingResult:
        assert isinstance(domain.live, LiveSets)
        prices = duals * block.numbers[:, kernels.GAIN]
        return self._pricer.price(block.weights, prices, domain.live, complete)

    def widen(self, block: Block, duals: Floats, domain: Domain) -> bool:
        assert isinstance(domain.live, LiveSets)
        prices = duals * block.numbers[:, kernels.GAIN]
        return self._pricer.widen(block.weights, prices, domain.live)

    def surviving(self, live: LiveColumns, found: PricingResult, gap: float) -> LiveColumns:
        assert isinstance(live, LiveSets) and isinstance(found, SetPrices)
        return self._pricer.surviving(live, found, gap)

    def without(self, live: LiveColumns, form: Row) -> LiveColumns:
        assert isinstance(live, LiveSets) and form.weights is not None
        return self._pricer.without(live, (form.weights[:, :-1] > 0) @ self._bits)

    def cuts(self, point: Point, effort: int) -> list[Row]:
        parts, where = self._rows.parts, (point.generated, point.shares)
        amounts = np.zeros(parts.bounds.shape)
        amounts[parts.period, parts.customer, parts.stretch] = point.values[: parts.count]
        amounts /= self._data.fleet.max()
        loads = self._rows.relative_loads
        days, chosen = overloads(
            amounts, self._bounds, loads, *where, _OVERLOAD if effort else 1e-7
        )
        rows = [self._rows.carry(t, pairs) for t, pairs in zip(days.tolist(), chosen, strict=True)]
        for layer in range(len(loads) if effort and len(point.generated) else 0):
            rows += self._rounded_cuts(point, effort > 1, layer)
        if not self.exact and self._data.problem.variant.driver_consistency:
            rows += self._chain_cuts(point)
        return rows

    def _chain_cuts(self, point: Point) -> list[Row]:
        members = 1.0 * (point.generated[:, None] & self._bits != 0)
        days = (point.generated >> self._n) // len(self.layers) == np.arange(self._data.periods)[
            :, None
        ]
        together = ((days * point.shares)[:, None] * members.T) @ members
        visits = together.diagonal(axis1=1, axis2=2)
        apart = visits[:, None] + visits[:, :, None] - together - 1
        return [self._rows.chain(*chain) for chain in broken_chains(together, apart, 0.05)]

    def _rounded_cuts(self, point: Point, thorough: bool, layer: int) -> list[Row]:
        """Start from a window, often the widest, with a grown set, a cluster, or two routes.

        The divisor is the layer's load.
        """
        tries = _STARTS * (5 if thorough else 1)
        sizes = 3 * len(self._windows) // 2, self._n, len(point.generated), len(point.generated), 8
        window, seed, one, other, kind = self._rng.integers(sizes, size=(tries, 5)).T
        given = np.where(kind == 7, point.generated[one] | point.generated[other], 0)
        widest = np.minimum(window, len(self._windows) - 1)
        starts = np.column_stack([widest, np.where(kind < 5, seed, -1), given])
        starts[0] = len(self._windows) - 1, -1, 0
        where = point.generated, point.shares, self._windows, self._clusters
        loads = self._rows.relative_loads
        needs, bounds, loads = (a / loads[layer] for a in (self._needs, self._bounds, loads))
        violations, found = shortages(needs, bounds, loads, *where, starts, _STEPS)
        least, most = (0.01, 20) if thorough else (0.05, 5)
        distinct = {round(v, 6): k for k, v in enumerate(violations.tolist()) if v > least}
        best = sorted(distinct, reverse=True)[:most]
        return [self._rows.rounded(found[distinct[v]], self._rows.loads[layer]) for v in best]

    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        return self._routes(point.generated[point.shares > 0.5].tolist()), ()

    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        tours = []
        for key in point.generated.tolist():
            t, layer = divmod(key >> self._n, len(self.layers))
            tours.append((t, layer, (np.flatnonzero(key & self._bits) + 1).tolist()))
        visits = point.values[self._rows.parts.visit]
        keys = [
            t * len(self.layers) + layer << self._n | sum(1 << i - 1 for i in tour)
            for t, layer, tour in rounded_tours(tours, point.shares, visits, self.layers, rng)
        ]
        return self._routes(keys)

    def dive_step(
        self, point: Point, domain: Domain, tried: set[int], rng: np.random.Generator
    ) -> tuple[list[Row], Domain] | None:
        """The customers of a set with a large share stay together. Others may still join them."""
        scores = point.shares * rng.uniform(0.6, 1.0, len(point.shares)) * (point.shares < 0.999)
        order = point.generated[np.argsort(-scores)[: np.count_nonzero(scores)]].tolist()
        if (key := next((key for key in order if key not in tried), None)) is None:
            return None
        tried.add(key)
        shift, members = divmod(key, 1 << self._n)
        t = shift // len(self.layers)
        lower, inside = domain.lower.copy(), members & self._bits != 0
        lower[self._rows.parts.visit[t, inside]] = 1.0
        assert isinstance(domain.live, LiveSets)
        keys = domain.live.keys
        shared = keys & members
        elsewhere = (keys >> self._n) // len(self.layers) != t
        active = LiveSets(
            keys[elsewhere | (shared == 0) | (shared == members)], True, domain.live.barred
        )
        entries = self._rows.entries(self._spans[t], inside, self._groups[0])
        return [entries.side(True, 1)], Domain(lower, np.maximum(domain.upper, lower), active)

    def _routes(self, keys: list[int]) -> Routes:
        tours = []
        for key in keys:
            shift, members = divmod(key, 1 << self._n)
            tour = ordered(
                self._data.travel, members, float(self.generated_costs(np.array([key]))[0])
            )
            tours.append((*divmod(shift, len(self.layers)), tour))
        return with_regular_drivers(self._data, self.layers.driven(tours))

    def forms(self, point: Point) -> Floats:
        shares = self._sums[:, point.generated >> self._n] * point.shares
        return np.asarray((shares @ (point.generated[:, None] & self._items != 0)).ravel())

    def changes(self, numbers: Ints, moves: Moves) -> Floats:
        sums, item = np.divmod(numbers, len(self._items))
        items, item = np.unique(item, return_inverse=True)
        daily = [
            (self._items[items, None] & moves.generated[own] != 0) @ moves.shares[own]
            for own in moves.generated >> self._n == np.arange(self.variables.shape[0])[:, None]
        ]
        return np.asarray(np.tensordot(self._sums, daily, 1)[sums, item])

    def form(self, number: int) -> Row:
        group, span, item = np.unravel_index(number, self._shape)
        members = self._items[item] & self._bits != 0
        return self._rows.entries(self._spans[span], members, self._groups[group])

    def rebuild(self, definition: Definition) -> Row:
        return self._named.get(definition) or self._rows.rebuild(definition)
