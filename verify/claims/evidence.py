"""The plans and lower bounds that bear on a problem, carried over only where that is sound.

A plan counts for every problem on its network whose checker accepts it, at its cost there. A lower
bound counts for every problem that is a restriction of its own, and for no other.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Generic, TypeVar

from irpbench.problem import Number, Problem
from irpbench.problem.numbers import exact
from irpbench.problem.record import PlanRecord, ProofRecord, RunRecord, accounting_shift
from irpbench.problem.restriction import restricts
from irpbench.verify.claims.carrying import Candidate, may_count
from irpbench.verify.claims.verdict import Bound, Witness

T = TypeVar("T")

# A run that says "optimal" is believed to have closed a gap of at most this size.
_CLOSED_GAP = Fraction(1, 100)


def noise(value: Number) -> Fraction:
    """How far a floating-point bound of this size may be off: far less than a hundredth."""
    size = abs(Fraction(value))
    return min(max(size, Fraction(10)) / 10**7, Fraction(1, 1000)) + size / 10**12


def _slack(bound: Bound) -> Number:
    """A checked bound is exact, in its favour as well as against it."""
    return 0 if bound.checked or bound.value is None else noise(bound.value)


def exceeds(bound: Bound, cost: Number) -> bool:
    """Whether the bound rules out that cost, by more than floating-point noise."""
    return bound.value is None or bound.value - _slack(bound) > cost


def meets(bound: Bound, cost: Number) -> bool:
    """Whether the bound reaches that cost, up to floating-point noise."""
    return bound.value is not None and bound.value + _slack(bound) >= cost


class Comparable(Generic[T]):
    """Items filed under their problems, and found from any problem that they bear on."""

    def __init__(self, items: Iterable[tuple[Problem, T]]) -> None:
        self._networks: dict[str, list[tuple[Problem, T]]] = defaultdict(list)
        self._found: dict[tuple[str, bool], list[T]] = {}
        for problem, item in items:
            self._networks[problem.network_fingerprint].append((problem, item))

    def tighter(self, problem: Problem) -> list[T]:
        """The items on this problem and on its restrictions, whose upper bounds hold for it."""
        return list(self._related(problem, tighter=True))

    def looser(self, problem: Problem) -> list[T]:
        """The items on this problem and on those that it restricts, whose lower bounds hold."""
        return list(self._related(problem, tighter=False))

    def _related(self, problem: Problem, tighter: bool) -> list[T]:
        key = problem.fingerprint, tighter
        if key not in self._found:
            items = self._networks.get(problem.network_fingerprint, ())
            related = {
                fingerprint: restricts(other, problem) if tighter else restricts(problem, other)
                for fingerprint, other in {p.fingerprint: p for p, _ in items}.items()
            }
            self._found[key] = [item for other, item in items if related[other.fingerprint]]
        return self._found[key]


class Evidence:
    """Checked plans, checked proofs and solver runs, ready to be asked about any problem.

    `contradicted` holds each lower bound that lies above a checked plan, with that plan.
    Such a bound is used for nothing, and neither is that of a failed run.
    """

    def __init__(
        self,
        plans: Iterable[PlanRecord],
        runs: Iterable[RunRecord],
        proofs: Iterable[ProofRecord] = (),
    ) -> None:
        plans = list(plans)
        self._candidates: dict[str, list[tuple[int, Candidate]]] = defaultdict(list)
        for age, record in enumerate(filter(may_count, plans)):
            self._candidates[record.problem.network_fingerprint].append((age, Candidate(record)))
        for candidates in self._candidates.values():
            candidates.sort(key=lambda pair: pair[1].least_cost)
        self._tolerated = Comparable(
            (r.problem, r) for r in plans if r.check.valid and r.check.tolerated
        )
        self._cheapest: dict[Hashable, Witness | None] = {}
        self._sorted: dict[Hashable, list[Bound]] = {}
        self.contradicted: list[tuple[Bound, Witness]] = []
        sound = []
        for bound in _bounds(list(runs), list(proofs)):
            witness = self.witness(bound.record.problem)
            if witness is not None and exceeds(bound, witness.cost):
                self.contradicted.append((bound, witness))
            else:
                sound.append((bound.record.problem, bound))
        self._bounds = Comparable(sound)

    def shift(self, origin: Problem, target: Problem) -> Number:
        """What to add to a value for `origin` to state it in the accounting of `target`."""
        return accounting_shift(origin, target)

    def witnesses(self, problem: Problem, up_to: Number | None = None) -> list[Witness]:
        """The exactly valid plans for a problem, or those that cost no more than `up_to`.

        The cheapest come first, and among those the problem's own and then the oldest.
        """
        return self._costed(problem, math.inf if up_to is None else up_to, shrink=False)

    def witness(self, problem: Problem) -> Witness | None:
        """The cheapest exactly valid plan for a problem."""
        key = problem.fingerprint, problem.convention.initial_stock
        if key not in self._cheapest:
            self._cheapest[key] = next(iter(self._costed(problem, math.inf, shrink=True)), None)
        return self._cheapest[key]

    def _costed(self, problem: Problem, limit: Number | float, shrink: bool) -> list[Witness]:
        """No plan is tried that must cost more than `limit`, which may `shrink` to the least."""
        stock, found = problem.convention.initial_stock, []
        charge = problem.initial_holding if stock == "included" else 0
        for age, candidate in self._candidates.get(problem.network_fingerprint, ()):
            if candidate.least_cost + charge > limit:
                break
            record, origin = candidate.record_for(problem), candidate.record.problem
            if record and record.check.breakdown:
                cost = record.check.breakdown.total(stock)
                if cost <= limit:
                    rank = cost, origin.fingerprint != problem.fingerprint, age
                    found.append((rank, Witness(cost, record, origin)))
                    limit = cost if shrink else limit
        return [witness for _, witness in sorted(found, key=lambda pair: pair[0])]

    def tolerated(self, problem: Problem) -> Witness | None:
        """The cheapest plan that only a tolerance admitted. It may be named, but proves nothing."""
        found = (
            Witness(breakdown.total(problem.convention.initial_stock), record, record.problem)
            for record in self._tolerated.tighter(problem)
            if (breakdown := record.check.breakdown)
        )
        return min(found, key=lambda witness: witness.cost, default=None)

    def bounds(self, problem: Problem) -> list[Bound]:
        """Every lower bound for a problem, colleagues' too: highest first, then its own first."""
        key = problem.fingerprint, problem.convention.initial_stock
        if key not in self._sorted:
            found = [
                bound
                if bound.value is None
                else replace(bound, value=bound.value + self.shift(bound.record.problem, problem))
                for bound in self._bounds.looser(problem)
            ]
            found.sort(key=lambda bound: bound.record.problem.fingerprint != problem.fingerprint)
            found.sort(key=lambda b: math.inf if b.value is None else b.value, reverse=True)
            self._sorted[key] = found
        return list(self._sorted[key])

    def bound(self, problem: Problem) -> Bound | None:
        """Our best lower bound: of those as good as the highest, the one most to be trusted."""
        ours = [bound for bound in self.bounds(problem) if bound.origin != "imported"]
        if not ours:
            return None
        witness = self.witness(problem)
        if witness and (closing := [bound for bound in ours if meets(bound, witness.cost)]):
            return replace(min(closing, key=_distrust), value=witness.cost)
        best = ours[0]
        if best.value is None:
            return min((bound for bound in ours if bound.infeasible), key=_distrust)
        least = best.value - _slack(best)
        return min((b for b in ours if b.value is not None and b.value >= least), key=_distrust)

    def checked_bound(self, problem: Problem) -> Bound | None:
        """The highest bound that a checked proof gives, whoever made it."""
        return next((bound for bound in self.bounds(problem) if bound.checked), None)


