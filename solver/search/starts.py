"""The state in which a node begins: kept from its parent, or made again from the proof's lines."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np

from irpbench.problem.formats import proof_file
from irpbench.solver.data import Ints
from irpbench.solver.search import kernels
from irpbench.solver.search.bounding import Priced, narrowed, price
from irpbench.solver.search.linear import Snapshot, guessed_basis
from irpbench.solver.search.logbook import Scope, definition_from, multipliers_of
from irpbench.solver.search.relaxation import Domain, Relaxation
from irpbench.solver.search.rows import FOR_GOOD, Block, Row
from irpbench.solver.search.tree import Node


@dataclass(frozen=True, slots=True, eq=False)
class Start:
    """The parent's program and scope, and the row that the node adds to both.

    `bounds` are those of the integer variables alone. `path` lists the path's rows by number, for
    a node whose own line is to be replayed. `origin` is a branch and side to learn from.
    """

    snapshot: Snapshot
    bounds: Any
    sets: Any
    scope: Scope
    row: Row | None = None
    path: tuple[Row, ...] = ()
    origin: Any = None
    trunk: bool = False  # whether all that is left of the search lies below the node

    @property
    def bytes(self) -> int:
        """About what is freed with this start, of which siblings share most."""
        own = 150 * len(self.snapshot.rows) + 9 * len(self.snapshot.keys) + self.bounds.nbytes
        return int(own + (0 if self.sets is None else self.sets.bytes))


class ForeignProofError(Exception):
    """A proof from another writer has a row or a scale that this solver cannot work with."""


class Starts:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._variables = relaxation, relaxation.variables
        self._integers = np.flatnonzero(self._variables.integer)
        self._trunk: dict[tuple[int, bytes], list[Start]] = {}
        self._settled = -1  # the depth of the trunk's node that the relaxation has settled for
        self._fixed: Ints = np.flatnonzero(~self._variables.optional)

    def domain(self, start: Start) -> Domain:
        lower, upper = self._variables.lower.copy(), self._variables.upper.copy()
        lower[self._integers], upper[self._integers] = start.bounds
        return Domain(lower, upper, start.sets)

    def settle_for(self, depth: int, domain: Domain) -> None:
        """Once for each node of the trunk. A replay under a better plan rules out more, but the
        starts that exist by then do not know it, and may use what later rows would leave out."""
        if depth > self._settled:
            self._settled = depth
            self._relaxation.settle_for(domain)

    def _bounds(self, domain: Domain) -> Any:
        return np.array([domain.lower[self._integers], domain.upper[self._integers]], np.int32)

    def children(
        self, snapshot: Snapshot, domain: Domain, scope: Scope, form: Row | None, k: int
    ) -> list[Start]:
        bounds = self._bounds(domain)
        if form is None:
            return [Start(snapshot, bounds, domain.sets, scope)]
        fewer = self._relaxation.without(domain.sets, form) if k == 0 else domain.sets
        return [
            Start(snapshot, bounds, fewer, scope, form.side(True, k)),
            Start(snapshot, bounds, domain.sets, scope, form.side(False, k)),
        ]

    def of(self, node: Node) -> Start | None:
        """An open node's start, or None if the lines above it turn out to close it."""
        path, above = [], node
        while above.start is None and above.parent is not None:
            above = above.parent
            path.append(above)
        if above.start is None:
            above.start = self._first()
        for ancestor in reversed(path):
            if not self._replay(ancestor):
                return None
        start: Start = node.start
        return start

    def _first(self) -> Start:
        relaxation = self._relaxation
        keys, domain = np.append(self._fixed, relaxation.first_columns()), relaxation.whole_domain()
        snapshot = Snapshot(relaxation.permanent + relaxation.lazy * relaxation.tuning.eager, keys)
        return Start(snapshot, self._bounds(domain), domain.sets, Scope({}, 0), trunk=True)

    def _replay(self, node: Node) -> bool:
        """Give a settled node's children their starts, unless its bound now closes it.

        The trunk is replayed only once, since that is dear.
        """
        assert node.line is not None
        key, trunk = (node.depth, node.line), node.start.trunk
        wanted = trunk or any(child.line is None for child in node.children)
        starts = (trunk and self._trunk.get(key)) or self._after(node, wanted)
        if not starts:
            node.close()
            return False
        if trunk:
            self._trunk[key] = starts
        for child, start in zip(node.children, starts, strict=True):
            if child.start is None and any(below.line is None for below in child.subtree()):
                child.start = start
        node.start = None
        return True

    def _after(self, node: Node, solvable: bool) -> list[Start]:
        """The starts that follow a line. Unless `solvable` they serve only to replay further."""
        assert node.line is not None
        start: Start = node.start
        relaxation, line = self._relaxation, proof_file.decode_node(node.line)
        added = [self._row(listed) for listed in line.rows]
        added = added if start.row is None else [start.row, *added]
        path, scope = (*start.path, *added), start.scope.extended(added)
        if sum(line.use) >= max(len(path), 1) or (line.use and not path):
            raise ForeignProofError
        used = Block.of([path[number] for number in accumulate(line.use)], self._variables)
        multipliers = multipliers_of(line, used, relaxation.goal.scale)
        priced = price(relaxation, used, multipliers, self.domain(start), True)
        if priced.bound > relaxation.goal.cutoff:
            return []
        domain = narrowed(relaxation, priced, self.domain(start))
        if start.trunk:
            self.settle_for(node.depth, domain)
        kept = [*start.snapshot.rows, *added]
        rows = list(dict.fromkeys([*(row for row in kept if row.patience == FOR_GOOD), *used.rows]))
        snapshot = self._guess(rows, priced, domain) if solvable else Snapshot(rows, self._fixed)
        k, form = 0, None
        if line.branch is not None:
            k, form = line.branch[0], self._row(line.branch[1:])
        starts = self.children(snapshot, domain, scope.trimmed(rows), form, k)
        return [replace(s, path=path, trunk=start.trunk and form is None) for s in starts]

    def _row(self, listed: list[Any]) -> Row:
        """No checker may have looked at this definition: it passes over closed subtrees."""
        try:
            return self._relaxation.rebuild(definition_from(listed))
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise ForeignProofError from error

    def _guess(self, rows: list[Row], priced: Priced, domain: Domain) -> Snapshot:
        """The program that these multipliers were nearly optimal for."""
        offer, gap = priced.offer, self._relaxation.goal.cutoff - priced.bound
        most = max(self._relaxation.tuning.pool // (len(offer.groups) - 1), 1)
        places = kernels.cheapest(offer.costs, offer.groups, gap, most)
        optional = offer.keys[places].astype(np.int64) + offer.first
        variables = np.append(self._fixed, np.flatnonzero(domain.lower > 0))
        keys, first = np.unique(np.append(optional, variables), return_index=True)
        scaled = (priced.reduced * self._variables.scale)[variables]
        reduced = np.append(offer.costs[places], scaled)[first]
        tight = set(priced.block.rows)
        basis = guessed_basis(
            np.array([r.equation or r in tight for r in rows]), reduced, gap / 100
        )
        return Snapshot(rows, keys, basis)
