"""Coordinates in a unit too large for distances that are rounded to whole numbers."""

import math
from collections import defaultdict
from itertools import product

from irpbench.problem import Instance

_NOTABLE_SHARE = 0.1

_Place = tuple[float, float]


def lost_in_rounding(instance: Instance) -> str | None:
    """Say what rounding does to the distances, where it leaves little of the map."""
    points = instance.coordinates if instance.costs is None else None
    if not points or all(x.denominator == y.denominator == 1 for x, y in points):
        return None
    supplier, *others = places = list(dict.fromkeys((float(x), float(y)) for x, y in points))
    lengths = [math.dist(supplier, place) for place in others]
    error = sum(abs(round(length) - length) for length in lengths)
    if (merged := _merged(places)) > _NOTABLE_SHARE * len(places):
        effect = f"{merged} of the {len(places)} places can reach another at no cost"
    elif error > _NOTABLE_SHARE * sum(lengths):
        effect = f"those from the supplier change by {error / sum(lengths):.0%}"
    else:
        return None
    return (
        f"distances are rounded to whole numbers, so {effect}. If the coordinates are degrees or "
        'another large unit, scale them, or give the travel costs as "costs" in a JSON instance'
    )


def _merged(places: list[_Place]) -> int:
    """How many places lie less than ½ from another, found on a grid of that width."""
    cells: dict[tuple[int, int], list[_Place]] = defaultdict(list)
    for x, y in places:
        cells[math.floor(2 * x), math.floor(2 * y)].append((x, y))
    return sum(
        any(
            0 < math.dist(place, other) < 0.5
            for across, up in product((0, -1, 1), repeat=2)
            for other in cells.get((column + across, row + up), ())
        )
        for (column, row), cell in cells.items()
        for place in cell
    )
