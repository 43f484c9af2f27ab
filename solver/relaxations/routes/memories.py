"""The memories of ng-routes, which grow until the walks in use have no short cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irpbench.problem import limits
from irpbench.solver.data import Data, Flags, Floats, Ints
from irpbench.solver.jit import kernel, lean_kernel
from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.search.relaxation import LiveColumns


@dataclass(frozen=True, slots=True, eq=False)
class Memories(LiveColumns):
    """`members` has each memory by [shift, vertex], followed by zeros. `logged` is the same as the
    lines above the node have it."""

    members: Any
    logged: Any
    layers: int

    @staticmethod
    def nearest(data: Data, layers: int, count: int) -> "Memories":
        """Return memories of each customer's `count` nearest ones, of which none is logged."""
        empty = np.zeros((data.periods * layers, data.vertices, limits.PROOF_MEMBERS), np.int16)
        apart = data.travel[1:, 1:] + np.diag(np.full(data.vertices - 1, np.inf))
        members, count = empty.copy(), min(count, len(apart) - 1)
        members[:, 1:, :count] = np.argsort(apart, axis=1, kind="stable")[:, :count] + 1
        return Memories(members, empty, layers)

    @property
    def bytes(self) -> int:
        return int(self.members.nbytes)

    def changes(self) -> tuple[tuple[int, ...], ...]:
        found = []
        for shift, i in np.argwhere((self.members != self.logged).any(axis=2)).tolist():
            t, layer = divmod(shift, self.layers)
            found.append((t + 1, layer + 1, i, *filter(None, self.members[shift, i].tolist())))
        return tuple(found)

    def changed(self, changes: Sequence[Sequence[int]]) -> "Memories":
        """Raises a ValueError for a memory that no checker would accept."""
        members = self.logged.copy()
        shifts, vertices, most = members.shape
        for t, layer, i, *others in changes:
            shift = np.ravel_multi_index((t - 1, layer - 1), (shifts // self.layers, self.layers))
            if len({i, *others}) <= len(others) or not all(0 < j < vertices for j in (i, *others)):
                raise ValueError(others)
            members[shift, i] = [*others, *[0] * (most - len(others))]
        return Memories(members, self.logged, self.layers)


def grown(
    members: Any,
    columns: SparseColumns,
    shares: Floats,
    first_visit: int,
    budget: int,
    price: float,
) -> Any:
    """Return memories that forbid cycles of the columns in use, those first that are used most for
    the states that they take. A whole column's cycle may take `price` states, and a shift has at
    most `budget`."""
    sizes, entries = (members > 0).sum(axis=2), (columns.variables, first_visit)
    cycles, each = _cycles(columns.starts, *entries, shares, *sizes.shape)
    _, same, inverse = np.unique(cycles[:, 2], return_index=True, return_inverse=True)
    cycles, weights, members = cycles[same], np.zeros(len(same)), members.copy()
    np.add.at(weights, inverse, each)
    ranks = _forbid(members, sizes, cycles, *entries, 0 * weights, budget) / weights
    order = np.argsort(ranks, kind="stable")
    _forbid(members, sizes, cycles[order], *entries, price * weights[order], budget)
    return members


@kernel
def _cycles(
    starts: Ints, variables: Any, first_visit: int, shares: Floats, shifts: int, vertices: int
) -> tuple[Ints, Floats]:
    """Return each cycle's first and last entry with a number that only its like have, and its
    column's share."""
    cycles, weights = np.empty((len(variables), 3), np.int64), np.empty(len(variables))
    last, count = np.full(vertices, -1), 0
    for c in range(len(shares)):
        for entry in range(starts[c], starts[c + 1] if shares[c] > 1e-4 else starts[c]):
            place = variables[entry] - first_visit
            if place >= shifts * vertices or place % vertices == 0:
                break
            begin, mark = last[place % vertices], place
            if begin >= starts[c]:
                for between in range(begin + 1, entry):
                    mark += (np.int64(variables[between]) * 2654435761 % 1000003) ** 2 << 20
                cycles[count, 0], cycles[count, 1], cycles[count, 2] = begin, entry, mark
                weights[count], count = shares[c], count + 1
            last[place % vertices] = entry
    return cycles[:count], weights[:count]


@kernel
def _forbid(
    members: Any,
    sizes: Ints,
    cycles: Ints,
    variables: Any,
    first_visit: int,
    allowances: Floats,
    budget: int,
) -> Floats:
    """Forbid each cycle whose new states are within its allowance, and return their numbers."""
    (shifts, vertices), taken = sizes.shape, np.zeros(len(cycles))
    states = np.zeros(shifts)
    for shift in range(shifts):
        for i in range(1, vertices):
            states[shift] += 1 << sizes[shift, i]
    for c in range(len(cycles)):
        shift, i = divmod(variables[cycles[c, 0]] - first_visit, vertices)
        for entry in range(cycles[c, 0] + 1, cycles[c, 1]):
            j = (variables[entry] - first_visit) % vertices
            if not _holds(members, shift, j, i):
                taken[c] += 1 << sizes[shift, j] if sizes[shift, j] < members.shape[2] else np.inf
        if taken[c] <= min(allowances[c], budget - states[shift]):
            states[shift] += taken[c]
            for entry in range(cycles[c, 0] + 1, cycles[c, 1]):
                j = (variables[entry] - first_visit) % vertices
                if not _holds(members, shift, j, i):
                    members[shift, j, sizes[shift, j]] = i
                    sizes[shift, j] += 1
    return taken


@lean_kernel
def _holds(members: Any, shift: int, j: int, i: int) -> bool:
    found = False
    for place in range(members.shape[2]):
        found |= members[shift, j, place] == i
    return found


@kernel
def allowed(members: Any, starts: Ints, variables: Any, first_visit: int) -> Flags:
    """Return which columns are ng-routes under these memories, or no walks at all."""
    shifts, vertices, _ = members.shape
    found, last = np.ones(len(starts) - 1, np.bool_), np.full(vertices, -1)
    for c in range(len(found)):
        for entry in range(starts[c], starts[c + 1]):
            shift, i = divmod(variables[entry] - first_visit, vertices)
            if shift >= shifts or i == 0:
                break
            if last[i] >= starts[c]:
                between, supplier = last[i] + 1, variables[entry] - i
                while between < entry and _holds(members, shift, variables[between] - supplier, i):
                    between += 1
                found[c] &= between < entry
            last[i] = entry
    return found
