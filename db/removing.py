"""Removing a source, or one version of someone's solver, inside a transaction."""

from typing import Any

from irpbench.db import proofs
from irpbench.db.codec import dumps
from irpbench.db.tables import AMONG, Connection, delete
from irpbench.problem import InputError
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.claim import sources_named

_RECORDS = "runs", "plans", "plan_files", "proofs", "claims"
_VERSION = "concat(source, '@', solver_version)"
_WITH_FILES = "SELECT digest FROM proofs WHERE kept"


def remove(connection: Connection, name: str, dry_run: bool) -> dict[str, int]:
    """Count the records of each kind that go with a name, and delete them unless `dry_run`."""
    counts = dict.fromkeys(_RECORDS, 0)
    files, sources = _column(connection, _WITH_FILES), _column(connection, _used("source"))
    for table, (test, value) in _tests(connection, name).items():
        action = "SELECT count(*)" if dry_run else "DELETE"
        [counts[table]] = _column(connection, f"{action} FROM {table} WHERE {test}", value)
    if not dry_run:
        proofs.drop_files(connection, files - _column(connection, _WITH_FILES))
        emptied = sources - _column(connection, _used("source"))
        delete(connection, "sources", "name", [name, *emptied])
        connection.execute(
            "DELETE FROM checks WHERE plan NOT IN (SELECT id FROM plans); "
            f"DELETE FROM problems WHERE fingerprint NOT IN ({_used('problem')}); "
            "DELETE FROM networks WHERE fingerprint NOT IN (SELECT network FROM problems)"
        )
    return counts


def _tests(connection: Connection, name: str) -> dict[str, tuple[str, str]]:
    """For each table, the SQL test of the rows to remove, and its parameter."""
    if name == APPENDIX.name:
        raise InputError(f"every store keeps {name}, the paper's appendix")
    sources = _column(connection, "SELECT name FROM sources")
    if named := sources_named(name, sources):
        return dict.fromkeys(_RECORDS, (f"source {AMONG}", dumps(named)))
    versions = _column(connection, f"SELECT {_VERSION} FROM runs WHERE ending IS NOT NULL")
    if name not in versions:
        names = ", ".join(sorted(sources | versions))
        raise InputError(f"there is no source or version {name!r}; choose from {names}")
    # A plan stays if another version found it too, or if it was also imported.
    plans = (
        f"id IN (SELECT plan FROM runs GROUP BY plan HAVING bool_and({_VERSION} = ?)) "
        "AND id NOT IN (SELECT unnest(plans) FROM plan_files)"
    )
    return {"plans": (plans, name), "runs": (f"{_VERSION} = ?", name)}


def _used(column: str) -> str:
    return " UNION ".join(f"SELECT {column} FROM {table}" for table in _RECORDS)


def _column(connection: Connection, sql: str, *parameters: str) -> set[Any]:
    return {value for (value,) in connection.execute(sql, parameters).fetchall()}
