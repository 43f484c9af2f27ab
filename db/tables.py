"""Rows in and out of tables, in bulk.

Rows travel as one JSON parameter: that is far faster than binding values one by one, and
users' text never becomes part of a statement.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from irpbench.db.codec import dumps

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Connection: TypeAlias = "DuckDBPyConnection"  # DuckDB is imported only when a store is opened
Row = dict[str, Any]

AMONG = "IN (SELECT unnest(from_json(?, '[\"VARCHAR\"]')))"
"""An SQL test against a list of strings, which is passed as one JSON parameter."""

_BATCH = 2000


def select(connection: Connection, sql: str, *parameters: object) -> list[Row]:
    cursor = connection.execute(sql, parameters)
    names = [column[0] for column in cursor.description or ()]
    return [dict(zip(names, values, strict=True)) for values in cursor.fetchall()]


def missing(connection: Connection, table: str, key: str, values: Iterable[str]) -> list[str]:
    """Those of `values` that the table's column `key` lacks, each once and in their order."""
    wanted = list(dict.fromkeys(values))
    found = select(connection, f"SELECT {key} FROM {table} WHERE {key} {AMONG}", dumps(wanted))
    present = {row[key] for row in found}
    return [value for value in wanted if value not in present]


def update(connection: Connection, table: str, key: str, rows: Sequence[Row]) -> None:
    """Set the columns that `rows` have, in the stored rows with their `key`."""
    if rows:
        types = {name: kind for name, kind in _types(connection, table).items() if name in rows[0]}
        changes = ", ".join(f"{name} = item.{name}" for name in types if name != key)
        connection.execute(
            f"UPDATE {table} SET {changes} FROM (SELECT unnest(from_json(?, ?)) AS item) "
            f"WHERE {key} = item.{key}",
            [dumps(rows), dumps([types])],
        )


def delete(connection: Connection, table: str, key: str, values: Iterable[object]) -> None:
    """Remove the rows whose column `key` has one of the `values`."""
    if texts := [str(value) for value in values]:
        connection.execute(f"DELETE FROM {table} WHERE {key}::VARCHAR {AMONG}", [dumps(texts)])


def _types(connection: Connection, table: str) -> dict[str, str]:
    return {name: kind for name, kind, *_ in connection.execute(f"DESCRIBE {table}").fetchall()}


def insert(connection: Connection, table: str, rows: Sequence[Row]) -> None:
    """Append rows, numbering them where the table keeps their `position`."""
    if not rows:
        return
    types = _types(connection, table)
    if "position" in types:
        [last] = select(connection, f"SELECT coalesce(max(position), 0) AS n FROM {table}")
        rows = [row | {"position": n} for n, row in enumerate(rows, last["n"] + 1)]
    for start in range(0, len(rows), _BATCH):
        connection.execute(
            f"INSERT INTO {table} SELECT item.* FROM (SELECT unnest(from_json(?, ?)) AS item)",
            [dumps(rows[start : start + _BATCH]), dumps([types])],
        )
