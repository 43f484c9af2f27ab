"""`irpbench import`: take other people's plans, proofs, tables and stores into the store."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.audit import print_faults
from irpbench.cli.import_claims import claims
from irpbench.cli.import_output import About, Credit, Source, refusals, require_any
from irpbench.cli.options import ToleranceOption, jobs_option, parse_tolerance
from irpbench.cli.output import (
    DEFAULT_DB,
    EXIT_FINDING,
    DbOption,
    JsonOption,
    first_few,
    in_words,
    print_json,
    say,
)
from irpbench.loading.options import ProblemOptions
from irpbench.problem import InputError
from irpbench.problem.proof import CHECKED

InstanceOption = Annotated[
    str | None,
    typer.Option(
        "--instance",
        metavar="INSTANCE",
        help="The instance that all files are for, or a folder of instances to match by name.",
    ),
]
JobsOption = Annotated[
    int | None, jobs_option("How many proofs to check at once; by default one per core.")
]


def plans(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Plan files, folders and zip archives.")
    ],
    source: Source,
    options: ProblemOptions,
    instance: InstanceOption = None,
    tolerance: ToleranceOption = "0",
    seed_pattern: Annotated[
        str | None,
        typer.Option(
            metavar="REGEX",
            help="How to find the seed in a path, as in 'trial([0-9]+)'. Names such as seed3, "
            "run3 and 3 are recognised without it.",
        ),
    ] = None,
    about: About = "",
    credit: Credit = "",
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Check plan files and add them to the store.

    Invalid plans are stored too, with their violations. Seeds are taken from the paths, and times
    from the files. A plan that breaks a rule only through floating-point error is repaired, and
    marked as repaired. The exit code is 2 only if no plan could be read.

    \b
    Examples:
      irpbench import plans solutions/ --source beyer
      irpbench import plans runs.zip --source mine --instance instances/
    """
    from irpbench.importing import import_plans

    allowed = parse_tolerance(tolerance)
    done = import_plans(
        db,
        paths,
        source,
        instance=instance,
        options=options,
        tolerance=allowed,
        seed_pattern=seed_pattern,
        about=about,
        credit=credit,
    )
    read, invalid, tolerated = len(done.records), done.invalid, done.tolerated
    counts = {"plans": read, "added": done.added, "unchanged": read - done.added}
    counts |= {"valid": read - len(invalid), "invalid": len(invalid), "tolerated": len(tolerated)}
    counts["repaired"] = len(done.repaired)
    if as_json:
        findings = [
            {"file": r.file, "violations": list(map(asdict, r.check.violations))} for r in invalid
        ]
        print_json(
            {"source": source, **counts, "invalid_plans": findings, **refusals(done.refused)}
            | {"seeds": done.seeds, "repaired_plans": [record.file for record in done.repaired]}
            | {"unreadable_runs": [file.file for file in done.unreadable]}
        )
    else:
        rows = [f"{source}: {in_words(counts)}, refused {len(done.refused)}"]
        if seeds := done.seeds:
            seeded = sum(record.seed is not None for record in done.records)
            listed = first_few(seeds, 12)
            rows.append(f"Seeds, from the paths of {seeded} of the plans: {listed}")
        for record in invalid:
            first, *others = record.check.violations
            more = f" (and {len(others)} more)" if others else ""
            rows.append(f"Invalid: {record.file}: {first.rule}: {first.message}{more}")
        rows += [
            f"Valid only within the tolerance, so not used as evidence: {r.file}" for r in tolerated
        ]
        rows += (
            f"Repaired, since floating-point error broke a rule: {r.file}" for r in done.repaired
        )
        rows += (f"Refused: {error}" for error in done.refused)
        if done.unreadable:
            rows.append(f"Refused files that count as invalid runs: {len(done.unreadable)}")
        say(*rows)
    require_any(read, "plan")


