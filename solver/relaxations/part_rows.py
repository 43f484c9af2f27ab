"""What the sets and the routes share: the rows on parts and visits alone, and their reach."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from irpbench.solver import features
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.layers import Layers
from irpbench.solver.models.builder import Builder
from irpbench.solver.models.inventory import add_inventory
from irpbench.solver.models.layout import Layout
from irpbench.solver.models.lot_sizing import add_lot_sizing
from irpbench.solver.models.variants import add_variants
from irpbench.solver.relaxations.filling import filling_rows
from irpbench.solver.relaxations.model_rows import model_rows
from irpbench.solver.relaxations.parts import PartLayout
from irpbench.solver.search.rows import FOR_GOOD, Row

SUPPORTS = frozenset(
    {
        features.UNEQUAL_VEHICLES,
        features.ORDER_UP_TO,
        features.QUANTITY_CONSISTENCY,
        features.DRIVER_CONSISTENCY,
        features.DRIVER_PENALTY,
        features.VISIT_SPACING,
    }
)
_ROUND_OFF = 1e-14
_IMPLIED = {"balance", "load", "window", "room"}  # by the parts themselves, or by the load rows


def is_exact(data: Data) -> bool:
    """Whether each whole point is a plan at its cost. Neither relaxation has driver variables."""
    variant = data.problem.variant
    return data.vehicles == 1 or not (variant.driver_consistency or variant.driver_penalty)


def _cleaned(row: Row, noise: float) -> Row:
    """Without its stock, a row may be nothing but round-off, which scaling would make a rule."""
    if row.definition[0] not in ("visits", "apart", "often"):
        kept = (np.abs(row.values) > noise) | (np.abs(row.values) == 1)
        row.columns, row.values = row.columns[kept], row.values[kept]
        row.lower = row.lower if abs(row.lower) > noise else 0.0
    return row


class PartRows:
    """`model` has the rows, and `cost` and `constant` are the holding cost in the parts.

    The stock rows are those of the Pyomo model, with the parts put in.
    """

    def __init__(self, data: Data, unit: Fraction, clock: Clock, lazy_age_limit: float) -> None:
        self.parts = PartLayout(data, unit)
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
            had, ones, per = constants[column], np.ones(len(shipped)), 1 / float(unit)
            self.model.append(Row(("supply", t), shipped, -ones, -had, per, lazy_age_limit))
            if (surplus := had - data.capacity[0]) > 0:
                self.model.append(Row(("storage", t), shipped, ones, surplus, per, lazy_age_limit))
        self.model += self._of_stretches(1 / float(unit), lazy_age_limit)
        if data.problem.variant.policy == "ou":
            self.model += filling_rows(self.parts, float(unit), lazy_age_limit)
        self._heavy = data.capacity - np.minimum(data.minimum, data.initial) > b.needs.heaviest

    def is_needed(self, row: Row) -> bool:
        """The part rows imply the lot-sizing rows, but for those that know a limit on a visit.

        Implied rows only make the program larger. They stay in `model`, since proofs may name them.
        """
        family, customer = row.definition[0], row.definition[-1]
        if family in ("visits", "delivery"):
            return bool(self._heavy[customer])
        return family not in ("until", "since", "filling", "filled")

    def _of_stretches(self, per: float, age_limit: float) -> Iterator[Row]:
        parts = self.parts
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
