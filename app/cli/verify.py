"""`irpbench verify`: check plans and proofs, with no store and no solver."""

import os
from collections import Counter
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli.options import ToleranceOption, parse_tolerance
from irpbench.cli.output import (
    EXIT_FINDING,
    EXIT_USAGE,
    JsonOption,
    echo,
    first_few,
    money,
    note,
    print_json,
)
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Check, InputError, Number, Problem, Violation, find_benchmark
from irpbench.problem.numbers import spell
from irpbench.problem.proof import CHECKED, CheckProgress, ProofCheck, Unchecked
from irpbench.problem.record import label_of, label_options
from irpbench.problem.run import throttled
from irpbench.shipped.known import best_known
from irpbench.verify.claims import reasons

if TYPE_CHECKING:
    from irpbench.checking.files import Finding
    from irpbench.checking.repair import Repair

_SECONDS_BETWEEN_LINES = 5.0


def verify(
    options: ProblemOptions,
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[INSTANCE] PLAN...",
            help="The files to check: plans (JSON, DIMACS text or logs), proofs, or folders and "
            "zip "
            "archives of them. You may put their instance first, as a name or a file.",
            show_default=False,
        ),
    ],
    instance: Annotated[
        str | None,
        typer.Option(
            "--instance",
            metavar="PATH",
            help="Your instance file, or a folder of them. Fleet and variant still come from each "
            "plan.",
        ),
    ] = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Require the DIMACS challenge's exact layout, and costs right to the cent.",
        ),
    ] = False,
    tolerance: ToleranceOption = "0",
    no_work_limit: Annotated[
        bool,
        typer.Option(
            "--no-work-limit", help="Keep checking a proof that takes unusually long for its size."
        ),
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Check that plans are feasible and that proofs hold.

    The arithmetic is exact, and every violation is listed. If you give no INSTANCE, each file's
    problem is taken from its content or its name. The exit code is 0 if all are valid, 1 if one is
    invalid, and 2 if a file cannot be read.

    \b
    Examples:
      irpbench verify best.proof
      irpbench verify solutions/ --strict
      irpbench verify H3low-1n5 plan.txt --vehicles 2 --policy ou
      irpbench verify mine.dat runs/*.txt --tolerance 1e-6 --json
    """
    from irpbench.checking.files import Finding, check_files

    allowed = parse_tolerance(tolerance)
    problem, paths = _problem_and_paths(words, options, instance)
    rows, passed_over = [], []
    tally: Counter[str] = Counter()
    for found in check_files(
        paths,
        problem,
        instance=instance,
        options=options,
        strict=strict,
        tolerance=allowed,
        work_limit=not no_work_limit,
        progress=_progress_of,
    ):
        if not isinstance(found, Finding):
            passed_over.append(found.file)
            continue
        tally.update(_counts_as(found))
        if isinstance(found.result, InputError):
            note(f"Error: {found.result}")
        elif not as_json:
            echo(_describe(found, name_problem=problem is None))
        if as_json:
            rows.append(_as_json(found))
    if passed_over:
        listed = first_few(passed_over, 5)
        note(f"Skipped, as neither plan nor proof: {len(passed_over)} ({listed})")
    if as_json:
        print_json(rows)
    elif tally["found"] > 1:
        note(_summary(tally))
    raise typer.Exit(EXIT_USAGE if tally["unread"] else EXIT_FINDING if tally["invalid"] else 0)


def _problem_and_paths(
    words: list[str], options: ProblemOptions, instance: str | None
) -> tuple[Problem | None, list[str]]:
    from irpbench.checking.files import names_an_instance

    first, *rest = words
    if not rest and find_benchmark(first) and not os.path.lexists(first):
        raise InputError(f"name the plans or proofs to check after the instance {first}")
    if instance is None and rest and names_an_instance(first):
        return options.load(first), rest
    return None, words


def _progress_of(file: str) -> CheckProgress:
    """A large proof takes minutes, and says every few seconds how far its check has come."""

    def show(stage: str, done: int, total: int) -> None:
        note(f"Checking {file}: {stage}, {100 * done // max(total, 1)} %")

    return throttled(show, _SECONDS_BETWEEN_LINES)


def _counts_as(found: "Finding") -> list[str]:
    if isinstance(found.result, InputError):
        return ["found", "unread"]
    known = found.problem and best_known(found.problem)
    better = known and known.compare(_exact_cost(_whole(found.result))) == "better"
    return ["found", "valid" if found.result.valid else "invalid", *(["better"] if better else [])]


def _summary(tally: Counter[str]) -> str:
    text = f"{tally['valid']} valid, {tally['invalid']} invalid, {tally['unread']} not checked"
    return text + (f"; better than the best known: {tally['better']}" if tally["better"] else "")


def _exact_cost(result: Check) -> Number | None:
    """Only a plan that needs no tolerance can hold a record."""
    return result.cost if result.exactly_valid else None


def _whole(result: Check | ProofCheck | InputError) -> Check:
    if isinstance(result, InputError):
        rule = "unchecked" if isinstance(result, Unchecked) else "unreadable"
        return Check(None, None, (Violation(rule, result.cause),))
    if isinstance(result, Check):
        return result
    return replace(result.plan or Check(None, None), violations=result.violations)


def _as_json(found: "Finding") -> dict[str, object]:
    problem, result = found.problem, _whole(found.result)
    proved = found.result if isinstance(found.result, ProofCheck) else ProofCheck()
    known = problem and best_known(problem)
    return {
        "file": found.file,
        "line": found.line,
        "label": problem and label_of(problem),
        "vehicles": problem and problem.instance.vehicles,
        "options": problem and label_options(problem),
        "valid": result.valid,
        "cost": result.cost,
        "exact_cost": None if result.cost is None else spell(result.cost),
        "convention": problem and problem.convention.name,
        "breakdown": result.breakdown and asdict(result.breakdown),
        "violations": [asdict(violation) for violation in result.violations],
        "tolerated": [asdict(violation) for violation in result.tolerated],
        "repair": found.repair and _repair_as_json(found.repair),
        "lower_bound": proved.lower_bound,
        "exact_lower_bound": None if proved.lower_bound is None else spell(proved.lower_bound),
        "optimal": proved.optimal,
        "infeasible": proved.infeasible,
        "best_known": known and known.as_json(_exact_cost(result)),
    }


def _repair_as_json(repair: "Repair") -> dict[str, object]:
    return {"moved": repair.moved, "largest": repair.largest, "cost": repair.check.cost}


def _describe(found: "Finding", name_problem: bool) -> str:
    problem, result = found.problem, _whole(found.result)
    assert problem is not None, "what was checked has a problem"
    place = f"{found.file}, line {found.line}" if found.shares_file else found.file
    if isinstance(found.result, ProofCheck):
        rows = _proof_rows(problem, found.result, place)
    else:
        rows = _plan_rows(problem, result, place)
    if found.repair:
        rows.append(
            f"  repair: {found.repair} makes it exactly valid, at a cost of "
            f"{money(found.repair.check.cost)}; `import plans`, `run` and `solve --start` do that"
        )
    if name_problem:
        rows.insert(1, f"  problem: {reasons.row(problem)}")
    if result.valid and (known := best_known(problem)):
        rows.append(f"  best known: {known.describe(_exact_cost(result))}")
    return "\n".join(rows)


def _proof_rows(problem: Problem, proved: ProofCheck, file: str) -> list[str]:
    if not proved.valid:
        return [f"{file}: INVALID proof", *(f"  {v.rule}: {v.message}" for v in proved.violations)]
    if proved.lower_bound is None:
        return [f"{file}: valid proof that the problem is infeasible ({CHECKED})"]
    bound, place = spell(proved.lower_bound, 2), f"{problem.convention.name} convention"
    if proved.optimal:
        return [f"{file}: valid proof that its plan is optimal, cost {bound} ({place}; {CHECKED})"]
    plan = "it has no plan" if proved.cost is None else f"its plan costs {spell(proved.cost, 2)}"
    return [f"{file}: valid proof of the lower bound {bound} ({place}; {CHECKED}); {plan}"]


def _plan_rows(problem: Problem, result: Check, place: str) -> list[str]:
    verdict = "valid within the tolerance" if result.tolerated else "valid"
    rows = [f"{place}: {verdict if result.valid else 'INVALID'}"]
    if result.cost is not None and result.breakdown is not None:
        rows[0] += f", cost {spell(result.cost, 2)} ({problem.convention.name} convention)"
        parts = asdict(result.breakdown)
        if problem.convention.initial_stock == "excluded":
            del parts["initial_holding"]
        shown = (f"{kind.replace('_', ' ')} {spell(v, 2)}" for kind, v in parts.items() if v)
        rows.append(f"  {', '.join(shown) or 'no cost of any kind'}")
    rows += [f"  {found.rule}: {found.message}" for found in result.violations]
    rows += [f"  tolerated {found.rule}: {found.message}" for found in result.tolerated]
    return rows
