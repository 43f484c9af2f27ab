"""A node's proximal program: rows, a pool of columns with their shares, and the centre.

With the rows divided by their norms, it maximises the pool's Lagrangian bound less
|duals − centre|² / (2·step). In the primal that is a quadratic penalty on the rows, so the program
is never infeasible. Its solution keeps the rows exactly once the centre is optimal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from irpbench.solver.data import Flags, Floats
from irpbench.solver.masters.ellipsoid import Side, Vertex
from irpbench.solver.masters.proximal import active_set, kernels
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.masters.proximal.factor import HOLE, Factor, Matrix
from irpbench.solver.masters.proximal.relaxation import PoolPoint
from irpbench.solver.search.kernels import take_rows
from irpbench.solver.search.rows import Block, Row, Variables

_NEVER = 1e100  # the cost of an equation's slack


class ProgramContents(NamedTuple):
    """Enough to load a program again. `shares` are the rows' slacks, and then the columns'."""

    rows: list[Row]
    centre: Floats
    columns: SparseColumns
    shares: Floats


class ProximalSolution(NamedTuple):
    """`objective` is the pool's bound at the `duals`. `missed` is the rows' worst violation."""

    objective: float
    duals: Floats
    missed: float
    reduced: Floats


@dataclass(slots=True, eq=False)
class _Prepared:
    """What must be made again when the rows change. The slacks are the matrix's first columns."""

    by_variable: tuple[Any, Any, Floats]
    matrix: Matrix
    factor: Factor | None = None


