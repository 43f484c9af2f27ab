"""`irpbench validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irpbench.cli import solver_options as opt
from irpbench.cli.audit import FailOnOption, exit_on, parse_verdicts, print_audit
from irpbench.cli.options import output_option
from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, OverwriteOption, note
from irpbench.cli.progress import campaign_progress
from irpbench.cli.selecting import VehiclesOption, note_if_new, whole_numbers
from irpbench.db import Store
from irpbench.problem import Settings
from irpbench.verify.claims.verdict import verdict_label

if TYPE_CHECKING:
    from irpbench.campaign import Execution
    from irpbench.solving.result import Result


def validate(
    settings: Settings,
    execution: "Execution",
    labels: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="LABEL_GLOB",
            help="The instances to solve; '*' is all. The default is a quick selection.",
        ),
    ] = None,
    vehicles: VehiclesOption = None,
    customers: opt.Customers = None,
    periods: opt.Periods = None,
    published: Annotated[
        Literal["optimal", "open"] | None,
        typer.Option(help="Only the rows that are published as optimal, or only the others."),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            "--source",
            metavar="NAME",
            help="Judge this source's rows instead of the paper's, and solve only the undecided "
            "ones.",
        ),
    ] = None,
    unsettled: opt.Unsettled = False,
    force: opt.Force = False,
    proofs: opt.Proofs = False,
    from_best: opt.FromBest = False,
    shipped: Annotated[
        bool,
        typer.Option(
            "--shipped",
            help="Import the shipped results first. Without --source, judge all 940 rows.",
        ),
    ] = False,
    fail_on: FailOnOption = None,
    output: Annotated[Path, output_option("DIR", "The folder of the report.")] = Path(
        "irpbench-report"
    ),
    report: Annotated[bool, typer.Option(help="Write the HTML report.")] = True,
    overwrite: OverwriteOption = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Solve published problems again and judge their bounds.

    The rows come from the paper's appendix, or from the table that --source names. With neither
    LABEL_GLOB nor --source, a quick selection of small rows is solved, some by irpbench's own tree,
    some by SCIP and some by CPLEX. The verdicts are printed, and an HTML report is written. The
    same command resumes after an interruption.

    \b
    Examples:
      irpbench validate
      irpbench validate 'H3low-*n10' --vehicles 1,2 --formulation paper
      irpbench validate '*' --published optimal --time-limit 60 --jobs 2
      irpbench validate '*' --unsettled --customers 5-20 --proofs --time-limit 600
      irpbench validate --source manuscript --shipped --fail-on refuted,disputed
    """
    from irpbench.campaign import validation
    from irpbench.campaign.runner import patient
    from irpbench.campaign.selection import Rows
    from irpbench.knowledge import open_knowledge

    failing = parse_verdicts(fail_on)
    rows = Rows(
        labels or (),
        whole_numbers(vehicles, "--vehicles"),
        whole_numbers(customers, "--customers"),
        whole_numbers(periods, "--periods"),
        published,
        unsettled,
        source,
    )
    claims = {c.problem.fingerprint: c for c in rows.claims()} if source is None else {}
    if source is not None:
        note_if_new(db)
    store = Store(db)

    def verdict(result: "Result") -> str:
        about, claim = [result.problem], claims[result.problem.fingerprint]
        knowledge = open_knowledge(patient(store), about, store_only=True, check_plans=False)
        return verdict_label(knowledge.judgement(claim).verdict)

    with campaign_progress(verdict if source is None else None) as show:
        done = validation.validate(
            store,
            rows,
            settings,
            execution,
            force=force,
            shipped=shipped,
            proofs=proofs,
            from_best=from_best,
            on_progress=show,
        )
    opt.account_for(done.campaign)
    print_audit(done.audit, as_json, rows=source is not None or not shipped)
    if report:
        from irpbench.reporting import render

        page = render(store, output, overwrite=overwrite, store_only=True)
        (note if as_json else typer.echo)(f"\nReport: {page.absolute()}")
    exit_on(done.audit, failing)
