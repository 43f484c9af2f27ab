"""Blossom inequalities: for an odd set T of edges leaving H, x(δH∖T) + Σ_T (1 − x_e) ≥ 1.

They hold because routes cross the boundary of H an even number of times. T holds no edge at the
supplier, since such an edge may be used twice.
"""

from collections.abc import Iterator

import numpy as np

from irpbench.solver.cuts.cut import Cut, Point, Row
from irpbench.solver.cuts.kernels import components

_THRESHOLDS = (0.01, 0.2, 0.35)


def blossom_cuts(point: Point, least: float) -> Iterator[Cut]:
    """Handles are the components of the edges that are further than a threshold from 0 and 1."""
    for t, k in np.ndindex(point.y.shape[:2]):
        x = point.x[t, k]
        slack = np.minimum(x, 1 - x)
        slack[0], slack[:, 0] = x[0], x[0]
        heavy = x > slack
        seen = set()
        for threshold in _THRESHOLDS:
            fractional = slack * (slack > threshold)
            handles = components(fractional, fractional.sum(axis=0) > 0)
            spent = ((handles @ slack) * ~handles).sum(axis=1)
            teeth = ((handles @ (1.0 * heavy)) * ~handles).sum(axis=1)
            for handle in handles[(teeth % 2 == 1) & (spent < 1 - least)]:
                if handle.tobytes() not in seen:
                    seen.add(handle.tobytes())
                    columns = point.layout.edge[t, k][heavy & np.outer(handle, ~handle)]
                    row = Row(point)
                    row.add_entries(t, handle, layer=k)
                    row.add(columns, -1.0)
                    yield row.at_least((1 - len(columns)) / 2, "blossom")
