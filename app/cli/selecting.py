"""The arguments by which `audit`, `best`, `compare` and `export` choose rows of the store."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, TypedDict

import typer

from irpbench.cli.options import option_group
from irpbench.cli.output import DEFAULT_DB, DbOption, note
from irpbench.problem import Convention, InputError, limits

VehiclesOption = Annotated[
    list[str] | None,
    typer.Option("--vehicles", metavar="K", help="Numbers of vehicles, as in 2 or 1,3 or 1-5."),
]
StoreOnlyOption = Annotated[
    bool,
    typer.Option(
        "--store-only", help="Ignore the results that come with irpbench, unless imported."
    ),
]

_MOST_VALUES = 100_000


class StoreRows(TypedDict):
    """The keywords by which the library's functions choose rows."""

    store: Path
    labels: list[str]
    vehicles: tuple[int, ...]


@option_group
def _rows(
    labels: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[LABEL_GLOB]...",
            help="Only these instances, by label or DIMACS name, such as 'H3low-*n5'.",
            show_default=False,
        ),
    ] = None,
    vehicles: VehiclesOption = None,
    db: DbOption = DEFAULT_DB,
) -> StoreRows:
    return StoreRows(store=db, labels=labels or [], vehicles=whole_numbers(vehicles, "--vehicles"))


@option_group
def _convention(
    convention: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this convention: paper or dimacs.")
    ] = None,
) -> Convention | None:
    return Convention.named(convention) if convention else None


def words(given: Sequence[str] | None) -> list[str]:
    """The values of an option that may be repeated, or hold several with commas between."""
    return [word.strip() for value in given or () for word in value.split(",")]


def whole_numbers(texts: Sequence[str] | None, flag: str) -> tuple[int, ...]:
    """Read an option that may be repeated, and may hold lists and ranges."""
    numbers: list[int] = []
    for part in words(texts):
        match = re.fullmatch(r"([0-9]{1,10})(?:(?:-|\.\.)([0-9]{1,10}))?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise InputError(f"{flag} takes whole numbers, as in 2 or 1,3 or 1-5, not {part!r}")
        limits.at_most(len(numbers) + len(span), _MOST_VALUES, f"values of {flag}")
        numbers += span
    return tuple(dict.fromkeys(numbers))


def note_if_new(db: Path) -> None:
    """A mistyped --db would otherwise look like a store with nothing in it."""
    if not os.path.lexists(db):
        note(
            f"There is no store at {db}, so a new one is made. It holds only the paper's appendix."
        )
