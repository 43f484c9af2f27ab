"""Users' own SQL, which may read the store and nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from irpbench.db.tables import Connection
from irpbench.problem import InputError
from irpbench.problem.display import Displayed, Row


@dataclass(frozen=True, slots=True, repr=False)
class Table(Displayed):
    """The result of a query.

    Attributes:
        columns: The columns' names.
        types: Their SQL types.
        rows: The rows, each a tuple of values.
    """

    columns: tuple[str, ...]
    types: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def dicts(self) -> list[dict[str, Any]]:
        """Return each row as a dictionary from the columns' names to their values."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def _summary(self) -> Row:
        return {"rows": len(self.rows), "columns": self.columns}

    def _columns(self) -> tuple[str, ...]:
        return self.columns

    def _rows(self) -> Iterable[Row]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)


def run_query(connection: Connection, sql: str) -> Table:
    """Run one query on a connection that has no access to files."""
    import duckdb

    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1:
            raise InputError(f"give one SQL statement, not {len(statements)}")
        subquery = _as_subquery(sql)
        if statements[0].type != duckdb.StatementType.SELECT and not _pivots(connection, subquery):
            raise InputError(
                "queries are read-only: give a SELECT, PIVOT, DESCRIBE, SHOW or SUMMARIZE statement"
            )
        # A SELECT can hold a DELETE, and the copy of an old store in memory would take it.
        connection.execute("BEGIN TRANSACTION READ ONLY")
        return _fetch(connection, sql, subquery)
    except duckdb.PermissionException as error:
        raise InputError("a query can read the store, but no other file") from error
    except (duckdb.Error, UnicodeError) as error:
        raise InputError(f"the query failed: {error}") from error


def _as_subquery(sql: str) -> str:
    """`FROM (sql)`, without the semicolons around the one statement."""
    import duckdb

    text = bytearray(sql.encode())
    for offset, _ in duckdb.tokenize(sql):
        if text[offset : offset + 1] == b";":
            text[offset] = ord(" ")
    return f"FROM (\n{text.decode()}\n)"


def _pivots(connection: Connection, subquery: str) -> bool:
    """DuckDB gives any statement with a PIVOT one type. Only a query can be a subquery."""
    import duckdb

    try:
        [statement] = connection.extract_statements(subquery)
    except duckdb.ParserException:
        return False
    return statement.type.name == "MULTI"


def _fetch(connection: Connection, sql: str, subquery: str) -> Table:
    described = connection.execute(sql).description or ()
    names, types = [column[0] for column in described], [str(column[1]) for column in described]
    if any("WITH TIME ZONE" in kind for kind in types):
        # DuckDB needs a further package to convert such times, so they come as text.
        types = ["VARCHAR" if "WITH TIME ZONE" in kind else kind for kind in types]
        cells = (f"#{n}::VARCHAR" if t == "VARCHAR" else f"#{n}" for n, t in enumerate(types, 1))
        connection.execute(f"SELECT {', '.join(cells)} {subquery}")
    return Table(_distinct(names), tuple(types), tuple(connection.fetchall()))


def _distinct(names: list[str]) -> tuple[str, ...]:
    """Number repeated column names, as after a join, so that no JSON key hides another."""
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name}_{n}" if n else name for n in range(len(names)))
        free = next(candidate for candidate in numbered if candidate.lower() not in taken)
        taken[free.lower()] = free
    return tuple(taken.values())
