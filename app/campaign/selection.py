"""Which published rows `validate` solves."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Literal

from irpbench.campaign.task import Task
from irpbench.problem import InputError, Settings
from irpbench.problem.appendix import appendix
from irpbench.problem.claim import Claim
from irpbench.selection import Selection

QUICK = {(3, 5): 5, (3, 10): 2, (3, 15): 1, (3, 20): 1, (6, 5): 2, (6, 10): 1}
"""The quick selection: for (periods, customers), every row with at most this many vehicles."""

ON_CPLEX = {(f"H6{level}-{i}n5", 1) for level in ("low", "high") for i in range(1, 6)}
"""Rows that the root does not close, and that the CPLEX Community Edition admits."""


@dataclass(frozen=True, slots=True)
class Rows:
    """The published rows that `validate` solves and judges.

    Attributes:
        labels: Globs on the rows' labels. With none, a quick selection of the appendix is taken, or
            all rows of a `source`.
        vehicles: The numbers of vehicles to keep. By default all.
        customers: The numbers of customers to keep. By default all.
        periods: The numbers of periods to keep. By default all.
        published: Keep only the rows that their authors call `optimal`, or only the `open` ones.
        unsettled: Keep only the rows whose optimum or infeasibility the store does not yet show.
        source: A source in the store whose rows are taken in place of the paper's appendix.
    """

    labels: Sequence[str] = ()
    vehicles: Collection[int] = ()
    customers: Collection[int] = ()
    periods: Collection[int] = ()
    published: Literal["optimal", "open"] | None = None
    unsettled: bool = False
    source: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.labels, str):
            object.__setattr__(self, "labels", (self.labels,))

    def claims(self, among: Sequence[Claim] | None = None) -> list[Claim]:
        """Return the chosen rows, in their order, from `among` or else from the appendix."""
        what, among = ("appendix row", appendix()) if among is None else ("row", among)
        selection = Selection.of(self.labels, self.vehicles)
        selection.require_matches({(c.label, c.vehicles) for c in among}, what)
        found = [c for c in among if selection.admits(c.label, c.vehicles) and self._fits(c)]
        if not found:
            whole = " of the quick selection; give '*' to choose from all" * self.quick
            raise InputError(f"the options select no row{whole}")
        return found

    @property
    def quick(self) -> bool:
        return not self.labels and self.source is None

    def task(self, claim: Claim, settings: Settings) -> Task:
        """The quick selection gives every other row to SCIP; `spread` divides the rest."""
        free = settings.engine == "auto" and settings.formulation not in ("sets", "routes")
        if self.quick and free and (claim.line or 0) % 2:
            settings = replace(settings, engine="scip")
        return Task(claim.problem, settings)

    def spread(self, claim: Claim, settings: Settings) -> Task:
        """Of the quick selection's other rows, a few go to CPLEX, and the rest get proofs."""
        task = self.task(claim, settings)
        free = (task.settings.engine, settings.formulation) == ("auto", "auto")
        if not self.quick or not free or settings.heuristic_only:
            return task
        if (claim.label, claim.vehicles) in ON_CPLEX and find_spec("cplex"):
            return Task(claim.problem, replace(settings, engine="cplex"))
        return replace(task, proof=True)

    def _fits(self, claim: Claim) -> bool:
        instance = claim.problem.instance
        periods, customers = instance.periods, len(instance.customers)
        return (
            (not self.quick or claim.vehicles <= QUICK.get((periods, customers), 0))
            and (not self.customers or customers in self.customers)
            and (not self.periods or periods in self.periods)
            and self.published in (None, "optimal" if claim.optimal else "open")
        )
