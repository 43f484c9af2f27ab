"""The schema's versions: the numbered files in `migrations/`, applied in order."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from irpbench.db.errors import StoreError
from irpbench.db.tables import Connection


@cache
def migrations() -> tuple[str, ...]:
    """The scripts that lead to version 1, 2 and so on."""
    folder = files("irpbench.db").joinpath("migrations")
    names = sorted(entry.name for entry in folder.iterdir() if entry.name.endswith(".sql"))
    return tuple(folder.joinpath(name).read_text(encoding="utf-8") for name in names)


def pending(connection: Connection, path: Path) -> int:
    """How many migrations the store lacks. Refuses other programs' files and newer stores."""
    tables = connection.execute("SELECT name FROM (SHOW TABLES)").fetchall()
    if ("irpbench_schema",) not in tables:
        raise StoreError(
            f"{path} is a DuckDB file, but not an irpbench store", "name another file with --db"
        )
    [(version,)] = connection.execute("SELECT max(version) FROM irpbench_schema").fetchall()
    if not isinstance(version, int) or version < 1:
        raise StoreError(f"{path} is damaged: it does not say which schema version it has")
    if version > len(migrations()):
        raise StoreError(
            f"{path} is from a newer irpbench: it has schema version {version}, and this release "
            f"knows up to {len(migrations())}",
            "upgrade irpbench, or name another file with --db",
        )
    return len(migrations()) - version


def create(connection: Connection) -> None:
    """Lay the current schema out in an empty database."""
    connection.execute("CREATE TABLE irpbench_schema (version INTEGER NOT NULL)")
    _apply(connection, len(migrations()))


def upgrade(connection: Connection, path: Path) -> None:
    """Bring a store to the current version, inside the caller's transaction."""
    _apply(connection, pending(connection, path))


def _apply(connection: Connection, count: int) -> None:
    scripts = migrations()
    for version in range(len(scripts) - count + 1, len(scripts) + 1):
        connection.execute(scripts[version - 1])
        connection.execute(f"INSERT INTO irpbench_schema VALUES ({version})")
