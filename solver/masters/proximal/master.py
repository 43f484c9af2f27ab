"""One node's bound: rounds of the proximal program, with cuts and stricter columns between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.masters.ellipsoid import Ellipsoid
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.masters.proximal.program import ProgramContents, ProximalSolution
from irpbench.solver.masters.proximal.progress import Steps, TailingOff
from irpbench.solver.masters.proximal.relaxation import PoolPoint, ProximalRelaxation
from irpbench.solver.masters.proximal.rounds import Rounds
from irpbench.solver.search.branching import Branch, stiffest_form
from irpbench.solver.search.master import Master, Snapshot, typical_cost
from irpbench.solver.search.pricing import Priced
from irpbench.solver.search.relaxation import Domain, Moves, Point
from irpbench.solver.search.rows import NO_COLUMNS, Block, Row

_WHOLE = 1e-5
_MOST_ROUNDS = 5000


@dataclass(frozen=True, slots=True, eq=False)
class _Snapshot(Snapshot):
    contents: ProgramContents

    @property
    def bytes(self) -> int:
        return 500 * len(self.rows) + self.contents.columns.bytes + self.contents.shares.nbytes


class ProximalMaster(Master):
    _relaxation: ProximalRelaxation

    def __init__(self, relaxation: ProximalRelaxation, incumbent: Incumbent, clock: Clock) -> None:
        super().__init__(relaxation, incumbent)
        self._rounds = Rounds(relaxation, typical_cost(incumbent.data), clock, incumbent.statistics)
        self._program, self._tuning = self._rounds.program, relaxation.tuning
        self._ellipsoid = Ellipsoid()
        self._solution: ProximalSolution | None = None

    def root(self) -> Snapshot:
        rows = self._relaxation.permanent
        duals = dict(zip(rows, self._relaxation.first_duals(rows), strict=True))
        return self._cold(rows, duals, self._relaxation.first_columns())

    def guess(self, rows: list[Row], priced: Priced, domain: Domain) -> Snapshot:
        """The pool of the last node is the best that is known of the columns."""
        pool = self._program.columns
        duals = dict(zip(priced.block.rows, priced.multipliers.duals, strict=True))
        return self._cold(rows, duals, pool.only(self._relaxation.alive(domain.live, pool)))

    def _cold(self, rows: list[Row], duals: dict[Row, float], columns: SparseColumns) -> Snapshot:
        norms = Block.of(rows, self._relaxation.variables).norms
        centre = np.array([duals.get(row, 0.0) for row in rows]) * norms
        return _Snapshot(
            rows, ProgramContents(rows, centre, columns, np.zeros(len(rows) + len(columns)))
        )

    def snapshot(self) -> Snapshot:
        contents = self._program.snapshot()
        return _Snapshot(contents.rows, contents)

    def load(self, snapshot: Snapshot, domain: Domain) -> None:
        assert isinstance(snapshot, _Snapshot)
        self._program.load(snapshot.contents)

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._program.add_rows(rows)

    def settle(
        self, domain: Domain, depth: int, floor: float
    ) -> tuple[Priced | None, Point | None]:
        self.best = None
        point = self._settle(domain, depth, floor)
        return self.best, point

    def _settle(self, domain: Domain, depth: int, floor: float) -> Point | None:
        program, rounds, tuning = self._program, self._rounds, self._tuning
        if math.isinf(floor):
            self.best = rounds.price(program.centre, domain, rounds.gap(0.0))
            floor = self.best.bound
        first = rounds.trip * (tuning.node_step if depth else tuning.root_step)
        steps, tailing = Steps(first, floor, tuning), TailingOff(tuning, depth)
        for _ in range(_MOST_ROUNDS):
            self.between_rounds()
            solution, priced, left = rounds.next(domain, steps)
            self._solution = solution
            if self.best is None or priced.bound > self.best.bound:
                self.best = priced
            gap = rounds.gap(steps.level)
            if priced.bound > self._goal.cutoff:
                break
            if left > tuning.ripe * gap and not steps.stuck:
                continue
            point, steady = program.point(solution), left < tuning.converged * gap
            if (apart := self._relaxation.fractionality(point)) < _WHOLE:
                if cuts := self._new_cuts(point, 0):
                    program.add_rows(cuts)
                elif not self._take_plan(point) and steps.stuck:
                    break
                continue
            if not steps.stuck and tailing.wants_cuts(solution.objective, gap, steady):
                if stricter := self._tighten(point, domain, 1 if depth else 2):
                    domain = stricter
                    continue
                tailing.found_nothing(steady)
            ready = tailing.over and steady and solution.objective <= self._goal.cutoff
            if steps.stuck or (ready and solution.missed < tuning.missed * apart):
                best = replace(self.best, live=domain.live)  # whose walks are only fewer
                self.best = rounds.precise(best, domain)
                return point
            if ready:
                steps.lengthen(2.0)
        return None

    def _new_cuts(self, point: Point, effort: int) -> list[Row]:
        """A point may violate the program's own rows too, since they are only penalised."""
        block = self._program.block
        found = {row.definition: row for row in self._separate(point, block, effort)[::-1]}
        held = {row.definition for row in block.rows}
        return [row for definition, row in found.items() if definition not in held]

    def _tighten(self, point: PoolPoint, domain: Domain, effort: int) -> Domain | None:
        """Replace aged rows by cuts, and rule out columns that no plan has. Return the domain
        without those, or None if there was nothing to do."""
        program, cuts = self._program, self._new_cuts(point, effort)
        live = self._relaxation.stricter(domain.live, point)
        if not cuts and live is domain.live:
            return None
        program.age = np.where(program.centre > 0, 0.0, program.age + 1)
        program.keep_rows(program.age < program.block.age_limit)
        if cuts:
            program.add_rows(cuts)
        if live is not domain.live:
            program.keep_columns(self._relaxation.alive(live, program.columns))
        return replace(domain, live=live)

    def branch(self, point: Point, domain: Domain) -> Branch | None:
        program, solution = self._program, self._solution
        assert solution is not None

        def moves() -> Moves:
            gap = self._rounds.gap(point.objective)
            moved = self._ellipsoid.moves(program.vertex(solution.duals), gap)
            return Moves(*program.columns.moved(moved, len(point.values)), NO_COLUMNS, moved[:0])

        return stiffest_form(self._relaxation, point, moves, max(_WHOLE / 2, 2 * solution.missed))

    def tidy(self, priced: Priced, domain: Domain) -> None:
        program = self._program
        self._cut_pool.remember(priced.block, priced.multipliers.digits)
        program.keep_columns(program.column_age <= self._tuning.column_age_limit)
