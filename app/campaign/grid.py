"""A general campaign: instances × variants × solvers × settings × seeds."""

import glob
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from irpbench.campaign.task import Task, common_settings
from irpbench.external.solver import Solver
from irpbench.loading.options import ProblemOptions
from irpbench.problem import InputError, Settings, Variant, benchmarks, find_benchmark, limits
from irpbench.problem.benchmark import DIMACS_VEHICLES
from irpbench.problem.display import RowList
from irpbench.selection import is_glob, matches

MOST_RUNS = 1_000_000

_Options = TypeVar("_Options", ProblemOptions, Variant)


@dataclass(frozen=True, slots=True)
class Grid:
    """The runs of a campaign: every combination of instance, variant, solver and settings.

    Attributes:
        instances: Benchmark names, instance files, or globs of either.
        variants: The fleets, conventions and variants in which each instance is loaded.
        settings: The settings to run. Each seed is one of them.
        name: The campaign's name.
        proofs: Whether irpbench's own solver proves its bounds.
        from_best: Whether irpbench's own solver starts from its best plan in the store.
        solvers: Other solvers, to run in place of irpbench's own. That one still runs if None is
            among them, or if the grid asks for what only it can do, such as an engine or proofs.
    """

    instances: Sequence[str | Path]
    variants: Sequence[ProblemOptions] = (ProblemOptions(),)
    settings: Sequence[Settings] = (Settings(),)
    name: str = "run"
    proofs: bool = False
    from_best: bool = False
    solvers: Sequence[Solver | None] = ()

    def with_options(self, *choices: ProblemOptions) -> "Grid":
        """Return a grid that combines each of its variants with each of these options."""
        variants = [
            replace(_overlay(old, new), variant=_overlay(old.variant, new.variant))
            for old in self.variants
            for new in choices
        ]
        return replace(self, variants=tuple(dict.fromkeys(variants))) if choices else self

    def with_vehicles(self, *counts: int) -> "Grid":
        """Return a grid that runs each of its variants with each of these numbers of vehicles."""
        return self.with_options(*(ProblemOptions(vehicles=count) for count in counts))

    def with_setting(self, name: str, *values: Any) -> "Grid":
        """Return a grid that runs its settings with each value of one field, such as `seed`."""
        limits.at_most(len(self.settings) * len(values), MOST_RUNS, "settings")
        settings = [replace(old, **{name: value}) for old in self.settings for value in values]
        return replace(self, settings=tuple(dict.fromkeys(settings))) if values else self

    def with_grace(self, seconds: float) -> "Grid":
        """Return a grid whose other solvers are stopped this many seconds later."""
        if not any(self.solvers):
            raise InputError("--grace is for a --solver; ours keeps to its time limit")
        return replace(self, solvers=[s and s.with_grace(seconds) for s in self.solvers])

    def tasks(self) -> RowList[Task]:
        """Return the distinct runs. All problems are loaded now, so bad input shows at once."""
        instances = [found for pattern in self.instances for found in expand(pattern)]
        if not instances:
            raise InputError("a campaign needs at least one instance")
        solvers = self._solvers()
        runs = len(instances) * len(self.variants) * len(solvers) * len(self.settings)
        limits.at_most(runs, MOST_RUNS, "runs")
        problems = [options.load(instance) for instance in instances for options in self.variants]
        unique: dict[str, Task] = {}
        for problem, solver, settings in product(problems, solvers, self.settings):
            if solver is None:
                task = Task(problem, settings, self.proofs, from_best=self.from_best)
            else:
                task = Task(problem, settings, solver=solver)
            unique.setdefault(task.key, task)
        return RowList(unique.values())

    def _solvers(self) -> list[Solver | None]:
        solvers = list(dict.fromkeys(self.solvers))
        names = Counter((solver.name, solver.version) for solver in solvers if solver is not None)
        if twice := [name for (name, _), count in names.items() if count > 1]:
            raise InputError(f"two solvers are named {twice[0]}; give each its own name or version")
        for_ours = any(settings != common_settings(settings) for settings in self.settings)
        if None not in solvers and (not solvers or for_ours or self.proofs or self.from_best):
            solvers.append(None)
        return solvers


def _overlay(old: _Options, new: _Options) -> _Options:
    blank = type(new)()
    given = {field.name: getattr(new, field.name) for field in fields(new)}
    return replace(old, **{k: v for k, v in given.items() if v != getattr(blank, k)})


def benchmark_names(pattern: str) -> list[str]:
    """The labels that match, in any case, or failing those the DIMACS names."""
    if find_benchmark(pattern):
        return [pattern]
    labels = [benchmark.label for benchmark in benchmarks()]
    names = [benchmark.dimacs_name(k) for benchmark in benchmarks() for k in DIMACS_VEHICLES]
    for candidates in (labels, names):
        if found := [name for name in candidates if matches(pattern, name)]:
            return found
    return []


def expand(pattern: str | Path) -> Sequence[str | Path]:
    """The instances that a name, a file or a glob stands for."""
    if isinstance(pattern, Path):
        return [pattern]
    if names := benchmark_names(pattern):
        return names
    if os.path.lexists(pattern) or not is_glob(pattern):
        return [pattern]
    files = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 - may be absolute
    if found := [Path(file) for file in files if Path(file).is_file()]:
        return found
    raise InputError(f"{pattern!r} matches no benchmark instance and no file")
