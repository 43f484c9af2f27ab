"""`irpbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.options import output_option
from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, OverwriteOption, print_json
from irpbench.cli.selecting import StoreOnlyOption, note_if_new


def report(
    output: Annotated[Path, output_option("DIR", "The folder for the site.")] = Path(
        "irpbench-report"
    ),
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A source or setting to put first on the comparison page. Repeat it, or give a "
            "glob. `irpbench compare` lists the names.",
        ),
    ] = None,
    figures: Annotated[
        list[str] | None,
        typer.Option(
            metavar="svg|png|pdf", help="Also write the comparisons' charts into DIR/figures."
        ),
    ] = None,
    overwrite: OverwriteOption = False,
    store_only: StoreOnlyOption = False,
    db: DbOption = DEFAULT_DB,
    json: JsonOption = False,
) -> None:
    """Write the store's results as HTML pages.

    The pages need no server, and the path of the first is printed. Every plan is checked again.
    Your own files in DIR are never removed, and are replaced only with --overwrite.

    \b
    Examples:
      irpbench report --output site
      irpbench report --compare coelho-laporte-2012 --compare 'irpbench:*' --figures pdf
    """
    from irpbench.reporting import render

    note_if_new(db)
    page = render(
        db,
        output,
        compare=compare or (),
        figures=figures or (),
        overwrite=overwrite,
        store_only=store_only,
    )
    if json:
        print_json({"report": page})
    else:
        typer.echo(page)
