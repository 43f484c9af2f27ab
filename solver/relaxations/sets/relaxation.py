"""The set relaxation in our tree: sets are columns, priced by a scan."""

from itertools import combinations

import numpy as np

from irpbench.problem import Settings, limits
from irpbench.solver import features
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.definitions import Definition
from irpbench.solver.grid import travel_unit
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.preflight import memory
from irpbench.solver.preflight.magnitudes import wide_range
from irpbench.solver.relaxations.clusters import clusters, spans
from irpbench.solver.relaxations.drivers import broken_chains, with_regular_drivers
from irpbench.solver.relaxations.sets import tuning
from irpbench.solver.relaxations.sets.carry import overloads
from irpbench.solver.relaxations.sets.living import Pricer
from irpbench.solver.relaxations.sets.rounded import shortages
from irpbench.solver.relaxations.sets.rows import SetRows
from irpbench.solver.relaxations.sets.tours import ordered, table_bytes, tour_costs
from irpbench.solver.search import kernels
from irpbench.solver.search.goal import Goal
from irpbench.solver.search.relaxation import Domain, LiveColumns, Point, PricingResult, Relaxation
from irpbench.solver.search.rows import FOR_GOOD, Block, Row, Variables

_STARTS, _STEPS = 12, 8  # of the search for rounded load rows
_LISTS_BYTES = 600 * 2**20  # the living sets of the open nodes, at 25 customers
_SECONDS_PER_SET = 1e-7  # for the table of tours; a scan of one period takes a tenth of that


