"""The set relaxation in our tree: sets are columns, priced by a scan."""

from itertools import combinations

import numpy as np

from irpbench.problem import Settings, limits
from irpbench.problem.proof import Proof
from irpbench.solver import features
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.definitions import Definition
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.preflight import memory
from irpbench.solver.relaxations.clusters import clusters, spans
from irpbench.solver.relaxations.sets import tuning
from irpbench.solver.relaxations.sets.carry import overloads
from irpbench.solver.relaxations.sets.living import Pricer
from irpbench.solver.relaxations.sets.rounded import shortages
from irpbench.solver.relaxations.sets.rows import SetRows
from irpbench.solver.relaxations.sets.tours import ordered, table_bytes, tour_costs
from irpbench.solver.search import kernels
from irpbench.solver.search.goal import Goal, travel_unit
from irpbench.solver.search.relaxation import Domain, LiveColumns, Point, PricingResult, Relaxation
from irpbench.solver.search.rows import FOR_GOOD, Block, Row, Variables

_STARTS, _STEPS = 12, 8  # of the search for rounded load rows
_LISTS_BYTES = 600 * 2**20  # the living sets of the open nodes, at 25 customers
_SECONDS_PER_SET = 1e-7  # for the table of tours; a scan of one period takes a tenth of that


class Sets(Relaxation):
    """Forms are numbered by span, and then by cluster or pair of customers."""

    name = option = "sets"
    supports = frozenset({features.ORDER_UP_TO})
    takes_over = 0.75
    dives = True

    @classmethod
    def obstacle(cls, incumbent: Incumbent) -> str | None:
        data, goal = incumbent.data, cls.new_goal(incumbent, None)
        n = data.vertices - 1
        if n > limits.PROOF_SET_CUSTOMERS:
            return (
                f"it tabulates all 2^{n} sets of the {n} customers, "
                f"and memory allows {limits.PROOF_SET_CUSTOMERS} customers at most"
            )
        if data.periods << n >= 2**31 or n * data.periods**2 > 20_000:
            return f"{data.periods} periods are too many for {n} customers"
        if shortage := memory.shortage(
            table_bytes(data.travel, travel_unit(data)) + (_LISTS_BYTES >> 25 - n)
        ):
            return f"its table of tours needs {shortage}"
        if 2**n > limits.PROOF_LONG_SCAN and not goal.fits:
            return "the quantities have so many digits that its sets cannot be priced in 64 bits"
        return None

    @classmethod
    def setup_seconds(cls, data: Data) -> float:
        return _SECONDS_PER_SET * 2.0 ** (data.vertices - 1) * (1 + data.periods / 10)

    @classmethod
    def new_goal(cls, incumbent: Incumbent, head: Proof | None) -> Goal:
        """The checker holds reduced costs in 64 bits, which are generously estimated here."""
        largest = 20 * incumbent.data.vertices**2 * float(incumbent.data.travel.max())
        return Goal(incumbent, None if head is None else head.scale, largest)

    def __init__(
        self, incumbent: Incumbent, settings: Settings, clock: Clock, head: Proof | None = None
    ) -> None:
        data = self._data = incumbent.data
        self._incumbent, self._rng = incumbent, np.random.default_rng(settings.seed)
        self.tuning, self.goal = tuning.SETS, self.new_goal(incumbent, head)
        age_limit = self.tuning.lazy_age_limit, self.tuning.cut_age_limit
        self._rows = SetRows(data, self.goal.unit, clock, *age_limit)
        self._pricer = Pricer(
            tour_costs(data.travel, travel_unit(data), clock), data.periods, clock
        )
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
            (data.periods, n),
        )
        needed = list(filter(self._rows.is_needed, self._rows.model))
        self.permanent = [row for row in needed if row.age_limit == FOR_GOOD]
        self.lazy = [row for row in needed if row.age_limit != FOR_GOOD]
        self._named = {row.definition: row for row in self._rows.model}
        load = float(data.fleet[0])
        self._bounds, self._needs = parts.bounds / load, parts.needs / load
        self._windows = parts.windows()

        self._spans, self._bits = spans(data.periods), 1 << np.arange(n)
        self._clusters = clusters(data.travel) @ self._bits
        pairs = {1 << i | 1 << j for i, j in combinations(range(n), 2)} - set(
            self._clusters.tolist()
        )
        self._items = np.append(self._clusters, np.array(sorted(pairs), np.int64))
        self.kin = np.tile(np.arange(len(self._items)), len(self._spans))
        self.appeal = np.where(self.kin < len(self._clusters), 1.0, 0.5)
        # Sums over the horizon are few and often decisive, so they keep records of their own.
        self.kin[-len(self._items) :] += len(self._items)
        self.appeal[-len(self._items) :] *= 2
        self._used: Ints = np.zeros(0, np.int64)
        self._found = np.zeros(0, np.int32)
        self._found_for: LiveColumns | None = None

    def whole_domain(self) -> Domain:
        keys = self._pricer.everything()
        likely = None if keys is not None else self._first_sets().astype(np.int32)
        return Domain(self.variables.lower, self.variables.upper, LiveColumns(keys, likely))

    def _first_sets(self) -> Ints:
        """The clusters, and the best plan's routes, in every period."""
        routes = () if self._incumbent.best is None else self._incumbent.best.routes.values()
        planned = np.array([sum(1 << i - 1 for i in tour) for tour in routes], np.int64)
        sets = np.union1d(self._clusters, planned)
        return np.asarray((np.arange(self._data.periods)[:, None] << self._n | sets).ravel())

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
        bound = costs[kernels.cheapest(costs, groups, 0.0, self._data.vehicles)].sum()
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
        barred = ((form.weights > 0) @ self._bits).astype(np.int32)
        keys, likely = (
            None if some is None else some[some & barred[some >> self._n] == 0]
            for some in (live.keys, live.likely)
        )
        return LiveColumns(keys, likely)

    def cuts(self, point: Point, effort: int) -> list[Row]:
        parts, where = self._rows.parts, (point.sets, point.shares)
        amounts = np.zeros(parts.bounds.shape)
        amounts[parts.period, parts.customer, parts.stretch] = point.values[: parts.count]
        amounts /= self._data.fleet[0]
        days, chosen = overloads(amounts, self._bounds, *where, 1e-3 if effort else 1e-7)
        rows = [self._rows.carry(t, pairs) for t, pairs in zip(days.tolist(), chosen, strict=True)]
        if effort and len(point.sets):
            rows += self._rounded_cuts(point, effort > 1)
        return rows

    def _rounded_cuts(self, point: Point, thorough: bool) -> list[Row]:
        """Start from a window, often the widest, with a grown set, a cluster, or two routes."""
        tries = _STARTS * (5 if thorough else 1)
        sizes = 3 * len(self._windows) // 2, self._n, len(point.sets), len(point.sets), 8
        window, seed, one, other, kind = self._rng.integers(sizes, size=(tries, 5)).T
        given = np.where(kind == 7, point.sets[one] | point.sets[other], 0)
        widest = np.minimum(window, len(self._windows) - 1)
        starts = np.column_stack([widest, np.where(kind < 5, seed, -1), given])
        starts[0] = len(self._windows) - 1, -1, 0
        where = point.sets, point.shares, self._windows, self._clusters
        violations, found = shortages(self._needs, self._bounds, *where, starts, _STEPS)
        least, most = (0.01, 20) if thorough else (0.05, 5)
        distinct = {round(v, 6): k for k, v in enumerate(violations.tolist()) if v > least}
        best = sorted(distinct, reverse=True)[:most]
        return [self._rows.rounded(found[distinct[violation]]) for violation in best]

    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        return self._routes(point.sets[point.shares > 0.5].tolist()), ()

    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        """Take the routes with large shares first, each less the customers already served."""
        served, chosen = [0] * self._data.periods, []
        order = np.argsort(-point.shares * rng.uniform(0.5, 1.5, len(point.shares)))
        visits = point.values[self._rows.parts.visit]
        wanted = ((visits > rng.uniform(0.3, 0.6)) @ self._bits).tolist()
        for key in point.sets[order].tolist():
            t = key >> self._n
            fresh = key & wanted[t] & ~served[t]
            if 2 * fresh.bit_count() > (key - (t << self._n)).bit_count():
                served[t] |= fresh
                chosen.append(t << self._n | fresh)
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
        t, members = divmod(key, 1 << self._n)
        lower, inside = domain.lower.copy(), members & self._bits != 0
        lower[self._rows.parts.visit[t, inside]] = 1.0
        keys = domain.live.keys if domain.live.likely is None else domain.live.likely
        assert keys is not None
        shared = keys & members
        living = LiveColumns(
            keys[(keys >> self._n != t) | (shared == 0) | (shared == members)], None
        )
        together = self._rows.entries(np.arange(self._data.periods) == t, inside).side(True, 1)
        return [together], Domain(lower, np.maximum(domain.upper, lower), living)

    def _routes(self, keys: list[int]) -> Routes:
        routes: Routes = {}
        for key in keys:
            t, members = divmod(key, 1 << self._n)
            if (vehicle := sum(day == t for day, _ in routes)) < self._data.vehicles:
                routes[t, vehicle] = ordered(
                    self._data.travel, members, self._pricer.tours[members]
                )
        return routes

    def forms(self, point: Point) -> Floats:
        shares = self._spans[:, point.sets >> self._n] * point.shares
        return np.asarray((shares @ (point.sets[:, None] & self._items != 0)).ravel())

    def form(self, number: int) -> Row:
        span, item = divmod(number, len(self._items))
        return self._rows.entries(self._spans[span], self._items[item] & self._bits != 0)

    def rebuild(self, definition: Definition) -> Row:
        return self._named.get(definition) or self._rows.rebuild(definition)
