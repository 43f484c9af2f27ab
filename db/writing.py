"""Appending records inside a transaction. Whatever the store holds already is left out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from irpbench.db import proofs, rows
from irpbench.db.codec import dumps
from irpbench.db.tables import AMONG, Connection, Row, delete, insert, missing, select, update
from irpbench.problem import Problem
from irpbench.problem.claim import Claim, Source
from irpbench.problem.grouping import grouped
from irpbench.problem.record import PlanFile, PlanRecord, ProofRecord, RunRecord, label_options

_Record = PlanRecord | PlanFile | RunRecord | ProofRecord

_CLAIMED = (
    *("problem", "convention", "infeasible", "seconds"),
    *("upper_printed", "upper_unit", "lower_printed", "lower_unit", "gap_printed"),
)


@dataclass(frozen=True, slots=True)
class ClaimCounts:
    """What became of a table's rows. `conflicting` ones differ from stored rows that were kept."""

    added: int = 0
    unchanged: int = 0
    replaced: int = 0
    conflicting: int = 0


def add_problems(connection: Connection, problems: Iterable[Problem]) -> None:
    first: dict[str, Problem] = {}
    for problem in problems:
        first.setdefault(problem.fingerprint, problem)
    new = [first[key] for key in missing(connection, "problems", "fingerprint", first)]
    if new:
        networks = {problem.network_fingerprint: problem for problem in new}
        keys = missing(connection, "networks", "fingerprint", networks)
        insert(connection, "networks", [rows.network_row(networks[key]) for key in keys])
        insert(connection, "problems", [rows.problem_row(problem) for problem in new])


def add_sources(connection: Connection, sources: Iterable[Source], replace: bool = False) -> None:
    """A text that is given fills an empty one, and with `replace` takes the place of any."""
    given = {row["name"]: row for row in map(rows.source_row, dict.fromkeys(sources))}
    stored = select(connection, f"SELECT * FROM sources WHERE name {AMONG}", dumps(list(given)))
    changed = []
    for old in stored:
        new = given.pop(old["name"])
        texts = {key: text for key, text in new.items() if text and (replace or not old[key])}
        if old | texts != old:
            changed.append(old | texts)
    update(connection, "sources", "name", changed)
    insert(connection, "sources", list(given.values()))


def _add_subjects(connection: Connection, records: Sequence[_Record]) -> None:
    """The problems and the sources that these records name."""
    add_problems(connection, (record.problem for record in records))
    add_sources(connection, (Source(record.source) for record in records))


def add_plans(connection: Connection, records: Sequence[PlanRecord]) -> tuple[list[str], int]:
    """Returns the id of each plan, and how many of them are new."""
    encoded = [rows.plan_row(record) for record in records]
    _complete_earlier_imports(connection, [row for row in encoded if row["id"] != row["bare_id"]])
    first: dict[str, tuple[Row, PlanRecord]] = {}
    for row, record in zip(encoded, records, strict=True):
        first.setdefault(row["id"], (row, record))
    new = [first[key] for key in missing(connection, "plans", "id", first)]
    _add_subjects(connection, [record for _, record in new])
    insert(connection, "plans", [row for row, _ in new])
    insert(connection, "checks", [rows.check_row(row["id"], record.check) for row, record in new])
    return [row["id"] for row in encoded], len(new)


def add_plan_files(
    connection: Connection, files: Sequence[tuple[PlanFile, Sequence[PlanRecord]]], renew: bool
) -> int:
    """Returns how many plans are new. With `renew`, a file that is here becomes the last."""
    ids, added = add_plans(connection, [record for _, records in files for record in records])
    remaining = iter(ids)
    filled = [replace(file, plans=tuple(islice(remaining, len(own)))) for file, own in files]
    encoded = {row["id"]: row for row in map(rows.plan_file_row, filled)}
    if renew:
        delete(connection, "plan_files", "id", encoded)
    _add_subjects(connection, filled)
    new = missing(connection, "plan_files", "id", encoded)
    insert(connection, "plan_files", [encoded[key] for key in new])
    return added


