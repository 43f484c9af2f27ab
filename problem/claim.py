"""What other people publish: bounds on a problem's optimum, each with its printed precision."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from irpbench.problem.display import Displayed, Row
from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, exact, power_of_ten
from irpbench.problem.problem import Problem
from irpbench.problem.record import problem_columns

_DECIMAL = re.compile(
    r"[+-]?(?=\.?[0-9])([0-9]{0,99})(?:\.([0-9]{0,99}))?(?:[eE]([+-]?0?[0-9]{1,2}))?"
)


@dataclass(frozen=True)
class Printed:
    """A rounded number. It stands for any value within half a `unit` of `value`.

    Both ends count, since a source may have rounded a tie either way.
    """

    text: str
    value: Number
    unit: Number

    def __post_init__(self) -> None:
        if self.unit < 0:
            raise InputError(f"the precision of {self.text} must not be negative")

    @staticmethod
    def parse(text: str, significant: int | None = None) -> "Printed":
        """Read a decimal whose last digit gives its precision.

        Where a table pads its values with zeros, `significant` says how many digits are real.
        """
        match = _DECIMAL.fullmatch(text)
        if match is None:
            raise InputError(f"{text[:40]!r} is not a decimal number")
        whole, decimals = match[1], match[2] or ""
        power = int(match[3] or 0) - len(decimals)
        if significant is not None:
            power += max(0, len((whole + decimals).lstrip("0")) - significant)
        return Printed(text, exact(text), power_of_ten(power))

    @cached_property
    def low(self) -> Fraction:
        """The least value that it may stand for."""
        return self._end(-1)

    @cached_property
    def high(self) -> Fraction:
        """The greatest value that it may stand for."""
        return self._end(1)

    def _end(self, sign: int) -> Fraction:
        """Half a unit from the value. Integers add far faster than fractions."""
        (value, scale), (unit, parts) = self.value.as_integer_ratio(), self.unit.as_integer_ratio()
        return Fraction(2 * value * parts + sign * unit * scale, 2 * scale * parts)

    def shifted(self, shift: Number) -> "Printed":
        """The same figure in another accounting."""
        return Printed(self.text, self.value + shift, self.unit) if shift else self

    def __str__(self) -> str:
        return self.text


def is_placeholder(upper: Printed | None, lower: Printed | None) -> bool:
    """Programs print 0 where they found no plan. Beside a higher lower bound it is an error."""
    return upper is not None and upper.value == 0 and (lower is None or lower.value <= 0)


@dataclass(frozen=True, slots=True)
class Source:
    """Whoever published claims or supplied plans.

    `description` says what the results are, `credit` whose they are and where they were
    published, and `hardware` what their times were taken on.
    """

    name: str
    description: str = ""
    hardware: str = ""
    credit: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Claim(Displayed):
    """One row of a published table. Its bounds are in the convention of its `problem`.

    Attributes:
        source: Who published it.
        label: The paper's label for a benchmark instance, however the source spelt it, or else the
            instance's name.
        problem: The problem that it is about.
        upper: Its upper bound. A row that says "optimal" has equal bounds.
        lower: Its lower bound.
        infeasible: Whether it says that there is no plan.
        gap: Its gap, as a percentage.
        seconds: Its run time.
        table: The table that it is in. `line` is its line in the source's file.
        alternatives: If its convention was inferred, the problems that it would be about in the
            others.
    """

    source: str
    label: str
    problem: Problem
    upper: Printed | None = None
    lower: Printed | None = None
    infeasible: bool = False
    gap: Printed | None = None
    seconds: float | None = None
    table: str = ""
    line: int | None = None
    alternatives: tuple[Problem, ...] = field(default=(), repr=False)

    @property
    def vehicles(self) -> int:
        """The number of vehicles."""
        return self.problem.instance.vehicles

    @property
    def has_placeholder(self) -> bool:
        """Whether its upper bound is a zero that stands for no value."""
        return is_placeholder(self.upper, self.lower)

    @property
    def optimal(self) -> bool:
        """Whether the row says that its upper bound is the optimum."""
        if self.upper is None or self.lower is None:
            return False
        return self.upper.value == self.lower.value

    def _summary(self) -> Row:
        return {
            "source": self.source,
            **problem_columns(self.problem),
            "label": self.label,
            "published_upper": self.upper and self.upper.value,
            "published_lower": self.lower and self.lower.value,
            "infeasible": self.infeasible,
            "seconds": self.seconds,
        }


def sources_named(name: str, known: Iterable[str]) -> list[str]:
    """The source of that name, and those of its sheet's methods, `NAME/METHOD`."""
    return [source for source in known if source == name or source.startswith(f"{name}/")]
