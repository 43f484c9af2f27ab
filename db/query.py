"""Users' own SQL, which may read the store and nothing else."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from irpbench.problem import InputError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection


@dataclass(frozen=True, slots=True)
class Table:
    """Rows under named columns. `types` are the columns' SQL types."""

    columns: tuple[str, ...]
    types: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def run_query(connection: Connection, sql: str) -> Table:
    """Run one SELECT on a connection that is read-only and has no access to files."""
    import duckdb

    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1:
            raise InputError(f"give one SQL statement, not {len(statements)}")
        if statements[0].type != duckdb.StatementType.SELECT:
            raise InputError(
                "queries are read-only: give a SELECT, DESCRIBE, SHOW or SUMMARIZE statement"
            )
        # A projection makes repeated column names distinct.
        result = connection.sql(sql).project("*")
        result = result.project(", ".join(map(_fetchable, result.columns, result.types)))
        return Table(tuple(result.columns), tuple(map(str, result.types)), tuple(result.fetchall()))
    except duckdb.PermissionException as error:
        raise InputError("a query can read the store, but no other file") from error
    except (duckdb.Error, UnicodeError) as error:
        raise InputError(f"the query failed: {error}") from error


def _fetchable(column: str, kind: object) -> str:
    """Times with a zone come as text, since DuckDB needs a further package to convert them."""
    name = '"' + column.replace('"', '""') + '"'
    return f"{name}::VARCHAR AS {name}" if "WITH TIME ZONE" in str(kind) else name
