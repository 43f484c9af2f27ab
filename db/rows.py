"""Records as the rows that hold them. `reading` is the inverse."""

import hashlib
from collections.abc import Iterable
from dataclasses import asdict
from datetime import UTC, datetime

from irpbench.db.codec import dumps, encode_network, encode_plan
from irpbench.db.tables import Row
from irpbench.problem import Check, Number, Outcome, Problem
from irpbench.problem.claim import Claim, Printed, Source
from irpbench.problem.numbers import round_down, rounded, spell
from irpbench.problem.record import (
    External,
    PlanFile,
    PlanRecord,
    ProofRecord,
    RunRecord,
    label_of,
    label_options,
)

_SUBMITTED = ("problem", "label", "convention", "source", "stated_cost", "content")

# The fields that a column of the same name holds as they are.
OF_A_RUN = (
    *("failure", "campaign", "task", "warm_start", "source", "id"),
    *("proof_digest", "proof_size", "started_from"),
)
OF_A_MACHINE = "platform", "processor", "cores", "memory_bytes", "host"
OF_A_PROOF = (
    *("digest", "size", "nodes", "relaxation", "infeasible", "optimal", "fault"),
    *("source", "file"),
)
OF_A_CLAIM = "source", "label", "infeasible", "seconds", "line"

NO_DETAILS: Row = {"seed": None, "stated_seconds": None, "stated_processor": ""}
"""What a plan's row holds where nothing is known of the run that made it."""


def _decimal(value: Number | None) -> str | None:
    """For a DECIMAL(38, 10) column, which is NULL where the value does not fit."""
    return None if value is None or not -(10**27) < value < 10**27 else rounded(value, 10)


def _exact(value: Number | None) -> str | None:
    return None if value is None else spell(value)


def _float(value: float | None) -> float | None:
    """Solvers return NumPy's floats too. JSON turns the infinite ones into NULL."""
    return None if value is None else float(value)


def _timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat()


def _text(text: str) -> str:
    """File names can hold bytes that are no Unicode."""
    return text.encode(errors="replace").decode()


def _copied(record: object, columns: Iterable[str]) -> Row:
    values = {column: getattr(record, column) for column in columns}
    return {key: _text(value) if isinstance(value, str) else value for key, value in values.items()}


def _view(problem: Problem) -> Row:
    """A problem as one record sees it: the name and accounting are no part of the fingerprint."""
    return {
        "problem": problem.fingerprint,
        "name": _text(problem.name),
        "label": _text(label_of(problem)),
        "convention": problem.convention.name,
        "vehicles": problem.instance.vehicles,
    }


def source_row(source: Source) -> Row:
    return {column: _text(text) for column, text in asdict(source).items()}


def network_row(problem: Problem) -> Row:
    return {
        "fingerprint": problem.network_fingerprint,
        "customers": len(problem.instance.customers),
        "periods": problem.instance.periods,
        "initial_holding": _decimal(problem.initial_holding),
        "content": encode_network(problem.instance),
    }


def problem_row(problem: Problem) -> Row:
    return _view(problem) | {
        "fingerprint": problem.fingerprint,
        "network": problem.network_fingerprint,
        "capacities": [spell(capacity) for capacity in problem.instance.capacities],
        "options": label_options(problem),
        "variant": dumps(problem.variant.canonical()),
    }


def plan_row(record: PlanRecord) -> Row:
    """The id digests what was submitted, but not the file's name: a copy is the same plan.

    Another seed or time makes it another result. `bare_id` is the id without these details.
    """
    row = _view(record.problem) | {
        "source": record.source,
        "file": _text(record.file),
        "stated_cost": _exact(record.stated_cost),
        "tolerance": spell(record.tolerance),
        "content": encode_plan(record.plan),
        "repaired": record.repaired,
    }
    submitted = [row[key] for key in _SUBMITTED] + ["repaired"] * record.repaired
    finding = record.check.valid, record.check.exactly_valid
    details = {
        "seed": record.seed,
        "stated_seconds": _float(record.stated_seconds),
        "stated_processor": _text(record.stated_processor),
    }
    bare = _digest(submitted, finding)
    full = bare if details == NO_DETAILS else _digest(bare, details)
    return row | details | {"id": full, "bare_id": bare}


