"""Where a campaign stands, while it runs and when it has ended."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from irpbench.problem.display import Displayed, Row, RowList
from irpbench.solving.result import Result


@dataclass(slots=True, repr=False)
class Campaign(Displayed):
    """`results` are the runs made now; `skipped` counts those that the store already had.

    `waiting` says what the campaign is held up by, if anything.
    """

    total: int
    results: list[Result] = field(default_factory=RowList)
    skipped: int = 0
    seconds_left: float | None = None
    waiting: str = ""
    interrupted: bool = False

    @property
    def done(self) -> int:
        """Tasks that need nothing more from this campaign. Failed ones are among them."""
        return self.skipped + sum(not result.interrupted for result in self.results)

    @property
    def failed(self) -> list[Result]:
        return [result for result in self.results if result.status == "failed"]

    def _summary(self) -> Row:
        counts = {"results": len(self.results), "skipped": self.skipped, "failed": len(self.failed)}
        return {"total": self.total, **counts, "interrupted": self.interrupted or None}

    def _rows(self) -> Iterable[Result]:
        return self.results
