"""Rendering the report of a store."""

import os
from pathlib import Path

from irpbench.db import DEFAULT_PATH, Store, StoreLike
from irpbench.knowledge import open_knowledge
from irpbench.outputs.folders import published
from irpbench.reports.charts.saving import check_format
from irpbench.selection import Words, listed

DEFAULT_REPORT = Path("irpbench-report")


def render(
    store: StoreLike = DEFAULT_PATH,
    output: str | os.PathLike[str] = DEFAULT_REPORT,
    *,
    compare: Words = (),
    figures: Words = (),
    overwrite: bool = False,
    store_only: bool = False,
) -> Path:
    """Write a store's report as a static website, and return the path of its first page.

    Every stored plan is checked again first.

    Args:
        store: The store to report on. It is created if need be.
        output: The folder of the site. A file in it that no report wrote, or that has been edited
            since, is never removed.
        compare: The sources or settings, or globs of them, that the comparison page shows first.
        figures: The formats in which the comparisons' charts are also saved: any of `svg`, `png`
            and `pdf`.
        overwrite: Replace such a file where the report needs its name.
        store_only: Ignore the results that ship with the package.
    """
    from irpbench.reports.pages.site import Site
    from irpbench.shipped.places import ARCHIVE
    from irpbench.shipped.proofs import packed_runs

    formats = list(dict.fromkeys(check_format(name, "--figures") for name in listed(figures)))
    opened, folder = Store.open(store, "create"), Path(output)
    knowledge = open_knowledge(opened, store_only=store_only)
    contents = knowledge.contents
    runs = [*contents.runs, *(run for p in contents.problems for run in knowledge.shipped(p).runs)]
    shipped = {run.id: run for run in runs if run.origin == "shipped"}
    packaged = {run.proof_digest for run in packed_runs(ARCHIVE, shipped.values())}
    with published(folder, overwrite=overwrite) as aside:
        Site(knowledge, opened.proof_files, packaged).write(aside, listed(compare), formats)
    return folder / "index.html"
