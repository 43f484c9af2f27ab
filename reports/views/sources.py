"""What each source has brought to a store, and how many of its records it holds."""

from collections import Counter
from collections.abc import Sequence

from irpbench.problem.claim import Source
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.comparison.results import Results


class Held:
    """The problems on which a source holds the record, and those on which nobody else does."""

    def __init__(self, name: str, holders: Sequence[tuple[str, ...]]) -> None:
        self.problems = sum(name in names for names in holders)
        self.alone = holders.count((name,))


class Contribution:
    """`invalid` counts its rejected and unreadable plans, by their problem's fingerprint.

    A problem with two names counts once.
    """

    def __init__(self, source: Source, catalogue: Catalogue, results: Results) -> None:
        name, contents = source.name, catalogue.contents
        known = [catalogue.known(problem) for problem in catalogue.problems.values()]
        own = (result for result in results.results if result.source == name)
        self.source = source
        self.verdicts = Counter(row.verdict for row in catalogue.by_source.get(name, ()))
        self.invalid = Counter(r.problem for r in own if r.invalid and r.kind != "claim")
        self.plans = sum(record.source == name for record in contents.plans)
        self.runs = sum(run.source == name for run in contents.runs)
        self.proofs = sum(proof.source == name for proof in contents.proofs)
        self.values = Held(name, [row.holders for row in known])
        self.bounds = Held(name, [row.best_bound.holders for row in known if row.best_bound])
