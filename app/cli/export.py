"""`irpbench export` and what it can write."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from irpbench.cli.audit import print_faults
from irpbench.cli.generate import model_command
from irpbench.cli.options import option_group, output_option
from irpbench.cli.output import DEFAULT_DB, DbOption, JsonOption, OverwriteOption, note, print_json
from irpbench.cli.selecting import StoreOnlyOption, StoreRows
from irpbench.db import Store, Table
from irpbench.outputs.tables import encode_table, format_of, table_destination
from irpbench.problem import PAPER, Convention, InputError

_HELP = """Write tables, plans, proofs, models or a paper's supplement.

\b
Examples:
  irpbench export audit --output verdicts.csv
  irpbench export best --output paper.solu
  irpbench export table runs --output runs.parquet
  irpbench export plans --output certificates
  irpbench export bundle 'H3low-*n5' --output supplement.zip
"""

SourceOption = Annotated[
    str | None, typer.Option("--source", metavar="NAME", help="Only this source's results.")
]


@dataclass(frozen=True)
class TableOutput:
    """Where a table goes: to a file, or else to standard output."""

    path: Path | None
    format: str
    overwrite: bool
    as_json: bool

    def emit(self, table: Table, what: str, data: bytes | None = None) -> None:
        """Write the table, or `data` in its place. With --json, a file's rows are printed too."""
        data = encode_table(table, self.format) if data is None else data
        if self.path is None:
            typer.echo(data, nl=False)
            return
        table_destination(self.path, what, self.format, table.columns, self.overwrite).write(data)
        note(f"Rows written to {self.path}: {len(table.rows)}")
        if self.as_json:
            typer.echo(encode_table(table, "json"), nl=False)