def _complete_earlier_imports(connection: Connection, detailed: Sequence[Row]) -> None:
    """A plan that came without its seed and time gets them, and so does not count twice.

    Its stored row keeps its id, which is given to the row in `detailed` too.
    """
    if not detailed:
        return
    found = select(
        connection,
        f"SELECT id, {', '.join(rows.NO_DETAILS)} FROM plans WHERE id {AMONG} "
        "AND id NOT IN (SELECT plan FROM runs WHERE plan IS NOT NULL)",
        dumps([row["bare_id"] for row in detailed]),
    )
    stored = {row.pop("id"): row for row in found}
    new = set(missing(connection, "plans", "id", (row["id"] for row in detailed)))
    completed = []
    for row in detailed:
        key, details = row["bare_id"], {column: row[column] for column in rows.NO_DETAILS}
        if row["id"] in new and stored.get(key) == rows.NO_DETAILS:
            stored[key] = details
            completed.append(details | {"id": key})
        if stored.get(key) == details:
            row["id"] = key
    update(connection, "plans", "id", completed)


def add_runs(connection: Connection, runs: Sequence[RunRecord]) -> int:
    """A run is stored once, except that a colleague's copy does not keep out the shipped one."""
    origins = defaultdict(set)
    ids = dumps([run.id for run in runs])
    for row in select(connection, f"SELECT id, origin FROM runs WHERE id {AMONG}", ids):
        origins[row["id"]].add(row["origin"])
    new = []
    for run in runs:
        if not origins[run.id] or (run.origin == "shipped" and origins[run.id] == {"imported"}):
            origins[run.id].add(run.origin)
            new.append(run)
    _add_subjects(connection, new)
    plans = iter(add_plans(connection, [r for run in new if (r := run.plan_record)])[0])
    encoded = [rows.run_row(run, None if run.plan is None else next(plans)) for run in new]
    insert(connection, "runs", encoded)
    add_proofs(connection, [record for run in new if (record := run.proof_record)])
    return len(new)


def add_proofs(connection: Connection, records: Sequence[ProofRecord]) -> int:
    if not records:
        return 0
    _add_subjects(connection, records)
    return proofs.add_findings(connection, records)


def add_claims(
    connection: Connection, source: Source, claims: Sequence[Claim], replace: bool
) -> ClaimCounts:
    """Rows are matched by label, vehicles and variant, so that a corrected table replaces them."""
    add_sources(connection, [source], replace)
    sql = (
        "SELECT c.*, p.options FROM claims c JOIN problems p ON p.fingerprint = c.problem "
        "WHERE source = ? ORDER BY position"
    )
    stored = grouped(select(connection, sql, source.name), _key)
    encoded = [
        rows.claim_row(claim) | {"source": source.name, "options": label_options(claim.problem)}
        for claim in claims
    ]
    given = grouped(encoded, _key)
    known = given.keys() & stored.keys()
    differing = {key for key in known if _figures(given[key]) != _figures(stored[key])}
    kept = known - differing if replace else known
    if replace:
        stale = (row["position"] for key in differing for row in stored[key])
        delete(connection, "claims", "position", stale)
        # A row stays the same row when a convention that was inferred is stated, or the reverse.
        renewed = [
            {"position": old["position"], "alternatives": new["alternatives"]}
            for key in kept
            for old, new in zip(stored[key], given[key], strict=True)
            if old["alternatives"] != new["alternatives"]
        ]
        update(connection, "claims", "position", renewed)
    new = [pair for pair in zip(encoded, claims, strict=True) if _key(pair[0]) not in kept]
    add_problems(connection, (claim.problem for _, claim in new))
    insert(connection, "claims", [row for row, _ in new])
    changed = sum(len(given[key]) for key in differing)
    same = sum(len(given[key]) for key in known) - changed
    added = len(claims) - changed - same
    return ClaimCounts(added, same, changed) if replace else ClaimCounts(added, same, 0, changed)


def _key(row: Row) -> tuple[object, ...]:
    return row["label"], row["vehicles"], row["options"]


def _figures(claims: Iterable[Row]) -> list[list[object]]:
    return [[row[column] for column in _CLAIMED] for row in claims]
