"""All that was asked of an import, and the command line that asks the same."""

import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from irpbench.db import DEFAULT_PATH
from irpbench.importing.tables.parsing.methods import Wishes
from irpbench.importing.tables.parsing.sheet import Remedy
from irpbench.loading.options import ProblemOptions
from irpbench.problem.claim import Source
from irpbench.problem.convention import CapacitySplit, InitialStock
from irpbench.problem.numbers import spell

Holding = Literal["low", "high"]
InstanceSet = Literal["small", "large"]
Suffix = Literal["k", "k-1"]

_PLAIN = (
    *("sheet", "method", "instance", "holding", "periods", "set", "suffix"),
    *("significant_digits", "capacity_split", "initial_stock"),
)


@dataclass(frozen=True, kw_only=True)
class Request(Wishes):
    """The arguments of `import_claims`."""

    db: Path
    file: str
    source: Source
    options: ProblemOptions
    capacity_split: CapacitySplit | None = None
    initial_stock: InitialStock | None = None
    instance: str | None = None
    holding: Holding | None = None
    periods: int | None = None
    set: InstanceSet | None = None
    suffix: Suffix | None = None
    dry_run: bool = False

    def amended(self, remedy: Remedy) -> "Request":
        changes = {**remedy, "columns": {**self.columns, **remedy.get("columns", {})}}
        if "convention" in changes:
            changes["options"] = replace(self.options, convention=changes.pop("convention"))
        return replace(self, **changes)

    def command(self) -> str:
        """A line for a POSIX shell."""
        options = self.options
        given: list[tuple[str, object]] = [
            ("source", self.source.name),
            ("hardware", self.source.hardware or None),
            ("about", self.source.description or None),
            ("credit", self.source.credit or None),
        ]
        given += [("column", f"{field}={name}") for field, name in self.columns.items()]
        given += [(name.replace("_", "-"), getattr(self, name)) for name in _PLAIN]
        given += [
            ("vehicles", options.vehicles and str(options.vehicles)),
            ("capacities", options.capacities and ",".join(map(spell, options.capacities))),
            ("convention", options.convention and options.convention.name),
            ("db", None if self.db == DEFAULT_PATH else str(self.db)),
        ]
        words = ["irpbench", "import", "claims", "./" * self.file.startswith("-") + self.file]
        words += [
            w for flag, value in given if value is not None for w in (f"--{flag}", str(value))
        ]
        words += [*options.variant.options().split(), *["--dry-run"] * self.dry_run]
        return shlex.join(words)
