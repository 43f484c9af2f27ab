"""Proofs: every finding stays, but only the file of each source's best proof of a problem.

DuckDB rewrites a table's last row group whenever it changes. So a large file has a table to
itself, which is written once and gives its space back when it is dropped.
"""

import math
import re
from collections.abc import Sequence

from irpbench.db import codec, rows
from irpbench.db.errors import StoreError
from irpbench.db.tables import AMONG, Connection, Row, delete, insert, select, update
from irpbench.problem import Convention
from irpbench.problem.record import ProofRecord

_SMALL_BYTES = 2**17
_FINDING = ("valid", "exact_lower_bound", "infeasible", "optimal")


def add_findings(connection: Connection, records: Sequence[ProofRecord]) -> int:
    """Keep new findings and replace those that differ. Returns how many proofs are new."""
    problems = codec.dumps([record.problem.fingerprint for record in records])
    stored = {_key(row): row for row in _findings(connection, problems)}
    had = {row["digest"] for row in stored.values() if row["kept"]}
    given = {_key(row): row for row in map(rows.proof_row, records)}
    changed = {k: row for k, row in given.items() if _finding(row) != _finding(stored.get(k, {}))}
    outdated = (stored[key]["position"] for key in changed if key in stored)
    delete(connection, "proofs", "position", outdated)
    insert(connection, "proofs", list(changed.values()))
    _keep_best(connection, problems, had, {r.digest: r.data for r in records if r.data})
    return len(given.keys() - stored.keys())


def read_file(connection: Connection, digest: str) -> bytes | None:
    found = select(
        connection,
        "SELECT 1 FROM duckdb_tables() WHERE database_name = current_database() "
        "AND schema_name = 'proof_files' AND table_name = ?",
        _table(digest),
    )
    table = _table(digest) if found else "small"
    files = select(connection, f"SELECT data FROM proof_files.{table} WHERE digest = ?", digest)
    return bytes(files[0]["data"]) if files else None


def drop_files(connection: Connection, digests: set[str]) -> None:
    for digest in digests:
        connection.execute(f"DROP TABLE IF EXISTS proof_files.{_table(digest)}")
        connection.execute("DELETE FROM proof_files.small WHERE digest = ?", [digest])


def _keep_best(
    connection: Connection, problems: str, had: set[str], files: dict[str, bytes]
) -> None:
    findings = _findings(connection, problems)
    at_hand = [r for r in findings if r["valid"] and (r["digest"] in had or r["digest"] in files)]
    best = {(row["problem"], row["source"]): row["digest"] for row in sorted(at_hand, key=_merit)}
    wanted = set(best.values())
    drop_files(connection, had - wanted)
    for digest in wanted - had:
        small = len(files[digest]) <= _SMALL_BYTES
        target = "INSERT INTO proof_files.small"
        if not small:
            target = f"CREATE OR REPLACE TABLE proof_files.{_table(digest)} AS"
        connection.execute(f"{target} SELECT ? AS digest, ? AS data", [digest, files[digest]])
    stale = [r for r in findings if r["kept"] != (r["valid"] and r["digest"] in wanted)]
    flipped = [{"position": row["position"], "kept": not row["kept"]} for row in stale]
    update(connection, "proofs", "position", flipped)


def _merit(row: Row) -> tuple[object, ...]:
    """The higher bound; then the smaller of two final proofs, or the later of two partial ones."""
    if row["infeasible"]:
        return math.inf, True, -row["size"]
    bound = codec.number(row["exact_lower_bound"])
    if Convention.named(row["convention"]).initial_stock == "included":
        bound -= codec.number(format(row["initial_holding"] or 0, "f"))
    return bound, row["optimal"], -row["size"] if row["optimal"] else row["position"]


def _findings(connection: Connection, problems: str) -> list[Row]:
    return select(
        connection,
        "SELECT f.*, n.initial_holding FROM proofs f JOIN problems p ON p.fingerprint = f.problem "
        f"JOIN networks n ON n.fingerprint = p.network WHERE f.problem {AMONG}",
        problems,
    )


def _key(row: Row) -> tuple[str, str, str]:
    return row["digest"], row["problem"], row["source"]


def _finding(row: Row) -> list[object]:
    return [row.get(column) for column in _FINDING]


def _table(digest: str) -> str:
    """A digest becomes part of a statement, and may come from someone else's store."""
    if not re.fullmatch(r"[0-9a-f]{64}", digest):
        raise StoreError(f"{digest[:70]!r} is not the SHA-256 digest of a proof")
    return f"file_{digest}"
