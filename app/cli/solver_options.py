"""The options of the commands that solve, and what their campaigns say at the end."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from irpbench.cli.options import jobs_option, option_group
from irpbench.cli.output import EXIT_INTERRUPTED, note
from irpbench.problem import Settings
from irpbench.problem.run import EngineChoice, FormulationChoice

if TYPE_CHECKING:
    from irpbench.campaign import Execution
    from irpbench.campaign.state import Campaign

DEFAULTS = Settings()

Engine = Annotated[
    EngineChoice,
    typer.Option(
        help="What runs the branch-and-cut. auto takes irpbench's own tree, the only one that "
        "writes "
        "proofs. With --formulation paper, it takes CPLEX if the licence allows the model, or else "
        "SCIP. highs forces irpbench's own tree."
    ),
]
Formulation = Annotated[
    FormulationChoice,
    typer.Option(
        help="The model to solve. auto takes the fastest exact one. paper is the method as "
        "published. edges has a vehicle index only where the problem needs one, and aggregated has "
        "none. sets has a variable per set of customers (up to 32 customers), and routes one per "
        "route (hundreds of customers)."
    ),
]
HeuristicOnly = Annotated[
    bool, typer.Option("--heuristic-only", help="Look for a good plan, and prove no bound.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]
SymmetryBreaking = Annotated[
    bool | None,
    typer.Option(
        help="Break the symmetry of equal vehicles by the paper's constraints (20) and (21)."
    ),
]
Improvement = Annotated[
    bool | None,
    typer.Option(
        help="Run the paper's solution-improvement model on each new best plan. By default the "
        "solver decides; with --formulation paper it is on.",
    ),
]
Epsilon = Annotated[
    int,
    typer.Option(
        metavar="N", help="The most changes that the improvement model makes to one route."
    ),
]

Jobs = Annotated[
    int | None,
    jobs_option("How many runs at a time. The default is cores / --threads, at most four."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this tcp:// address."),
]
MemoryLimit = Annotated[
    float | None,
    typer.Option(
        metavar="GB",
        help="Stop a run that needs more memory. The default is its share of the machine's.",
    ),
]
Grace = Annotated[
    float | None,
    typer.Option(
        metavar="S", help="Extra seconds for your program, if it writes its plan only at the end."
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Repeat the runs that the store already has.")]
Proofs = Annotated[
    bool,
    typer.Option(
        "--proofs", help="Prove each bound, continuing any unfinished proof in the store."
    ),
]
FromBest = Annotated[
    bool, typer.Option("--from-best", help="Start each run from irpbench's best plan in the store.")
]
Unsettled = Annotated[
    bool,
    typer.Option("--unsettled", help="Skip problems that the store shows optimal or infeasible."),
]

Customers = Annotated[
    list[str] | None, typer.Option(metavar="N", help="Numbers of customers, as in 5,10 or 5-25.")
]
Periods = Annotated[
    list[str] | None, typer.Option(metavar="P", help="Numbers of periods: 3, 6 or both.")
]


@option_group
def _settings(
    engine: Engine = "auto",
    formulation: Formulation = "auto",
    heuristic_only: HeuristicOnly = False,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="The seconds that a run may take.")
    ] = DEFAULTS.time_limit,
    threads: Annotated[int, typer.Option(metavar="N", help="The cores that a run may use.")] = 1,
    seed: Seed = 0,
) -> Settings:
    return Settings(engine, formulation, heuristic_only, time_limit, threads, seed)


@option_group
def _execution(
    jobs: Jobs = None, scheduler: Scheduler = None, memory_limit: MemoryLimit = None
) -> "Execution":
    from irpbench.campaign.task import Execution

    return Execution(jobs, scheduler, memory_limit)


def account_for(campaign: "Campaign") -> None:
    """Say what was run, skipped and failed. After Ctrl-C, end the command here."""
    from irpbench.solving.result import FAULT

    text = f"Runs: {len(campaign.results)} made now"
    if campaign.skipped:
        text += f", {campaign.skipped} already in the store (--force repeats them)"
    note(f"{text}.")
    endings = Counter(r.run.external.ending for r in campaign.results if r.run.external)
    if ill := ", ".join(f"{count} {word}" for word, count in endings.items() if word != "finished"):
        note(
            f"Runs of other solvers that ended badly: {ill}. To see their output: irpbench query "
            "\"SELECT name, source, seed, ending, output FROM runs WHERE ending <> 'finished'\""
        )
    if failed := [result for result in campaign.failed if result.run.external is None]:
        note(
            f"Failed runs: {len(failed)}; the same command tries them again. For the "
            "causes: irpbench query \"SELECT name, failure FROM runs WHERE status = 'failed'\""
        )
    for result in failed:
        if (result.run.failure or "").startswith(FAULT):
            note(f"DEFECT in irpbench, on {result.problem.name}: {result.run.failure}")
    if campaign.interrupted:
        note(
            f"Interrupted with {campaign.done} of {campaign.total} done; the same command resumes."
        )
        raise typer.Exit(EXIT_INTERRUPTED)
