"""`irpbench experiment`."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli import solver_options as opt
from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, money, print_json, print_table
from irpbench.cli.progress import campaign_progress
from irpbench.cli.selecting import VehiclesOption, whole_numbers, words
from irpbench.db import Store
from irpbench.problem import InputError, Settings
from irpbench.problem.formats.numerals import parse_number
from irpbench.problem.numbers import non_negative, rounded_up, spell

if TYPE_CHECKING:
    from irpbench.campaign import Execution
    from irpbench.reports.views.study_row import StudyRow

_NAMES = {"symmetry": 4, "transshipment": 5, "consistency": 6}
_TITLES = {
    4: "symmetry breaking in the paper's formulation, and unequal fleets",
    5: "transshipment at beta = {beta} (the paper does not give its own)",
    6: "the price of consistency, as a share of the variant's cost (g_l = 1, g_u = 3)",
}


def experiment(
    settings: Settings,
    execution: "Execution",
    tables: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="TABLE",
            help="4 or symmetry, 5 or transshipment, 6 or consistency. By default all three.",
        ),
    ] = None,
    customers: opt.Customers = None,
    vehicles: VehiclesOption = None,
    periods: opt.Periods = None,
    beta: Annotated[
        str, typer.Option("--beta", metavar="BETA", help="The price of transshipment in Table 5.")
    ] = "0.01",
    force: opt.Force = False,
    proofs: opt.Proofs = False,
    from_best: opt.FromBest = False,
    unsettled: opt.Unsettled = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
    case: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Only this column, such as unequal or driver; repeat it or use commas.",
        ),
    ] = None,
) -> None:
    """Rerun the paper's Tables 4, 5 and 6 and compare the figures.

    Each row is an average over five instances. Without --customers, the rows with five customers
    are run. Table 4's two symmetry columns always use the paper's method, with no starting plan and
    no proof.

    \b
    Examples:
      irpbench experiment 6
      irpbench experiment 4 --customers 5,10 --vehicles 3 --time-limit 120
      irpbench experiment --case unequal --customers 5-25 --proofs
      irpbench experiment 6 --customers 5-20 --proofs --unsettled --time-limit 600
      irpbench experiment transshipment --customers 5-20 --periods 3 --beta 0.02
    """
    from irpbench.campaign import studies
    from irpbench.campaign.runner import require_provable

    price = non_negative(parse_number(beta, "--beta"), "--beta")
    only = words(case)
    chosen = {
        table: studies.study_groups(
            table,
            whole_numbers(customers, "--customers") or (5,),
            vehicles=whole_numbers(vehicles, "--vehicles"),
            periods=whole_numbers(periods, "--periods"),
        )
        for table in studies.tables_with(only, map(_table, tables or _NAMES))
    }
    for table, groups in chosen.items():  # refuse a later table before the first is run
        blocks = studies.study_tasks(table, groups, settings, price, proofs, only=only)
        for block in blocks.values():
            require_provable(block)
    store = Store(db)
    rows: list[StudyRow] = []
    for table, groups in chosen.items():
        with campaign_progress() as show:
            study = studies.experiment(
                *(table, store, groups, settings, execution),
                beta=price,
                force=force,
                on_progress=show,
                proofs=proofs,
                from_best=from_best,
                unsettled=unsettled,
                only=only,
            )
        opt.account_for(study.campaign)
        rows += study.rows
        if not as_json:
            typer.echo(f"Table {table}: {_TITLES[table].format(beta=spell(price))}\n")
            _print(table, study.rows, settings.time_limit)
    if as_json:
        print_json([row.as_json() for row in rows])


def _table(text: str) -> int:
    if match := re.fullmatch(r"(?:table[- _]?)?([456])", text.lower()):
        return int(match[1])
    if text.lower() not in _NAMES:
        raise InputError(f"TABLE is 4, 5 or 6, or one of {', '.join(_NAMES)}; not {text!r}")
    return _NAMES[text.lower()]


def _print(table: int, rows: "tuple[StudyRow, ...]", time_limit: float) -> None:
    header = ["instances", "K", "case", "solved", "paper", "gap %", "paper", "seconds", "paper"]
    header += ["increase %", "paper"] if table == 6 else []
    print_table(header, (_cells(row)[: len(header)] for row in rows))
    if any(row.increase_percent is not None and not row.increase_proved for row in rows):
        typer.echo("~ marks a figure from plans that are not proved optimal.")
    typer.echo(
        f"Paper convention; {time_limit:g} s per run. The paper's times are from other hardware.\n"
    )


def _cells(row: "StudyRow") -> list[object]:
    unproved = "~" if row.increase_percent is not None and not row.increase_proved else ""
    return [
        *(row.group.name, row.group.vehicles, row.case),
        *(row.solved, row.paper.solved),
        *(None if row.gap_percent is None else rounded_up(row.gap_percent), row.paper.gap_percent),
        *(None if row.seconds is None else f"{row.seconds:.1f}", row.paper.seconds),
        *(unproved + money(row.increase_percent), row.paper.increase_percent),
    ]
