"""The problem that each row of a table is about, under every convention."""

from dataclasses import replace
from functools import cached_property
from typing import get_args

from irpbench.importing.tables.inference import MatchedRow
from irpbench.importing.tables.literature import Literature
from irpbench.importing.tables.parsing.figures import ClaimRow
from irpbench.importing.tables.parsing.sheet import EMPTY, AmbiguousTable, Remedy, cell_at
from irpbench.importing.tables.parsing.table import ClaimTable
from irpbench.importing.tables.parsing.traits import read_fleet
from irpbench.importing.tables.parsing.vocabulary import MEASURES, meaning
from irpbench.importing.tables.request import Request
from irpbench.loading.names import InstanceFinder, Named
from irpbench.loading.options import ProblemOptions, parse_variant_options
from irpbench.loading.problems import with_features
from irpbench.problem import Convention, InputError, Problem, find_benchmark
from irpbench.problem.convention import CapacitySplit
from irpbench.problem.formats.numerals import quote
from irpbench.problem.record import label_of

Matched = list[tuple[ClaimRow, MatchedRow]]

_FLOOR = Convention("floor", "included")
# A column with a number above this counts something else than vehicles.
_LARGEST_FLEET = 50


class RowMatcher:
    """Finds the problem of each row under both capacity splits."""

    def __init__(self, catalogue: InstanceFinder, table: ClaimTable, request: Request) -> None:
        self._catalogue, self._options = catalogue, request.options
        self._literature = Literature(table.rows, request)
        self._table = table
        self._restated: dict[tuple[int, Convention], Problem] = {}
        self.notes: dict[str, None] = {}

    def match(self, row: ClaimRow, has_vehicles: bool) -> tuple[ClaimRow, MatchedRow]:
        own = parse_variant_options(row.options)
        in_row = _agreed(row.vehicles, own.vehicles)
        named = self._catalogue.find(row.name) or self._literature.find(row, in_row)
        if named is None:
            raise self._catalogue.unknown(row.name)
        options = ProblemOptions(
            vehicles=_agreed(in_row, self._options.vehicles),
            capacities=own.capacities or self._options.capacities,
            variant=with_features(self._options.variant, own.variant),
        )
        unstated = (named.vehicles, options.vehicles, options.capacities) == (None, None, None)
        if unstated and isinstance(named.instance, str):
            options = replace(options, vehicles=self._assumed_fleet(row, has_vehicles))
        dimacs = isinstance(named.instance, str) and "_abs" in named.instance
        reading = MatchedRow(row.upper, row.lower, self._problems(named, options), dimacs=dimacs)
        problem = reading.problems["floor"]
        if unstated and problem.instance.vehicles == 1:
            self._require_no_fleet_column(1)
        if not isinstance(named.instance, str) and (found := find_benchmark(label_of(problem))):
            self._literature.require_agreement(row, found[0])
        return replace(row, convention=row.convention or own.convention), reading

    def _problems(self, named: Named, options: ProblemOptions) -> dict[CapacitySplit, Problem]:
        """A file that already has the row's fleet is read once, and nothing is split."""
        if not isinstance(named.instance, str) and named.vehicles is None:
            own = self._catalogue.load(named, replace(options, vehicles=None, convention=_FLOOR))
            if options.vehicles in (None, own.instance.vehicles):
                return dict.fromkeys(get_args(CapacitySplit), own)
        return {
            split: self._catalogue.load(
                named, replace(options, convention=Convention(split, "included"))
            )
            for split in get_args(CapacitySplit)
        }

    def problem(self, reading: MatchedRow, convention: Convention) -> Problem:
        """A row's problem in one convention. All methods share it, with its fingerprints."""
        loaded = reading.problems[convention.capacity_split]
        if (id(loaded), convention) not in self._restated:
            self._restated[id(loaded), convention] = loaded.restated(convention)
        return self._restated[id(loaded), convention]

    def _assumed_fleet(self, row: ClaimRow, has_vehicles: bool) -> int:
        if has_vehicles:
            raise InputError("the row gives no number of vehicles")
        assumed = int(row.hints.get("vehicles", 1))
        self._require_no_fleet_column(assumed)
        if "vehicles" in row.hints:
            said = "The number of vehicles is taken from a heading or the sheet's name; "
        else:
            said = "The table gives no number of vehicles, so one is assumed; "
        self.notes[said + "--vehicles or --column vehicles=NAME says otherwise."] = None
        return assumed

    def _require_no_fleet_column(self, assumed: int) -> None:
        """Stop if a column that is not read could give another fleet than the `assumed` one."""
        names = [name for name, fleets in self._fleet_columns.items() if fleets != {assumed}]
        if names:
            remedies: list[Remedy] = [{"columns": {"vehicles": name}} for name in names]
            raise AmbiguousTable(
                f"the row gives no number of vehicles, and the unused column {quote(names[0])} "
                "could hold it; say so with --column vehicles=NAME, or else give --vehicles",
                remedies=[*remedies, {"options": replace(self._options, vehicles=assumed)}],
            )

    @cached_property
    def _fleet_columns(self) -> dict[str, set[int]]:
        """The numbers in each unread column that mostly has small whole ones, by its address."""
        columns, rows = self._table.columns, self._table.rows
        used = {at for method in self._table.methods for at in method.columns.positions.values()}
        found = {}
        for at in range(max(len(row.cells) for row in rows)):
            if at in used or meaning(cell_at(columns.header, at)).field in MEASURES:
                continue
            cells = [cell for row in rows if (cell := cell_at(row.cells, at)).lower() not in EMPTY]
            fleets = [fleet for cell in cells if (fleet := read_fleet(cell))]
            if 2 * len(fleets) > len(cells) and max(fleets) <= _LARGEST_FLEET:
                found[columns.address_at(at)] = set(fleets)
        return found


def _agreed(*counts: int | None) -> int | None:
    given = sorted({count for count in counts if count is not None})
    if len(given) > 1:
        raise InputError(f"both {given[0]} and {given[1]} vehicles are stated")
    return given[0] if given else None
