"""The appendix from above: the map of verdicts, and the paper's Tables 1 to 3 recomputed."""

from collections import Counter
from collections.abc import Iterable, Sequence

from irpbench.problem import Benchmark, find_benchmark
from irpbench.problem.grouping import grouped
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.measures import mean
from irpbench.reports.views.maps import Map, benchmark_order, by_fleet, family_of, maps
from irpbench.reports.views.records import kind_of
from irpbench.verify.claims.verdict import Judgement


class SummaryLine:
    """A line of Tables 1 to 3. Our gap and time are means over the `bounded` rows alone."""

    def __init__(self, name: str, rows: Sequence[Judgement], catalogue: Catalogue) -> None:
        claims = [row.claim for row in rows]
        known = [catalogue.known(claim.problem) for claim in claims]
        bounded = [best for best in known if best.bound]
        runs = [run for best in bounded if (run := catalogue.timed(best.problem))]
        self.name = name
        self.vehicles = rows[0].vehicles
        self.table = 1 if name.startswith("small") else 2 if self.vehicles == 1 else 3
        self.problems = [claim.problem for claim in claims]
        self.paper_solved = sum(claim.optimal for claim in claims)
        self.paper_gap = mean(float(claim.gap.value) for claim in claims if claim.gap)
        self.paper_seconds = mean(claim.seconds for claim in claims)
        self.bounded = len(bounded)
        self.kinds = Counter(map(kind_of, known))
        self.improved = sum(row.verdict == "improved" for row in rows)
        self.gap = mean(best.gap for best in bounded)
        self.seconds = mean(run.total_seconds for run in runs)
        self.elsewhere = any(map(catalogue.elsewhere, runs))


def _benchmark(row: Judgement) -> Benchmark:
    found = find_benchmark(row.label)
    assert found is not None, "the appendix names only benchmark instances"
    return found[0]


def _in_order(rows: Iterable[Judgement]) -> list[Judgement]:
    return sorted(rows, key=lambda row: (benchmark_order(b := _benchmark(row)), b.replicate))


def describe(rows: Sequence[Judgement]) -> str:
    """What one of the appendix's tables holds."""
    families = {family_of(_benchmark(row)) for row in rows}
    what = families.pop() if len(families) == 1 else f"{_benchmark(rows[0]).set} set"
    return f"{what.lower()}, K = {rows[0].vehicles}"


def verdict_maps(rows: Iterable[Judgement]) -> list[Map[Judgement]]:
    return maps((row, by_fleet(_benchmark(row), row.vehicles)) for row in _in_order(rows))


def summary_lines(
    rows: Iterable[Judgement], catalogue: Catalogue, by_size: bool
) -> list[SummaryLine]:
    """A line for each set and number of vehicles, or `by_size` for each class within those."""

    def name(b: Benchmark) -> str:
        return f"{b.set}-{b.customers}-{b.periods}-{b.holding}" if by_size else f"{b.set} set"

    groups = grouped(_in_order(rows), lambda row: (name(_benchmark(row)), row.vehicles))
    lines = (SummaryLine(name, own, catalogue) for (name, _), own in groups.items())
    return sorted(lines, key=lambda line: (line.table, line.vehicles))
