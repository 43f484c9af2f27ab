"""Settling a table's convention, from what the user states and what its rows show."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from irpbench.db import Store
from irpbench.importing.inference import (
    Inference,
    Optima,
    Reading,
    infer_capacity_split,
    infer_initial_stock,
)
from irpbench.problem import Convention, InputError
from irpbench.problem.convention import CapacitySplit, InitialStock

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


def known_optima(store: Store | str | os.PathLike[str]) -> Optima:
    """A store that does not exist yet is not created for this: the table may still be refused."""
    if isinstance(store, Store):
        return Optima(store.runs())
    return Optima(Store(store, read_only=True).runs() if _has_content(Path(store)) else ())


def _has_content(path: Path) -> bool:
    try:
        return path.stat().st_size > 0
    except OSError:
        return False


def settle(
    rows: Sequence[Reading],
    optima: Optima,
    split: CapacitySplit | None,
    stock: InitialStock | None,
    file: str,
) -> tuple[Convention, list[str]]:
    """What is stated holds. The rows fill in the rest, and are heard where they disagree."""
    found = infer_initial_stock(rows, optima, split)
    if stock is None and found.choice is None:
        also = split is None and any(row.depends_on_split for row in rows)
        remedy = "--initial-stock included|excluded"
        remedy += ", and if need be --capacity-split nearest|floor" * also
        raise _ambiguous("the initial stock's holding cost is counted", found, remedy, file)
    stock, stock_evidence = _chosen("Initial stock", stock, found)
    by_rows = infer_capacity_split(rows, optima, stock)
    if not any(row.depends_on_split for row in rows):
        by_rows = replace(by_rows, choice=split or by_rows.choice)
    if split is None and by_rows.choice is None:
        remedy = "--capacity-split nearest|floor"
        raise _ambiguous("the capacity is split among the vehicles", by_rows, remedy, file)
    split, split_evidence = _chosen("Capacity split", split, by_rows)
    return Convention(split, stock), [split_evidence, stock_evidence]


def _ambiguous(what: str, found: Inference[T], remedy: str, file: str) -> InputError:
    return InputError(
        f"the convention is ambiguous, so nothing was imported. The rows do not show how {what}: "
        f"{found.evidence}. State it with {remedy}",
        file,
    )


def _chosen(axis: str, stated: T | None, found: Inference[T]) -> tuple[T, str]:
    if stated is None:
        assert found.choice is not None
        return found.choice, f"{axis}: {found.choice}, inferred: {found.evidence}."
    if found.choice in (None, stated):
        return stated, f"{axis}: {stated}, as stated."
    return (
        stated,
        f"{axis}: {stated}, as stated, BUT the rows say {found.choice}: {found.evidence}.",
    )
