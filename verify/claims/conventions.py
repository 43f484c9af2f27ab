"""The conventions that a row may be in after all, where its own was inferred."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from irpbench.problem import Convention, Number, Problem
from irpbench.problem.claim import Claim
from irpbench.verify.claims.evidence import Evidence
from irpbench.verify.claims.margin import widened
from irpbench.verify.claims.objections import firm_objection

KnownValue = Callable[[Problem], Number | None]
"""A problem's best known value from outside the store, in that problem's convention."""


class Conventions:
    """Finds which choices, such as `floor` or `excluded`, the rows of a table speak for.

    Nearly any wrong figure would stand in some convention, so that alone speaks for none.
    """

    def __init__(
        self, claims: Iterable[Claim], evidence: Evidence, known: KnownValue | None = None
    ) -> None:
        self._evidence, self._known = evidence, known
        self._sources: dict[str, list[Claim]] = defaultdict(list)
        for claim in claims:
            self._sources[claim.source].append(claim)
        self._shown: dict[str, set[str]] = {}
        self._used: dict[str, set[str]] = {}

    def by_own_rows(self, claim: Claim) -> list[Claim]:
        """The row in each convention that its own method's rows speak for, the nearest first.

        A row does so if it is wrong as inferred, and is the best known value in the other.
        """
        if claim.alternatives and claim.source not in self._shown:
            rows = self._sources[claim.source]
            self._shown[claim.source] = {choice for row in rows for choice in self._shows(row)}
        return _restated(claim, self._shown.get(claim.source, set()))

    def by_other_methods(self, claim: Claim) -> list[Claim]:
        """The row in each convention that other methods of its table are in."""
        table = claim.source.partition("/")[0]
        if claim.alternatives and table not in self._used:
            used = self._used.setdefault(table, set())
            for source, rows in self._sources.items():
                if source.partition("/")[0] == table:
                    used.update(row.problem.convention.initial_stock for row in rows)
                    used.update(r.problem.convention.capacity_split for r in rows if r.vehicles > 1)
        return _restated(claim, self._used.get(table, set()))

    def best_known_as(self, claim: Claim) -> Claim | None:
        """The row in the nearest other convention in which it is the best known value, if any."""
        rows = (replace(claim, problem=problem) for problem in claim.alternatives)
        fitting = filter(self._is_best_known, rows)
        return next((row for row in fitting if not firm_objection(row, self._evidence)), None)

    def _shows(self, row: Claim) -> set[str]:
        wrong = row.alternatives and firm_objection(row, self._evidence)
        if wrong and (other := self.best_known_as(row)):
            return _choices(other.problem.convention) - _choices(row.problem.convention)
        return set()

    def _is_best_known(self, row: Claim) -> bool:
        if (figure := row.upper or row.lower) is None:
            return False
        figure, witness = widened(figure, row.problem), self._evidence.witness(row.problem)
        values = [witness.cost] if witness else []
        known = self._known(row.problem) if self._known else None
        values += [] if known is None else [known]
        return any(figure.low <= value <= figure.high for value in values)


def _choices(convention: Convention) -> set[str]:
    return {convention.capacity_split, convention.initial_stock}


def _restated(claim: Claim, choices: set[str]) -> list[Claim]:
    allowed = choices | _choices(claim.problem.convention)
    return [
        replace(claim, problem=problem)
        for problem in claim.alternatives
        if _choices(problem.convention) <= allowed
    ]
