"""A plan's picture, for a notebook to show inline."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from irpbench.db import Store
from irpbench.plotting import plot
from irpbench.problem import Check, Plan, Problem
from irpbench.problem.display import html_image


@dataclass(frozen=True, slots=True)
class Drawing:
    """A chart that a notebook shows inline, above the violations if the plan is invalid.

    Attributes:
        svg: The chart as SVG text.
        check: The check of the plan, or None for the chart `bounds`.
    """

    svg: str = field(repr=False)
    check: Check | None

    def _repr_html_(self) -> str:
        faults = "" if self.check is None or self.check.valid else self.check._repr_html_()
        return html_image(self.svg) + faults


def draw(
    problem: Problem, plan: Plan | Store, *, chart: str = "routes", periods: Iterable[int] = ()
) -> Drawing:
    """Draw a plan for a notebook to show inline. `irpbench.plotting.plot` writes a file instead.

    Args:
        problem: The problem that the plan is for.
        plan: A plan, valid or not, or a store whose cheapest plan is drawn.
        chart: `routes`, `stocks`, `loads` or `costs`; or, with a store, `bounds` over time.
        periods: The periods to draw in `routes` and `loads`. By default all.
    """
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "chart.svg")
        finding = plot(problem, plan, file, chart=chart, periods=periods)
        return Drawing(file.read_text(encoding="utf-8"), finding)
