"""Maps of a benchmark: a row for each number of customers, and the replicates in a cell."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from irpbench.problem import Benchmark
from irpbench.problem.grouping import grouped

T = TypeVar("T")


class MapCell(NamedTuple):
    """Where a tile lies. Columns stand in the order of their `rank`."""

    map: str
    customers: int
    column: str
    rank: int


@dataclass(frozen=True, slots=True)
class Map(Generic[T]):
    title: str
    sizes: list[int]
    columns: list[str]
    cells: dict[tuple[int, str], list[T]]


def maps(tiles: Iterable[tuple[T, MapCell]]) -> list[Map[T]]:
    """The maps, and the tiles of a cell, keep the order in which the tiles come."""
    found = []
    by_cell = grouped(tiles, lambda tile: tile[1])
    for title, own in grouped(by_cell, lambda cell: cell.map).items():
        sizes = sorted({cell.customers for cell in own})
        columns = dict.fromkeys(cell.column for cell in sorted(own, key=lambda cell: cell.rank))
        cells = {(c.customers, c.column): [item for item, _ in by_cell[c]] for c in own}
        found.append(Map(title, sizes, list(columns), cells))
    return found


def family_of(b: Benchmark) -> str:
    return f"{b.set.capitalize()} set, {b.periods} periods, {b.holding} holding cost"


def by_fleet(b: Benchmark, vehicles: int, title: str = "") -> MapCell:
    """A column for each number of vehicles, by default on the map of the instance's family."""
    return MapCell(title or family_of(b), b.customers, f"K = {vehicles}", vehicles)


def by_family(b: Benchmark, title: str) -> MapCell:
    """A column for each horizon and holding cost, where there is but one fleet."""
    rank = 2 * b.periods + (b.holding == "high")
    return MapCell(title, b.customers, f"{b.periods} periods, {b.holding}", rank)


def benchmark_order(b: Benchmark) -> tuple[int, ...]:
    """A key that sorts the benchmark's classes as the paper does."""
    return b.set == "large", b.periods, b.holding == "high", b.customers
