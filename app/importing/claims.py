"""Other people's tables of bounds: each row matched to its problem, in its method's convention."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field, replace
from pathlib import Path
from typing import get_args

from irpbench.db import ClaimCounts, Store, StoreLike, require_free_name
from irpbench.importing.tables.advice import with_commands
from irpbench.importing.tables.parsing.sheet import AmbiguousTable
from irpbench.importing.tables.reader import MethodImport, Preview, TableReader
from irpbench.importing.tables.request import Holding, InstanceSet, Request, Suffix
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Convention, InputError
from irpbench.problem.claim import Claim, Source
from irpbench.problem.convention import CapacitySplit, InitialStock
from irpbench.problem.display import Displayed, Row

_PASSED = {"header": "repeated headers", "summary": "averages and totals", "note": "notes"}
_MOST_LISTED = 20


@dataclass(frozen=True, slots=True, repr=False)
class ClaimImport(Displayed):
    """What `import_claims` read and stored.

    Attributes:
        source: The source's name.
        claims: The rows that were read, of all methods.
        counts: How many of them were `added`, `unchanged` or `replaced` in the store.
        convention: The table's convention. None if no row was read, if each row states its own, or
            if the methods differ.
        evidence: Sentences that say how the convention was found. With several methods, each begins
            with its method's name.
        columns: The column that was read for each field, where all methods use the same one.
        refused: An error for each row or method that could not be read.
        notes: Remarks on the table, such as its unused columns.
        methods: The same details for each method.
        passed_over: How many lines were skipped as a repeated `header`, a `summary` or a `note`.
    """

    source: str
    claims: tuple[Claim, ...]
    counts: ClaimCounts
    convention: Convention | None
    evidence: tuple[str, ...]
    columns: Mapping[str, str]
    refused: tuple[InputError, ...]
    notes: tuple[str, ...]
    methods: tuple[MethodImport, ...] = ()
    passed_over: Mapping[str, int] = field(default_factory=dict)

    def _rows(self) -> Iterable[object]:
        return self.claims

    def _summary(self) -> Row:
        counts = {"claims": len(self.claims), **asdict(self.counts), "refused": len(self.refused)}
        return {
            "source": self.source,
            **counts,
            "convention": self.convention and self.convention.name,
        }


def import_claims(
    store: StoreLike,
    file: str | os.PathLike[str],
    source: str | Source,
    *,
    capacity_split: CapacitySplit | None = None,
    initial_stock: InitialStock | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    significant_digits: int | None = None,
    instance: str | os.PathLike[str] | None = None,
    options: ProblemOptions | None = None,
    method: str | None = None,
    holding: Holding | None = None,
    periods: int | None = None,
    set: InstanceSet | None = None,
    suffix: Suffix | None = None,
    dry_run: bool = False,
) -> ClaimImport:
    """Import a table of published bounds and times, for `audit` to judge.

    A row that cannot be read does not stop the others. The convention is inferred from the rows
    whose optimum is known, unless it is stated. A method whose rows do not settle it is refused.

    Args:
        store: The store that keeps the rows. It is created if need be.
        file: A CSV, TSV, aligned text, Excel or `.solu` file.
        source: The name to store the rows under, or a `Source` that also describes them. Each of
            several methods becomes the source `SOURCE/METHOD`.
        capacity_split: How the table rounds each vehicle's share of the capacity: `nearest` or
            `floor`.
        initial_stock: Whether its costs have the initial stock's holding cost `included` or
            `excluded`.
        columns: The column of a field by name, letter or number, as in `{"upper_bound": "ALNS"}`.
        sheet: The sheet to read in a workbook.
        significant_digits: How many digits are real, if the values are padded with zeros.
        instance: An instance file, or a folder of them, that the rows name.
        options: The fleet, convention and variant that all rows are about.
        method: Read only this one of the table's methods.
        holding: The holding cost, `low` or `high`, that names such as `abs1n5` leave out.
        periods: The number of periods that such names leave out.
        set: The set, `small` or `large`, that names such as `abs1n50` leave out.
        suffix: Whether the 2 in `abs1n5_2` is the number of vehicles (`k`) or one less (`k-1`).
        dry_run: Read the table, but store nothing.

    Raises:
        InputError: If the table can be read in several ways. The message lists the commands that
            choose one.
    """
    source = source if isinstance(source, Source) else Source(source)
    require_free_name(source.name)
    kinds = {"holding": (holding, Holding), "set": (set, InstanceSet), "suffix": (suffix, Suffix)}
    for name, (value, kind) in kinds.items():
        if value not in (None, *get_args(kind)):
            raise InputError(f"--{name} is {' or '.join(get_args(kind))}, not {value!r}")
    request = Request(
        db=store.path if isinstance(store, Store) else Path(store),
        file=str(file),
        source=source,
        options=options or ProblemOptions(),
        columns=columns or {},
        capacity_split=capacity_split,
        initial_stock=initial_stock,
        sheet=sheet,
        method=method,
        significant_digits=significant_digits,
        instance=None if instance is None else str(instance),
        holding=holding,
        periods=periods,
        set=set,
        suffix=suffix,
        dry_run=dry_run,
    )
    preview = _previewed(request)
    for place, found in enumerate(preview.methods):
        if found.claims and not dry_run:
            counts = Store.open(store).add_claims(replace(source, name=found.source), found.claims)
            preview.methods[place] = replace(found, counts=counts)
    return _summary(source.name, preview)


def _previewed(request: Request) -> Preview:
    """The table, with commands added to every question that it raises."""
    reader = TableReader(request)
    try:
        preview = Preview(reader, request)
    except AmbiguousTable as ambiguity:
        raise with_commands(ambiguity, request, reader) from None
    if preview.ambiguity:
        notes = [_about(m, note) for m in preview.methods for note in m.notes if "swapped" in note]
        asked = with_commands(preview.ambiguity, request, reader, *notes)
        if not request.dry_run:
            raise asked
        preview.refused.append(asked)
        return preview
    preview.refused += [
        with_commands(found.ambiguity, replace(request, method=found.method), reader)
        for found in preview.methods
        if found.ambiguity
    ]
    return preview


def _summary(source: str, preview: Preview) -> ClaimImport:
    methods, table = preview.methods, preview.table
    conventions = {found.convention for found in methods if found.claims}
    notes = [_about(found, note) for found in methods for note in found.notes] + preview.notes
    if table.unused:
        notes.append(f"Columns not used: {_listed(table.unused)}; --column maps them.")
    for kind, lines in table.passed.items():
        where = f"line{'s' * (len(lines) > 1)} {_listed(lines)}"
        notes.append(f"Passed over as {_PASSED[kind]}: {len(lines)} ({where}).")
    return ClaimImport(
        source=source,
        claims=tuple(claim for found in methods for claim in found.claims),
        counts=ClaimCounts(*map(sum, zip(*(astuple(m.counts) for m in methods), strict=True))),
        convention=conventions.pop() if len(conventions) == 1 else None,
        evidence=tuple(_about(found, line) for found in methods for line in found.evidence),
        columns={
            name: column
            for name, column in table.columns.used.items()
            if all(found.columns.get(name) == column for found in methods)
        },
        refused=tuple(preview.refused),
        notes=tuple(notes),
        methods=tuple(methods),
        passed_over={kind: len(table.passed.get(kind, ())) for kind in _PASSED},
    )


def _about(found: MethodImport, text: str) -> str:
    return f"{found.method}: {text}" if found.method else text


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more
