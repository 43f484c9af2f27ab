"""The comparison page, the page of each pair, and their tables and charts as files."""

from collections.abc import Sequence
from itertools import combinations, groupby

from irpbench.problem import InputError
from irpbench.reports.charts.comparison import comparison_charts
from irpbench.reports.charts.saving import picture
from irpbench.reports.names import slug
from irpbench.reports.pages.templating import Files, Renderer, lower_bound
from irpbench.reports.statistics.catalogue import Catalogue
from irpbench.reports.statistics.comparison import Comparison, compare, default_group, shared_rows
from irpbench.reports.statistics.comparison_data import TABLES, comparison_csv
from irpbench.reports.statistics.comparison_sheets import (
    Column,
    counts,
    figures,
    filled,
    gaps,
    sheet,
)
from irpbench.reports.statistics.contenders import choose, contenders
from irpbench.reports.statistics.results import PackageValue, results_of

_MOST_PAIRED = 12  # pairs grow with the square; any other group is one --compare away


def comparison_files(
    catalogue: Catalogue,
    render: Renderer,
    compared: Sequence[str],
    formats: Sequence[str],
    package: PackageValue,
) -> Files:
    """A bad choice of `compared` is refused at once, before any file is asked for."""
    results = results_of(catalogue, package)
    everyone = contenders(results)
    group = choose(everyone, compared) if compared else default_group(everyone)
    if compared and len(group) < 2:
        raise InputError("--compare needs two sources or settings; give it once for each")
    if compared and not shared_rows(group):
        names = "; ".join(contender.name for contender in group)
        raise InputError(f"no problem is common to {names}; give fewer to --compare")

    def page(
        template: str, path: str, stem: str, comparison: Comparison | None, **values: object
    ) -> Files:
        if comparison is not None:
            charts = comparison_charts(comparison)
            sheets = {name: sheet(comparison, name) for name in TABLES if name != "instances"}
            values |= {"charts": charts, "sheets": sheets, "measures": _measures(comparison)}
            for name in TABLES:
                yield f"comparisons/{stem}-{name}.csv", comparison_csv(comparison, name)
            for chart in charts:
                for file_format in formats:
                    yield f"figures/{stem}-{chart.name}.{file_format}", picture(chart, file_format)
        values |= {"comparison": comparison, "figures": formats, "spans": _spans}
        yield render(template, path, stem=stem, **values)

    def pages() -> Files:
        paired = sorted(everyone, key=lambda c: -len(c.rows))[:_MOST_PAIRED]
        pairs = {}
        for one, other in combinations(paired, 2):
            if shared_rows([one, other]):
                comparison = compare([one, other], results)
                stem = f"{slug(one.name)}--{slug(other.name)}"
                path = f"comparisons/{stem}.html"
                yield from page("pair", path, stem, comparison, columns=_row_by_row(comparison))
                pairs[one.name, other.name] = path, comparison.scores[0]
                pairs[other.name, one.name] = path, comparison.scores[1]
        yield from page(
            "comparison",
            "comparison.html",
            "comparison",
            compare(group, results) if group else None,
            everyone=everyone,
            paired=paired,
            pairs=pairs,
        )

    return pages()


def _spans(columns: Sequence[Column]) -> list[tuple[str, int]]:
    return [(group, len(list(own))) for group, own in groupby(columns, lambda c: c.group)]


def _measures(comparison: Comparison) -> list[Column]:
    """Those of exact solvers and of speed, which the summary leaves out."""
    scores = comparison.scores
    above, time = "Above the cheapest (%)", "Time (s), shifted geometric mean"

    def timed(cells: list[str]) -> list[str]:
        return [c and c + "†" * s.contender.elsewhere for c, s in zip(cells, scores, strict=True)]

    easy = f"{comparison.solved_by_all} solved by all"
    return filled(
        [
            Column("Name", [contender.name for contender in comparison.group], text=True),
            Column("With a value", counts(s.with_plan for s in scores)),
            Column("Solved", counts(s.solved for s in scores)),
            Column("Mean gap to own bound (%)", gaps(s.bound_gap for s in scores)),
            Column("Mean", gaps(s.excess for s in scores), above),
            Column("Median", gaps(s.median_excess for s in scores), above),
            Column("All rows", timed(figures((s.seconds for s in scores), 1)), time),
            Column(easy, timed(figures((s.seconds_if_solved for s in scores), 1)), time),
            Column("Primal integral (s)", timed(figures(s.primal_integral for s in scores))),
        ]
    )


def _row_by_row(pair: Comparison) -> list[Column]:
    rows = pair.rows
    columns = [
        Column("Difference", figures(row.difference() for row in rows), "First less second"),
        Column("% of best known", figures(r.gap_difference() for r in rows), "First less second"),
        Column("Best known", figures(row.best_known for row in rows)),
    ]
    for i, contender in enumerate(pair.group):
        cells, several, name = [row.cells[i] for row in rows], pair.most_runs[i] > 1, contender.name
        costs = [
            cost or ("invalid" if cell.entry.invalid else "infeasible" * cell.entry.solved)
            for cost, cell in zip(figures(cell.mean for cell in cells), cells, strict=True)
        ]
        lowers = ["" if cell.lower is None else lower_bound(cell.lower) for cell in cells]
        times = figures((cell.entry.seconds for cell in cells), 1)
        mean = "Mean " * several
        columns += [
            Column(
                f"{mean}cost".capitalize(), costs, name, bold=[c.outcome == "win" for c in cells]
            ),
            Column("Best", figures(cell.best if several else None for cell in cells), name),
            Column("SD", figures(cell.entry.spread for cell in cells), name),
            Column(f"{mean}lower bound".capitalize(), lowers, name),
            Column(f"{mean}time (s)".capitalize() + "†" * contender.elsewhere, times, name),
        ]
    return filled(columns)
