"""The comparison page, the page of each pair, and their tables and charts as files."""

from collections.abc import Sequence
from itertools import combinations

from irpbench.problem import InputError
from irpbench.reports.charts.comparison import comparison_charts
from irpbench.reports.charts.saving import picture
from irpbench.reports.comparison.captions import answer
from irpbench.reports.comparison.contenders import choose, contenders
from irpbench.reports.comparison.group import Comparison, compare, default_group, shared_rows
from irpbench.reports.comparison.listings import LISTINGS, measures, row_by_row
from irpbench.reports.comparison.records import TABLES, comparison_csv
from irpbench.reports.comparison.results import Results
from irpbench.reports.names import slug
from irpbench.reports.pages.templating import Files, Renderer

_MOST_PAIRED = 12  # pairs grow with the square; any other group is one --compare away
_SHOWN = {name: LISTINGS[name] for name in ("summary", "classes", "tests")}


def comparison_files(
    results: Results, render: Renderer, compared: Sequence[str], formats: Sequence[str]
) -> Files:
    """A bad choice of `compared` is refused before the first file."""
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
            values["charts"] = charts = comparison_charts(comparison)
            values |= {name: make(comparison) for name, make in _SHOWN.items()}
            values |= {"answer": answer(comparison), "measures": measures(comparison)}
            for name in TABLES:
                yield f"comparisons/{stem}-{name}.csv", comparison_csv(comparison, name)
            for chart in charts:
                for file_format in formats:
                    yield f"figures/{stem}-{chart.name}.{file_format}", picture(chart, file_format)
        yield render(template, path, stem=stem, comparison=comparison, figures=formats, **values)

    paired = sorted(everyone, key=lambda c: -len(c.rows))[:_MOST_PAIRED]
    pairs = {}
    for one, other in combinations(paired, 2):
        if shared_rows([one, other]):
            comparison = compare([one, other], results)
            stem = f"{slug(one.name)}--{slug(other.name)}"
            path = f"comparisons/{stem}.html"
            yield from page("pair", path, stem, comparison, rows=row_by_row(comparison))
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
