"""The store: one DuckDB file of problems, runs, plans, checks, proofs, sources and claims."""

import gc
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from irpbench.db import files, proofs, removing, rows, schema, writing
from irpbench.db.connection import connect
from irpbench.db.errors import StoreError
from irpbench.db.query import Table, run_query
from irpbench.db.reading import RECORDS, Reader, fetch
from irpbench.db.tables import Connection, insert, select
from irpbench.db.writing import ClaimCounts
from irpbench.problem import InputError, Problem
from irpbench.problem.appendix import APPENDIX, appendix
from irpbench.problem.claim import Claim, Source
from irpbench.problem.contents import Contents
from irpbench.problem.record import (
    OWN_SOURCE,
    SHIPPED_SOURCE,
    PlanFile,
    PlanRecord,
    ProofRecord,
    RunRecord,
)

About = Iterable[Problem | str] | None
Access = Literal["write", "create", "update", "read"]

DEFAULT_PATH = Path("irpbench.duckdb")

_BATCH_BYTES = 2**23


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Records are millions of small objects, which Python would search for cycles many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            gc.freeze()  # there and back puts them in the oldest generation without a search
            gc.unfreeze()
        if was_enabled:
            gc.enable()


class Store:
    """A DuckDB file that keeps problems, runs, plans, proofs and published rows.

    The object holds no connection, so any number of processes and threads may share the file. Each
    method is one transaction.

    Args:
        path: The file. If it does not exist, it is created with the paper's appendix in it.
        read_only: Never create or change the file.
        lock_timeout: How many seconds a method waits while another program has the file open.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] = DEFAULT_PATH,
        *,
        read_only: bool = False,
        lock_timeout: float = 60.0,
    ) -> None:
        self.path = Path(path).absolute()
        self.read_only = read_only
        self.lock_timeout = lock_timeout
        if not read_only:
            files.create_if_missing(self.path, _build)
        files.require_duckdb(self.path)
        with connect(self.path, write=False, timeout=lock_timeout) as connection:
            outdated = schema.pending(connection, self.path)
        if not read_only:
            self._require_writable()
            if outdated:
                with self._writing():
                    pass

    @staticmethod
    def open(store: "StoreLike", access: Access = "write") -> "Store":
        """Open a store's file, or take a store that is open already.

        `write` creates the file if need be, and refuses one that could not keep anything. `read`
        never changes it. `update` needs the file and `create` does not; both open it read-only
        if it may not be written.
        """
        if isinstance(store, Store):
            if access == "write":
                store._require_writable()
            return store
        if access in ("update", "create"):
            exists = os.path.exists(store)  # noqa: PTH110 - never raises
            may_write = files.writable(Path(store)) if exists else access == "create"
            access = "write" if may_write else "read"
        return Store(store, read_only=access == "read")

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    def add_sources(self, sources: Iterable[Source], *, replace: bool = True) -> None:
        """Keep what is said of sources. An empty text erases nothing.

        Without `replace`, a text only fills one that is empty.
        """
        given = list(sources)
        with self._writing() as connection:
            writing.add_sources(connection, given, replace)

    def add_run(self, run: RunRecord) -> None:
        """Append a run, with its problem, plan, check and proof."""
        self.add_runs([run])

    def add_runs(self, runs: Iterable[RunRecord]) -> int:
        """Append the runs whose ids are new, and count them."""
        given = list(runs)
        require_free_name(*{run.source for run in given if run.external})
        with self._writing() as connection:
            return writing.add_runs(connection, given)

    def add_plans(self, records: Iterable[PlanRecord]) -> int:
        """Keep other people's plans, valid or not, and count those that are new."""
        given = list(records)
        require_free_name(*{record.source for record in given})
        with self._writing() as connection:
            return writing.add_plans(connection, given)[1]

    def add_plan_files(
        self, files: Iterable[tuple[PlanFile, Sequence[PlanRecord]]], *, renew: bool = True
    ) -> int:
        """Keep imported files with their plans, and count the plans that are new.

        With `renew`, a file that the store has already counts as the latest again.
        """
        given = list(files)
        require_free_name(*{file.source for file, _ in given})
        with self._writing() as connection:
            return writing.add_plan_files(connection, given, renew)

    def add_checks(self, records: Iterable[PlanRecord]) -> None:
        """Record a later finding on plans that were read from this store."""
        findings = [rows.check_row(record.id, record.check) for record in records]
        with self._writing() as connection:
            insert(connection, "checks", findings)

    def add_proofs(self, records: Iterable[ProofRecord]) -> int:
        """Keep the checker's findings in place of earlier ones, and count the new proofs.

        Of a source's valid proofs of one problem, only the best keeps its file.
        """
        given = list(records)
        with self._writing() as connection:
            return writing.add_proofs(connection, given)

    def add_claims(
        self, source: Source, claims: Iterable[Claim], *, replace: bool = True
    ) -> ClaimCounts:
        """Keep a source's rows, in their order.

        A row with the label, vehicles and variant of a stored row of that source, but other
        figures, takes its place; without `replace` the stored row stays. The source's texts are
        kept as by `add_sources`.
        """
        require_free_name(source.name)
        given = list(claims)
        with self._writing() as connection:
            return writing.add_claims(connection, source, given, replace)

    def remove(self, name: str, *, dry_run: bool = False) -> dict[str, int]:
        """Delete a source's records, or the runs of a solver's `NAME@VERSION`.

        Returns how many records of each kind that is. A `dry_run` only counts them.
        """
        with self._reading() if dry_run else self._writing() as connection:
            return removing.remove(connection, name, dry_run)

    def contents(self, about: About = None) -> Contents:
        """Return all records as they are at one moment, or only those `about` some instances.

        `about` holds problems or their network fingerprints. It admits every fleet and variant on
        their instances.
        """
        return self._read(about, *RECORDS)

    def labels(self) -> list[tuple[str, int, str]]:
        """The label and the number of vehicles of every record, with its network's fingerprint."""
        kinds = ("claims", "plans", "runs", "proofs")
        rows = " UNION ".join(f"SELECT label, vehicles, problem FROM {kind}" for kind in kinds)
        with self._reading() as connection:
            return connection.execute(
                f"SELECT DISTINCT r.label, r.vehicles, network FROM ({rows}) r "
                "JOIN problems ON fingerprint = problem"
            ).fetchall()

    def sources(self) -> tuple[Source, ...]:
        """Return everyone whose tables, plans, runs or proofs the store has."""
        return self._read(()).sources

    def problems(self) -> tuple[Problem, ...]:
        """Return each problem once, with the name and convention that it was first stored with."""
        return self._read(None).problems

    def plans(self, about: About = None) -> tuple[PlanRecord, ...]:
        """Return the plans with their latest checks. `about` is as in `contents`."""
        return self._read(about, "plans").plans

    def runs(self, about: About = None) -> tuple[RunRecord, ...]:
        """Return the runs, failed ones too. `about` is as in `contents`."""
        return self._read(about, "plans", "runs", "proofs").runs

    def claims(self, about: About = None) -> tuple[Claim, ...]:
        """Return the published rows of all sources. `about` is as in `contents`."""
        return self._read(about, "claims").claims

    def proofs(self, about: About = None) -> tuple[ProofRecord, ...]:
        """Return the findings on proofs, without their files. `about` is as in `contents`."""
        return self._read(about, "proofs").proofs

    def proof_file(self, digest: str) -> bytes | None:
        """Return the file of the proof with this digest, or None if a better proof replaced it."""
        with self._reading() as connection:
            return proofs.read_file(connection, digest)

    def proof_files(self, records: Iterable[ProofRecord]) -> Iterator[tuple[ProofRecord, bytes]]:
        """The files that there are of many proofs, read a few MB at a time."""
        waiting = deque(records)
        while waiting:
            batch, size = [], 0
            with self._reading() as connection:
                while waiting and size < _BATCH_BYTES:
                    record = waiting.popleft()
                    if (data := proofs.read_file(connection, record.digest)) is not None:
                        batch.append((record, data))
                        size += len(data)
            yield from batch

    def finished_tasks(self) -> set[str]:
        """The `task` keys of runs made here that ran to their end.

        Shipped and imported runs never count, so they spare no campaign a live solve. A time-out,
        no plan and an invalid plan are answers of someone else's solver, so such a run has ended.
        """
        sql = (
            "SELECT task FROM runs WHERE made_here AND task <> '' AND NOT interrupted "
            "AND (status <> 'failed' OR ending IN ('time-out', 'no plan', 'invalid plan'))"
        )
        with self._reading() as connection:
            return {row["task"] for row in select(connection, sql)}

    def query(self, sql: str) -> Table:
        """Run one read-only SQL statement, which has no access to other files."""
        with self._reading() as connection:
            return run_query(connection, sql)

    @_without_garbage_collection()
    def _read(self, about: About, *kinds: str) -> Contents:
        keys = (own if isinstance(own, str) else own.network_fingerprint for own in about or ())
        networks = None if about is None else set(keys)
        with self._reading() as connection:
            tables = fetch(connection, networks, kinds)
        try:
            return Reader(tables).contents()
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise StoreError(f"the store {self.path} is damaged: {error}") from error

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        with connect(self.path, write=False, timeout=self.lock_timeout) as connection:
            if schema.pending(connection, self.path):  # an old store is upgraded only in a copy
                connection.execute("COPY FROM DATABASE store TO memory; USE memory")
                schema.upgrade(connection, self.path)
            yield connection

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        files.require_duckdb(self.path)
        self._require_writable()
        with connect(self.path, write=True, timeout=self.lock_timeout) as connection:
            schema.upgrade(connection, self.path)
            yield connection

    def _require_writable(self) -> None:
        if self.read_only:
            raise StoreError(f"the store {self.path} was opened read-only")
        if not files.writable(self.path):
            raise StoreError(
                f"the store {self.path} is read-only, or its folder is",
                "make it writable, or name another file with --db",
            )


StoreLike = Store | str | os.PathLike[str]


def require_free_name(*sources: str) -> None:
    """Refuse a source's name that is empty, unprintable or one of the package's own."""
    for source in sources:
        if not source.strip() or not source.isprintable():
            raise InputError(f"--source needs a name of printable characters, not {source!r}")
        if source.strip().lower() in (APPENDIX.name, OWN_SOURCE, SHIPPED_SOURCE):
            raise InputError(f"the name {source} is reserved; choose another with --source")


def _build(path: Path) -> None:
    with connect(path, write=True, timeout=0) as connection:
        schema.create(connection)
        writing.add_claims(connection, APPENDIX, appendix(), replace=False)
