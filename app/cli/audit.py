"""`irpbench audit`, and the way that any command prints verdicts."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, get_args

import typer

from irpbench.cli.output import (
    EXIT_FINDING,
    JsonOption,
    echo,
    in_words,
    money,
    money_down,
    note,
    print_json,
    print_table,
)
from irpbench.cli.selecting import StoreOnlyOption, StoreRows, note_if_new, words
from irpbench.problem.grouping import grouped
from irpbench.problem.proof import CHECKED, RECORDED, SOLVERS_WORD
from irpbench.problem.record import problem_columns
from irpbench.verify.claims.audit import Audit
from irpbench.verify.claims.best import figure_of
from irpbench.verify.claims.standings import Finding, SourceStanding
from irpbench.verify.claims.verdict import (
    ADVERSE,
    FAULT_HEADING,
    VERDICTS,
    Bound,
    Judgement,
    count_verdicts,
    verdict_label,
    verdict_named,
)

FailOnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--fail-on",
        metavar="VERDICT",
        help="Exit with 1 if a row or a solver's bound gets this verdict. Repeat it or use commas.",
    ),
]

_FEW_ROWS = 20


def audit_command(
    rows: StoreRows,
    source: Annotated[
        list[str] | None,
        typer.Option(
            "--source",
            metavar="NAME",
            help="Judge only this source's rows, and compare its plans with the best known. If it "
            "has only plans, judge everyone's rows on the problems of those plans. Repeatable.",
        ),
    ] = None,
    fail_on: FailOnOption = None,
    recheck_proofs: Annotated[
        bool, typer.Option("--recheck-proofs", help="Check every stored proof again too.")
    ] = False,
    store_only: StoreOnlyOption = False,
    as_json: JsonOption = False,
) -> None:
    """Judge published bounds by checked plans and proofs.

    Each published row in the store gets a verdict, such as confirmed or refuted, with its reason.
    Every stored plan is checked again, and nothing is solved. A new store holds the paper's rows;
    `irpbench import claims` adds other tables.

    \b
    Examples:
      irpbench audit
      irpbench audit 'H3low-*n35' --vehicles 5 --source coelho-laporte-2012
      irpbench audit --json --fail-on refuted,disputed
    """
    from irpbench.auditing import audit

    failing = parse_verdicts(fail_on)
    note_if_new(rows["store"])
    result = audit(**rows, source=source, recheck_proofs=recheck_proofs, store_only=store_only)
    print_audit(result, as_json)
    exit_on(result, failing)


def parse_verdicts(fail_on: list[str] | None) -> list[str]:
    return [verdict_named(word, "--fail-on") for word in words(fail_on)]


def exit_on(audit: Audit, verdicts: Sequence[str]) -> None:
    if any(found.verdict in verdicts for found in (*audit, *audit.wrong_bounds)):
        raise typer.Exit(EXIT_FINDING)


def print_audit(audit: Audit, as_json: bool, *, rows: bool = True) -> None:
    """Print the rows, the reasons that matter and the counts; faults come last, to be seen."""
    if as_json:
        print_json(audit.as_json())
    else:
        if audit.judgements:
            if rows:
                _print_rows(audit.judgements)
            _print_reasons(audit.judgements)
            _print_counts(audit)
            typer.echo()
        _print_standings(audit.standings)
        if wrong := Counter(f"{own.word} in {own.run.source}" for own in audit.wrong_bounds):
            counts = ", ".join(f"{count} {what}" for what, count in wrong.items())
            echo(f"Stated bounds: {counts}.")
        typer.echo(f"Plans checked: {audit.plans}, of which invalid: {audit.invalid_plans}.")
    for warning in audit.warnings:
        note(f"Warning: {warning}")
    print_faults(audit.faults)


def print_faults(faults: Sequence[str]) -> None:
    for fault in faults:
        note(f"{FAULT_HEADING}: {fault}")


def bound_cell(bound: Bound | None) -> str | None:
    if bound is None:
        return None
    return "infeasible" if bound.infeasible else money_down(figure_of(bound))


def _print_rows(judgements: Sequence[Judgement]) -> None:
    header, names = _row_names(judgements)
    header += ("convention", "upper", "lower", "cost", "our bound", "trust", "verdict")
    rows = [
        (
            *name,
            j.claim.problem.convention.name,
            j.claim.upper or ("infeasible" if j.claim.infeasible else None),
            *(j.claim.lower, money(j.cost), bound_cell(j.bound), j.bound and j.bound.trust),
            verdict_label(j.verdict),
        )
        for name, j in zip(names, judgements, strict=True)
    ]
    print_table(header, rows)


def _row_names(judgements: Sequence[Judgement]) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """The columns that say which row is which. That of the variant is there if any row has one."""
    names = [(j.source, j.label, j.vehicles, j.options or None) for j in judgements]
    width = 4 if any(options for *_, options in names) else 3
    return ("source", "label", "K", "options")[:width], [name[:width] for name in names]


def _print_reasons(judgements: Sequence[Judgement]) -> None:
    """Of many rows, only those that are wrong or look it."""
    told = [
        j
        for j in judgements
        if len(judgements) <= _FEW_ROWS
        or j.verdict in ADVERSE
        or any(flag.kind != "rounding" for flag in j.flags)
    ]
    if told:
        typer.echo()
        header, names = _row_names(told)
        rows = [(*n, verdict_label(j.verdict), j.reason) for n, j in zip(names, told, strict=True)]
        print_table((*header, "verdict", "reason"), rows)


def _print_standings(standings: Sequence[SourceStanding]) -> None:
    """Of many problems, only those with an invalid plan or a new best."""
    rows = [
        (
            s.record.source,
            *(cell or None for cell in problem_columns(s.record.problem).values()),
            *(money(s.cost), money(s.best), s.finding),
        )
        for s in standings
        if len(standings) <= _FEW_ROWS or s.finding in ("invalid", "new best")
    ]
    if rows:
        header = ("plans of", "label", "K", "options", "convention", "cost", "others' best")
        print_table((*header, "finding"), rows)
        typer.echo()
    for source in dict.fromkeys(s.record.source for s in standings):
        counts = Counter(s.finding for s in standings if s.record.source == source)
        said = in_words({finding: counts[finding] for finding in get_args(Finding)})
        typer.echo(f"Problems with plans of {source}: {said}.")


def _print_counts(audit: Audit) -> None:
    typer.echo()
    slight = any(audit.slight.values())
    header = ["source", "rows", *map(verdict_label, VERDICTS)]
    table = []
    for name, rows in grouped(audit, lambda judgement: judgement.source).items():
        counts = count_verdicts(row for row in rows if not row.slight)
        table.append([name, len(rows), *counts.values(), *[sum(r.slight for r in rows)] * slight])
    print_table(header + ["within 0.01 %"] * slight, table)
    if slight:
        said = in_words({verdict: count for verdict, count in audit.slight.items() if count})
        typer.echo(f"\nCounted separately, since the difference is at most 0.01 %: {said}.")
    if rounded := sum(flag.kind == "rounding" for j in audit for flag in j.flags):
        typer.echo(f"\nRows judged equal because rounding explains the difference: {rounded}.")
    if trust := Counter(j.bound.trust for j in audit if j.verdict == "confirmed" and j.bound):
        kinds = in_words({kind: trust[kind] for kind in (CHECKED, SOLVERS_WORD, RECORDED)})
        typer.echo(f"\nLower bounds of the confirmed rows: {kinds}.")
