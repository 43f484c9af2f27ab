"""The rows of the set relaxation. docs/proofs.md says why each holds."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Flags, Floats
from irpbench.solver.definitions import Definition, digits, from_digits
from irpbench.solver.layers import Layers
from irpbench.solver.models.builder import Builder
from irpbench.solver.models.inventory import add_inventory
from irpbench.solver.models.layout import Layout
from irpbench.solver.models.lot_sizing import add_lot_sizing
from irpbench.solver.models.variants import add_variants
from irpbench.solver.relaxations.model_rows import model_rows
from irpbench.solver.relaxations.sets.filling import filling_rows
from irpbench.solver.relaxations.sets.parts import Parts
from irpbench.solver.search.rows import FOR_GOOD, NO_COLUMNS, NO_VALUES, Row
from irpbench.solver.search.tuning import Tuning

_ROUND_OFF = 1e-14
_IMPLIED = {"balance", "load", "window", "room"}  # by the parts themselves, or by the load rows


def _cleaned(row: Row, noise: float) -> Row:
    """Without its stock, a row may be nothing but round-off, which scaling would make a rule."""
    if row.definition[0] not in ("visits", "apart", "often"):
        kept = (np.abs(row.values) > noise) | (np.abs(row.values) == 1)
        row.columns, row.values = row.columns[kept], row.values[kept]
        row.lower = row.lower if abs(row.lower) > noise else 0.0
    return row


class SetRows:
    """The stock rows are those of the Pyomo model, with the parts put in."""

    def __init__(
        self, data: Data, layers: Layers, unit: Fraction, clock: Clock, tuning: Tuning
    ) -> None:
        self.parts, self._data, self._unit = Parts(data, unit), data, float(unit)
        self._load, self._age_limit = float(data.fleet.max()), tuning.cut_age_limit
        self._layers, lazy_age_limit = layers, tuning.lazy_age_limit
        self.loads = [int(data.problem.instance.capacities[k[0]] / unit) for k in layers.vehicles]
        self.relative_loads = np.array([load / self.parts.load for load in self.loads])
        b = Builder(data, clock, Layers.pooled(data.problem))
        add_inventory(b)
        add_variants(b)
        add_lot_sizing(b)
        program, columns = b.compile()
        layout = Layout.of(b, columns)
        into, constants = self.parts.substitution(layout, len(program.cost))
        self.cost, self.constant = program.cost @ into, float(program.cost @ constants)
        matrix, shift = (program.matrix @ into).tocsr(), program.matrix @ constants
        rows = model_rows(program, unit, matrix, shift, lazy_age_limit)
        noise = _ROUND_OFF * float(data.capacity[1:].max() + data.demand.sum(axis=1).max())
        self.model = [_cleaned(row, noise) for row in rows if row.definition[0] not in _IMPLIED]
        for t, column in enumerate(layout.stock[1:, 0].tolist(), 1):
            shipped = into[[column]].indices.astype(np.int64)
            had, ones, per = constants[column], np.ones(len(shipped)), 1 / self._unit
            self.model.append(Row(("supply", t), shipped, -ones, -had, per, lazy_age_limit))
            if (surplus := had - data.capacity[0]) > 0:
                self.model.append(Row(("storage", t), shipped, ones, surplus, per, lazy_age_limit))
        self.model += self._own(lazy_age_limit)
        if data.problem.variant.policy == "ou":
            self.model += filling_rows(self.parts, self._unit, lazy_age_limit)
        self._heavy = data.capacity - np.minimum(data.minimum, data.initial) > b.needs.heaviest

    def is_needed(self, row: Row) -> bool:
        """The part rows imply the lot-sizing rows, but for those that know a limit on a visit.

        Implied rows only make the program larger. They stay in `model`, since proofs may name them.
        """
        family, customer = row.definition[0], row.definition[-1]
        if family in ("visits", "delivery"):
            return bool(self._heavy[customer])
        return family not in ("until", "since", "filling", "filled")

    def _own(self, age_limit: float) -> Iterator[Row]:
        parts, per = self.parts, 1 / self._unit
        for t, i in np.ndindex(parts.visit.shape):
            weights = self._blank()
            weights[t, :, i] = weights[t, :, -1] = 1.0
            visit = parts.visit[t, i : i + 1], -np.ones(1), 0.0, 1.0, FOR_GOOD
            yield Row(("visit", t + 1, i + 1), *visit, True, *_of_sets(weights))
        for number, (i, e) in enumerate(np.argwhere(parts.real).tolist(), 1):
            days, size = np.flatnonzero(parts.bounds[:, i, e]).tolist(), float(parts.sizes[i, e])
            columns, ones = parts.column[days, i, e], np.ones(len(days))
            if parts.needs[i, e]:
                yield Row(("demand", number), columns, ones, size, per, FOR_GOOD, equation=True)
            elif len(days) > 1:
                yield Row(("spare", number), columns, -ones, -size, per, age_limit)
            for t, column in zip(days, columns, strict=True):
                terms = np.array([column, parts.visit[t, i]]), np.array([-1, parts.bounds[t, i, e]])
                yield Row(("part", t + 1, number), *terms, 0.0, per, age_limit)
        for t, layer in np.ndindex(len(parts.visit), len(self._layers)):
            weights = self._blank()
            weights[t, layer], weights[t, layer, -1] = 1.0, -1.0
            definition = "fleet", t + 1, *self._layers.named(self._layers.only(layer))
            fleet = NO_COLUMNS, NO_VALUES, -self._layers.counts[layer], 1.0, FOR_GOOD
            yield Row(definition, *fleet, False, *_of_sets(weights))

    def _blank(self) -> Floats:
        """By [period, layer], the customers' weights and then the gain."""
        periods, n = self.parts.visit.shape
        return np.zeros((periods, len(self._layers), n + 1))

    def _capped(self, amounts: Floats, caps: Floats) -> tuple[float, Floats]:
        """Σ min(the layer's cap, the amounts of the set), for amounts by [period, customer]."""
        weights = self._blank()
        weights[..., :-1], weights[..., -1] = amounts[:, None] / caps[:, None], caps
        return _of_sets(weights)

    def carry(self, t: int, chosen: Flags) -> Row:
        """In the largest load. `chosen` is by [customer, stretch]."""
        parts = self.parts
        bounds, amounts = parts.bounds[t] * chosen, np.zeros(parts.visit.shape)
        amounts[t] = bounds.sum(axis=1) / self._load
        columns = parts.column[t][bounds > 0]
        terms = columns, np.full(len(columns), -1 / self._load), 0.0, float(parts.load)
        definition = "carry", t + 1, digits(chosen[parts.real])
        sets = self._capped(amounts, self.relative_loads)
        return Row(definition, *terms, self._age_limit, False, *sets)

    def rounded(self, chosen: Flags, divisor: int) -> Row:
        """In units of the rest, which is found in integers, since the row jumps with it."""
        parts = self.parts
        needs = sum(compress(parts.exact_needs, chosen.ravel().tolist()))
        trips = -(-needs // divisor)
        rest = needs - (trips - 1) * divisor
        caps = np.array([load // divisor + min(1.0, load % divisor / rest) for load in self.loads])
        amounts = (parts.bounds * (chosen & (parts.needs > 0))).sum(axis=2) / (rest * self._unit)
        terms = NO_COLUMNS, NO_VALUES, float(trips), float(rest), self._age_limit
        definition = "rounded", digits(chosen[parts.real]), *[divisor] * (divisor != parts.load)
        return Row(definition, *terms, False, *self._capped(amounts, caps))

    def entries(self, periods: Flags, members: Flags, group: Flags) -> Row:
        """The group's routes that visit a member in these periods."""
        definition = "entries", digits(periods), digits(members), 0, *self._layers.named(group)
        weights = self._blank()
        weights[np.outer(periods, group)] = np.append(members, 1.0)
        return Row(definition, NO_COLUMNS, NO_VALUES, 0.0, 2.0, FOR_GOOD, False, *_of_sets(weights))

    def chain(self, t: int, start: int, links: list[tuple[int, int]]) -> Row:
        """Customers count from 0 here. No period may occur twice."""
        visit, weights, end, named = self.parts.visit, self._blank(), start, []
        if len({t, *(s for s, _ in links)}) <= len(links):
            raise ValueError(links)
        columns, customers = [], np.arange(visit.shape[1])
        for s, following in links:
            weights[s][:, [end, following, -1]] = 1.0
            named.append((s + 1, digits(np.isin(customers, [end, following])), 0, following + 1))
            columns += [visit[s, end], visit[s, following]]
            end = following
        weights[t][:, [start, end, -1]] = 1.0, 1.0, -1.0
        definition = "chain", t + 1, digits(customers == start), start + 1, tuple(named)
        terms = np.array(columns), -np.ones(len(columns)), -1.0 - len(links), 2.0, self._age_limit
        return Row(definition, *terms, False, *_of_sets(weights))

    def rebuild(self, definition: Definition) -> Row:
        """A row that is not the model's."""
        family, *arguments = definition
        if family == "entries":
            periods, members = (from_digits(text) > 0 for text in arguments[:2])
            return self.entries(periods, members, self._layers.group(*arguments[3:]))
        if family == "chain":
            t, _, start, links = arguments
            row = self.chain(t - 1, start - 1, [(s - 1, j - 1) for s, _, _, j in links])
            if row.definition != definition:
                raise ValueError(definition)
            return row
        chosen = np.zeros_like(self.parts.real)
        chosen[self.parts.real] = from_digits(arguments[family == "carry"]) > 0
        if family == "carry":
            return self.carry(arguments[0] - 1, chosen)
        if family != "rounded":
            raise LookupError(family)
        return self.rounded(chosen, max(arguments[1:] or [self.parts.load]))


def _of_sets(weights: Floats) -> tuple[float, Floats]:
    """A row's gain and its weights by shift, with the shifts' own gains brought within ±1."""
    gain = float(np.abs(weights[..., -1]).max())
    weights[..., -1] /= gain or 1.0
    return gain, weights.reshape(-1, weights.shape[2])
