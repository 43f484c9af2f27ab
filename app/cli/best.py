"""`irpbench best`."""

from typing import Annotated

import typer

from irpbench.cli.audit import bound_cell
from irpbench.cli.output import JsonOption, money_down, print_json, print_table
from irpbench.cli.selecting import StoreOnlyOption, StoreRows, note_if_new
from irpbench.problem import Convention, Number
from irpbench.problem.numbers import rounded_up
from irpbench.problem.record import label_options
from irpbench.verify.claims.best import BestKnown, trust_of

_HEADER = (
    *("label", "K", "convention", "cost", "certified", "our bound", "trust", "gap %", "status"),
    *("best bound", "trust", "gap %", "bound's holders", "cost's holders"),
)


def best_command(
    rows: StoreRows,
    convention: Convention | None,
    only_open: Annotated[
        bool, typer.Option("--open", help="Only the problems with no proved optimum.")
    ] = False,
    store_only: StoreOnlyOption = False,
    as_json: JsonOption = False,
) -> None:
    """List the best known cost and lower bound of each problem.

    Each row says who holds the record and how far it was checked. A gap is the difference between
    the best known cost and a bound, as a percentage of that cost.

    \b
    Examples:
      irpbench best 'H6high*n100' --vehicles 3
      irpbench best --open --convention dimacs --json
    """
    from irpbench.auditing import best

    note_if_new(rows["store"])
    known = best(**rows, convention=convention, store_only=store_only)
    found = [row for row in known if row.open or not only_open]
    if as_json:
        print_json([row.as_json() for row in found])
        return
    print_table(_HEADER, map(_cells, found))


def _cells(row: BestKnown) -> tuple[object, ...]:
    ours, best = row.bound, row.best_bound
    return (
        f"{row.label} {label_options(row.problem)}".strip(),
        *(row.problem.instance.vehicles, row.problem.convention.name, _up(row.cost)),
        "yes" if row.certified else "no",
        bound_cell(ours),
        *(ours and trust_of(ours), _up(row.gap), row.status),
        best and ("infeasible" if best.infeasible else money_down(best.value)),
        *(best and best.trust, _up(row.best_gap), best and ", ".join(best.holders)),
        ", ".join(row.holders) or None,
    )


def _up(value: Number | float | None) -> str | None:
    return None if value is None else rounded_up(value)
