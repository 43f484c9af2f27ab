"""Rows as the records that they hold."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC
from functools import lru_cache

from irpbench.db import codec
from irpbench.db.rows import NO_DETAILS, OF_A_CLAIM, OF_A_MACHINE, OF_A_PROOF, OF_A_RUN
from irpbench.db.tables import AMONG, Connection, Row, select
from irpbench.problem import (
    Check,
    Convention,
    InputError,
    Number,
    Outcome,
    Problem,
    Settings,
)
from irpbench.problem.claim import Claim, Printed, Source
from irpbench.problem.contents import Contents
from irpbench.problem.proof import ProofCheck
from irpbench.problem.record import (
    External,
    PlanFile,
    PlanRecord,
    ProofRecord,
    Provenance,
    RunRecord,
)

RECORDS = {"plans": "checked_plans"} | {k: k for k in ("runs", "claims", "proofs", "plan_files")}


def fetch(
    connection: Connection, networks: Collection[str] | None, kinds: Collection[str]
) -> dict[str, list[Row]]:
    """The rows of some `kinds` of record, with the problems on those `networks` or on all."""
    wanted = () if networks is None else (codec.dumps(list(networks)),)
    test = "IS NOT NULL" if networks is None else AMONG
    statements = {
        "networks": f"SELECT fingerprint, content FROM networks WHERE fingerprint {test}",
        "problems": f"SELECT * FROM problems WHERE network {test} ORDER BY rowid",
    }
    for kind in kinds:
        columns = "* REPLACE (to_json(trajectory) AS trajectory)" if kind == "runs" else "*"
        statements[kind] = (
            f"SELECT {columns} FROM {RECORDS[kind]} WHERE problem IN "
            f"(SELECT fingerprint FROM problems WHERE network {test}) ORDER BY position"
        )
    tables = {name: select(connection, sql, *wanted) for name, sql in statements.items()}
    tables["sources"] = select(connection, "SELECT * FROM sources ORDER BY rowid")
    return defaultdict(list, tables)


class Reader:
    """Builds records from fetched rows, after the connection is closed again.

    Every problem is held against its fingerprint, so that altered content cannot pass for it.
    """

    def __init__(self, tables: dict[str, list[Row]]) -> None:
        self._tables = tables
        self._contents = {row["fingerprint"]: row["content"] for row in tables["networks"]}
        self._rows = {row["fingerprint"]: row for row in tables["problems"]}
        self._networks: dict[str, Problem] = {}
        self._problems: dict[tuple[str, str, str], Problem] = {}
        self._others: dict[tuple[str, str, str], tuple[Problem, ...]] = {}
        self._plans = {row["id"]: self._plan(row) for row in tables["plans"]}
        self._findings = tuple(map(self._proof, tables["proofs"]))
        self._proofs = {(p.digest, p.problem.fingerprint): p for p in self._findings if p.valid}

    def contents(self) -> Contents:
        return Contents(
            tuple(Source(**row) for row in self._tables["sources"]),
            tuple(self._problem(row | {"problem": key}) for key, row in self._rows.items()),
            tuple(self._plans.values()),
            tuple(map(self._run, self._tables["runs"])),
            tuple(map(self._claim, self._tables["claims"])),
            self._findings,
            tuple(map(self._plan_file, self._tables["plan_files"])),
        )

    def _plan_file(self, row: Row) -> PlanFile:
        plans = tuple(self._plans[plan].id for plan in row["plans"])  # each must be there
        copied = _copied(row, "source", "path", "file", "seed", "fault")
        return PlanFile(self._problem(row), plans=plans, **copied)

    def _proof(self, row: Row) -> ProofRecord:
        copied, bound = _copied(row, *OF_A_PROOF, "kept"), _number(row["exact_lower_bound"])
        return ProofRecord(self._problem(row), lower_bound=bound, **copied)

    def _proof_check(self, row: Row) -> ProofCheck | None:
        """A run may name any proof, so this one must show the very bound that the run states."""
        proof = self._proofs.get((row["proof_digest"], row["problem"]))
        if proof is None:
            return None
        bound = proof.bound_for(self._problem(row))
        stated = row["lower_bound"], row["solver_status"] == "infeasible"
        shown = None if bound is None else float(bound), proof.infeasible
        return ProofCheck(bound, proof.infeasible) if stated == shown else None

    def _network(self, fingerprint: str) -> Problem:
        if fingerprint not in self._networks:
            network = Problem(codec.decode_network(self._contents[fingerprint]))
            if network.network_fingerprint != fingerprint:
                raise InputError(f"network {fingerprint[:12]} does not match its fingerprint")
            self._networks[fingerprint] = network
        return self._networks[fingerprint]

    def _problem(self, view: Row) -> Problem:
        key = fingerprint, name, convention = view["problem"], view["name"], view["convention"]
        if key not in self._problems:
            row = self._rows[fingerprint]
            problem = self._network(row["network"]).restated(
                Convention.named(convention),
                tuple(map(codec.number, row["capacities"])),
                codec.decode_variant(row["variant"]),
                name,
            )
            if problem.fingerprint != fingerprint:
                raise InputError(f"problem {name} does not match its fingerprint")
            self._problems[key] = problem
        return self._problems[key]

    def _plan(self, row: Row) -> PlanRecord:
        return PlanRecord(
            self._problem(row),
            codec.decode_plan(row["content"]),
            _check(row),
            stated_cost=_number(row["stated_cost"]),
            tolerance=codec.number(row["tolerance"]),
            **_copied(row, "source", "file", "id", "repaired", *NO_DETAILS),
        )

    def _run(self, row: Row) -> RunRecord:
        record = None if row["plan"] is None else self._plans[row["plan"]]
        started, versions = row["started"].replace(tzinfo=UTC), codec.loads(row["versions"])
        return RunRecord(
            self._problem(row),
            _settings(row["settings"]),
            _outcome(row, record),
            record.check if record else None,
            Provenance(started, versions, **_copied(row, *OF_A_MACHINE)),
            proof_check=self._proof_check(row),
            external=_external(row, record),
            **_copied(row, *OF_A_RUN),
        )

    def _alternatives(self, row: Row) -> tuple[Problem, ...]:
        key = row["problem"], row["name"], row["alternatives"]
        if key not in self._others:
            problem = self._problem(row)
            self._others[key] = tuple(_restated(problem, *other) for other in codec.loads(key[2]))
        return self._others[key]

    def _claim(self, row: Row) -> Claim:
        return Claim(
            problem=self._problem(row),
            upper=_printed(row, "upper"),
            lower=_printed(row, "lower"),
            gap=_printed(row, "gap"),
            table=row["source_table"],
            alternatives=self._alternatives(row),
            **_copied(row, *OF_A_CLAIM),
        )


def _copied(row: Row, *columns: str) -> Row:
    return {column: row[column] for column in columns}


def _restated(problem: Problem, convention: str, capacities: list[int | str]) -> Problem:
    fleet = tuple(map(codec.number, capacities))
    return problem.restated(Convention.named(convention), fleet)


def _number(text: str | None) -> Number | None:
    return None if text is None else codec.number(text)


def _printed(row: Row, what: str) -> Printed | None:
    text = row[f"{what}_printed"]
    return None if text is None else _figure(text, row[f"{what}_unit"])


@lru_cache(maxsize=4096)
def _figure(text: str, unit: str) -> Printed:
    return Printed(text, Printed.parse(text).value, codec.number(unit))


@lru_cache(maxsize=256)
def _settings(text: str) -> Settings:
    return Settings(**codec.loads(text))


def _check(row: Row) -> Check:
    return Check(
        _number(row["exact_cost"]),
        codec.decode_cost(row["breakdown"]) if row["breakdown"] else None,
        codec.decode_violations(row["violations"]),
        codec.decode_violations(row["tolerated"]),
    )


def _external(row: Row, record: PlanRecord | None) -> External | None:
    if row["ending"] is None:
        return None
    columns = ("ending", "command", "solver_version", "exit_code", "output", "made_here")
    build, repaired = row["solver_build"] or "", record is not None and record.repaired
    return replace(External(*(row[column] for column in columns)), build=build, repaired=repaired)


def _outcome(row: Row, record: PlanRecord | None) -> Outcome | None:
    if row["solver_status"] is None:
        return None
    statistics = codec.loads(row["statistics"])
    return Outcome(
        row["solver_status"],
        record.plan if record else None,
        **_copied(row, "lower_bound", "seconds", "engine", "formulation", "interrupted"),
        trajectory=codec.decode_trajectory(row["trajectory"]),
        statistics={k: math.nan if value is None else value for k, value in statistics.items()},
        notes=tuple(row["notes"]),
    )
