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
    """A proof of a lower bound as it was read, not yet checked; `check_proof` checks it.

    Attributes:
        fingerprint: That of its problem. `name`, `capacities` and `variant` help to find that
            problem.
        relaxation: The relaxation that it argues with.
        bound: The bound that it claims, in `convention`, or None if it claims that there is no
            plan.
        nodes: The number of nodes in its tree.
        plan: The best plan that its search found.
        hints: The solver's notes for resuming the search, which a checker ignores.
        data: The content of its file.
        version: The version of the format, whose specification also explains `scale`, `layers` and
            `tight`.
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
    """What the checker found in a proof. Bounds and costs are in the problem's convention.

    Attributes:
        lower_bound: The bound that a valid proof shows, unless it shows infeasibility.
        infeasible: Whether it shows that the problem has no plan.
        plan: The check of the plan inside the proof.
        violations: Why the proof does not hold. A proof with any shows nothing.
        work: The number of steps that the check took.
    """

    lower_bound: Number | None = None
    infeasible: bool = False
    plan: Check | None = None
    violations: tuple[Violation, ...] = ()
    work: int = field(default=0, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether the proof holds."""
        return not self.violations

    @property
    def cost(self) -> Number | None:
        """The cost of the plan inside the proof, if that is exactly valid."""
        return self.plan.cost if self.plan is not None and self.plan.exactly_valid else None

    @property
    def optimal(self) -> bool:
        """Whether the proof shows that its own plan is optimal."""
        return self.valid and self.cost is not None and self.cost == self.lower_bound

    def _summary(self) -> Row:
        figures = ("valid", "lower_bound", "infeasible", "cost", "optimal")
        fault = self.violations[0].message if self.violations else None
        return {name: getattr(self, name) for name in figures} | {"fault": fault}