class ProximalProgram:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._random = np.floor(2**32 * np.random.default_rng(0).random(len(variables.cost)))
        self.load(ProgramContents([], np.zeros(0), SparseColumns.joined([]), np.zeros(0)))

    def snapshot(self) -> ProgramContents:
        return ProgramContents(self.block.rows, self.centre, self.columns, self._shares.copy())

    def load(self, snapshot: ProgramContents) -> None:
        self.columns, self._shares = snapshot.columns, snapshot.shares.copy()
        self._costs = self.columns.sums(self._variables.cost)
        self._marks = self.columns.sums(self._random)  # which only equal columns share
        self.column_age = np.zeros(len(self.columns))
        self.centre, self.age = snapshot.centre, np.zeros(len(snapshot.rows))
        self._set_rows(Block.of(snapshot.rows, self._variables))

    @property
    def shares(self) -> Floats:
        return self._shares[len(self.block) :]

    def _set_rows(self, block: Block) -> None:
        self.block, (self._sides, far) = block, block.sides()
        self._slack_costs = np.where(np.isinf(far), 0.0, _NEVER)
        self._prepared: _Prepared | None = None

    def add_rows(self, rows: Sequence[Row]) -> None:
        zeros = np.zeros(len(rows))
        self._shares = np.insert(self._shares, len(self.block), zeros)
        self.centre, self.age = np.append(self.centre, zeros), np.append(self.age, zeros)
        self._set_rows(self.block + Block.of(rows, self._variables))

    def keep_rows(self, kept: Flags) -> None:
        if not kept.all():
            self._shares = np.append(self._shares[: len(kept)][kept], self.shares)
            self.centre, self.age = self.centre[kept], self.age[kept]
            self._set_rows(self.block.only(kept))

    def add_columns(self, columns: SparseColumns) -> int:
        """Add those of the columns that the pool lacks, and return their number."""
        marks = columns.sums(self._random)
        new = kernels.first_seen(self._marks, marks)
        columns, zeros = columns.only(new), np.zeros(new.sum())
        if (prepared := self._prepared) is not None:
            prepared.matrix = _side_by_side(
                prepared.matrix, self._entries(prepared.by_variable, columns)
            )
        self.columns, self._marks = (
            SparseColumns.joined([self.columns, columns]),
            np.append(self._marks, marks[new]),
        )
        self._costs = np.append(self._costs, columns.sums(self._variables.cost))
        self._shares, self.column_age = (
            np.append(self._shares, zeros),
            np.append(self.column_age, zeros),
        )
        return len(columns)

    def keep_columns(self, kept: Flags) -> None:
        with_slacks = np.append(np.ones(len(self.block), np.bool_), kept)
        if (prepared := self._prepared) is not None:
            prepared.matrix = Matrix(*take_rows(*prepared.matrix, with_slacks))
            if prepared.factor is None or self.shares[~kept].any():
                prepared.factor = None
            else:
                active = prepared.factor.active[: prepared.factor.active[-1]]
                active[:] = np.where(active == HOLE, HOLE, with_slacks.cumsum()[active] - 1)
        self.columns, self._costs, self._marks = (
            self.columns.only(kept),
            self._costs[kept],
            self._marks[kept],
        )
        self._shares, self.column_age = self._shares[with_slacks], self.column_age[kept]

    def _entries(self, by_variable: tuple[Any, Any, Floats], columns: SparseColumns) -> Matrix:
        arrays = columns.starts, columns.variables, columns.values
        return Matrix(*kernels.entries_of(by_variable, len(self.block), *arrays))

    def _prepare(self) -> tuple[Factor, Matrix]:
        block, count = self.block, len(self.block)
        if self._prepared is None:
            arrays = block.starts, block.columns, block.values, block.norms.copy()
            by_variable = kernels.by_variable(*arrays, len(self._variables.cost))
            slacks = Matrix(
                np.arange(count + 1, dtype=np.uint32),
                np.arange(count, dtype=np.uint32),
                -np.ones(count),
            )
            matrix = _side_by_side(slacks, self._entries(by_variable, self.columns))
            self._prepared = _Prepared(by_variable, matrix)
        prepared = self._prepared
        if prepared.factor is None:
            prepared.factor = Factor.empty(count)
            active_set.factorise(prepared.factor, prepared.matrix, self._shares)
        return prepared.factor, prepared.matrix

    def solve(self, step: float, tolerance: float) -> ProximalSolution:
        """Go on from the present shares until no reduced cost is below −`tolerance`."""
        count, costs = len(self.block), np.append(self._slack_costs, self._costs)
        target, most = self.centre + step * self._sides, 3 * count + 100
        duals, reduced = active_set.minimise(
            *self._prepare(), costs, self._shares, target, step, tolerance, most
        )
        missed = (duals - self.centre) / step
        duals = np.where((self._slack_costs > 0) | (self._shares[:count] == 0), duals, 0.0)
        objective = self._costs @ self.shares + duals @ missed + self._variables.constant
        return ProximalSolution(
            float(objective), duals, float(np.abs(missed).max()), reduced[count:]
        )

    def used(self) -> SparseColumns:
        return self.columns.only(self.shares > 0)

    def reduced_costs(self, duals: Floats) -> Floats:
        """Return the variables' reduced costs."""
        block, cost = self.block, self._variables.cost
        arrays = block.starts, block.columns, block.values
        return cost - kernels.combined(*arrays, duals / block.norms, len(cost))

    def point(self, solution: ProximalSolution) -> PoolPoint:
        """Return the last solution's point."""
        return PoolPoint(
            solution.objective, self.values(), columns=self.columns, shares=self.shares.copy()
        )

    def values(self) -> Floats:
        """Return the variables' values at the present shares."""
        columns = self.columns
        arrays = columns.starts, columns.variables, columns.values
        return kernels.combined(*arrays, self.shares, len(self._variables.cost))

    def vertex(self, duals: Floats) -> Vertex:
        """Return the last solution, as if it were one of the linear program."""
        (starts, rows, values), count = self._prepare()[1], len(self.block)
        arrays = (
            values[count:],
            rows[count:].astype(np.int32),
            starts[count:].astype(np.int32) - count,
        )
        matrix = sparse.csc_array(arrays, (count, len(self.columns)))
        return Vertex(
            matrix,
            Side(self.shares, self._costs - duals @ matrix),
            Side(self._shares[:count], np.where(self._slack_costs > 0, np.inf, duals)),
        )


def _side_by_side(left: Matrix, right: Matrix) -> Matrix:
    starts = np.append(left.starts, right.starts[1:] + left.starts[-1])
    return Matrix(starts, np.append(left.rows, right.rows), np.append(left.values, right.values))
