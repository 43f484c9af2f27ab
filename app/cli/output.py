"""What commands share in speaking to the user: results on standard output, the rest on error."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from irpbench.db import DEFAULT_PATH
from irpbench.outputs.typesetting import text_lines, visible
from irpbench.problem.numbers import Number, rounded, rounded_down
from irpbench.reports.listing import Column, Listing

EXIT_FINDING = 1
EXIT_USAGE = 2
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141

DEFAULT_DB = DEFAULT_PATH

DbOption = Annotated[
    Path, typer.Option("--db", metavar="FILE", help="The file that keeps results.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
OverwriteOption = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Replace a file even if it is not an earlier output of this kind."
    ),
]


def print_json(value: object) -> None:
    """Print strict JSON. Exact numbers become JSON numbers; paths and dates become text."""
    typer.echo(json.dumps(value, indent=2, allow_nan=False, default=_plain))


def _plain(value: object) -> object:
    if isinstance(value, Fraction | Decimal):
        return int(value) if value == int(value) else float(value)
    return str(value)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. Those of numbers are set to the right, and None is a dash."""
    body = (["-" if cell is None else str(cell) for cell in row] for row in rows)
    columns = [
        Column(title, cells, text=not all(map(_is_figure, cells)))
        for title, *cells in zip(header, *body, strict=True)
    ]
    typer.echo("\n".join(text_lines(Listing(columns), blank="")))


def _is_figure(cell: str) -> bool:
    return not cell.strip("0123456789.-+/%~ ")


def money(value: Number | float | None) -> str:
    """A cost to two decimals, or a dash where there is none."""
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else rounded(value)


def money_down(value: Number | float | None) -> str:
    """A lower bound to two decimals, rounded down, or a dash where there is none."""
    return "-" if value is None else rounded_down(value)


def first_few(items: Sequence[object], most: int) -> str:
    """The items with commas between them, cut short after `most`."""
    return ", ".join(map(str, items[:most])) + ", …" * (len(items) > most)


def in_words(counts: Mapping[Any, int]) -> str:
    return ", ".join(f"{what} {count}" for what, count in counts.items())


def say(*lines: str) -> None:
    """Print lines that hold other people's text, with its control characters made visible."""
    for line in lines:
        typer.echo(visible(line))


def note(message: str) -> None:
    """Tell the user something that is not the result. If nobody can be told, the work goes on."""
    with suppress(OSError):
        echo(message, err=True)


def echo(text: str, *, err: bool = False) -> None:
    """Print lines that may quote names from other people's files."""
    typer.echo("\n".join(map(visible, text.split("\n"))), err=err)
