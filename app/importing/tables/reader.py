"""What a table holds: the claims of each method, or the question that stands in their way."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

from irpbench.db import ClaimCounts, Contents, Store
from irpbench.importing.tables import slips
from irpbench.importing.tables.conventions import settle, stated_axes
from irpbench.importing.tables.inference import MatchedRow, Optima
from irpbench.importing.tables.matching import Matched, RowMatcher
from irpbench.importing.tables.parsing.figures import ClaimRow
from irpbench.importing.tables.parsing.files import TableFile
from irpbench.importing.tables.parsing.sheet import AmbiguousTable, Remedy
from irpbench.importing.tables.parsing.table import MethodTable, parse_claims
from irpbench.importing.tables.repeats import without_repeats
from irpbench.importing.tables.request import Request
from irpbench.loading.names import InstanceFinder
from irpbench.problem import Convention, InputError
from irpbench.problem.claim import Claim
from irpbench.problem.convention import CONVENTIONS
from irpbench.problem.display import Displayed
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.record import label_of


@dataclass(frozen=True, slots=True, repr=False)
class MethodImport(Displayed):
    """What became of one method, whose name is empty where the sheet has no other.

    `rows` are as they were read. They give no `claims` while a `ambiguity` about their convention
    stands. `convention` is None then, and where each row states its own.
    """

    method: str
    source: str
    columns: Mapping[str, str]
    rows: tuple[ClaimRow, ...]
    claims: tuple[Claim, ...] = ()
    counts: ClaimCounts = field(default_factory=ClaimCounts)
    convention: Convention | None = None
    evidence: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    ambiguity: AmbiguousTable | None = None

    def _rows(self) -> Iterable[object]:
        return self.claims


class TableReader:
    """Reads one file under one request or several, and changes nothing."""

    def __init__(self, request: Request) -> None:
        self.file = TableFile(read_bytes(request.file), request.file)
        self.catalogue = InstanceFinder(request.instance)
        self._store = request.db

    @cached_property
    def optima(self) -> Optima:
        """A store that does not exist yet is not created: the table may still be refused."""
        if not os.path.isfile(self._store) or not self._store.stat().st_size:  # noqa: PTH113
            return Optima(Contents())
        return Optima(Store.open(self._store, "read").contents())


class Preview:
    """A table as one request would import it."""

    def __init__(self, reader: TableReader, request: Request) -> None:
        stated = request.options.convention, request.capacity_split, request.initial_stock
        split, stock = stated_axes(*stated)
        self._request = replace(request, capacity_split=split, initial_stock=stock)
        self._reader, self.table = reader, parse_claims(reader.file, request)
        self._matcher = RowMatcher(reader.catalogue, self.table, self._request)
        matched, self.refused = self._match()
        self.notes = list(self._matcher.notes)
        if self.table.rows and request.instance is None and not any(matched.values()):
            self.notes.append(
                "If the rows are about files of your own, name their folder with --instance."
            )
        methods = (method for method in self.table.methods if method.rows or not method.name)
        self.methods = [self._method(method, matched[method.name]) for method in methods]

    @property
    def ambiguity(self) -> AmbiguousTable | None:
        """The question that keeps every method out, if there is one."""
        if any(method.claims for method in self.methods):
            return None
        return next((method.ambiguity for method in self.methods if method.ambiguity), None)

    def _match(self) -> tuple[dict[str, Matched], list[InputError]]:
        """A name that fails is refused once, however many methods stand beside it."""
        matched: dict[str, Matched] = {method.name: [] for method in self.table.methods}
        refused = {(error.line, error.cause): error for error in self.table.refused}
        file, asked = self._request.file, list[AmbiguousTable]()
        for method in self.table.methods:
            for row in method.rows:
                try:
                    pair = self._matcher.match(row, "vehicles" in method.columns.positions)
                    matched[method.name].append(pair)
                except InputError as error:
                    refused[row.line, str(error)] = InputError(str(error), file, row.line)
                    if isinstance(error, AmbiguousTable):
                        asked.append(AmbiguousTable(error.cause, file, row.line, error.remedies))
        if asked and not any(matched.values()):
            raise max(asked, key=lambda found: len(found.remedies[0]))
        _require_agreement((row for pairs in matched.values() for row, _ in pairs), self._request)
        for own in self.table.methods:
            matched[own.name], twice = without_repeats(matched[own.name], own.columns, file)
            refused |= {(error.line, error.cause): error for error in twice}
        return matched, sorted(refused.values(), key=lambda error: error.line or 0)

    def _method(self, table: MethodTable, matched: Matched) -> MethodImport:
        request, rows = self._request, tuple(row for row, _ in matched)
        source = request.source.name + f"/{table.name}" * bool(table.name)
        notes = (*table.notes, *slips.swapped(rows, table.columns))
        found = MethodImport(table.name, source, table.columns.used, rows, notes=notes)
        if readings := [reading for row, reading in matched if row.convention is None]:
            axes = request.capacity_split, request.initial_stock
            try:
                convention, evidence = settle(readings, self._reader.optima, *axes)
            except AmbiguousTable as asked:
                cause = f"{table.name}: " * bool(table.name) + asked.cause
                question = AmbiguousTable(cause, request.file, remedies=asked.remedies)
                return replace(found, ambiguity=question)
            found = replace(found, convention=convention, evidence=evidence)
        claims = [self._claim(found, *pair) for pair in matched]
        if any(row.options for row in rows):
            variants = Counter(claim.problem.variant.options() or "none" for claim in claims)
            notes += (f"Rows by variant: {'; '.join(f'{v}: {n}' for v, n in variants.items())}.",)
        if not any(row.gap_has_sign for row in rows):
            claims, said = slips.gaps_in_percent(claims)
            notes += tuple(said)
        return replace(found, claims=tuple(claims), notes=notes)

    def _claim(self, method: MethodImport, row: ClaimRow, reading: MatchedRow) -> Claim:
        own = row.convention or method.convention
        assert own is not None
        others = [] if row.convention else _others(own, reading, self._request)
        problem = self._matcher.problem(reading, own)
        return Claim(
            source=method.source,
            label=label_of(problem),
            problem=problem,
            upper=row.upper,
            lower=row.lower,
            infeasible=row.infeasible,
            gap=row.gap,
            seconds=row.seconds,
            table=row.table,
            line=row.line,
            alternatives=tuple(self._matcher.problem(reading, other) for other in others),
        )


def _require_agreement(rows: Iterable[ClaimRow], request: Request) -> None:
    """An option never overrides what a row says of its own convention or policy."""
    options = request.options
    stated = set(filter(None, (request.capacity_split, request.initial_stock)))
    for row in rows:
        remedy: Remedy
        if row.convention and not stated <= set(astuple(row.convention)):
            given = options.convention.name if options.convention else "/".join(sorted(stated))
            said = f"the convention {row.convention.name}, but the options say {given}"
            remedy = {"capacity_split": None, "initial_stock": None, "convention": None}
        elif options.variant.policy == "ou" and "--policy ml" in row.options:
            said = "the policy ML, but the options say OU"
            remedy = {"options": replace(options, variant=replace(options.variant, policy="ml"))}
        else:
            continue
        cause = f"the table and the options disagree: the row has {said}"
        raise AmbiguousTable(cause, request.file, row.line, [remedy])


def _others(own: Convention, reading: MatchedRow, request: Request) -> Sequence[Convention]:
    """The conventions that nobody has ruled out and that would change the row, nearest first."""
    split = request.capacity_split if reading.depends_on_split else own.capacity_split
    found = [
        other
        for other in CONVENTIONS
        if other != own
        and split in (None, other.capacity_split)
        and request.initial_stock in (None, other.initial_stock)
    ]
    return sorted(
        found,
        key=lambda c: (
            c.initial_stock != own.initial_stock,
            c.capacity_split != own.capacity_split,
        ),
    )
