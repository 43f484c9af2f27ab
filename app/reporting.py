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
    """Check every stored plan again, write the static site into `output`, and give its first page.

    `compare` names the sources or settings (or globs) that head the comparison page. `figures`
    are formats, of svg, png and pdf, in which the comparisons' charts are also written as files.
    A file in `output` that no report wrote, or that was edited since, is never removed, and is
    replaced only with `overwrite`. The shipped results count, unless `store_only` is set.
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
