"""The options that go with an INSTANCE, read from text: a command line, a TOML file, a table."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from irpbench.problem import Convention, InputError, Number, Problem, Variant
from irpbench.problem.formats.numerals import parse_number, parse_whole
from irpbench.problem.numbers import spell


@dataclass(frozen=True)
class ProblemOptions:
    """A fleet, a convention and a variant to apply to any instance. The fields are as in `load`."""

    vehicles: int | None = None
    convention: Convention | None = None
    capacities: tuple[Number, ...] | None = None
    variant: Variant = field(default_factory=Variant)

    def load(self, instance: str | Path) -> Problem:
        """Load an instance, by name or from a file, with these options."""
        from irpbench.loading.problems import load

        return load(instance, **vars(self))


@dataclass(frozen=True, slots=True)
class Option:
    """One option. It is a switch if it has no `metavar`."""

    name: str
    help: str
    metavar: str | None = None
    parse: Callable[[str, str], object] = parse_number

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def _numbers(text: str, flag: str) -> tuple[Number, ...]:
    return tuple(parse_number(part, flag) for part in text.split(","))


def _pair(text: str, flag: str) -> tuple[Number, ...]:
    if text.count(",") != 1:
        raise InputError(f"{flag} takes two numbers with a comma between them, not {text!r}")
    return _numbers(text, flag)


def _whole_pair(text: str, flag: str) -> tuple[int, ...]:
    return tuple(parse_whole(spell(number), flag) for number in _pair(text, flag))


OPTIONS = (
    Option("vehicles", "Split the instance's capacity among K equal vehicles.", "K", parse_whole),
    Option(
        "convention",
        "paper rounds the capacity Q/K to the nearest integer and charges for holding the initial "
        "stock. dimacs rounds down and does not charge. The default follows the instance's name or "
        "file.",
        "paper|dimacs",
        lambda text, _: Convention.named(text),
    ),
    Option("capacities", "The capacity of each vehicle, as in 228,137,91.", "Q1,Q2,…", _numbers),
    Option(
        "policy",
        "ou (order-up-to): each visit fills the customer. ml (default): any quantity that fits.",
        "ml|ou",
        lambda text, _: text.lower(),
    ),
    Option("transshipment", "Allow transshipment, at BETA times the travel cost per unit.", "BETA"),
    Option(
        "quantity_consistency",
        "Keep deliveries between these multiples of the customer's mean demand.",
        "G_L,G_U",
        _pair,
    ),
    Option("min_fill", "The least load of a route, as a fraction of the capacity.", "GAMMA"),
    Option("driver_consistency", "Serve each customer with one vehicle throughout."),
    Option("driver_penalty", "The cost of each further vehicle that serves a customer.", "ALPHA"),
    Option(
        "visit_spacing",
        "The fewest and the most periods that a customer goes without a visit.",
        "MIN,MAX",
        _whole_pair,
    ),
    Option("split_deliveries", "Let several vehicles serve a customer in one period."),
)


def build_options(given: Mapping[str, str | bool | None]) -> ProblemOptions:
    """Read the text of each option by its name. None, or False for a switch, means not given."""
    values: dict[str, Any] = {}
    for option in OPTIONS:
        text = given.get(option.name)
        if text is not None:
            values[option.name] = option.parse(text, option.flag) if isinstance(text, str) else text
    fleet = [values.pop(name, None) for name in ("vehicles", "convention", "capacities")]
    return ProblemOptions(fleet[0], fleet[1], fleet[2], Variant(**values))


def parse_variant_options(text: str) -> ProblemOptions:
    """Read options as they are typed, such as `--vehicles 2 --policy ou`."""
    known = {option.flag: option for option in OPTIONS}
    given: dict[str, str | bool | None] = {}
    try:
        words = iter(shlex.split(text))
    except ValueError as error:
        raise InputError(f"cannot read the options {text!r}: {error}") from None
    for word in words:
        flag, equals, value = word.partition("=")
        if flag not in known:
            raise InputError(f"unknown option {flag!r}; choose from {', '.join(known)}")
        option = known[flag]
        if option.metavar is None and equals:
            raise InputError(f"{flag} takes no value")
        given[option.name] = option.metavar is None or (value if equals else next(words, ""))
    return build_options(given)


def options_of(capacities: tuple[Number, ...], variant: Variant) -> str:
    """The options that give an instance this fleet and variant."""
    return f"--capacities {','.join(map(spell, capacities))} {variant.options()}".strip()
