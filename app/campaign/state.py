"""Where a campaign stands, while it runs and when it has ended."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from irpbench.problem.display import Displayed, Row, RowList
from irpbench.solving.result import Result


@dataclass(slots=True, repr=False)
class Campaign(Displayed):
    """The state of a campaign, while it runs and when it has ended. Its table holds `results`.

    Attributes:
        total: The number of tasks.
        results: The runs that were made now.
        skipped: The number of tasks that the store already had.
        seconds_left: An estimate of the time to the end, if there is one yet.
        waiting: What the campaign is waiting for, if anything.
        interrupted: Whether Ctrl-C ended it.
    """

    total: int
    results: list[Result] = field(default_factory=RowList)
    skipped: int = 0
    seconds_left: float | None = None
    waiting: str = ""
    interrupted: bool = False

    @property
    def done(self) -> int:
        """The number of tasks that were skipped or have ended, including those that failed."""
        return self.skipped + sum(not result.interrupted for result in self.results)

    @property
    def failed(self) -> list[Result]:
        """The runs made now that failed."""
        return [result for result in self.results if result.status == "failed"]

    def _summary(self) -> Row:
        counts = {"results": len(self.results), "skipped": self.skipped, "failed": len(self.failed)}
        return {"total": self.total, **counts, "interrupted": self.interrupted or None}

    def _rows(self) -> Iterable[Result]:
        return self.results
