"""Contenders side by side. `irpbench compare` and the report both take their numbers from here."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from irpbench.problem.convention import InitialStock
from irpbench.problem.grouping import grouped
from irpbench.reports.comparison.contenders import Contender
from irpbench.reports.comparison.entries import Use
from irpbench.reports.comparison.results import Results
from irpbench.reports.comparison.rows import ComparedRow, row_of
from irpbench.reports.comparison.scores import Score, common_rows, scores_of, solved_by_all
from irpbench.reports.comparison.significance import Interval, Test, interval, paired_tests

Size = Literal["customers", "periods", "vehicles"]

DEFAULT_SIZES: tuple[Size, ...] = ("customers", "periods")

_MOST_BY_DEFAULT, _MOST_TRIED = 7, 30
_SYMBOLS = {"customers": "n", "periods": "H", "vehicles": "K"}


@dataclass(frozen=True, slots=True)
class SizeClass:
    """`name` is such as `n=10 H=3`. A variant has classes of its own."""

    name: str
    sizes: dict[Size, int]
    options: str
    scores: Sequence[Score]


@dataclass(frozen=True)
class Comparison:
    """Every sequence of figures follows the order of the `group`.

    `use` says whether wins, tests and charts rest on the mean over the seeds or on their best.
    `left_out` counts each member's problems that are not compared, since another lacks them.
    """

    group: Sequence[Contender]
    rows: Sequence[ComparedRow]
    use: Use
    initial_stock: InitialStock
    sizes: Sequence[Size]
    seeds: Sequence[Sequence[int]]
    left_out: Sequence[int]

    @cached_property
    def horizon(self) -> float:
        """The longest time limit, over which primal integrals are taken."""
        results = (r for row in self.rows for cell in row.cells for r in cell.entry.results)
        limits = (r.setup.time_limit + r.earlier_seconds for r in results if r.setup)
        return max(limits, default=0.0)

    @cached_property
    def scores(self) -> list[Score]:
        return scores_of(self.group, self.rows, self.horizon)

    @cached_property
    def classes(self) -> list[SizeClass]:
        def class_of(row: ComparedRow) -> tuple[str, tuple[tuple[Size, int], ...]]:
            return row.problem.variant.options(), tuple((s, row.sizes[s]) for s in self.sizes)

        found, classes = [], grouped(self.rows, class_of)
        for (options, own), rows in sorted(classes.items(), key=lambda item: item[0]):
            name = " ".join([*(f"{_SYMBOLS[size]}={count}" for size, count in own), options])
            found.append(SizeClass(name.strip(), dict(own), options, scores_of(self.group, rows)))
        return found

    @cached_property
    def valued(self) -> list[ComparedRow]:
        """The rows that the means of costs and the tests cover."""
        return common_rows(self.rows, lambda cell: cell.gap)

    @cached_property
    def intervals(self) -> list[Interval | None]:
        """For each member's mean gap."""
        return [
            interval([gap for row in self.valued if (gap := row.cells[i].gap) is not None])
            for i in range(len(self.group))
        ]

    @cached_property
    def tests(self) -> list[Test]:
        return paired_tests([contender.name for contender in self.group], self.valued)

    @cached_property
    def solved_by_all(self) -> int:
        return len(solved_by_all(self.group, self.rows))

    @cached_property
    def most_runs(self) -> list[int]:
        """How many results each member has on a problem, at most."""
        return [
            max((len(row.cells[i].entry.results) for row in self.rows), default=0)
            for i in range(len(self.group))
        ]

    def basis(self, i: int, use: Use | None = None) -> str:
        """What a member's cost on a problem is, such as `mean of 3 runs`."""
        contender, most = self.group[i], self.most_runs[i]
        if not contender.seeded:
            return "best run" if contender.checked else "as published"
        if most < 2:
            return "one run"
        even = all(row.cells[i].entry.valid == most for row in self.rows)
        return f"{use or self.use} of {'' if even else 'up to '}{most} runs"


def shared_rows(group: Sequence[Contender]) -> set[str]:
    return set(group[0].rows).intersection(*(other.rows for other in group[1:]))


def default_group(everyone: Sequence[Contender]) -> list[Contender]:
    """The group with the most shared rows, and with solver runs in it if any can be compared."""
    groups = (_group_around(first, everyone) for first in everyone[:_MOST_TRIED])
    return max(
        (group for group in groups if len(group) > 1),
        key=lambda group: (group[0].has_runs, len(shared_rows(group)), len(group)),
        default=[],
    )


def _group_around(first: Contender, everyone: Sequence[Contender]) -> list[Contender]:
    """`first`, its closest rival, and whoever has most of the rows that those two share."""
    rivals = [other for other in everyone if other is not first]
    rivals.sort(key=lambda other: (-len(shared_rows([first, other])), bool(other.pools)))
    group, needed = [first], 1.0
    for other in rivals:
        overlaps = any(other.name in own.pools or own.name in other.pools for own in group)
        shared = 0 if overlaps else len(shared_rows([*group, other]))
        if shared >= needed and len(group) < _MOST_BY_DEFAULT:
            needed = max(needed, 0.8 * shared)
            group.append(other)
    return group


def compare(
    group: Sequence[Contender],
    results: Results,
    *,
    among: Collection[str] | None = None,
    union: bool = False,
    use: Use = "mean",
    initial_stock: InitialStock | None = None,
    sizes: Sequence[Size] = DEFAULT_SIZES,
) -> Comparison:
    """On the problems `among` some that all members have, or with `union` that any has.

    By default, costs count the initial stock as most of the first member's results do.
    """
    own = [{key for key in c.rows if among is None or key in among} for c in group]
    keys = set.union(*own) if union else set.intersection(*own)
    taken = [[r for key in keys for r in contender.rows.get(key, ())] for contender in group]
    if initial_stock is None:
        charged = [result.included for key in own[0] for result in group[0].rows[key]]
        initial_stock = "included" if 2 * sum(charged) >= len(charged) else "excluded"
    seeds = [
        sorted({r.seed for r in some if r.seed is not None and contender.seeded})
        for contender, some in zip(group, taken, strict=True)
    ]
    included = initial_stock == "included"
    rows = [row_of(results, key, group, seeds, use, included) for key in keys]
    left_out = [len(some - keys) for some in own]
    return Comparison(group, sorted(rows, key=_place), use, initial_stock, sizes, seeds, left_out)


def _place(row: ComparedRow) -> tuple[object, ...]:
    natural = re.sub("[0-9]+", lambda number: number[0].zfill(12), row.name)
    customers, periods, vehicles = row.sizes.values()
    return customers, periods, natural, vehicles, row.options, row.problem.fingerprint
