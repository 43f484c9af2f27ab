"""The file format of the shipped results: JSON lines, compressed with xz.

The first line names the format and its version; each further line is one run on an appendix row,
on a DIMACS instance that is no such row, or on a variant, which has `options`. Version 2 has no
variants, and version 1 no word of proofs or starts either.
Equal runs give equal bytes, and reading a run and writing it again changes nothing.
"""

import lzma
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated

import msgspec

from irpbench.db.codec import decode_plan, encode_plan, number
from irpbench.loading.options import parse_variant_options
from irpbench.problem import InputError, Outcome, Problem, Progress, Settings
from irpbench.problem.claim import Source
from irpbench.problem.display import Displayed
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.numbers import round_down, spell
from irpbench.problem.record import (
    SHIPPED_SOURCE,
    Provenance,
    RunRecord,
    StartedFrom,
    label_of,
    label_options,
)
from irpbench.problem.run import Status
from irpbench.shipped.places import ARCHIVE
from irpbench.shipped.scope import appendix_rows, challenge_rows, shipped_rows, variant_rows
from irpbench.verify import check

FORMAT, VERSION = "irpbench-appendix-results", 3

SHIPPED = Source(
    SHIPPED_SOURCE,
    description="The best plans and lower bounds of irpbench's own solver, recorded before its "
    "release. The plans are checked again here, and so are the proofs that ship, on request.",
    credit="The irpbench project, under the MIT licence",
)

_MOST_MOMENTS = 64
_MOST_BYTES = 256 * 2**20


class _ArchiveHeader(msgspec.Struct):
    format: str
    version: int


class _Proof(msgspec.Struct):
    """A proof that passed the checker where the run was made."""

    digest: Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{64}$")]
    size: int


class _Entry(msgspec.Struct):
    label: str
    vehicles: int
    fingerprint: str
    id: str
    campaign: str
    status: Status
    cost: str | None
    lower_bound: float | None
    seconds: float
    engine: str
    formulation: str
    interrupted: bool
    settings: Settings
    provenance: Provenance
    notes: tuple[str, ...]
    statistics: dict[str, float]
    trajectory: list[tuple[float, float | None, float | None]]
    plan: msgspec.Raw
    convention: str = "paper"
    proof: _Proof | None = None
    started_from: StartedFrom = ""
    options: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class ShippedCounts(Displayed):
    """What an archive of shipped results holds.

    Attributes:
        rows: The number of problems that it covers.
        plans: How many of those have a valid plan.
        optimal: How many are recorded as optimal.
        infeasible: How many are recorded as infeasible.
        runs: The number of its runs.
        added: How many runs were new to the store.
        faults: A sentence for each plan, bound or proof that the checker contradicts.
        proofs: How many proofs were accepted on import, or packed on export.
        claims: How many published rows were loaded.
    """

    rows: int
    plans: int
    optimal: int
    infeasible: int
    runs: int
    added: int = 0
    faults: tuple[str, ...] = ()
    proofs: int = 0
    claims: int = 0


def count_runs(runs: list[RunRecord]) -> ShippedCounts:
    def rows(among: Iterable[RunRecord]) -> int:
        return len({run.problem.fingerprint for run in among})

    return ShippedCounts(
        rows=rows(runs),
        plans=rows(run for run in runs if run.cost is not None),
        optimal=rows(run for run in runs if run.status == "optimal"),
        infeasible=rows(run for run in runs if run.status == "infeasible"),
        runs=len(runs),
    )


def encode_archive(runs: Iterable[RunRecord]) -> bytes:
    """Runs in their rows' conventions and the given order, without their machines' names."""
    rows = shipped_rows()
    entries = [_entry(run, rows[run.problem.fingerprint]) for run in runs]
    lines = msgspec.json.Encoder(order="deterministic").encode_lines(
        [_ArchiveHeader(FORMAT, VERSION), *entries]
    )
    return lzma.compress(lines)


def is_archive(data: bytes) -> bool:
    """Whether a file begins as an archive does. It may still be damaged."""
    try:
        head = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=_MOST_BYTES).decompress(data, 100)
    except lzma.LZMAError:
        return False
    return f'"{FORMAT}"'.encode() in head


def read_archive(path: Path, *, challenge: bool = True, variants: bool = True) -> list[RunRecord]:
    """The recorded runs, each with its plan checked anew against the cost that it states.

    Those on other problems than the appendix's come only with `challenge` and `variants`.
    """
    header, *lines = _unpack(path).splitlines() or [b""]
    try:
        found = msgspec.json.decode(header, type=_ArchiveHeader)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        found = None
    if found is None or found.format != FORMAT:
        raise InputError("this is not an archive of shipped results", str(path))
    if not 1 <= found.version <= VERSION:
        cause = f"the archive has version {found.version}, and this release reads 1 to {VERSION}"
        raise InputError(f"{cause}; upgrade irpbench", str(path))
    runs = []
    for line, text in enumerate(lines, 2):
        try:
            entry = msgspec.json.decode(text, type=_Entry)
            if entry.options:
                wanted, rows, kind = variants, variant_rows, "shipped variant"
            elif entry.convention == "paper":
                wanted, rows, kind = True, appendix_rows, "appendix row"
            else:
                wanted, rows, kind = challenge, challenge_rows, "DIMACS instance"
            if not wanted:
                continue
            row = rows().get(entry.fingerprint)
            if row is None or row.convention.name != entry.convention:
                raise InputError(f"the problem of {entry.label} is that of no {kind}")
            runs.append(_run(entry, row))
        except (msgspec.DecodeError, ValueError, RecursionError) as error:
            raise InputError(str(error), str(path), line) from error
    return runs


