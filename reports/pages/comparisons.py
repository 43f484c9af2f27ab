"""The comparison page, the page of each pair, and their charts as files."""

from collections.abc import Sequence
from itertools import combinations

from irpbench.problem import InputError
from irpbench.reports.charts.comparison import comparison_charts
from irpbench.reports.charts.saving import picture
from irpbench.reports.names import slug
from irpbench.reports.pages.templating import Files, Renderer
from irpbench.reports.statistics import studies
from irpbench.reports.statistics.catalogue import Catalogue
from irpbench.reports.statistics.comparison import Comparison, compare, default_group, shared_rows
from irpbench.reports.statistics.contenders import choose, contenders

_MOST_PAIRED = 12  # pairs grow with the square; any other group is one --compare away


def comparison_files(
    catalogue: Catalogue, render: Renderer, compared: Sequence[str], figures: Sequence[str]
) -> Files:
    """A bad choice of `compared` is refused at once, before any file is asked for."""
    everyone = contenders(catalogue)
    group = choose(everyone, compared) if compared else default_group(everyone)
    if compared and not shared_rows(group):
        names = "; ".join(contender.name for contender in group)
        raise InputError(f"no problem is common to {names}; give fewer to --compare")

    def page(
        template: str, path: str, stem: str, comparison: Comparison | None, **values: object
    ) -> Files:
        charts = comparison_charts(comparison) if comparison else []
        values |= {"comparison": comparison, "charts": charts, "figures": figures}
        yield render(template, path, stem=stem, **values)
        for chart in charts:
            for file_format in figures:
                yield f"figures/{stem}-{chart.name}.{file_format}", picture(chart, file_format)

    def pages() -> Files:
        paired = sorted(everyone, key=lambda c: -len(c.entries))[:_MOST_PAIRED]
        pairs = {}
        for one, other in combinations(paired, 2):
            if shared_rows([one, other]):
                comparison = compare([one, other], catalogue)
                stem = f"{slug(one.name)}--{slug(other.name)}"
                path = f"comparisons/{stem}.html"
                yield from page("pair", path, stem, comparison)
                pairs[one.name, other.name] = path, comparison.scores[0]
                pairs[other.name, one.name] = path, comparison.scores[1]
        yield from page(
            "comparison",
            "comparison.html",
            "comparison",
            compare(group, catalogue) if group else None,
            everyone=everyone,
            paired=paired,
            pairs=pairs,
            studies=list(studies.studies(catalogue)),
            prices=list(studies.variant_prices(catalogue)),
        )

    return pages()