@option_group
def _table_output(
    output: Annotated[
        Path | None, output_option("FILE", "Write to this file, not to standard output.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="csv, parquet, latex or json. The default follows the file's suffix.",
        ),
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> TableOutput:
    format = (format or (format_of(output) if output else "json" if as_json else "csv")).lower()
    if output is None and (format == "parquet" or (as_json and format != "json")):
        raise InputError(f"name a file for the {format} output with --output")
    return TableOutput(output, format, overwrite, as_json)


def export_audit(
    rows: StoreRows,
    to: TableOutput,
    source: SourceOption = None,
    store_only: StoreOnlyOption = False,
) -> None:
    """Write the verdicts of `audit` as a table.

    A LaTeX table leaves out the reasons, to fit on a page.

    \b
    Examples:
      irpbench export audit 'H3low-*' --vehicles 2 --output table.tex
    """
    from irpbench.auditing import audit
    from irpbench.exporting.results import audit_table

    Store.open(rows["store"], "update")
    result = audit(**rows, source=source, store_only=store_only)
    to.emit(audit_table(result, reasons=to.format != "latex"), "a table of verdicts")
    print_faults(result.faults)


def export_best(
    rows: StoreRows,
    convention: Convention | None,
    to: TableOutput,
    store_only: StoreOnlyOption = False,
) -> None:
    """Write the best known costs as a table or a .solu file.

    A .solu file holds costs in one convention: the paper's, unless --convention names another.

    \b
    Examples:
      irpbench export best --convention dimacs --output dimacs.solu
    """
    from irpbench.auditing import best
    from irpbench.exporting.results import best_table, to_solu

    Store.open(rows["store"], "update")
    solu = to.format == "solu"
    found = best(**rows, convention=convention or (PAPER if solu else None), store_only=store_only)
    if not solu:
        return to.emit(best_table(found), "a table of best values")
    text = to_solu(found)
    lines = Table((), (), tuple((line,) for line in text.splitlines() if line[0] == "="))
    replace(to, as_json=False).emit(lines, "a table of best values", text.encode())
    if to.as_json:
        print_json([row.as_json() for row in found])


def export_table(
    table: Annotated[
        str, typer.Argument(metavar="NAME_OR_SQL", help="A table or view, or a SELECT statement.")
    ],
    to: TableOutput,
    db: DbOption = DEFAULT_DB,
) -> None:
    """Write a table of the store, or the result of an SQL query.

    \b
    Examples:
      irpbench export table claims --output claims.parquet
      irpbench export table 'SELECT label, cost, seconds FROM runs' --format latex
    """
    sql = f'SELECT * FROM "{table}"' if table.isidentifier() else table
    to.emit(Store.open(db, "read").query(sql), "a query's table")


def export_plans(
    rows: StoreRows,
    convention: Convention | None,
    output: Annotated[Path | None, output_option("DIR", "The folder, or one .csv file.")] = None,
    source: SourceOption = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="json (certificates, the default), dimacs (text) or csv (each delivery).",
        ),
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write the cheapest checked plan of each problem.

    With --format dimacs, each plan goes to out_NAME.txt, the name that the challenge's verifier
    expects. Only problems in the DIMACS convention are then written, unless --convention names
    another. With --format csv, all plans go into one table, unless --output is a folder.

    \b
    Examples:
      irpbench export plans H3low-4n35 --vehicles 5 --convention paper --output certificates
      irpbench export plans 'H3low-*n5' --format csv --output deliveries.csv
    """
    from irpbench.exporting import files
    from irpbench.exporting.choice import Choice

    choice = Choice(**rows, source=source, convention=convention)
    one_file = output is not None and output.suffix.lower() == ".csv" and not output.is_dir()
    format = (format or ("csv" if one_file else "json")).lower()
    if format == "csv" and (one_file or output is None):
        table = files.delivery_table(choice.plans())
        return _table_output(output, format, overwrite, as_json).emit(table, files.DELIVERIES)
    if output is None:
        raise InputError("name a folder for the plans with --output")
    written = files.export_plans(choice, output, format=format, overwrite=overwrite)
    _tell_of(written, f"Plans written to {output}", as_json)


def export_proofs(
    rows: StoreRows,
    output: Annotated[Path, output_option("DIR", "The folder.")],
    source: SourceOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write the best checked proof of each problem.

    `irpbench verify` checks such a file, and `irpbench solve --resume` continues its search.

    \b
    Examples:
      irpbench export proofs 'H6low-*n10' --vehicles 3 --output proofs
    """
    from irpbench.exporting import files
    from irpbench.exporting.choice import Choice

    written = files.export_proofs(Choice(**rows, source=source), output, overwrite=overwrite)
    _tell_of(written, f"Proofs written to {output}", as_json)


def _tell_of(files: list[Path], what: str, as_json: bool) -> None:
    if as_json:
        print_json([{"file": path} for path in files])
    note(f"{what}: {len(files)}")


def export_bundle(
    rows: StoreRows,
    convention: Convention | None,
    output: Annotated[Path, output_option("PATH", "A new folder, or a .zip file.")],
    source: SourceOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a supplement for a paper that anyone can check.

    It holds the best plans and proofs, their problems, the specification of proofs, and the
    checkers. A reader runs `python check.py` in it, which needs only NumPy and msgspec.

    \b
    Examples:
      irpbench export bundle 'H3low-*n5' --vehicles 2 --output supplement.zip
    """
    from irpbench.exporting import bundle
    from irpbench.exporting.choice import Choice

    choice = Choice(**rows, source=source, convention=convention)
    counts = bundle.export_bundle(choice, output, overwrite=overwrite)
    if as_json:
        print_json({"output": output, **asdict(counts)})
    note(
        f"Problems written to {output}: {counts.problems}, of which {counts.plans} with a plan, "
        f"{counts.proofs} with a proof, and {counts.settled} proved optimal or infeasible. "
        "In the bundle, `python check.py` checks them."
    )


def export_shipped(
    output: Annotated[Path, output_option("FILE", "The archive.")],
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Discard the archive's old results, even better ones.")
    ] = False,
    overwrite: OverwriteOption = False,
    db: DbOption = DEFAULT_DB,
    as_json: JsonOption = False,
) -> None:
    """Rebuild the results that come with irpbench.

    This is for maintainers. The archive is made from the store's runs, and its proofs and the table
    of best known costs are written beside it.

    \b
    Examples:
      irpbench export shipped --output app/shipped/data/appendix-results.jsonl.xz
    """
    from irpbench.exporting import shipped

    counts = shipped.export_shipped(db, output, fresh=fresh, overwrite=overwrite)
    if as_json:
        print_json(
            {key: value for key, value in asdict(counts).items() if key not in ("added", "claims")}
        )
    else:
        typer.echo(
            f"{output} covers {counts.rows} rows: {counts.plans} with a plan, "
            f"{counts.optimal} proved optimal and {counts.infeasible} proved infeasible. "
            f"Proofs packed: {counts.proofs}."
        )
    print_faults(counts.faults)


_COMMANDS = {
    "audit": export_audit,
    "best": export_best,
    "table": export_table,
    "plans": export_plans,
    "proofs": export_proofs,
    "bundle": export_bundle,
    "model": model_command,
    "shipped": export_shipped,
}
GROUP = _HELP, _COMMANDS
