"""Files that bear a benchmark's name but hold other numbers, as some circulating copies do."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace

from irpbench.problem import (
    DIMACS,
    Customer,
    Instance,
    Number,
    Supplier,
    benchmarks,
    find_benchmark,
)
from irpbench.problem.numbers import spell

_ORIGINAL_NAME = re.compile(r"abs([0-9]{1,2})n([0-9]{1,3})(?:_[0-9])?", re.IGNORECASE)
_MOST_SHOWN = 10


def differences_from_namesake(instance: Instance) -> str | None:
    """Say which numbers differ from the benchmark whose name the instance bears, if any do."""
    candidates = [list(_differences(instance, other)) for other in _namesakes(instance)]
    found = min(candidates, key=len, default=[])
    if not found:
        return None
    more = f"; and {len(found) - _MOST_SHOWN} more" if len(found) > _MOST_SHOWN else ""
    return "; ".join(found[:_MOST_SHOWN]) + more


def _namesakes(instance: Instance) -> list[Instance]:
    """What the name may stand for. `abs1n5` leaves the horizon and the holding level open."""
    if found := find_benchmark(instance.name):
        named, vehicles = [found[0]], found[1]
    elif match := _ORIGINAL_NAME.fullmatch(instance.name):
        key = int(match[1]), int(match[2])
        named, vehicles = [b for b in benchmarks() if (b.replicate, b.customers) == key], None
    else:
        return []
    if vehicles is not None:
        return [named[0].problem(vehicles, DIMACS).instance]
    # A label says nothing of the fleet, so only a single vehicle is held to the recipe's.
    singles = [benchmark.instance for benchmark in named]
    if instance.vehicles == 1:
        return singles
    return [replace(single, capacities=instance.capacities) for single in singles]


def _differences(ours: Instance, theirs: Instance) -> Iterator[str]:
    expected = dict(_numbers(theirs))
    for what, values in _numbers(ours):
        other = expected.get(what, values)
        if _spell(values) != _spell(other):
            yield f"{what} is {_spell(values)}, not {_spell(other)}"
    if ours.costs is not None:
        yield "travel costs come from a matrix, not from coordinates"


def _numbers(instance: Instance) -> Iterator[tuple[str, tuple[Number, ...]]]:
    yield "the number of customers", (len(instance.customers),)
    yield "the number of periods", (instance.periods,)
    yield "the number of vehicles", (instance.vehicles,)
    yield "the vehicle capacity", instance.capacities
    names = ["the supplier", *(f"customer {i}" for i in range(1, instance.vertices))]
    vertices: list[Supplier | Customer] = [instance.supplier, *instance.customers]
    for who, vertex in zip(names, vertices, strict=True):
        for field in fields(vertex):
            value = getattr(vertex, field.name)
            values = value if isinstance(value, tuple) else () if value is None else (value,)
            yield f"the {field.name.replace('_', ' ')} of {who}", values
    for who, (x, y) in zip(names, instance.coordinates or (), strict=False):
        yield f"the x of {who}", (x,)
        yield f"the y of {who}", (y,)


def _spell(values: tuple[Number, ...]) -> str:
    return ",".join(map(spell, values[:1] if len(set(values)) == 1 else values)) or "unlimited"
