"""The rows of the set relaxation. docs/proofs.md says why each holds."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Flags, Floats
from irpbench.solver.definitions import Definition, digits, from_digits
from irpbench.solver.layers import Layers
from irpbench.solver.relaxations.part_rows import PartRows
from irpbench.solver.search.rows import FOR_GOOD, NO_COLUMNS, NO_VALUES, Row
from irpbench.solver.search.tuning import Tuning


class SetRows(PartRows):
    """The rows on parts, and those that sets appear in."""

    def __init__(
        self, data: Data, layers: Layers, unit: Fraction, clock: Clock, tuning: Tuning
    ) -> None:
        super().__init__(data, unit, clock, tuning.lazy_age_limit)
        self._unit, self._layers = float(unit), layers
        self._load, self._age_limit = float(data.fleet.max()), tuning.cut_age_limit
        self.loads = layers.loads(data.problem, unit)
        self.relative_loads = np.array([load / self.parts.load for load in self.loads])
        self.model += self._own()

    def _own(self) -> Iterator[Row]:
        parts = self.parts
        for t, i in np.ndindex(parts.visit.shape):
            weights = self._blank()
            weights[t, :, i] = weights[t, :, -1] = 1.0
            visit = parts.visit[t, i : i + 1], -np.ones(1), 0.0, 1.0, FOR_GOOD
            yield Row(("visit", t + 1, i + 1), *visit, True, *_of_sets(weights))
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