def package_ids(label: str) -> Iterable[str]:
    """The ids of the package's own runs on a benchmark instance."""
    return _package().get(label, {}).keys()


@cache
def package_run(label: str, key: str) -> RunRecord:
    """One of those runs, with its plan checked anew."""
    entry = _package()[label][key]
    options = f"--convention {entry.convention} {entry.options}"
    return _run(entry, replace(parse_variant_options(options), vehicles=entry.vehicles).load(label))


@cache
def _package() -> dict[str, dict[str, _Entry]]:
    entries: dict[str, dict[str, _Entry]] = {}
    for entry in msgspec.json.Decoder(_Entry).decode_lines(_unpack(ARCHIVE).partition(b"\n")[2]):
        entries.setdefault(entry.label, {})[entry.id] = entry
    return entries


def _unpack(path: Path) -> bytes:
    unpacker = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=_MOST_BYTES)
    try:
        data = unpacker.decompress(read_bytes(path), _MOST_BYTES)
    except lzma.LZMAError as error:
        raise InputError("this is not an xz archive, or it is damaged", str(path)) from error
    if not unpacker.eof:
        raise InputError("the archive is cut short, or unpacks to more than 256 MB", str(path))
    return data


def _entry(run: RunRecord, row: Problem) -> _Entry:
    outcome = run.outcome
    assert outcome is not None, "failed runs are not shipped"
    statistics = {k: float(v) for k, v in outcome.statistics.items() if math.isfinite(v)}
    return _Entry(
        label=label_of(row),
        vehicles=run.problem.instance.vehicles,
        fingerprint=run.problem.fingerprint,
        id=run.id,
        campaign=run.campaign,
        status=outcome.status,
        cost=None if run.cost is None else spell(run.cost),
        lower_bound=outcome.lower_bound,
        seconds=round(outcome.seconds, 3),
        engine=outcome.engine,
        formulation=outcome.formulation,
        interrupted=outcome.interrupted,
        settings=run.settings,
        provenance=replace(run.provenance, host=""),
        notes=outcome.notes,
        statistics={name: round(value, 6) for name, value in statistics.items()},
        trajectory=[
            (
                round(moment.seconds, 3),
                _cents(moment.upper_bound, -1),
                _cents(moment.lower_bound, 1),
            )
            for moment in _thinned(outcome.trajectory)
        ],
        plan=msgspec.Raw("null" if outcome.plan is None else encode_plan(outcome.plan)),
        convention=run.problem.convention.name,
        proof=_Proof(run.proof_digest, run.proof_size) if run.proof_digest else None,
        started_from=run.started_from,
        options=label_options(row),
    )


def _cents(bound: float | None, sign: int) -> float | None:
    """Rounded outwards: down with the `sign` 1, and up with −1."""
    if bound is None or not math.isfinite(bound):
        return None
    return float(sign * round_down(sign * bound))


def _thinned(trajectory: tuple[Progress, ...]) -> tuple[Progress, ...]:
    """Evenly spread moments, the first and last among them: enough to draw the bounds."""
    if len(trajectory) <= _MOST_MOMENTS:
        return trajectory
    last = len(trajectory) - 1
    return tuple(trajectory[i * last // (_MOST_MOMENTS - 1)] for i in range(_MOST_MOMENTS))


def _run(entry: _Entry, problem: Problem) -> RunRecord:
    text = bytes(entry.plan).decode()
    plan = None if text == "null" else decode_plan(text)
    stated = None if entry.cost is None else number(entry.cost)
    outcome = Outcome(
        entry.status,
        plan,
        entry.lower_bound,
        entry.seconds,
        entry.engine,
        entry.formulation,
        entry.interrupted,
        tuple(Progress(*moment) for moment in entry.trajectory),
        entry.statistics,
        entry.notes,
    )
    return RunRecord(
        problem,
        entry.settings,
        outcome,
        None if plan is None else check(problem, plan, stated_cost=stated),
        entry.provenance,
        campaign=entry.campaign,
        source=SHIPPED_SOURCE,
        id=entry.id,
        warm_start=bool(entry.started_from),
        started_from=entry.started_from,
        proof_digest=entry.proof.digest if entry.proof else "",
        proof_size=entry.proof.size if entry.proof else 0,
    )
