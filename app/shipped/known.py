"""The best value that the package knows for a benchmark problem. It needs no store.

Problems are found by fingerprint, so a name counts for nothing, and each capacity split has its
own line. `tabulating` writes the table.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, cast

from irpbench.problem import Number, Problem
from irpbench.problem.numbers import exact, rounded, spell
from irpbench.problem.proof import CHECKED, RECORDED
from irpbench.shipped.places import ARCHIVE, best_table

HEADING = "# fingerprint\tcost\tbelow\tabove\tcertified\tclosed by\tholders\tcalled optimal by"
KEY_LENGTH = 32

Closing = Literal["proof", "solver"] | None
Comparison = Literal["better", "equal", "worse"]


@dataclass(frozen=True, slots=True)
class Known:
    """`cost` is None where there is no plan.

    Published figures are rounded, so the true best may lie `below` or `above` it by so much.
    `closed_by` is what our own bound rested on when it was shipped, and `called_optimal_by` are
    the sources that say so.
    """

    cost: Number | None
    below: Number
    above: Number
    certified: bool
    closed_by: Closing
    holders: tuple[str, ...]
    called_optimal_by: tuple[str, ...]

    def line(self) -> str:
        cost = "" if self.cost is None else spell(self.cost)
        cells = [cost, spell(self.below), spell(self.above), "yes" * self.certified]
        cells += [self.closed_by or "", ",".join(self.holders), ",".join(self.called_optimal_by)]
        return "\t".join(cell or "-" for cell in cells)

    @staticmethod
    def parse(line: str) -> "Known":
        cells = ["" if cell == "-" else cell for cell in line.split("\t")]
        cost, below, above, certified, closed_by, *lists = cells
        holders, sayers = (tuple(filter(None, names.split(","))) for names in lists)
        figures = exact(cost) if cost else None, exact(below), exact(above)
        return Known(*figures, bool(certified), cast(Closing, closed_by or None), holders, sayers)

    def compare(self, cost: Number | None) -> Comparison | None:
        """A plan is better only if it beats whatever any published figure may stand for."""
        if cost is None:
            return None
        if self.cost is None or cost < self.cost - self.below:
            return "better"
        return "worse" if cost > self.cost + self.above else "equal"

    def as_json(self, cost: Number | None) -> dict[str, object]:
        difference = None if cost is None or self.cost is None else float(cost - self.cost)
        return {
            "cost": None if self.cost is None else float(self.cost),
            "holders": list(self.holders),
            "certified": self.certified,
            "optimal": self.cost is not None and self.closed_by is not None,
            "infeasible": self.cost is None,
            "closed_by": self.closed_by,
            "called_optimal_by": list(self.called_optimal_by),
            "comparison": self.compare(cost),
            "difference": difference,
        }

    def describe(self, cost: Number | None) -> str:
        """One line: the value, whose it is, on whose word it is optimal, and the comparison."""
        value = (
            "no plan" if self.cost is None else f"{rounded(self.cost)} ({', '.join(self.holders)})"
        )
        return "; ".join(filter(None, [f"{value}, {self._standing()}", self._verdict(cost)]))

    def _standing(self) -> str:
        word = "infeasible" if self.cost is None else "optimal"
        if self.closed_by == "proof":
            return f"{word} by our {RECORDED} proof, {CHECKED} before it was shipped"
        if self.closed_by == "solver":
            return f"{word} by our {RECORDED} bound, which was not checked"
        if self.called_optimal_by:
            return f"optimal according to {', '.join(self.called_optimal_by)}"
        return "not proved optimal"

    def _verdict(self, cost: Number | None) -> str:
        if cost is None:
            return ""
        if self.cost is None or (self.closed_by and cost < self.cost):
            return "this plan CONTRADICTS that, please report it"
        if (comparison := self.compare(cost)) == "equal":
            return "this plan equals it" + " to the precision published" * (cost != self.cost)
        gap: Number = max(cost - self.cost, self.cost - cost)
        size = f"{rounded(gap, 2 if gap * 100 >= 1 else 6)} ({float(100 * gap / self.cost):.2f} %)"
        if comparison == "worse":
            return f"this plan costs {size} more"
        return f"this plan is a NEW BEST, by {size}"


def best_known(problem: Problem) -> Known | None:
    """In the problem's convention. None for a problem on which the package has no value."""
    known = known_by_fingerprint(problem.fingerprint)
    if known is None or known.cost is None or problem.convention.initial_stock == "excluded":
        return known
    return replace(known, cost=known.cost + problem.initial_holding)


def shipped_value(problem: Problem) -> Number | None:
    known = best_known(problem)
    return known.cost if known else None


def known_by_fingerprint(fingerprint: str) -> Known | None:
    """Without the cost of the initial stock."""
    line = _lines().get(fingerprint[:KEY_LENGTH])
    return None if line is None else Known.parse(line)


@cache
def _lines() -> dict[str, str]:
    _, *lines = best_table(ARCHIVE).read_text(encoding="utf-8").splitlines()
    return {line[:KEY_LENGTH]: line[KEY_LENGTH + 1 :] for line in lines}
