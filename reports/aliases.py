"""The names of one problem. The paper and the DIMACS challenge name and cost it differently."""

from collections.abc import Iterator
from dataclasses import dataclass

from irpbench.db import Contents
from irpbench.problem import DIMACS, PAPER, Benchmark, Convention, Problem, Variant, find_benchmark
from irpbench.problem.benchmark import DIMACS_VEHICLES, recognise
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import Number
from irpbench.problem.record import label_options


@dataclass(frozen=True, slots=True)
class Accounting:
    """A problem with or without the initial stock's cost, and the names that it goes by there."""

    problem: Problem
    names: list[str]


class Aliases:
    """`stated` holds the problem of every record, once for each name and convention."""

    def __init__(self, contents: Contents) -> None:
        problems = (
            *(claim.problem for claim in contents.claims),
            *(record.problem for record in contents.plans),
            *(file.problem for file in contents.plan_files),
            *(run.problem for run in contents.runs),
            *(proof.problem for proof in contents.proofs),
        )
        self.stated = list({(p.name, p.fingerprint, p.convention): p for p in problems}.values())
        self._stated = grouped(self.stated, lambda problem: problem.fingerprint)
        self._benchmarks: dict[str, list[tuple[Benchmark, Number]]] = {}
        self._names: dict[str, list[tuple[Benchmark, str, Convention]]] = {}
        self._options: dict[tuple[str, str], str] = {}
        self._words: dict[str, str] = {}

    def options(self, problem: Problem) -> str:
        """What the name and the number of vehicles leave unsaid."""
        key = problem.name, problem.fingerprint
        if key not in self._options:
            self._options[key] = label_options(problem)
        return self._options[key]

    def name(self, problem: Problem, given: str | None = None) -> str:
        """Its name or a `given` one, unless that means another fleet and it has a true name."""
        name = problem.name if given is None else given
        found = find_benchmark(name)
        own = [usual for b, usual, _ in self._usual(problem) if b == found[0]] if found else []
        return own[0] if own and name not in own else name or "unnamed"

    def title(self, problem: Problem) -> str:
        """Such as `H3low-1n5, K = 2` or `H3low-1n5, K = 3, --policy ou`."""
        unnamed = not self._usual(problem) and self.sibling(problem)
        fleet = f"vehicles of {problem.instance.capacities[0]}" if unnamed else ""
        parts = self.name(problem), f"K = {problem.instance.vehicles}", fleet, self.options(problem)
        return ", ".join(filter(None, parts))

    def others(self, problem: Problem) -> list[str]:
        """The other names of this very problem."""
        return sorted({name for name, _ in self._named(problem)} - {self.name(problem), "unnamed"})

    def sibling(self, problem: Problem) -> Problem | None:
        """The benchmark's problem under the other capacity split, if that is another problem."""
        fleet = problem.instance.capacities
        for benchmark, whole in self._recognised(problem):
            for own, other in ((PAPER, DIMACS), (DIMACS, PAPER)):
                if own.fleet(whole, len(fleet)) == fleet != other.fleet(whole, len(fleet)):
                    usual = benchmark.problem(len(fleet), other)
                    return problem.restated(other, usual.instance.capacities, name=usual.name)
        return None

    def accountings(self, problem: Problem) -> list[Accounting]:
        """The problem's own comes first. The benchmark's two conventions outrank mixed ones."""
        found = []
        named = [(self.name(problem), problem.convention), *self._named(problem)]
        for own in grouped(named, lambda pair: pair[1].initial_stock).values():
            usual = [pair for pair in own if pair[1] in (problem.convention, PAPER, DIMACS)] or own
            names = dict.fromkeys(name for name, _ in usual)
            found.append(Accounting(problem.restated(usual[0][1]), list(names)))
        return found

    def words(self, problem: Problem) -> str:
        """What a search finds it by. As in `audit`, both of a benchmark's names do, even where
        they round the capacities differently."""
        if problem.fingerprint not in self._words:
            vehicles, stated = problem.instance.vehicles, self._stated.get(problem.fingerprint, ())
            names = [own.name or "unnamed" for own in (problem, *stated)]
            for benchmark, _ in self._recognised(problem):
                names.append(benchmark.label)
                if vehicles in DIMACS_VEHICLES:
                    names.append(benchmark.dimacs_name(vehicles))
            options = (self.options(own) for own in (problem, *stated))
            words = dict.fromkeys([*names, f"K={vehicles}", *filter(None, options)])
            self._words[problem.fingerprint] = " ".join(words)
        return self._words[problem.fingerprint]

    def _named(self, problem: Problem) -> Iterator[tuple[str, Convention]]:
        yield from ((name, convention) for _, name, convention in self._usual(problem))
        for own in self._stated.get(problem.fingerprint, ()):
            yield self.name(own), own.convention

    def _usual(self, problem: Problem) -> list[tuple[Benchmark, str, Convention]]:
        """The names that the paper and the challenge have for this very fleet."""
        if problem.fingerprint not in self._names:
            fleet, vehicles = problem.instance.capacities, problem.instance.vehicles
            in_challenge = vehicles in DIMACS_VEHICLES and problem.variant == Variant()
            found = self._names[problem.fingerprint] = []
            for benchmark, whole in self._recognised(problem):
                if PAPER.fleet(whole, vehicles) == fleet:
                    found.append((benchmark, benchmark.label, PAPER))
                if in_challenge and DIMACS.fleet(whole, vehicles) == fleet:
                    found.append((benchmark, benchmark.dimacs_name(vehicles), DIMACS))
        return self._names[problem.fingerprint]

    def _recognised(self, problem: Problem) -> list[tuple[Benchmark, Number]]:
        """The benchmarks with its content, and the whole capacity, if its fleet can share that."""
        key = problem.network_fingerprint
        if key not in self._benchmarks:
            found = recognise(problem.instance)
            self._benchmarks[key] = [(b, b.instance.capacities[0]) for b in found]
        return [pair for pair in self._benchmarks[key] if pair[1] >= problem.instance.vehicles]
