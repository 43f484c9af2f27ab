"""An audit: the verdicts on many claims, and whatever is amiss in the evidence itself."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from irpbench.problem.display import Displayed, Row
from irpbench.verify.claims.standings import SourceStanding
from irpbench.verify.claims.verdict import (
    Judgement,
    Verdict,
    WrongBound,
    count_verdicts,
    verdict_label,
)


@dataclass(frozen=True, repr=False)
class Audit(Displayed):
    """The verdicts on published rows. Iterate over it, or index it, to get each `Judgement`.

    Attributes:
        judgements: The verdicts, in the order of the sources' rows.
        faults: Results of irpbench's own solver that the checker contradicts. Each is a bug to
            report.
        warnings: Problems with other people's runs, or with checks stored earlier.
        plans: How many plans were checked, including invalid ones.
        invalid_plans: How many of those are invalid.
        standings: How the plans of the chosen sources compare with everyone else's results.
        wrong_bounds: The false and the disputed bounds in other people's runs.
    """

    judgements: tuple[Judgement, ...]
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    plans: int = 0
    invalid_plans: int = 0
    standings: tuple[SourceStanding, ...] = ()
    wrong_bounds: tuple[WrongBound, ...] = ()

    def __iter__(self) -> Iterator[Judgement]:
        return iter(self.judgements)

    def __len__(self) -> int:
        return len(self.judgements)

    def __getitem__(self, index: int) -> Judgement:
        return self.judgements[index]

    @property
    def counts(self) -> dict[Verdict, int]:
        """How many rows got each verdict."""
        return count_verdicts(self.judgements)

    @property
    def slight(self) -> dict[Verdict, int]:
        """How many of those rows are wrong or disputed by at most 0.01 %."""
        return count_verdicts(judgement for judgement in self.judgements if judgement.slight)

    def as_json(self) -> list[dict[str, object]]:
        """The rows as `irpbench audit --json` prints them."""
        return [judgement.as_json() for judgement in self.judgements]

    def _summary(self) -> Row:
        others = ("faults", "warnings", "standings", "wrong_bounds")
        counts = {verdict_label(verdict): count for verdict, count in self.counts.items()}
        counts |= {name: len(getattr(self, name)) for name in others}
        return {"rows": len(self), **{name: count for name, count in counts.items() if count}}

    def _rows(self) -> Iterable[Judgement]:
        return self.judgements
