"""`irpbench import claims`: take a table of published bounds into the store."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irpbench.cli.import_output import About, Credit, Source, refusals, require_any
from irpbench.cli.output import (
    DEFAULT_DB,
    DbOption,
    JsonOption,
    in_words,
    print_json,
    print_table,
    say,
)
from irpbench.loading.options import ProblemOptions
from irpbench.problem import InputError
from irpbench.problem.convention import CapacitySplit, Convention, InitialStock

if TYPE_CHECKING:
    from irpbench.importing.claims import ClaimImport
    from irpbench.importing.tables.reader import MethodImport

_FIRST_ROWS = 5


def claims(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, .xlsx, .xls or .solu.")],
    source: Source,
    options: ProblemOptions,
    capacity_split: Annotated[
        CapacitySplit | None,
        typer.Option(
            help="How the capacity Q/K of each vehicle is rounded. Inferred if not given."
        ),
    ] = None,
    initial_stock: Annotated[
        InitialStock | None,
        typer.Option(
            help="Whether costs include holding the initial stock. Inferred if not given."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=NAME",
            help="Say which column holds a field. Give its name, the heading above it, its letter "
            "or "
            "its number. "
            "The fields are instance, vehicles, upper_bound, lower_bound, optimum, gap, seconds, "
            "status, method, run, replicate, customers, holding, periods, set, policy, "
            "convention, options and table. Repeatable.",
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")] = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take only this one of the sheet's methods.")
    ] = None,
    holding: Annotated[
        Literal["low", "high"] | None,
        typer.Option(help="The holding costs, where names such as abs1n5 omit them."),
    ] = None,
    periods: Annotated[
        int | None,
        typer.Option(
            metavar="T", help="The number of periods, where names such as abs1n5 omit it."
        ),
    ] = None,
    instance_set: Annotated[
        Literal["small", "large"] | None,
        typer.Option("--set", help="The instance set, where names such as abs1n50 fit both."),
    ] = None,
    suffix: Annotated[
        Literal["k", "k-1"] | None,
        typer.Option(help="Whether the 2 in abs1n5_2 is the number of vehicles or one less."),
    ] = None,
    significant_digits: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many digits are significant, if values are padded with zeros."
        ),
    ] = None,
    instance: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Your instance file, or a folder of them, if rows refer to those."
        ),
    ] = None,
    hardware: Annotated[
        str, typer.Option(metavar="TEXT", help="The hardware that the times were taken on.")
    ] = "",
    about: About = "",
    credit: Credit = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be read, and store nothing.")
    ] = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Add a table of published bounds, for `audit` to judge.

    Columns, instances and the cost convention are recognised where possible; --dry-run shows how
    the table is read. If a sheet has several methods, each becomes a source named SOURCE/METHOD.
    The exit code is 2 if the table is ambiguous, or if no row could be read.

    \b
    Examples:
      irpbench import claims results.xlsx --source lab-b --dry-run
      irpbench import claims results.xlsx --source lab-b --method ALNS --holding low --periods 6
      irpbench import claims best.csv --source teams --capacity-split floor --initial-stock excluded
      irpbench import claims table3.tsv --source mine --vehicles 2 --column upper_bound=ALNS
    """
    from irpbench.importing import import_claims
    from irpbench.problem import claim

    done = import_claims(
        db,
        file,
        claim.Source(source, about, hardware, credit),
        capacity_split=capacity_split,
        initial_stock=initial_stock,
        columns=dict(map(_mapping, column or ())),
        sheet=sheet,
        significant_digits=significant_digits,
        instance=instance,
        options=options,
        method=method,
        holding=holding,
        periods=periods,
        set=instance_set,
        suffix=suffix,
        dry_run=dry_run,
    )
    if as_json:
        methods = [
            {"method": m.method or None, **_as_json(m), "first_rows": _first_rows(m)}
            for m in done.methods
        ]
        more = {"methods": methods, "passed_over": done.passed_over, "dry_run": dry_run}
        print_json({**_as_json(done), **refusals(done.refused), **more})
    else:
        _tell(done, dry_run)
    require_any(len(done.claims), "row")


def _counts(done: "ClaimImport | MethodImport") -> dict[str, int]:
    counts = {"claims": len(done.claims), "added": done.counts.added}
    return counts | {"unchanged": done.counts.unchanged, "replaced": done.counts.replaced}


def _as_json(done: "ClaimImport | MethodImport") -> dict[str, object]:
    convention = done.convention
    axes = asdict(convention) if convention else {"capacity_split": None, "initial_stock": None}
    said = {"evidence": done.evidence, "columns": done.columns, "notes": done.notes}
    named = {"source": done.source, "convention": convention and convention.name}
    return {**named, **axes, **_counts(done), **said}


def _first_rows(method: "MethodImport") -> list[dict[str, object]]:
    """Rows whose convention is in doubt are no claims yet, and are shown as they were read."""
    shown: list[dict[str, object]] = []
    for index, row in enumerate(method.rows[:_FIRST_ROWS]):
        claim = method.claims[index] if method.claims else None
        figures = {"upper_bound": row.upper, "lower_bound": row.lower, "gap": (claim or row).gap}
        shown.append(
            {
                "line": row.line,
                "name": row.name,
                "label": claim and claim.label,
                "vehicles": (claim or row).vehicles,
                "options": claim.problem.variant.options() if claim else row.options,
                **{name: figure and figure.text for name, figure in figures.items()},
                "infeasible": row.infeasible,
                "seconds": row.seconds,
            }
        )
    return shown


def _tell(done: "ClaimImport", dry_run: bool) -> None:
    def headline(part: "ClaimImport | MethodImport", more: str = "") -> str:
        counts = {"claims": len(part.claims)} if dry_run else _counts(part)
        return f"{part.source}: {in_words(counts)}{more}{_convention(part.convention)}"

    say(headline(done, f", refused {len(done.refused)}"))
    for method in done.methods:
        used = ", ".join(f"{field}={name}" for field, name in method.columns.items())
        if method.method:
            say("", headline(method))
        lines = (f"Columns: {used}", *method.evidence, *method.notes)
        say(*("  " * bool(method.method) + line for line in lines))
        if dry_run and (rows := _first_rows(method)):
            keys = [key for key in rows[0] if any(row[key] for row in rows)]
            print_table(keys, [[row[key] for key in keys] for row in rows])
    if any(method.method for method in done.methods):
        say("")
    say(*done.notes[sum(len(method.notes) for method in done.methods) :])
    for error in done.refused:
        say(*f"Refused: {error}".split("\n"))
    if dry_run:
        say("This was a dry run, and nothing was stored.")


def _convention(convention: Convention | None) -> str:
    return f" ({convention.name} convention)" if convention else ""


def _mapping(text: str) -> tuple[str, str]:
    field, _, name = text.partition("=")
    if not name.strip():
        raise InputError(f"--column takes FIELD=NAME, as in upper_bound=ALNS, not {text!r}")
    return field.strip().lower().replace("-", "_"), name
