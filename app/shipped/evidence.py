"""The shipped runs and published rows as evidence, read one benchmark instance at a time."""

from dataclasses import replace
from functools import cached_property
from itertools import chain

from irpbench.problem import Problem, benchmarks
from irpbench.problem.benchmark import DIMACS_VEHICLES, recognise
from irpbench.problem.contents import Contents
from irpbench.selection import Selection
from irpbench.shipped.archive import SHIPPED, package_ids, package_run
from irpbench.shipped.literature import TABLES, published


class ShippedEvidence:
    """What the package has and some `contents` lack. A stored table stands for its shipped one."""

    def __init__(self, contents: Contents) -> None:
        self._held = {run.id for run in contents.runs if run.origin == "shipped"}
        stored = {source.name for source in contents.sources}
        self._tables = [table for table in TABLES if table.name not in stored]
        self._found: dict[str, Contents] = {}

    @cached_property
    def _all_held(self) -> bool:
        ids = (key for benchmark in benchmarks() for key in package_ids(benchmark.label))
        return not self._tables and self._held.issuperset(ids)

    def on_network(self, problem: Problem) -> Contents:
        """Instances are recognised by their content, so a name counts for nothing."""
        network = problem.network_fingerprint
        if network not in self._found:
            known = () if self._all_held else recognise(problem.instance)
            self._found[network] = self.of([benchmark.label for benchmark in known])
        return self._found[network]

    def of(self, labels: list[str]) -> Contents:
        """The records on the benchmark instances with these labels."""
        ids = [(label, key) for label in labels for key in package_ids(label)]
        runs = (package_run(label, key) for label, key in ids if key not in self._held)
        tables = (published(table, label) for table in self._tables for label in labels)
        return replace(Contents.of(runs, chain(*tables)), sources=(SHIPPED, *self._tables))


def shipped_on(selection: Selection, contents: Contents | None = None) -> Contents:
    """The shipped records on the instances that a selection names, but for those in `contents`."""
    fleets = 1, *DIMACS_VEHICLES
    labels = [b.label for b in benchmarks() if any(selection.admits(b.label, k) for k in fleets)]
    return ShippedEvidence(contents or Contents()).of(labels)
