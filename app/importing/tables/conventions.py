"""Settling a table's convention, from what the user states and what its rows show."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TypeVar, get_args

from irpbench.importing.tables.inference import (
    Inference,
    MatchedRow,
    Optima,
    infer_capacity_split,
    infer_initial_stock,
)
from irpbench.importing.tables.parsing.sheet import AmbiguousTable, Remedy
from irpbench.problem import DIMACS, PAPER, Convention, InputError
from irpbench.problem.convention import CapacitySplit, InitialStock
from irpbench.shipped.known import shipped_value

T = TypeVar("T")


def stated_axes(
    whole: Convention | None, split: CapacitySplit | None, stock: InitialStock | None
) -> tuple[CapacitySplit | None, InitialStock | None]:
    """The axes that the user has stated, one by one or as a whole convention."""
    Convention(split or "nearest", stock or "included")  # refuses a misspelt choice
    if whole is None:
        return split, stock
    if whole != Convention(split or whole.capacity_split, stock or whole.initial_stock):
        raise InputError(
            f"--convention {whole.name} contradicts --capacity-split or --initial-stock"
        )
    return whole.capacity_split, whole.initial_stock


def settle(
    rows: Sequence[MatchedRow],
    optima: Optima,
    split: CapacitySplit | None,
    stock: InitialStock | None,
) -> tuple[Convention, tuple[str, str]]:
    """One method's convention, and how each of its axes was found.

    What is stated holds, and its own rows fill in the rest. If they cannot: `AmbiguousTable`.
    """
    found = infer_initial_stock(rows, optima, split)
    matters = any(row.depends_on_split for row in rows)
    dimacs = split != "nearest" and all(_may_be_dimacs(row, optima) for row in rows)
    if stock is None and (found.choice is None or found.mixed):
        remedy = "--initial-stock included|excluded"
        remedies: list[Remedy] = [{"initial_stock": choice} for choice in get_args(InitialStock)]
        if split is None and matters:
            remedy += ", and if need be --capacity-split nearest|floor"
            if not any(
                infer_capacity_split(rows, optima, s).choice for s in get_args(InitialStock)
            ):
                remedies = [asdict(convention) for convention in (PAPER, DIMACS)]
        what = "the initial stock's holding cost is counted"
        raise _ambiguous(what, found, remedy, remedies, dimacs)
    stock, stock_evidence = _chosen("Initial stock", stock, found)
    by_rows = infer_capacity_split(rows, optima, stock)
    if not matters:
        by_rows = replace(by_rows, choice=split or by_rows.choice)
    if split is None and (by_rows.choice is None or by_rows.mixed):
        remedy = "--capacity-split nearest|floor"
        remedies = [{"capacity_split": choice} for choice in get_args(CapacitySplit)]
        what = "the capacity is split among the vehicles"
        raise _ambiguous(what, by_rows, remedy, remedies, dimacs and stock == "excluded")
    split, split_evidence = _chosen("Capacity split", split, by_rows)
    return Convention(split, stock), (split_evidence, stock_evidence)


def _may_be_dimacs(row: MatchedRow, optima: Optima) -> bool:
    """Whether it has the challenge's name, and nothing speaks against that convention."""
    if not row.dimacs or optima.excludes(row, "floor", "excluded"):
        return False
    if row.upper is None or not optima.equals(row, "nearest", "excluded"):
        return True
    problem = replace(row.problems["floor"], convention=DIMACS)
    return optima.net(row.upper, problem, "excluded")[1] >= (shipped_value(problem) or 0)


def _ambiguous(
    what: str, found: Inference[T], remedy: str, remedies: list[Remedy], dimacs: bool
) -> AmbiguousTable:
    """With `dimacs`, the challenge's convention is offered first."""
    if found.mixed:
        said = (
            f"The rows seem to mix conventions, since they disagree on how {what}: "
            f"{found.evidence}. If they are of several methods, name the column that tells them "
            "apart, as in --column method=NAME, or add a column `convention`. If they are of one, "
            "state it"
        )
    else:
        said = f"The rows do not show how {what}: {found.evidence}. State it"
    cause = f"the convention is ambiguous, so nothing was imported. {said} with {remedy}"
    if dimacs and not found.mixed:
        cause += ". The names are those of the DIMACS challenge, so its convention is the likeliest"
        remedies = [{"convention": DIMACS}, *remedies]
    return AmbiguousTable(cause, remedies=remedies)


def _chosen(axis: str, stated: T | None, found: Inference[T]) -> tuple[T, str]:
    if stated is None:
        assert found.choice is not None
        return found.choice, f"{axis}: {found.choice}, inferred: {found.evidence}."
    if found.choice in (None, stated) and not found.mixed:
        return stated, f"{axis}: {stated}, as stated."
    against = "disagree" if found.mixed else f"say {found.choice}"
    return stated, f"{axis}: {stated}, as stated, BUT the rows {against}: {found.evidence}."
