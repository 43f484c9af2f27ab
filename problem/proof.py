"""A proof of a lower bound, and what the checker says about it. docs/proofs.md has the format."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from irpbench.problem.check import Check, Violation
from irpbench.problem.convention import Convention
from irpbench.problem.display import Displayed, Row
from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number
from irpbench.problem.plan import Plan
from irpbench.problem.variant import Variant

Relaxation = Literal["edges", "sets", "routes"]

CheckProgress = Callable[[str, int, int], None]
"""Hears often of a check's stage, "table of tours" or "nodes", and how much of how much is done."""

CHECKED, SOLVERS_WORD, RECORDED = "checked exactly", "not checked", "recorded"
"""How far a lower bound can be trusted, in the words that are used everywhere."""


class Unchecked(InputError):
    """A check was given up for lack of work or memory. That says nothing about the proof."""


@dataclass(frozen=True)
class Proof:
    """A proof file, `data`, and what its head says. Nothing here has been checked.

    `bound` is the claim, in `convention`; None claims that there is no plan. The name, fleet and
    variant let a reader find the problem, and the fingerprint proves the match. `hints` are the
    writer's notes for going on with the search, and mean nothing to a checker.

    From version 2 on, `layers` may give each vehicle the number of its layer, and a `tight` proof
    argues about the problem with its limits cut down to what can matter.
    """

    fingerprint: str
    name: str
    capacities: tuple[Number, ...]
    variant: Variant
    convention: Convention
    relaxation: Relaxation
    bound: Number | None
    scale: int
    nodes: int
    plan: Plan | None
    hints: tuple[int, ...] = field(default=(), repr=False)
    data: bytes = field(default=b"", repr=False)
    file: str | None = field(default=None, compare=False)
    version: int = 1
    layers: tuple[int, ...] = ()
    tight: bool = False

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the file."""
        return hashlib.sha256(self.data).hexdigest()


@dataclass(frozen=True, slots=True, repr=False)
class ProofCheck(Displayed):
    """The checker's finding, in the problem's convention. A proof with violations shows nothing.

    A valid proof has a `lower_bound`, or shows that the problem is `infeasible`. `plan` is the
    check of the plan that the proof holds, and `work` counts the steps that the check took.
    """

    lower_bound: Number | None = None
    infeasible: bool = False
    plan: Check | None = None
    violations: tuple[Violation, ...] = ()
    work: int = field(default=0, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> Number | None:
        return self.plan.cost if self.plan is not None and self.plan.exactly_valid else None

    @property
    def optimal(self) -> bool:
        """Whether the proof shows that its own plan is optimal."""
        return self.valid and self.cost is not None and self.cost == self.lower_bound

    def _summary(self) -> Row:
        figures = ("valid", "lower_bound", "infeasible", "cost", "optimal")
        fault = self.violations[0].message if self.violations else None
        return {name: getattr(self, name) for name in figures} | {"fault": fault}
