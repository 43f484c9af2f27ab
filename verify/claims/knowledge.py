"""What is known of a problem: the one object that every command and page asks."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import cached_property

from irpbench.problem import Problem
from irpbench.problem.claim import Claim, sources_named
from irpbench.problem.contents import Contents
from irpbench.problem.display import RowTuple
from irpbench.problem.record import OWN_SOURCE, SHIPPED_SOURCE, RunRecord, label_of
from irpbench.verify.claims import reasons
from irpbench.verify.claims.audit import Audit
from irpbench.verify.claims.best import BestKnown, Stated, best_bound, best_value, uppers_of
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.conventions import Conventions, KnownValue
from irpbench.verify.claims.evidence import Evidence, bound_of
from irpbench.verify.claims.flags import flag_rows
from irpbench.verify.claims.judge import Judge
from irpbench.verify.claims.standings import Rival
from irpbench.verify.claims.verdict import Bound, Judgement, WrongBound


class Knowledge:
    """The best value and bound of any problem, who holds them, and the verdict on any claim.

    It takes the checks in `contents` as they are. `shipped` gives the package's further records on
    a problem's network, which count as evidence and are not listed. `known` helps to tell a table's
    convention, and `warnings` arose as the contents were read. Nothing is worked out before it is
    asked for, so one problem costs only the work for its network.
    """

    def __init__(
        self,
        contents: Contents,
        shipped: Callable[[Problem], Contents] = lambda problem: Contents(),
        known: KnownValue | None = None,
        warnings: tuple[str, ...] = (),
    ) -> None:
        self.contents, self.shipped, self._warnings = contents, shipped, warnings
        self.evidence = Evidence(contents.plans, contents.runs, contents.proofs, shipped)
        self.claims = Comparable(contents.claims, lambda problem: shipped(problem).claims)
        conventions = Conventions(contents.claims, self.evidence, known)
        self._judge = Judge(self.evidence, self.claims, conventions)
        self._runs = Comparable(contents.runs)
        self._standing = Comparable((), self._standing_rows)
        self._best: dict[Hashable, BestKnown] = {}
        self._stated: dict[Hashable, list[Stated]] = {}

    def best(self, problem: Problem) -> BestKnown:
        """A problem's records, in its convention. Nothing false or disputed holds one."""
        key = problem.name, problem.fingerprint, problem.convention
        if key not in self._best:
            self._best[key] = self._records(problem)
        return self._best[key]

    def value(self, problem: Problem) -> Stated | None:
        """The best known value alone, with its rounding."""
        return best_value(self.evidence.witness(problem), self._uppers(problem))

    def closing(self, problem: Problem) -> list[Bound]:
        """Our bounds that prove its cheapest plan optimal or that it has none, the surest first."""
        return self.evidence.closing(problem)

    def closing_runs(self, problem: Problem) -> list[RunRecord]:
        """The runs in `contents` that closed this very problem, in the order of their arrival."""
        bounds = self.closing(problem)
        ids = {bound.run.id for bound in bounds if bound.run}
        digests = {bound.proof.digest for bound in bounds if bound.proof}
        return [
            run
            for run in self._runs.on_network(problem)
            if run.problem.fingerprint == problem.fingerprint
            and run.status in ("optimal", "infeasible")
            and (run.id in ids or run.proof_digest in digests)
        ]

    def rival(self, problem: Problem, without: Collection[str] = ()) -> Rival | None:
        """What a plan must beat to be a new best, `without` the results of some sources.

        A value that only other people's claims dispute counts too, since it may be true.
        """
        uppers = self._uppers(problem)
        if disputed := self._judge.disputed_uppers(problem):
            uppers = uppers_of(problem, [*self._standing.tighter(problem), *disputed])
        uppers = [
            own for own in uppers if not any(sources_named(name, [own.source]) for name in without)
        ]
        best = best_value(self.evidence.witness(problem, without), uppers)
        if best is None:
            return None
        low = min(own.figure.low for own in (best, *uppers))
        return Rival(best.figure.value, low, best.figure.high)

    def standing(self, claim: Claim) -> Claim | None:
        """The row as it may hold a record, or None if it is wrong or in doubt."""
        return self._judge.standing(claim)

    def judgement(self, claim: Claim) -> Judgement:
        """The verdict on one row, without the flags that need its neighbours."""
        return self._judge.judge(claim)

    def wrong_bound(self, run: RunRecord) -> WrongBound | None:
        """What is wrong with the bound or the infeasibility that a run states, if anything is."""
        bound = bound_of(run)
        if bound is None:
            return None
        if witness := self.evidence.contradiction(bound):
            return WrongBound(run, "refuted", reasons.false_bound(bound, witness))
        row = self._judge.undercutting(bound)
        return WrongBound(run, "disputed", reasons.disputed_bound(bound, row)) if row else None

    def audit(self, only: Callable[[Claim], bool] = lambda claim: True) -> Audit:
        """The verdicts on the rows of `contents`, or `only` on some, and all that is amiss."""
        claims, plans = self.contents.claims, self.contents.plans
        flagged = zip(claims, flag_rows(claims), strict=True)
        return Audit(
            RowTuple(self._judge.judge(claim, flags) for claim, flags in flagged if only(claim)),
            self.faults,
            self.warnings,
            len(plans),
            sum(not record.check.valid for record in plans),
            wrong_bounds=self.wrong_bounds,
        )

    @cached_property
    def wrong_bounds(self) -> tuple[WrongBound, ...]:
        """The false and the disputed bounds in other people's runs."""
        runs = (run for run in self.contents.runs if run.origin == "imported")
        return tuple(filter(None, map(self.wrong_bound, runs)))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is amiss in stored checks and in other people's runs."""
        return (
            *self._warnings,
            *(w.reason for w in self.wrong_bounds),
            *self._rejected(ours=False),
        )

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Where the checker contradicts our own solver, or a proof that it had accepted."""
        contents = self.contents
        problems = [
            r.problem
            for records in (contents.plans, contents.runs, contents.proofs)
            for r in records
        ]
        networks = {problem.network_fingerprint: problem for problem in problems}
        false = [
            reasons.false_bound(bound, witness)
            for problem in networks.values()
            for bound in self.evidence.stated_bounds(problem)
            if bound.origin != "imported" and (witness := self.evidence.contradiction(bound))
        ]
        unsound = [
            reasons.no_bound(proof, f"a proof from {proof.source} does not hold ({proof.fault})")
            for proof in contents.proofs
            if not proof.valid and proof.source in (OWN_SOURCE, SHIPPED_SOURCE)
        ]
        return (*false, *unsound, *self._rejected(ours=True))

    def _rejected(self, ours: bool) -> Iterator[str]:
        for run in self.contents.runs:
            if run.check and not run.check.exactly_valid and ours == (run.origin != "imported"):
                cause = (*run.check.violations, *run.check.tolerated)[0].message
                yield reasons.no_bound(
                    run, f"the checker rejects a plan from {run.source} ({cause})"
                )

    def _standing_rows(self, problem: Problem) -> Iterable[Claim]:
        return filter(None, map(self.standing, self.claims.on_network(problem)))

    def _uppers(self, problem: Problem) -> list[Stated]:
        """The standing rows' values, the lowest first."""
        key = problem.fingerprint, problem.convention.initial_stock
        if key not in self._stated:
            self._stated[key] = uppers_of(problem, self._standing.tighter(problem))
        return self._stated[key]

    def _records(self, problem: Problem) -> BestKnown:
        evidence, uppers = self.evidence, self._uppers(problem)
        witness, ours = evidence.witness(problem), evidence.bound(problem)
        value, holders = best_value(witness, uppers), set()
        if value:
            plans = evidence.witnesses(problem, up_to=value.figure.value)
            holders = {upper.source for upper in uppers if upper.figure.low <= value.figure.high}
            holders |= {plan.record.source for plan in plans if plan.cost == value.figure.value}
        bounds = [bound for bound in evidence.bounds(problem) if not self._is_disputed(bound)]
        rows, figure = self._standing.looser(problem), value.figure if value else None
        return BestKnown(
            label_of(problem),
            problem,
            figure.value if figure else None,
            tuple(sorted(holders)),
            witness,
            ours,
            best_bound(problem, ours, bounds, rows, figure),
            value.origin if value else None,
            closed=bool(self.closing(problem)),
        )

    def _is_disputed(self, bound: Bound) -> bool:
        return bound.origin == "imported" and bool(bound.run and self.wrong_bound(bound.run))