class Sets(Relaxation):
    """Forms are numbered by group of layers, span, and then by cluster or pair of customers."""

    name, options = "sets", ("sets",)
    supports = frozenset(
        {
            features.UNEQUAL_VEHICLES,
            features.ORDER_UP_TO,
            features.QUANTITY_CONSISTENCY,
            features.DRIVER_CONSISTENCY,
            features.DRIVER_PENALTY,
            features.VISIT_SPACING,
        }
    )
    takes_over = 0.75
    dives = True

    @classmethod
    def obstacle(cls, incumbent: Incumbent) -> str | None:
        data, goal = incumbent.data, cls.new_goal(incumbent)
        n = data.vertices - 1
        if n > limits.PROOF_SET_CUSTOMERS:
            return (
                f"it tabulates all 2^{n} sets of the {n} customers, "
                f"and memory allows {limits.PROOF_SET_CUSTOMERS} customers at most"
            )
        if (
            data.periods * len(Layers.fewest(data.problem)) << n >= 2**31
            or n * data.periods**2 > 20_000
        ):
            return f"{data.periods} periods are too many for {n} customers"
        if apart := wide_range(data):
            return f"{apart} lie too many orders of magnitude apart"
        if shortage := memory.shortage(
            table_bytes(data.travel, travel_unit(data)) + (_LISTS_BYTES >> 25 - n)
        ):
            return f"its table of tours needs {shortage}"
        if 2**n > limits.PROOF_LONG_SCAN and not goal.fits:
            return "the quantities have so many digits that its sets cannot be priced in 64 bits"
        return None

    @classmethod
    def setup_seconds(cls, data: Data) -> float:
        shifts = data.periods * len(Layers.fewest(data.problem))
        return _SECONDS_PER_SET * 2.0 ** (data.vertices - 1) * (1 + shifts / 10)

    @classmethod
    def new_goal(cls, incumbent: Incumbent, scale: int | None = None) -> Goal:
        """The checker holds reduced costs in 64 bits, which are generously estimated here."""
        largest = 20 * incumbent.data.vertices**2 * float(incumbent.data.travel.max())
        return Goal(incumbent, scale, largest)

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
        variant, self.layers, shifts = data.problem.variant, layers, data.periods * len(layers)
        self.exact = data.vehicles == 1 or not (
            variant.driver_consistency or variant.driver_penalty
        )
        self._rows = SetRows(data, layers, self.goal.unit, clock, self.tuning)
        self._pricer = Pricer(tour_costs(data.travel, travel_unit(data), clock), shifts, clock)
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
        needed = list(filter(self._rows.is_needed, self._rows.model))
        self.permanent = [row for row in needed if row.age_limit == FOR_GOOD]
        self.lazy = [row for row in needed if row.age_limit != FOR_GOOD]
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
        group, span, item = np.indices(self._shape).reshape(3, -1)
        # Sums over the horizon are few and often decisive, so they keep records of their own.
        horizon = span == len(self._spans) - 1
        self.kin = item + len(self._items) * (2 * group + horizon)
        self.appeal = 0.5 ** (1.0 * (item >= len(self._clusters)) + (group > 0) - horizon)
        self._used: Ints = np.zeros(0, np.int64)
        self._found = np.zeros(0, np.int32)
        self._found_for: LiveColumns | None = None

    def whole_domain(self) -> Domain:
        keys = self._pricer.everything()
        likely = None if keys is not None else self._first_sets().astype(np.int32)
        return Domain(self.variables.lower, self.variables.upper, LiveColumns(keys, likely))

    def _first_sets(self) -> Ints:
        """The clusters, and the best plan's routes, in every shift."""
        routes = () if self._incumbent.best is None else self._incumbent.best.routes.values()
        planned = np.array([sum(1 << i - 1 for i in tour) for tour in routes], np.int64)
        sets = np.union1d(self._clusters, planned)
        return np.asarray((np.arange(self.variables.shape[0])[:, None] << self._n | sets).ravel())

    def first_columns(self) -> Ints:
        return self._first_sets() + len(self.variables.cost)

    def set_costs(self, sets: Ints) -> Floats:
        return self._pricer.tours.take(sets & (1 << self._n) - 1)

    def watch(self, point: Point) -> None:
        self._used = point.sets

    def price(
        self, block: Block, duals: Floats, reduced: Floats, domain: Domain, complete: bool
    ) -> PricingResult:
        """What a complete scan finds cheap joins the shortlist, for as long as the node lasts."""
        living, pricer = domain.live, self._pricer
        prices = block.weights, duals * block.numbers[:, kernels.GAIN]
        if self._found_for is not living:
            self._found_for = living
            self._found = self._found if living.likely is None else living.likely
        complete |= living.likely is None
        if not complete:
            keys = self._found
            if living.keys is None:
                keys = np.union1d(keys, pricer.neighbours(self._used))
            costs = pricer.costs(*prices, keys)
        elif living.keys is None:
            keys, costs = pricer.cheapest_of_all(*prices, 0.1 * self._trip, self._data.vehicles)
            self._found = np.union1d(self._found, keys)
        else:
            keys, costs = living.keys, pricer.costs(*prices, living.keys)
            if living.likely is not None:
                likely = pricer.likeliest(keys, costs)
                self._found = keys if likely is None else np.union1d(self._found, likely)
        groups = pricer.groups(keys)
        bound = costs[kernels.cheapest(costs, groups, 0.0, max(self.layers.counts))].sum()
        return PricingResult(keys, costs, groups, len(reduced), float(bound), complete)

    @property
    def _trip(self) -> float:
        return 2 * float(self._data.travel[0, 1:].mean())

    def surviving(
        self, live: LiveColumns, block: Block, duals: Floats, found: PricingResult, gap: float
    ) -> LiveColumns:
        keys, costs = found.keys.astype(np.int32, copy=False), found.costs
        if live.keys is None:
            prices = duals * block.numbers[:, kernels.GAIN]
            if (listed := self._pricer.all_up_to(block.weights, prices, gap)) is None:
                return LiveColumns(None, keys)
            keys, costs = listed
        else:
            kept = costs <= gap
            keys, costs = keys[kept], costs[kept]
        return LiveColumns(keys, self._pricer.likeliest(keys, costs))

    def without(self, live: LiveColumns, form: Row) -> LiveColumns:
        if live.keys is None:
            return live
        assert form.weights is not None
        barred = ((form.weights[:, :-1] > 0) @ self._bits).astype(np.int32)
        keys, likely = (
            None if some is None else some[some & barred[some >> self._n] == 0]
            for some in (live.keys, live.likely)
        )
        return LiveColumns(keys, likely)

    def cuts(self, point: Point, effort: int) -> list[Row]:
        parts, where = self._rows.parts, (point.sets, point.shares)
        amounts = np.zeros(parts.bounds.shape)
        amounts[parts.period, parts.customer, parts.stretch] = point.values[: parts.count]
        amounts /= self._data.fleet.max()
        loads = self._rows.relative_loads
        days, chosen = overloads(amounts, self._bounds, loads, *where, 1e-3 if effort else 1e-7)
        rows = [self._rows.carry(t, pairs) for t, pairs in zip(days.tolist(), chosen, strict=True)]
        for layer in range(len(loads) if effort and len(point.sets) else 0):
            rows += self._rounded_cuts(point, effort > 1, layer)
        if not self.exact and self._data.problem.variant.driver_consistency:
            rows += self._chain_cuts(point)
        return rows

    def _chain_cuts(self, point: Point) -> list[Row]:
        members = 1.0 * (point.sets[:, None] & self._bits != 0)
        days = (point.sets >> self._n) // len(self.layers) == np.arange(self._data.periods)[:, None]
        together = ((days * point.shares)[:, None] * members.T) @ members
        visits = together.diagonal(axis1=1, axis2=2)
        apart = visits[:, None] + visits[:, :, None] - together - 1
        return [self._rows.chain(*chain) for chain in broken_chains(together, apart, 0.05)]

    def _rounded_cuts(self, point: Point, thorough: bool, layer: int) -> list[Row]:
        """Start from a window, often the widest, with a grown set, a cluster, or two routes.

        The divisor is the layer's load.
        """
        tries = _STARTS * (5 if thorough else 1)
        sizes = 3 * len(self._windows) // 2, self._n, len(point.sets), len(point.sets), 8
        window, seed, one, other, kind = self._rng.integers(sizes, size=(tries, 5)).T
        given = np.where(kind == 7, point.sets[one] | point.sets[other], 0)
        widest = np.minimum(window, len(self._windows) - 1)
        starts = np.column_stack([widest, np.where(kind < 5, seed, -1), given])
        starts[0] = len(self._windows) - 1, -1, 0
        where = point.sets, point.shares, self._windows, self._clusters
        loads = self._rows.relative_loads
        amounts = self._needs / loads[layer], self._bounds / loads[layer], loads / loads[layer]
        violations, found = shortages(*amounts, *where, starts, _STEPS)
        least, most = (0.01, 20) if thorough else (0.05, 5)
        distinct = {round(v, 6): k for k, v in enumerate(violations.tolist()) if v > least}
        best = sorted(distinct, reverse=True)[:most]
        return [self._rows.rounded(found[distinct[v]], self._rows.loads[layer]) for v in best]

    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        return self._routes(point.sets[point.shares > 0.5].tolist()), ()

    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        """Take the routes with large shares first, each less the customers already served."""
        served, chosen = [0] * self._data.periods, list[int]()
        order = np.argsort(-point.shares * rng.uniform(0.5, 1.5, len(point.shares)))
        visits = point.values[self._rows.parts.visit]
        wanted = ((visits > rng.uniform(0.3, 0.6)) @ self._bits).tolist()
        for key in point.sets[order].tolist():
            shift, members = divmod(key, 1 << self._n)
            t, layer = divmod(shift, len(self.layers))
            fresh = members & wanted[t] & ~served[t]
            idle = sum(k >> self._n == shift for k in chosen) < self.layers.counts[layer]
            if idle and 2 * fresh.bit_count() > members.bit_count():
                served[t] |= fresh
                chosen.append(shift << self._n | fresh)
        return self._routes(chosen)

    def dive_step(
        self, point: Point, domain: Domain, tried: set[int], rng: np.random.Generator
    ) -> tuple[list[Row], Domain] | None:
        """The customers of a set with a large share stay together. Others may still join them."""
        scores = point.shares * rng.uniform(0.6, 1.0, len(point.shares)) * (point.shares < 0.999)
        order = point.sets[np.argsort(-scores)[: np.count_nonzero(scores)]].tolist()
        if (key := next((key for key in order if key not in tried), None)) is None:
            return None
        tried.add(key)
        shift, members = divmod(key, 1 << self._n)
        t = shift // len(self.layers)
        lower, inside = domain.lower.copy(), members & self._bits != 0
        lower[self._rows.parts.visit[t, inside]] = 1.0
        keys = domain.live.keys if domain.live.likely is None else domain.live.likely
        assert keys is not None
        shared = keys & members
        elsewhere = (keys >> self._n) // len(self.layers) != t
        living = LiveColumns(keys[elsewhere | (shared == 0) | (shared == members)], None)
        entries = self._rows.entries(self._spans[t], inside, self._groups[0])
        return [entries.side(True, 1)], Domain(lower, np.maximum(domain.upper, lower), living)

    def _routes(self, keys: list[int]) -> Routes:
        tours = []
        for key in keys:
            shift, members = divmod(key, 1 << self._n)
            tour = ordered(self._data.travel, members, self._pricer.tours[members])
            tours.append((*divmod(shift, len(self.layers)), tour))
        return with_regular_drivers(self._data, self.layers.driven(tours))

    def forms(self, point: Point) -> Floats:
        shares = self._sums[:, point.sets >> self._n] * point.shares
        return np.asarray((shares @ (point.sets[:, None] & self._items != 0)).ravel())

    def form(self, number: int) -> Row:
        group, span, item = np.unravel_index(number, self._shape)
        members = self._items[item] & self._bits != 0
        return self._rows.entries(self._spans[span], members, self._groups[group])

    def rebuild(self, definition: Definition) -> Row:
        return self._named.get(definition) or self._rows.rebuild(definition)
