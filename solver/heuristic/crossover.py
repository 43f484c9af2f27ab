"""Children of two plans. They may fail some customers, which loading them mends."""

from itertools import groupby

import numpy as np

from irpbench.solver.data import Floats
from irpbench.solver.heuristic.tours import Tours


def cross_periods(mother: Tours, father: Tours, random: np.random.Generator) -> Tours:
    """The mother's plan, with a run of the father's periods."""
    first, last = sorted(random.choice(len(mother) + 1, 2, replace=False))
    return mother[:first] + father[first:last] + mother[last:]


def move_period(mother: Tours, random: np.random.Generator) -> Tours:
    """The mother's plan with one period's routes in another place, and those between shifted."""
    child = list(mother)
    source, target = random.choice(len(mother), 2, replace=len(mother) < 2)
    child.insert(target, child.pop(source))
    return child


def cross_regions(
    mother: Tours, father: Tours, travel: Floats, random: np.random.Generator
) -> Tours:
    """The mother's plan, with the father's visits to the customers of one region."""
    customers = len(travel) - 1
    seed = 1 + random.integers(customers)
    # Taking off the distance from the supplier stretches a disc into a sector.
    remoteness = travel[seed, 1:] - random.random() * travel[0, 1:]
    size = 1 + int(customers * random.uniform(0.1, 0.5))
    region = set((np.argsort(remoteness, kind="stable")[:size] + 1).tolist())
    child = [[[i for i in tour if i not in region] for tour in period] for period in mother]
    for tours, donors in zip(child, father, strict=True):
        stretches = [
            (list(stretch), len(donor))
            for donor in donors
            for inside, stretch in groupby(donor, region.__contains__)
            if inside
        ]
        for stretch, length in sorted(stretches, key=lambda pair: -len(pair[0])):
            _insert(tours, stretch, length, travel)
    return child


def _insert(tours: list[list[int]], stretch: list[int], length: int, travel: Floats) -> None:
    """Put a stretch where it costs least. Stops beyond `length` stand in for overload."""
    places = []
    for k, tour in enumerate(tours):
        before, after = [0, *tour], [*tour, 0]
        legs = travel[before, after]
        crowding = max(0, len(tour) + len(stretch) - length) * legs.mean()
        for way in (1, -1):
            head, tail = (stretch[0], stretch[-1])[::way]
            detours = travel[head, before] + travel[tail, after] - legs
            position = int(detours.argmin())
            places.append((detours[position] + crowding, k, position, way))
    _, k, position, way = min(places)
    tours[k][position:position] = stretch[::way]
