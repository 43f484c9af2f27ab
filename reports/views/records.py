"""The best known values of each benchmark in a store, their maps, and what is still open."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

from irpbench.problem import DIMACS, PAPER, Problem, Variant
from irpbench.problem.grouping import grouped
from irpbench.problem.record import benchmark_of
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.views.maps import MapCell, benchmark_order, by_family, by_fleet, maps
from irpbench.reports.views.studies import StudyTable
from irpbench.verify.claims.best import CHECKED_BEFORE, BestKnown

Kind = Literal["exact", "shipped", "closed", "certified", "published", "unknown"]

_SKALNES_NAME = re.compile(r"[A-Z]_[A-Z]{1,2}_N([0-9]{1,4})_Q([0-9]{1,4})_T([0-9]{1,3})")
_ORDER_UP_TO = Variant(policy="ou")
_TITLES = {
    "paper": "Coelho and Laporte",
    "dimacs": "DIMACS",
    "table-4": "Unequal vehicles (Table 4)",
    "table-5": "Transshipment (Table 5)",
    "table-6": "Consistency (Table 6)",
    "order-up-to": "Order-up-to, one vehicle",
    "skalnes": "Skålnes et al.",
    "other": "Other problems",
}


@dataclass(frozen=True, slots=True)
class _Place:
    """Where a problem stands: on which page, stated how, in which order, and on which map."""

    page: str
    problem: Problem
    rank: tuple[int, ...] = ()
    cell: MapCell | None = None


class RecordSet:
    """The problems of one benchmark that a store holds.

    `open` are those with no proved optimum: the widest gap first, and those without a gap last.
    `claimed` counts the ones among them that somebody's unchecked bound would close.
    """

    def __init__(self, name: str, places: Sequence[_Place], catalogue: Catalogue) -> None:
        self.name, self.title = name, _TITLES[name]
        self.rows = [catalogue.known(at.problem) for at in places]
        self.maps = maps((catalogue.known(at.problem), at.cell) for at in places if at.cell)
        self.statuses = Counter(row.status for row in self.rows)
        self.open = [row for row in self.rows if row.open]
        self.open.sort(key=lambda row: (row.best_gap is None, -(row.best_gap or 0)))
        self.claimed = sum(bool(row.best_bound and row.best_bound.closes) for row in self.open)
        self.gaps = [row.best_gap for row in self.open if row.best_gap is not None]
        self.median_gap = median(self.gaps) if self.gaps else None

    def page(self, stem: Literal["best", "open"]) -> str:
        return f"{stem}.html" if self.name == "paper" else f"{stem}-{self.name}.html"


def kind_of(row: BestKnown) -> Kind:
    if row.best_bound and not row.open:
        before = row.best_bound.trust == CHECKED_BEFORE
        return "exact" if row.bound_checked else "shipped" if before else "closed"
    if row.cost is None:
        return "unknown"
    return "certified" if row.certified else "published"


def record_sets(catalogue: Catalogue, studies: Sequence[StudyTable]) -> list[RecordSet]:
    """A benchmark's values are in its usual convention, whichever its sources used."""
    of_studies = {
        p.fingerprint: _Place(f"table-{table.number}", p, (rank,), table.tiles[p])
        for table in studies
        for rank, p in enumerate(table.problems)
    }
    places = (
        of_studies.get(p.fingerprint) or _place(p, catalogue) for p in catalogue.aliases.stated
    )
    distinct = {(at.page, at.problem.name, at.problem.fingerprint): at for at in places}
    ordered = sorted(distinct.values(), key=lambda at: (at.rank, at.problem.name))
    pages = grouped(ordered, lambda at: at.page)
    return [RecordSet(name, pages[name], catalogue) for name in _TITLES if name in pages]


def _place(problem: Problem, catalogue: Catalogue) -> _Place:
    vehicles = problem.instance.vehicles
    if b := benchmark_of(problem):
        floor = problem.convention.capacity_split == "floor" and vehicles > 1
        rank = *benchmark_order(b), vehicles, b.replicate
        if not catalogue.aliases.options(problem):
            usual = b.problem(vehicles, DIMACS if floor else PAPER)
            if usual.instance.capacities == problem.instance.capacities:
                usual = problem.restated(usual.convention, name=usual.name)
                return _Place(usual.convention.name, usual, rank, by_fleet(b, vehicles))
        elif (problem.variant, problem.instance.capacities) == (
            _ORDER_UP_TO,
            b.instance.capacities,
        ):
            usual = problem.restated(PAPER, name=b.label)
            return _Place("order-up-to", usual, rank, by_family(b, f"{b.set.capitalize()} set"))
    if (match := _SKALNES_NAME.fullmatch(problem.name)) and problem.variant == Variant():
        size, capacity, periods = map(int, match.groups())
        cell = MapCell(f"{periods} periods", size, f"Q = {capacity}", capacity)
        return _Place("skalnes", problem, (periods, size, capacity), cell)
    return _Place("other", problem)
