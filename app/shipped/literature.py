"""Bounds that others have published beside the paper, with their credit and conventions.

Each line of the file is a source, a label, the vehicles, the seconds, and both bounds. A bound
stands as printed, with the worth of its last real digit after a tilde.
"""

import re
from functools import cache

from irpbench.problem import DIMACS, PAPER, Convention, Variant, find_benchmark
from irpbench.problem.claim import Claim, Printed, Source
from irpbench.problem.numbers import exact
from irpbench.shipped.places import DATA

SOURCES: dict[Source, Convention] = {
    Source(
        "dimacs-challenge-best",
        description="The best value that any of the challenge's five teams found on each DIMACS "
        "instance. It has no lower bounds.",
        credit="The teams of the IRP track of the 12th DIMACS Implementation Challenge",
    ): DIMACS,
    Source(
        "dimacs-branch-and-cut",
        description="The upper and lower bounds of a branch-and-cut run of about 1,400 s on each "
        "DIMACS instance.",
        credit="DIMACS_Results_IRP.xlsx in the GitHub repository vidalt/HGS-IRP",
    ): Convention("floor", "included"),
    Source(
        "desaulniers-rakke-coelho-2016",
        description="The results of a branch-price-and-cut on the small instances with two to "
        "five vehicles.",
        credit="Desaulniers, Rakke and Coelho (2016), as listed in FinalResults_KS-MIRP.xlsx in "
        "the GitHub repository vidalt/HGS-IRP",
    ): Convention("nearest", "excluded"),
    Source(
        "npbenchmark-single-vehicle",
        description="Reference values for the benchmark's instances with one vehicle.",
        credit="The GitHub repository Zhouxing-Su/NPBenchmark-InventoryRouting",
    ): PAPER,
    Source(
        "zhao-archetti-pham-vidal-hgs",
        description="The best value of a hybrid genetic search on each DIMACS instance, to six "
        "digits. It has no lower bounds.",
        credit="Zhao, Archetti, Pham and Vidal, the column sHGS of the six norIRP workbooks in "
        "the GitHub repository vidalt/HGS-IRP",
    ): DIMACS,
    Source(
        "ks-mirp-load-based",
        description="The upper and lower bounds of a load-based formulation with two to five "
        "vehicles, to six digits.",
        credit="The columns LOAD-BASED of FinalResults_KS-MIRP.xlsx in the GitHub repository "
        "vidalt/HGS-IRP",
    ): DIMACS,
}
ORDER_UP_TO = Source(
    "archetti-bertazzi-laporte-speranza-2007",
    description="The results of a branch-and-cut with one vehicle under the order-up-to policy, "
    "rounded to the cent. All but one are called optimal.",
    credit="Archetti, Bertazzi, Laporte and Speranza (2007), as listed in Results_*cost_H*.xls in "
    "the GitHub repository AndyElhamSarang/IRPLR",
)
TABLES = (*SOURCES, ORDER_UP_TO)


def published(source: Source, label: str | None = None) -> list[Claim]:
    """A table's rows, or those on one benchmark instance. No other row is built for that."""
    start = "" if label is None else f"{label}\t"
    return [_claim(source, line) for line in _lines(source) if line.startswith(start)]


@cache
def _lines(source: Source) -> list[str]:
    """A table's lines, without its name."""
    text = (DATA / "literature.tsv").read_text(encoding="utf-8")
    return re.findall(rf"^{source.name}\t(.*)", text, re.MULTILINE)


@cache
def _claim(source: Source, line: str) -> Claim:
    label, vehicles, seconds, lower, upper = line.split("\t")
    found = find_benchmark(label)
    assert found is not None, "the file names only benchmark instances"
    problem = found[0].problem(int(vehicles), SOURCES.get(source, PAPER))
    if source == ORDER_UP_TO:
        problem = problem.restated(PAPER, variant=Variant(policy="ou"))
    time = None if seconds == "-" else float(seconds)
    return Claim(source.name, label, problem, _printed(upper), _printed(lower), seconds=time)


def _printed(cell: str) -> Printed | None:
    text, _, unit = cell.partition("~")
    return None if cell == "-" else Printed(text, exact(text), exact(unit))