def _distrust(bound: Bound) -> tuple[bool, bool, bool]:
    """A proof whose file is at hand comes before an equal one that can no longer be shown."""
    return not bound.checked, not (bound.proof and bound.proof.kept), bound.origin != "proved"


def _bounds(runs: list[RunRecord], proofs: list[ProofRecord]) -> list[Bound]:
    """Where the checker has seen a run's proof, its finding takes the place of the run's word."""
    seen = {(proof.digest, proof.problem.fingerprint) for proof in proofs}
    makers = {(run.proof_digest, run.problem.fingerprint): run for run in reversed(runs)}
    checked = [
        Bound(proof.lower_bound, makers.get((proof.digest, proof.problem.fingerprint)), proof)
        for proof in proofs
        if proof.valid
    ]
    unseen = (run for run in runs if (run.proof_digest, run.problem.fingerprint) not in seen)
    return [*checked, *filter(None, map(bound_of, unseen))]


def bound_of(run: RunRecord) -> Bound | None:
    """What a run proved. One that says "optimal" proved the exact cost of its plan."""
    if run.outcome is None or run.status == "failed":
        return None
    if run.status == "infeasible":
        return Bound(None, run)
    reported = run.outcome.lower_bound
    if reported is None or not math.isfinite(reported):
        return None
    value = exact(reported)
    if run.status == "optimal" and run.cost is not None and 0 <= run.cost - value <= _CLOSED_GAP:
        return Bound(run.cost, run)
    return Bound(value, run)
