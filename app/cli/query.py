"""`irpbench query`."""

from typing import Annotated

import typer

from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, print_json, print_table
from irpbench.db import Store
from irpbench.db.cells import cell_text, plain


def query_command(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="One SELECT, in DuckDB's dialect.")],
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Run an SQL query on the store.

    The query cannot change the store, and cannot read any other file.

    \b
    Examples:
      irpbench query 'SHOW TABLES'
      irpbench query 'SELECT label, vehicles, status, cost, seconds FROM runs'
      irpbench query 'SELECT * FROM best_known WHERE NOT certified' --json
    """
    table = Store(db, read_only=True).query(sql)
    if as_json:
        print_json(plain(table.dicts()))
    else:
        rows = ([None if cell is None else cell_text(cell) for cell in row] for row in table.rows)
        print_table(table.columns, rows)
