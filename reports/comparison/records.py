"""A comparison as records for programs: its JSON, and each of its tables as CSV."""

from collections.abc import Callable, Iterator
from typing import Literal

from irpbench.db import Table
from irpbench.db.cells import to_csv
from irpbench.reports.comparison.group import Comparison
from irpbench.reports.comparison.significance import Interval

Record = dict[str, object]
TableName = Literal["instances", "classes", "summary", "tests"]

_PLACES = 9  # floats' noise lies beyond, and any cost's digits before


def _instances(comparison: Comparison) -> Iterator[Record]:
    """`difference` is the first member's cost less this one's, as on the pages and in the tests."""
    for row in comparison.rows:
        for i, (contender, cell) in enumerate(zip(comparison.group, row.cells, strict=True)):
            yield {
                "instance": row.name,
                **row.sizes,
                "options": row.options,
                "name": contender.name,
                "runs": len(cell.entry.results),
                "valid": cell.entry.valid,
                "invalid": cell.entry.invalid,
                "missing": cell.missing,
                "best_known": row.best_known,
                "best_bound": row.best_bound,
                "best": cell.best,
                "mean": cell.mean,
                "spread": cell.entry.spread,
                "best_gap": cell.best_gap,
                "mean_gap": cell.mean_gap,
                "difference": row.difference(0, i),
                "outcome": cell.outcome,
                "new_best": cell.new_best,
                "lower_bound": cell.lower,
                "solved": cell.entry.solved,
                "mean_seconds": cell.entry.seconds,
                "initial_stock": comparison.initial_stock,
                "problem": row.problem.fingerprint[:12],
            }


def _classes(comparison: Comparison) -> Iterator[Record]:
    for own in comparison.classes:
        sizes: Record = {str(size): count for size, count in own.sizes.items()}
        for score in own.scores:
            yield {"class": own.name, **sizes, "options": own.options, **score.as_json()}


def _summary(comparison: Comparison) -> Iterator[Record]:
    for i, score in enumerate(comparison.scores):
        contender = score.contender
        yield {
            **score.as_json(),
            **_ends("gap", comparison.intervals[i]),
            "basis": comparison.basis(i),
            "source": contender.source,
            "kind": contender.kind,
            "seeds": list(comparison.seeds[i]),
            "left_out": comparison.left_out[i],
            "hardware": contender.hardware,
            "other_hardware": contender.elsewhere,
        }


def _tests(comparison: Comparison) -> Iterator[Record]:
    for test in comparison.tests:
        yield {
            "test": test.test,
            "members": list(test.members),
            "on": f"{comparison.use}_gap",
            **{key: getattr(test, key) for key in ("rows", "statistic", "p", "p_holm")},
            "lower": test.lower,
            "higher": test.higher,
            "difference": test.mean,
            **_ends("difference", test.interval),
            "median_difference": test.median,
            "mean_ranks": list(test.mean_ranks),
            "note": test.note,
        }


def _ends(name: str, interval: Interval | None) -> Record:
    return dict(zip((f"{name}_low", f"{name}_high"), interval or (None, None), strict=True))


TABLES: dict[TableName, Callable[[Comparison], Iterator[Record]]] = {
    "instances": _instances,
    "classes": _classes,
    "summary": _summary,
    "tests": _tests,
}


def records(comparison: Comparison, table: TableName) -> list[Record]:
    return [
        {
            key: round(value, _PLACES) + 0.0
            if type(value) is float and key not in ("p", "p_holm")
            else value
            for key, value in record.items()
        }
        for record in TABLES[table](comparison)
    ]


def comparison_csv(comparison: Comparison, table: TableName) -> str:
    found = records(comparison, table)
    columns = tuple(found[0]) if found else ()
    rows = tuple(tuple(record.values()) for record in found)
    return to_csv(Table(columns, ("VARCHAR",) * len(columns), rows))
