"""The columns of a table of results, recognised by their usual names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import quote

# For each field: names that leave no doubt, then names that serve where none of those is found.
_NAMES = {
    "instance": (
        "instance instances instancename inst label",
        "name problem problemname file filename",
    ),
    "vehicles": (
        "vehicles k nvehicles numvehicles nbvehicles numberofvehicles noofvehicles",
        "vehicle veh nveh fleet fleetsize",
    ),
    "upper_bound": (
        "upperbound ub upper bestub finalub zub primalbound primal bestupperbound",
        "cost totalcost bestcost best bestknown bks bestvalue bestsolution bestinteger objective "
        "objectivevalue obj objval value solution solutionvalue solutioncost incumbent z",
    ),
    "lower_bound": (
        "lowerbound lb lower bestlb finallb zlb dualbound dual bestlowerbound",
        "bound bestbound objbound",
    ),
    "optimum": ("optimum optimalvalue optimalcost", "opt optimal"),
    "gap": ("gap gappercent gappct", "optimalitygap finalgap mipgap"),
    "seconds": (
        "seconds time runtime runningtime totaltime timeseconds times timesec",
        "cpu cputime walltime elapsed sec secs solvetime solutiontime",
    ),
    "status": ("status", "solved proved proven"),
    "convention": ("convention", ""),
    "options": ("options", ""),
    "table": ("table", ""),
}
FIELDS = tuple(_NAMES)

_RANKS = {
    name: (field, rank)
    for field, tiers in _NAMES.items()
    for rank, names in enumerate(tiers)
    for name in names.split()
}
_VALUES = {"upper_bound", "lower_bound", "optimum"}
_UNIT = re.compile(r"\((.*?)\)|\[(.*?)\]|[ _](ms|s|secs?|seconds|mins?|minutes|h|hours)$")
_SECONDS = {"ms": 0.001, "min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600}


@dataclass(frozen=True, slots=True)
class Columns:
    """Where each field stands in a row, under the `header` as it was written."""

    header: tuple[str, ...]
    positions: Mapping[str, int]

    @property
    def used(self) -> dict[str, str]:
        return {field: self.header[position] for field, position in self.positions.items()}

    @property
    def unused(self) -> list[str]:
        taken = set(self.positions.values())
        return [name for position, name in enumerate(self.header) if name and position not in taken]

    @property
    def time_unit(self) -> float:
        """The seconds in one unit of the time column, as its name gives it: `Time (min)`."""
        match = _UNIT.search(self.used.get("seconds", "").lower())
        return _SECONDS.get("".join(match.groups("")).strip(" ."), 1) if match else 1


def find_columns(cells: Sequence[str], mapped: Mapping[str, str]) -> Columns | None:
    """Read a row as a header; None if it lacks an instance or a value. `mapped` overrides names."""
    for field in mapped:
        if field not in FIELDS:
            raise InputError(f"--column has no field {field!r}; choose from {', '.join(FIELDS)}")
    folded = [_fold(cell) for cell in cells]
    found = {
        field: [(0, i) for i, cell in enumerate(folded) if cell == _fold(name)]
        for field, name in mapped.items()
    }
    if not all(found.values()):
        return None
    taken = {position for options in found.values() for _, position in options}
    for position, cell in enumerate(folded):
        field, rank = _RANKS.get(re.sub(r"[\W_]", "", _UNIT.sub("", cell[:200])), ("", 0))
        if field and field not in mapped and position not in taken:
            found.setdefault(field, []).append((rank, position))
    if "instance" not in found or not _VALUES & found.keys():
        return None
    positions = {field: _only(field, options, cells) for field, options in found.items()}
    return Columns(tuple(cells), positions)


def _fold(name: str) -> str:
    return " ".join(name.casefold().split())


def _only(field: str, options: list[tuple[int, int]], cells: Sequence[str]) -> int:
    best, *others = sorted(options)
    if others and others[0][0] == best[0]:
        first, second = cells[best[1]], cells[others[0][1]]
        remedy = "rename one" if first == second else f"choose with --column {field}=NAME"
        raise InputError(f"both {quote(first)} and {quote(second)} may be the {field}; {remedy}")
    return best[1]
