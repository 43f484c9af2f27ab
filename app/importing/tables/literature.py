"""The literature's names for the benchmark, such as `abs1n5_2`, which say only part of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from irpbench.importing.tables.parsing.figures import ClaimRow, read_traits
from irpbench.importing.tables.parsing.sheet import AmbiguousTable, Remedy
from irpbench.importing.tables.parsing.traits import read_class
from irpbench.importing.tables.request import Request
from irpbench.loading.names import Named, bare_name
from irpbench.problem import Benchmark, InputError, benchmarks
from irpbench.problem.formats.numerals import quote

_NAME = re.compile(
    r"(?:(?P<set>[sl])_(?=abs))?(?:abs)?(?P<replicate>[0-9]{1,2})n(?P<customers>[0-9]{1,3})"
    r"(?:[ _-](?P<k>k=?)?(?P<suffix>[0-9]))?(?:[ _-](?P<class>[a-z0-9_]+))?"
)
_TRAITS = {"holding": "the holding level", "periods": "the number of periods", "set": "the set"}
_LEAST_LARGE = 50


@dataclass(frozen=True, slots=True)
class _Parts:
    replicate: int
    customers: int
    suffix: int | None
    vehicles: int | None
    traits: Mapping[str, str]


def _parts(row: ClaimRow) -> _Parts | None:
    match = _NAME.fullmatch(bare_name(row.name))
    own = read_class(match["class"]) if match and match["class"] else {}
    if match is None or own is None:
        return None
    if match["set"]:
        own["set"] = "small" if match["set"] == "s" else "large"
    folder = re.split(r"[\\/]", row.name.lower())[-2:-1]
    if folder and (level := re.search(r"(high|low)(?:\D*[ht]([36]))?", folder[0])):
        own |= {"holding": level[1]} | ({"periods": level[2]} if level[2] else {})
    traits = dict(row.traits)
    for name, value in own.items():
        traits[name] = value if traits.get(name, value) == value else f"{traits[name]} and {value}"
    number = int(match["suffix"]) if match["suffix"] else None
    suffix, vehicles = (None, number) if match["k"] or match["set"] else (number, None)
    return _Parts(int(match["replicate"]), int(match["customers"]), suffix, vehicles, traits)


class Literature:
    """Reads the names of one table, whose rows together show what suffixes and classes mean."""

    def __init__(self, rows: Sequence[ClaimRow], request: Request) -> None:
        self._request = request
        self._given = {n: str(value) for n in _TRAITS if (value := getattr(request, n))}
        parts = [found for row in rows if (found := _parts(row))]
        self._suffixes = sorted({found.suffix for found in parts if found.suffix is not None})
        small = [found for found in parts if found.customers < _LEAST_LARGE]
        self._class_alone_is_large = all("periods" in found.traits for found in small)
        self._twin = "small" if small else "large"

    def find(self, row: ClaimRow, vehicles: int | None) -> Named | None:
        """None for a name of another kind. `vehicles` is what the row's other cells say."""
        if (parts := _parts(row)) is None:
            return None
        benchmark = self._benchmark(row, parts)
        if parts.suffix is None or vehicles is not None:
            return Named(benchmark.label, parts.vehicles)
        return Named(benchmark.label, self._vehicles(parts.suffix))

    def require_agreement(self, row: ClaimRow, benchmark: Benchmark) -> None:
        """A folder holds one `abs1n5`, but a table may have one for each class."""
        if parts := _parts(row):
            for name in ("holding", "periods"):
                own = str(getattr(benchmark, name))
                if (said := parts.traits.get(name, own)) != own:
                    raise InputError(
                        f"{_TRAITS[name]} is {quote(said)} in the row, but {own} in the file for "
                        f"{quote(row.name)}"
                    )

    def _benchmark(self, row: ClaimRow, parts: _Parts) -> Benchmark:
        traits = {**self._given, **parts.traits}
        size = parts.customers
        if traits.pop("customers", str(size)) not in (str(size), str(size + 1)):
            raise InputError(f"{quote(row.name)} stands beside another number of customers")
        alone = "holding" in parts.traits and not {"periods", "set"} & traits.keys()
        if alone and self._class_alone_is_large and size >= _LEAST_LARGE:
            traits["set"] = "large"
        found = [
            benchmark
            for benchmark in benchmarks()
            if (benchmark.replicate, benchmark.customers) == (parts.replicate, size)
            and all(str(getattr(benchmark, name)) == value for name, value in traits.items())
        ]
        if not found:
            said = "".join(f", {name} {quote(value)}" for name, value in traits.items())
            raise InputError(
                f"the benchmark has no instance with replicate {parts.replicate}, "
                f"customers {size}{said}"
            )
        choices = {
            name: values
            for name in ("holding", "periods")
            if len(values := list(dict.fromkeys(getattr(b, name) for b in found))) > 1
        }
        if choices:
            lacking = " and ".join(_TRAITS[name] for name in choices)
            raise AmbiguousTable(
                f"the name {quote(row.name)} lacks {lacking}; "
                f"give {' and '.join(f'--{name}' for name in choices)}, or add a column",
                remedies=self._remedies(row, choices),
            )
        # The two sets share five instances, number for number, so that either label is right.
        return next((b for b in found if b.set == self._twin), found[0])

    def _remedies(self, row: ClaimRow, choices: Mapping[str, list[object]]) -> list[Remedy]:
        """Where the title seems to say it, only that is offered."""
        hints = read_traits(row.hints)
        narrowed = {
            name: [value for value in values if str(value) == hints.get(name)] or values
            for name, values in choices.items()
        }
        hinted = {"set": hints["set"]} if "set" in hints and "set" not in self._given else {}
        return [dict(zip(narrowed, v, strict=True)) | hinted for v in product(*narrowed.values())]

    def _vehicles(self, suffix: int) -> int:
        """Collections number their fleets of 2 to 5 vehicles from 1 to 4, or from 2 to 5."""
        reading, stated = self._request.suffix, self._request.options.vehicles
        least, most = self._suffixes[0], self._suffixes[-1]
        if reading is None and least == most and stated in (suffix, suffix + 1):
            return stated or suffix
        if reading is None and (least <= 1) != (most >= 5):
            reading = "k-1" if least <= 1 else "k"
        if reading is None:
            raise AmbiguousTable(
                f"the suffixes of the names ({', '.join(map(str, self._suffixes))}) may be the "
                "number of vehicles or one less; say which with --suffix k or --suffix k-1",
                remedies=[{"suffix": "k"}, {"suffix": "k-1"}],
            )
        return suffix + (reading == "k-1")
