"""The rows of the set relaxation. verify/proofs/sets.py says why each holds."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Flags
from irpbench.solver.definitions import Definition, digits, from_digits
from irpbench.solver.models.builder import Builder
from irpbench.solver.models.inventory import add_inventory
from irpbench.solver.models.layout import Layout
from irpbench.solver.models.lot_sizing import add_lot_sizing
from irpbench.solver.models.variants import add_variants
from irpbench.solver.relaxations.model_rows import model_rows
from irpbench.solver.relaxations.sets.parts import Parts
from irpbench.solver.search.rows import FOR_GOOD, NO_COLUMNS, NO_VALUES, Row

_ROUND_OFF = 1e-14
_IMPLIED = {"balance", "load", "window", "room"}  # by the parts themselves, or by the load rows


def _cleaned(row: Row, noise: float) -> Row:
    """Without its stock, a row may be nothing but round-off, which scaling would make a rule."""
    if row.definition[0] != "visits":
        kept = (np.abs(row.values) > noise) | (np.abs(row.values) == 1)
        row.columns, row.values = row.columns[kept], row.values[kept]
        row.lower = row.lower if abs(row.lower) > noise else 0.0
    return row


class SetRows:
    """The stock rows are those of the Pyomo model, with the parts put in."""

    def __init__(
        self, data: Data, unit: Fraction, clock: Clock, lazy_age_limit: float, cut_age_limit: float
    ) -> None:
        self.parts, self._data, self._unit = Parts(data, unit), data, float(unit)
        self._load, self._age_limit = float(data.fleet[0]), cut_age_limit
        b = Builder(data, clock, pooled=True)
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

    def is_needed(self, row: Row) -> bool:
        """The part rows imply the lot-sizing rows, but for those that know a vehicle's capacity.

        Implied rows only make the program larger. They stay in `model`, since proofs may name them.
        """
        family, customer = row.definition[0], row.definition[-1]
        if family in ("visits", "delivery"):
            return bool(self._data.capacity[customer] - self._data.minimum[customer] > self._load)
        return family not in ("until", "since")

    def _own(self, age_limit: float) -> Iterator[Row]:
        parts, per = self.parts, 1 / self._unit
        for t, i in np.ndindex(parts.visit.shape):
            weights = np.zeros(parts.visit.shape)
            weights[t, i] = 1.0
            visit = parts.visit[t, i : i + 1], -np.ones(1), 0.0, 1.0, FOR_GOOD
            yield Row(("visit", t + 1, i + 1), *visit, equation=True, gain=1.0, weights=weights)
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
        for t in range(self._data.periods):
            weights = np.zeros(parts.visit.shape)
            weights[t] = 1.0
            fleet = NO_COLUMNS, NO_VALUES, -self._data.vehicles, 1.0, FOR_GOOD
            yield Row(("fleet", t + 1), *fleet, gain=-1.0, weights=weights)

    def carry(self, t: int, chosen: Flags) -> Row:
        """In loads. `chosen` is by [customer, stretch]."""
        parts = self.parts
        bounds, weights = parts.bounds[t] * chosen, np.zeros(parts.visit.shape)
        weights[t] = bounds.sum(axis=1) / self._load
        columns = parts.column[t][bounds > 0]
        terms = columns, np.full(len(columns), -1 / self._load), 0.0, float(parts.load)
        definition = "carry", t + 1, digits(chosen[parts.real])
        return Row(definition, *terms, self._age_limit, gain=1.0, weights=weights)

    def rounded(self, chosen: Flags) -> Row:
        """In units of the rest, which is found in integers, since the row jumps with it."""
        parts = self.parts
        needs = sum(compress(parts.exact_needs, chosen.ravel().tolist()))
        trips = -(-needs // parts.load)
        rest = needs - (trips - 1) * parts.load
        weights = (parts.bounds * (chosen & (parts.needs > 0))).sum(axis=2) / (rest * self._unit)
        terms = NO_COLUMNS, NO_VALUES, float(trips), float(rest), self._age_limit
        return Row(("rounded", digits(chosen[parts.real])), *terms, gain=1.0, weights=weights)

    def entries(self, periods: Flags, members: Flags) -> Row:
        """The routes that visit a member in these periods."""
        definition = "entries", digits(periods), digits(members), 0
        weights = np.outer(periods, members).astype(np.float64).reshape(self.parts.visit.shape)
        return Row(definition, NO_COLUMNS, NO_VALUES, 0.0, 2.0, FOR_GOOD, gain=1.0, weights=weights)

    def rebuild(self, definition: Definition) -> Row:
        """A row that is not the model's."""
        if definition[0] == "entries":
            return self.entries(from_digits(definition[1]) > 0, from_digits(definition[2]) > 0)
        chosen = np.zeros_like(self.parts.real)
        chosen[self.parts.real] = from_digits(definition[-1]) > 0
        if definition[0] == "carry":
            return self.carry(definition[1] - 1, chosen)
        if definition[0] != "rounded":
            raise LookupError(definition[0])
        return self.rounded(chosen)
