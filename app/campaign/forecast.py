"""How long a campaign still has to run."""

from collections.abc import Iterable

from irpbench.campaign.task import Task


class Forecast:
    """It assumes that runs go on taking the same multiple of their expected times."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self._allowed = self._ahead = self._behind = 0.0
        for task in tasks:
            self._allowed += task.settings.time_limit
            self._ahead += _expected(task)

    def skip(self, task: Task) -> None:
        self._allowed -= task.settings.time_limit
        self._ahead -= _expected(task)

    def finish(self, task: Task) -> None:
        self.skip(task)
        self._behind += _expected(task)

    def seconds_left(self, elapsed: float, slots: int) -> float:
        """Never more than the time limits allow."""
        pace = elapsed / self._behind if self._behind else 1 / slots
        return max(0.0, min(pace * self._ahead, self._allowed / slots))


def _expected(task: Task) -> float:
    return min(task.expected_seconds, task.settings.time_limit)
