"""`irpbench test`."""

import math
import shlex
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from irpbench.cli import solver_options as opt
from irpbench.cli.options import jobs_option, output_option
from irpbench.cli.output import (
    EXIT_FINDING,
    EXIT_INTERRUPTED,
    JsonOption,
    OverwriteOption,
    echo,
    note,
    print_json,
)
from irpbench.cli.progress import search_progress
from irpbench.cli.selecting import whole_numbers, words
from irpbench.loading.options import ProblemOptions
from irpbench.problem import DIMACS, InputError

_BUDGET = 120.0
_NOT_FOR_A_REPLAY = ("output", "overwrite", "cases", "budget", "shrink_budget", "jobs", "as_json")


def _adds(flag: str, text: str) -> Any:
    return typer.Option(flag, help=f"Also try {text}.")


def test(
    context: typer.Context,
    options: ProblemOptions,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME=COMMAND", help="Your solver's command, with placeholders as in `run`."
        ),
    ] = None,
    checker: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            help="Your checker's command, which must exit with 0 to accept a plan. Use {instance} "
            "or {json} for the problem's file, and {plan} or {certificate} for the plan's.",
        ),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="The solver must find the optimum.")
    ] = False,
    gap: Annotated[
        float,
        typer.Option(metavar="SHARE", help="The relative gap that --exact allows, as in 1e-4."),
    ] = 0.0,
    feasible_only: Annotated[
        bool, typer.Option("--feasible-only", help="Give the solver only feasible problems.")
    ] = False,
    skip_rule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE", help="A rule that your checker need not enforce, such as wrong-cost."
        ),
    ] = None,
    customers: Annotated[str, typer.Option(metavar="N", help="The numbers of customers.")] = "1-5",
    periods: Annotated[str, typer.Option(metavar="N", help="The numbers of periods.")] = "1-4",
    vehicles: Annotated[str, typer.Option(metavar="N", help="The numbers of vehicles.")] = "1-3",
    varying_demand: Annotated[
        bool, _adds("--varying-demand", "demand and production that vary by period")
    ] = False,
    minimum_stocks: Annotated[bool, _adds("--minimum-stocks", "minimum stocks")] = False,
    unequal_fleets: Annotated[bool, _adds("--unequal-fleets", "unequal vehicles")] = False,
    cost_matrices: Annotated[bool, _adds("--cost-matrices", "matrices of travel costs")] = False,
    supplier_capacity: Annotated[
        bool, _adds("--supplier-capacity", "a limit on the supplier's stock")
    ] = False,
    decimals: Annotated[bool, _adds("--decimals", "amounts that are not whole")] = False,
    feature: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Give some problems this variant, such as min-fill, with a random value; `all` "
            "names every variant. An option such as --min-fill 0.5 fixes one for all problems.",
        ),
    ] = None,
    capacities: Annotated[str | None, typer.Option(hidden=True)] = None,
    seed: opt.Seed = 0,
    budget: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="Seconds to search; 120 by default, unless --cases is given."
        ),
    ] = None,
    cases: Annotated[int | None, typer.Option(metavar="N", help="The most cases to try.")] = None,
    shrink_budget: Annotated[
        float,
        typer.Option(metavar="S", help="The most seconds for making a failing problem smaller."),
    ] = _BUDGET,
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="S",
            help="Seconds per case. A program counts as too slow only after ten times as long.",
        ),
    ] = 2.0,
    grace: opt.Grace = None,
    jobs: Annotated[
        int | None, jobs_option("How many cases at a time; by default one per core, at most four.")
    ] = None,
    output: Annotated[
        Path, output_option("DIR", "Where a failure is saved. The next test tries it first.")
    ] = Path("counterexample"),
    replay: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Try only the case that is saved there.")
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find a small problem that your solver or checker gets wrong.

    Your program is run on random small problems, and its answers are compared with ours. A failing
    problem is made as small as possible and saved, so that you can run it again. The exit code is 1
    if there is a failure, and 0 if none is found.

    \b
    Examples:
      irpbench test --solver 'mine=./solve {instance} {output}' --exact --output smallest
      irpbench test --solver 'mine=./solve {json} {output}' --varying-demand --policy ou
      irpbench test --checker './validate {instance} {plan}'
    """
    from irpbench.external.solver import Solver
    from irpbench.testing import explaining, running
    from irpbench.testing.checkers import CheckerSubject
    from irpbench.testing.saving import CaseFolder
    from irpbench.testing.scope import Scope
    from irpbench.testing.search import Budget
    from irpbench.testing.solvers import Demands, SolverSubject
    from irpbench.workers import default_jobs

    if (solver is None) == (checker is None):
        raise InputError("give either --solver or --checker")
    if capacities is not None:
        raise InputError(
            "`test` chooses the capacities at random; use --vehicles or --unequal-fleets"
        )
    for flag in ("exact", "gap", "feasible_only", "grace") if solver is None else ("skip_rule",):
        if context.params[flag]:
            other = "solver" if solver is None else "checker"
            raise InputError(f"--{flag.replace('_', '-')} is for a --{other}")
    scope = Scope(
        customers=whole_numbers([customers], "--customers"),
        periods=whole_numbers([periods], "--periods"),
        vehicles=whole_numbers([vehicles], "--vehicles"),
        varying_demand=varying_demand,
        minimum_stocks=minimum_stocks,
        unequal_fleets=unequal_fleets,
        cost_matrices=cost_matrices,
        supplier_capacity=supplier_capacity,
        decimals=decimals,
        variant=options.variant,
        features=words(feature),
        convention=options.convention or DIMACS,
    )
    seconds = (_BUDGET if cases is None else math.inf) if budget is None else budget
    limits = Budget(seconds, cases, shrink_budget)
    if jobs is None:
        jobs = 1 if replay else default_jobs()
    subject: SolverSubject | CheckerSubject
    if checker is not None:
        subject = CheckerSubject(checker, scope, words(skip_rule), time_limit, jobs)
    elif (theirs := Solver.parse(_named(solver or ""))) is not None:
        demands = Demands(exact, gap, feasible_only, time_limit)
        subject = SolverSubject(theirs.with_grace(grace or 0), scope, demands, seed, jobs)
    else:
        raise InputError("--solver takes your own program: ours gives the right answers")
    folder = CaseFolder(replay or output, overwrite)
    with _no_litter(), search_progress(limits) as show:
        if replay:
            findings = running.replay(subject, folder, seed)
        else:
            findings = running.run_test(subject, limits, seed, folder, show)
    saves = findings.failure is not None and not replay
    if as_json:
        print_json(explaining.as_json(findings) | {"output": output if saves else None})
    else:
        echo(explaining.explain(findings))
    if saves:
        folder.save(findings, _replay_script(context, output))
        note(f"\nSaved in {output}. To try it again: sh {shlex.quote(str(output / 'replay.sh'))}")
    if findings.failure is not None or findings.interrupted:
        raise typer.Exit(EXIT_FINDING if findings.failure else EXIT_INTERRUPTED)


def _named(solver: str) -> str:
    """Nothing is stored here, so a command needs no name."""
    first = solver.strip().partition(" ")[0]
    has_name = "=" in first or solver.strip()[len(first) :].lstrip().startswith("=")
    return solver if has_name or solver.strip() == "irpbench" else f"solver={solver}"


def _replay_script(context: typer.Context, output: Path) -> str:
    """The options that were given, as a script that runs where this command did."""
    line = ["irpbench", "test"]
    for parameter in context.command.params:
        value, flag = context.params[parameter.name or ""], parameter.opts[0]
        if parameter.name in _NOT_FOR_A_REPLAY or value in (parameter.default, None, ()):
            continue
        for one in value if isinstance(value, list | tuple) else [value]:
            line += [flag] if one is True else [flag, str(one)]
    line += "--replay", str(output)
    return f'cd {shlex.quote(str(Path.cwd()))} &&\n{shlex.join(line)} "$@"\n'


@contextmanager
def _no_litter() -> Iterator[None]:
    """Hypothesis would keep its caches in a folder .hypothesis here."""
    from hypothesis.configuration import set_hypothesis_home_dir

    with tempfile.TemporaryDirectory(prefix="irpbench-") as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
