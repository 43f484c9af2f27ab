"""The pages of the paper's Tables 4 to 6."""

from collections.abc import Iterator, Sequence

from irpbench.problem.appendix import APPENDIX
from irpbench.reports.pages.templating import Renderer
from irpbench.reports.statistics.catalogue import Catalogue
from irpbench.reports.statistics.measures import grouped
from irpbench.reports.statistics.records import RecordSet
from irpbench.reports.statistics.studies import studies, variant_prices
from irpbench.reports.statistics.study_tables import StudyTable


def study_files(
    catalogue: Catalogue,
    render: Renderer,
    tables: Sequence[StudyTable],
    benchmarks: Sequence[RecordSet],
) -> Iterator[tuple[str, str]]:
    reruns = grouped(studies(catalogue), lambda study: study.table)
    by_name = {own.name: own for own in benchmarks}
    for table in tables:
        name = f"table-{table.number}"
        yield render(
            "study",
            f"{name}.html",
            table=table,
            own=by_name.get(name),
            reruns=reruns.get(table.number, []),
            prices=list(variant_prices(catalogue)) if table.number == 6 else [],
            others=[source for source in catalogue.by_source if source != APPENDIX.name],
        )
