"""A store's plans and proofs as files, one for each problem, and plans as a table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from irpbench.checking.plans import encode_plan, plan_kind
from irpbench.db import Table
from irpbench.db.cells import to_csv
from irpbench.exporting.choice import Choice, best_proofs, imported_files, proof_of
from irpbench.outputs import Destination, require_folder, write_all
from irpbench.outputs.kinds import proof_kind
from irpbench.outputs.tables import table_destination
from irpbench.problem import DIMACS, InputError, Number, Plan, Problem
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import rounded, spell
from irpbench.problem.record import PlanRecord, RunRecord, label_of, label_options
from irpbench.reports.names import file_stem
from irpbench.selection import row_of
from irpbench.workers.provenance import provenance

DELIVERIES = "a table of deliveries"

_PLAN_FORMATS = {
    "json": ("certificate", "{}.json"),
    "dimacs": ("dimacs", "out_{}.txt"),  # the name that the challenge's verifier opens
    "csv": ("csv", "{}.csv"),
}
_DELIVERY_COLUMNS = {
    "label": "VARCHAR",
    "vehicles": "INTEGER",
    **dict.fromkeys(("options", "convention", "source", "kind"), "VARCHAR"),
    **dict.fromkeys(("period", "vehicle", "stop", "origin", "customer"), "INTEGER"),
    "quantity": "DECIMAL(38, 10)",
    "exact_quantity": "VARCHAR",
}


def export_plans(
    choice: Choice, folder: str | Path, *, format: str = "json", overwrite: bool = False
) -> list[Path]:
    """Write each problem's cheapest exactly valid plan into a folder.

    `format` is `json` for certificates, `csv` for a list of deliveries, or `dimacs` for the
    challenge's text. That text is read in the DIMACS convention, so by default it is written for
    the problems in that convention only.
    """
    if format not in _PLAN_FORMATS:
        raise InputError(f"--format for plans is one of {', '.join(_PLAN_FORMATS)}, not {format}")
    require_folder(folder)
    if format == "dimacs":
        choice = replace(choice, convention=choice.convention or DIMACS)
    contents = choice.contents
    makers = {(r.source, r.problem.fingerprint, r.plan): r for r in reversed(contents.runs)}
    stored = grouped(contents.plans, lambda record: record.problem.network_fingerprint)
    inputs = imported_files(contents.plans, contents.plan_files)
    processor = provenance().processor
    encoding, name = _PLAN_FORMATS[format]
    files = []
    for problem, record in choice.plans():
        path = Path(folder, name.format(file_stem(problem)))
        if format == "csv":
            table = delivery_table([(problem, record)])
            place = table_destination(path, DELIVERIES, format, table.columns, overwrite)
            files.append((place, to_csv(table).encode()))
        elif format == "json" or not record.plan.transshipments:
            run = makers.get((record.source, record.problem.fingerprint, record.plan))
            plans = [other.plan for other in stored[problem.network_fingerprint]]
            kind = plan_kind(problem, encoding, processor, plans)
            place = Destination(path, kind, overwrite, inputs.get(path.name, ()))
            data = encode_plan(problem, record.plan, encoding, *_effort(record, run))
            files.append((place, data))
    return write_all(files)


def _effort(record: PlanRecord, run: RunRecord | None) -> tuple[str, float]:
    """The processor and seconds that a plan's file stated, or else those of its run."""
    if run is None or record.stated_processor or record.stated_seconds is not None:
        return record.stated_processor, record.stated_seconds or 0.0
    return run.provenance.processor, round(run.total_seconds or 0.0, 2)


def delivery_table(plans: Iterable[tuple[Problem, PlanRecord]]) -> Table:
    """One row for each visit and transshipment of the plans."""
    rows: list[tuple[object, ...]] = []
    for problem, record in plans:
        name = label_of(problem), problem.instance.vehicles, label_options(problem)
        head = *name, problem.convention.name, record.source
        rows += (
            (*head, *move, Decimal(rounded(quantity, 10)), spell(quantity))
            for move, quantity in _moves(record.plan)
        )
    return Table(tuple(_DELIVERY_COLUMNS), tuple(_DELIVERY_COLUMNS.values()), tuple(rows))


def _moves(plan: Plan) -> Iterator[tuple[tuple[object, ...], Number]]:
    for route in sorted(plan.routes, key=lambda route: (route.period, route.vehicle)):
        for stop, visit in enumerate(route.visits, 1):
            yield ("visit", route.period, route.vehicle, stop, 0, visit.customer), visit.quantity
    for w in sorted(plan.transshipments, key=lambda sent: sent.period):
        yield ("transshipment", w.period, None, None, w.origin, w.destination), w.quantity


def export_proofs(choice: Choice, folder: str | Path, *, overwrite: bool = False) -> list[Path]:
    """Write each problem's best checked proof into a folder."""
    require_folder(folder)
    records, selection = choice.opened.proofs(), choice.selection
    rows = {record: row_of(record.problem) for record in records if record.kept}
    sources = choice.sources(rows, "proofs")
    selection.require_matches(set(rows.values()), "proof")
    best = best_proofs((record for record in rows if selection.admits(*rows[record])), sources)
    inputs, files = imported_files(records), []
    for record in best.values():
        path = Path(folder, f"{file_stem(record.problem)}.proof")
        place = Destination(path, proof_kind(record.problem), overwrite, inputs.get(path.name, ()))
        files.append((place, proof_of(choice.opened, record).data))
    return write_all(files)
