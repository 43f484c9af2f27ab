"""When the tree looks for plans, and how: the heuristic alone, from rounded points, or dives."""

import numpy as np

from irpbench.problem import Settings
from irpbench.solver.clock import Clock
from irpbench.solver.features import TRANSSHIPMENT
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.search import Search

_BURST = 0.1
_LEAST_SHARE, _MOST_SHARE = 0.06, 0.7
_PARTS = {"anneal": 0.55, "mend": 0.33, "dive": 0.12}  # of the time for plans
_STALE = 0.3  # what is left of that time's share when nothing has been found for long


def heuristic_share(incumbent: Incumbent) -> float:
    """The share of time for the heuristic: small while a proof is in reach, large when it is not.

    The gap is measured against the travel cost, since most holding cost is the same in all plans.
    """
    if incumbent.best is None:
        return 0.3
    gap = (incumbent.objective - incumbent.bound) / max(
        incumbent.best.travel, 0.2 * incumbent.objective, 1e-9
    )
    reach = gap * incumbent.data.vertices * incumbent.data.periods
    if TRANSSHIPMENT.is_in(incumbent.data.problem):  # its gaps are wide, and close quickly
        reach /= 5
    return float(np.interp(reach, [3.0, 12.0], [_LEAST_SHARE, _MOST_SHARE]))


class PrimalScheduler:
    """Unless `active`, it only passes the tree's plans on. While it is `helped`, others look for
    plans, and it takes the least share of the time."""

    def __init__(
        self, primal: Primal, settings: Settings, incumbent: Incumbent, clock: Clock, active: bool
    ) -> None:
        self._active = active and settings.formulation != "paper"
        self._primal, self._settings, self._incumbent, self._clock = (
            primal,
            settings,
            incumbent,
            clock,
        )
        self._rng = np.random.default_rng(settings.seed)
        self._known, self._spent = incumbent.best, dict.fromkeys(_PARTS, 0.0)
        self._since = self._improved = clock.elapsed
        self._owed, self.helped = 0.0, False

    @property
    def share(self) -> float:
        """The share of all processes' time that plans deserve. It shrinks while none is found."""
        fresh = 2 * (self._improved + 5 * self._primal.opening) / self._clock.elapsed
        return self._active * heuristic_share(self._incumbent) * min(1.0, max(fresh, _STALE))

    def restart(self) -> None:
        """The time since the last call was not the tree's."""
        self._since = self._clock.elapsed

    def run_due(self, search: Search) -> None:
        """Do the work on plans that is due between two nodes, or two rounds of a long one."""
        incumbent, clock = self._incumbent, self._clock
        self._pass_on()
        if not self._active or incumbent.closed:
            return
        share = min(self.share, _LEAST_SHARE if self.helped else 1.0)
        if search.at_root:
            share = min(share, search.relaxation.tuning.root_heuristic)
        self._owed += (clock.elapsed - self._since) * share / (1 - share)
        if self._owed >= max(_BURST, self._primal.opening / 4) or clock.remaining < self._owed:
            began = clock.elapsed
            way = self._work(search, self._owed)
            self._spent[way] += clock.elapsed - began
            self._owed -= clock.elapsed - began
        self._since = clock.elapsed

    def _pass_on(self) -> None:
        best, improve = self._incumbent.best, self._settings.improvement
        if best is not None and best is not self._known:
            if self._settings.formulation == "paper" if improve is None else improve:
                self._primal.improve(best.routes)
            self._primal.share(best.routes)
            self._known, self._improved = self._incumbent.best, self._clock.elapsed

    def _work(self, search: Search, seconds: float) -> str:
        """The way that is furthest behind its part, of those that are possible now."""
        relaxation, clock, point = search.relaxation, self._clock, search.point
        possible = {"anneal": True, "mend": point, "dive": search.can_dive}
        way = min(
            (way for way in _PARTS if possible[way]), key=lambda w: self._spent[w] / _PARTS[w]
        )
        end = clock.elapsed + seconds
        if way == "anneal" or point is None:
            self._primal.work(seconds)
        elif way == "dive":
            self._primal.mend(relaxation.rounded(search.dive(self._rng), self._rng), seconds)
        while way == "mend" and point and clock.elapsed < end and not clock.expired():
            self._primal.mend(relaxation.rounded(point, self._rng), seconds)
        return way
