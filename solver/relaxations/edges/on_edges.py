"""The cuts and branches of any relaxation whose variables include visits and edges."""

from collections.abc import Iterable

from irpbench.solver.data import Data, Floats, Ints
from irpbench.solver.definitions import Definition
from irpbench.solver.models.layout import Layout
from irpbench.solver.relaxations.edges.cuts.cut import Cut
from irpbench.solver.relaxations.edges.cuts.separator import Separator
from irpbench.solver.relaxations.edges.forms import EdgeForms
from irpbench.solver.search.relaxation import Moves, Point, Relaxation
from irpbench.solver.search.rows import Row


class RelaxationOnEdges(Relaxation):
    """A subclass calls `_use_edges` once it has its variables."""

    def _use_edges(
        self, data: Data, layout: Layout, model: Iterable[Row], separator: Separator
    ) -> None:
        self._separator, self._named = separator, {row.definition: row for row in model}
        self._forms = EdgeForms(data, layout, len(self.variables.cost))
        self.appeal = self._forms.stiffness_appeal()

    def cuts(self, point: Point, effort: int) -> list[Row]:
        if effort == 0:
            return [self._row(cut) for cut in self._separator.required(point.values)]
        return [self._row(cut) for cut in self._separator.useful(point.values, thorough=effort > 1)]

    def forms(self, point: Point) -> Floats:
        return self._forms.values(point.values)

    def changes(self, numbers: Ints, moves: Moves) -> Floats:
        return self._forms.changes(numbers, moves.variables, moves.values)

    def form(self, number: int) -> Row:
        return self._row(self._forms.form(number))

    def rebuild(self, definition: Definition) -> Row:
        if EdgeForms.is_named_by(definition):
            return self._row(self._forms.named(definition))
        return self._named.get(definition) or self._row(self._separator.rebuild(definition))

    def _row(self, cut: Cut) -> Row:
        unit, age_limit = cut.unit.size(self.goal.unit), self.tuning.cut_age_limit
        return Row(cut.definition, cut.columns, cut.coefficients, cut.lower, unit, age_limit)
