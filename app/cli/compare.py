"""`irpbench compare`."""

from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.options import output_option
from irpbench.cli.output import (
    DEFAULT_DB,
    DbOption,
    JsonOption,
    OverwriteOption,
    note,
    print_json,
    print_table,
)
from irpbench.cli.selecting import StoreOnlyOption, VehiclesOption, whole_numbers, words
from irpbench.outputs import require_folder, write_all
from irpbench.problem import InputError


def compare_command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="The solvers, settings or published sources to compare, or globs of them. "
            "LABEL=NAME "
            "shows NAME as LABEL. Give none to list the names in the store.",
            show_default=False,
        ),
    ] = None,
    instances: Annotated[
        list[str] | None,
        typer.Option(metavar="GLOB", help="Only these instances, such as 'S_abs*_L3'."),
    ] = None,
    vehicles: VehiclesOption = None,
    union: Annotated[
        bool,
        typer.Option("--union", help="Include problems on which only some have results."),
    ] = False,
    use: Annotated[
        str,
        typer.Option(
            metavar="mean|best",
            help="Base wins and tests on the mean or the best of a problem's runs.",
        ),
    ] = "mean",
    initial_stock: Annotated[
        str | None,
        typer.Option(
            metavar="included|excluded",
            help="Whether costs include holding the initial stock. The default follows the first "
            "NAME.",
        ),
    ] = None,
    classes: Annotated[
        str,
        typer.Option(metavar="SIZES", help="Group by any of customers, periods and vehicles."),
    ] = "customers,periods",
    table: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="instances, classes, summary or tests. The default is all; for CSV, instances.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="text, csv, json, markdown or latex. The default follows the file's suffix.",
        ),
    ] = None,
    standalone: Annotated[
        bool, typer.Option("--standalone", help="Write a complete LaTeX document.")
    ] = False,
    output: Annotated[
        Path | None, output_option("FILE", "Write to this file, not to standard output.")
    ] = None,
    figures: Annotated[
        list[str] | None,
        typer.Option(metavar="svg|png|pdf", help="Also write this comparison's charts."),
    ] = None,
    figures_dir: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The charts' folder. The default is figures, beside the output."
        ),
    ] = None,
    store_only: StoreOnlyOption = False,
    overwrite: OverwriteOption = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Compare solvers with each other and with published results.

    For each instance and size class, the tables give the best and mean cost, the spread, the gap to
    the best known cost and the time. They also count invalid, missing and new best results, and
    give paired significance tests.

    \b
    Examples:
      irpbench compare mine dimacs-challenge-best
      irpbench compare ALNS=mine 'irpbench:*' --table classes -o table.tex --figures pdf
      irpbench compare mine@v1 mine@v2 --instances 'L_*' --format csv
    """
    from irpbench.comparing import compare
    from irpbench.comparing.result import chosen, format_for
    from irpbench.reports.charts.saving import FORMATS

    if not names:
        return _list(db, as_json)
    if as_json and format_for(None, format or "json") != "json":
        raise InputError(f"--json and --format {format} disagree; give one")
    format = format_for(output, "json" if as_json else format)
    pictures = chosen(words(figures) or ["pdf"] * bool(figures_dir), FORMATS, "--figures")
    folder = figures_dir or (output.parent if output else Path()) / "figures"
    if pictures:
        require_folder(folder, option="--figures-dir")
    found = compare(
        db,
        names,
        instances=instances or (),
        vehicles=whole_numbers(vehicles, "--vehicles"),
        union=union,
        use=use,
        initial_stock=initial_stock,
        classes=words([classes]),
        store_only=store_only,
    )
    files = found.figure_files(folder, pictures, overwrite) if pictures else []
    text = found.format(format, words(table), standalone=standalone)
    if output:
        files.insert(0, (found.destination(output, format, overwrite), text.encode()))
    write_all(files)
    if not output:
        typer.echo(text, nl=False)
    for place, _ in files:
        note(f"Wrote {place.path}")


def _list(db: Path, as_json: bool) -> None:
    from irpbench.comparing import comparable

    header = ("name", "kind", "problems", "results")
    rows = [(c.name, c.kind, len(c.rows), sum(map(len, c.rows.values()))) for c in comparable(db)]
    if as_json:
        print_json([dict(zip(header, row, strict=True)) for row in rows])
    else:
        print_table(header, rows)