def plan_file_row(file: PlanFile) -> Row:
    """The id digests the file's place and what it held, but not how its path was spelt."""
    row = _view(file.problem) | {
        "source": file.source,
        "path": _text(file.path),
        "seed": file.seed,
        "fault": file.fault and _text(file.fault),
        "plans": file.plans,
    }
    return row | {"id": _digest(row), "file": _text(file.file)}


def _digest(*parts: object) -> str:
    return hashlib.sha256(dumps(parts).encode()).hexdigest()[:32]


def check_row(plan: str, check: Check) -> Row:
    return {
        "plan": plan,
        "checked": _timestamp(datetime.now(UTC)),
        "valid": check.valid,
        "exactly_valid": check.exactly_valid,
        "cost": _decimal(check.cost),
        "exact_cost": _exact(check.cost),
        "breakdown": check.breakdown and dumps(check.breakdown),
        "violations": dumps(check.violations),
        "tolerated": dumps(check.tolerated),
    }


def proof_row(record: ProofRecord) -> Row:
    return _view(record.problem) | {
        **_copied(record, OF_A_PROOF),
        "checked": _timestamp(datetime.now(UTC)),
        "valid": record.valid,
        "lower_bound": _decimal(record.lower_bound and round_down(record.lower_bound, 10)),
        "exact_lower_bound": _exact(record.lower_bound),
        "kept": False,
    }


def run_row(run: RunRecord, plan: str | None) -> Row:
    settings, provenance = run.settings, run.provenance
    return {
        **_view(run.problem),
        **_outcome(run.outcome),
        **_external(run.external),
        **_copied(run, (*OF_A_RUN, "made_here", "origin", "status")),
        **_copied(settings, ("seed", "threads", "time_limit")),
        **_copied(provenance, OF_A_MACHINE),
        "plan": plan,
        "cost": _decimal(run.cost),
        "settings": dumps(settings),
        "started": _timestamp(provenance.started),
        "versions": dumps(dict(provenance.versions)),
    }


def _external(external: External | None) -> Row:
    if external is None:
        return {}
    return {
        "ending": external.ending,
        "command": [_text(word) for word in external.command],
        "solver_version": _text(external.version),
        "solver_build": external.build,
        "exit_code": external.exit_code,
        "output": _text(external.output),
    }


def _outcome(outcome: Outcome | None) -> Row:
    if outcome is None:
        return {"interrupted": False, "trajectory": [], "statistics": "{}", "notes": []}
    moments = ("seconds", "upper_bound", "lower_bound")
    return {
        "solver_status": outcome.status,
        "lower_bound": _float(outcome.lower_bound),
        "seconds": _float(outcome.seconds),
        "engine": outcome.engine,
        "formulation": outcome.formulation,
        "interrupted": bool(outcome.interrupted),
        "trajectory": [{k: _float(getattr(p, k)) for k in moments} for p in outcome.trajectory],
        "statistics": dumps({name: _float(value) for name, value in outcome.statistics.items()}),
        "notes": [_text(note) for note in outcome.notes],
    }


def claim_row(claim: Claim) -> Row:
    return {
        **_view(claim.problem),
        **_printed("upper", claim.upper),
        **_printed("lower", claim.lower),
        **_printed("gap", claim.gap),
        **_copied(claim, OF_A_CLAIM),
        "upper_bound": claim.upper and _decimal(claim.upper.value),
        "lower_bound": claim.lower and _decimal(claim.lower.value),
        "source_table": _text(claim.table),
        "alternatives": dumps(
            [(other.convention.name, other.instance.capacities) for other in claim.alternatives]
        ),
    }


def _printed(what: str, value: Printed | None) -> Row:
    return {f"{what}_printed": value and value.text, f"{what}_unit": value and spell(value.unit)}