def proofs(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Proof files, folders and zip archives.")
    ],
    source: Source,
    options: ProblemOptions,
    instance: InstanceOption = None,
    jobs: JobsOption = None,
    about: About = "",
    credit: Credit = "",
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Check proof files and add them to the store.

    The plan inside a proof is stored too. A valid proof counts as evidence, whoever made it. The
    exit code is 2 only if no proof could be read.

    \b
    Examples:
      irpbench import proofs proofs/ --source lab-b
      irpbench import proofs depot.proof --source mine --instance depot.json
    """
    from irpbench.importing.proofs import import_proofs

    done = import_proofs(
        db, paths, source, instance=instance, options=options, jobs=jobs, about=about, credit=credit
    )
    read, invalid = len(done.records), done.invalid
    counts = {"proofs": read, "added": done.added, "unchanged": read - done.added}
    counts |= {"valid": read - len(invalid), "invalid": len(invalid)}
    if as_json:
        findings = [{"file": record.file, "cause": record.fault} for record in invalid]
        print_json(
            {"source": source, **counts, "invalid_proofs": findings, **refusals(done.refused)}
        )
    else:
        say(f"{source}: {in_words(counts)}, refused {len(done.refused)}")
        say(*(f"Invalid: {record.file}: {record.fault}" for record in invalid))
        say(*(f"Refused: {error}" for error in done.refused))
    require_any(read, "proof")


def store(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A colleague's store.")],
    source: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The name for its runs. The file's name by default."),
    ] = None,
    about: About = "",
    credit: Credit = "",
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Merge a colleague's store into yours.

    Every plan and proof in it is checked again.

    \b
    Examples:
      irpbench import store cluster.duckdb --source cluster
    """
    from irpbench.importing.stores import import_store

    done = import_store(db, file, source, about=about, credit=credit)
    if as_json:
        refused = refusals([InputError(cause, str(file)) for cause in done.refusals])
        print_json({key: v for key, v in asdict(done).items() if key != "refusals"} | refused)
        return
    new = in_words({"runs": done.runs, "plans": done.plans, "claims": done.claims})
    say(f"{done.source}: new {new}; plans checked {done.checked}, invalid {done.invalid}")
    if done.proofs_checked:
        say(f"Proofs checked {done.proofs_checked}, new {done.proofs}")
    say(*(f"Refused: {cause}" for cause in done.refusals))


def shipped(
    archive: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read this archive instead of irpbench's.")
    ] = None,
    proofs: Annotated[
        bool, typer.Option("--proofs", help="Also check the shipped proofs on this machine.")
    ] = False,
    literature: Annotated[
        bool,
        typer.Option("--literature", help="Also load later tables, and our DIMACS results."),
    ] = False,
    variants: Annotated[
        bool,
        typer.Option(
            "--variants",
            help="Also load our results for the paper's Tables 4 to 6, and both our and the "
            "published results for order-up-to with one vehicle.",
        ),
    ] = False,
    jobs: JobsOption = None,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Add the results that come with irpbench to the store.

    Every plan is checked again. A lower bound is shown as "recorded" until --proofs has checked its
    proof on this machine. The exit code is 1 if that check finds a fault.

    \b
    Examples:
      irpbench import shipped && irpbench audit
      irpbench import shipped --proofs --literature --variants
    """
    from irpbench.importing.shipped import import_shipped

    done = import_shipped(
        db, archive, proofs=proofs, literature=literature, variants=variants, jobs=jobs
    )
    if as_json:
        print_json(asdict(done))
    else:
        say(
            f"Shipped results for {done.rows} rows: checked plans {done.plans}, "
            f"recorded as optimal {done.optimal}, recorded as infeasible {done.infeasible}; "
            f"new runs {done.added}"
        )
        if proofs:
            say(f"Shipped proofs {CHECKED}: {done.proofs}")
        if literature or variants:
            say(f"Published rows from the literature: {done.claims}")
    print_faults(done.faults)
    if proofs and done.faults:
        raise typer.Exit(EXIT_FINDING)


_HELP = """Add published tables, plans, proofs or another store.

\b
Examples:
  irpbench import claims results.xlsx --source lab-b
  irpbench import plans solutions/ --source mine
"""
GROUP = _HELP, {command.__name__: command for command in (claims, plans, proofs, store, shipped)}
