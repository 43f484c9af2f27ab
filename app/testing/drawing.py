"""A strategy as a stream of distinct cases, which several processes can try at once."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

# After its tenth example Hypothesis mostly varies earlier ones, and fresh ones find more.
_BATCH = 10
_BATCHES_IN_VAIN = 10


def drawn(strategy: "SearchStrategy[T]", seed: int) -> Iterator[T]:
    """The seed decides the cases. They end only when the strategy gives no new one."""
    seen: set[int] = set()
    last_new = 0
    for batch in count():
        for case in _batch(strategy, f"{seed} {batch}"):
            if (key := hash(case)) not in seen:
                seen.add(key)
                last_new = batch
                yield case
        if batch - last_new >= _BATCHES_IN_VAIN:
            return


def _batch(strategy: "SearchStrategy[T]", seed: str) -> list[T]:
    import hypothesis
    from hypothesis import HealthCheck, Phase, Verbosity
    from hypothesis.errors import Unsatisfiable

    cases: list[T] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=_BATCH,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(strategy)
    def keep(case: T) -> None:
        cases.append(case)

    with suppress(Unsatisfiable):
        keep()
    return cases
