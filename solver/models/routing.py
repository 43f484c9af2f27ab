"""Edge variables and degrees. Subtours (11) are too many to write down, and are separated."""

from itertools import combinations

from irpbench.solver.definitions import COUNT
from irpbench.solver.models.builder import Builder, Expression, per_vertex, rule, total


def add_routing(b: Builder) -> None:
    """Add the travel cost of (1), and (10), (13) and (14)."""
    pairs = list(combinations(b.vertices, 2))
    edges = [(t, k, i, j) for t in b.periods for k in b.layers for i, j in pairs]
    b.variable("x", edges, lambda t, k, i, j: (0, 1 if i else 2), integer=True)
    b.clock.require()
    c = b.data.travel.tolist()
    b.costs.append(total(c[i][j] * x for (_, _, i, j), x in b.m.x.items()))
    b.constrain(degree, b.periods, b.layers, b.vertices)


@rule(COUNT, per_vertex("degree"))
def degree(b: Builder, t: int, k: int, i: int) -> Expression:
    """(10)"""
    x = b.m.x
    touching = total(x[t, k, i, j] if i < j else x[t, k, j, i] for j in b.vertices if j != i)
    return touching == 2 * b.m.y[t, k, i]
