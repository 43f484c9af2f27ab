"""`irpbench remove`."""

from typing import Annotated

import typer

from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, in_words, note, print_json, say
from irpbench.db import Store


def remove(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A source, or a solver's NAME@VERSION.")
    ],
    yes: Annotated[bool, typer.Option("--yes", help="Really delete the records.")] = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Delete a source's results, or one version of a solver.

    This cannot be undone, so without --yes the records are only counted.

    \b
    Examples:
      irpbench remove manuscript --yes
      irpbench remove mine@trial --yes
    """
    counts = Store.open(db, "update" if yes else "read").remove(name, dry_run=not yes)
    if as_json:
        print_json({"name": name, "removed": yes, **counts})
    else:
        say(f"{'Removed' if yes else 'Would remove'} {name}: {in_words(counts)}")
    if not yes:
        note("Nothing was removed; add --yes to do it.")
