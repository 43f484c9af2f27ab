"""Options that are declared once, as a group, for every command that takes them."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, TypeVar, get_args

import typer
from typer.models import ArgumentInfo

from irpbench.loading.options import OPTIONS, Option, ProblemOptions, build_options
from irpbench.problem import Number, Problem
from irpbench.problem.formats.numerals import parse_number
from irpbench.problem.numbers import non_negative

Builder = TypeVar("Builder", bound=Callable[..., object])

ToleranceOption = Annotated[
    str,
    typer.Option(
        "--tolerance",
        metavar="AMOUNT",
        help="Accept loads, stocks, quantities and costs that are off by this much, as in 1e-6.",
    ),
]

_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_GROUPS: dict[object, Callable[..., object]] = {}


def output_option(metavar: str, help: str) -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help)


def jobs_option(help: str) -> Any:
    return typer.Option("--jobs", "-j", metavar="N", help=help)


def option_group(build: Builder) -> Builder:
    """Let a function's parameters stand for any parameter of a command that has its return type."""
    _GROUPS[inspect.signature(build).return_annotation] = build
    return build


def with_groups(command: Callable[..., object], taken: Collection[str] = ()) -> Callable[..., Any]:
    """The command with each group in place of the parameter that it fills.

    An option whose name the command itself declares, or that is `taken`, is left out of a group.
    A group's options follow the command's own, and its arguments stay in place.
    """
    own = [p for name, p in inspect.signature(command).parameters.items() if name not in taken]
    names = {*taken, *(p.name for p in own if p.annotation not in _GROUPS)}
    groups = {p.name: with_groups(_GROUPS[p.annotation], names) for p in own if p.name not in names}
    members = {name: inspect.signature(build).parameters for name, build in groups.items()}
    flat = [member for p in own for member in members.get(p.name, {p.name: p}).values()]
    flat.sort(key=lambda p: p.name not in names and not _is_argument(p))

    @functools.wraps(command)
    def wrapper(**given: Any) -> object:
        for name, build in groups.items():
            given[name] = build(**{member: given.pop(member) for member in members[name]})
        return command(**given)

    return _declaring(wrapper, [p.replace(kind=_KEYWORD) for p in flat])


def _is_argument(parameter: inspect.Parameter) -> bool:
    return any(isinstance(mark, ArgumentInfo) for mark in get_args(parameter.annotation))


def _declaring(
    function: Builder, parameters: list[inspect.Parameter], returns: Any = None
) -> Builder:
    vars(function)["__signature__"] = inspect.Signature(parameters, return_annotation=returns)
    function.__annotations__ = {p.name: p.annotation for p in parameters}
    return function


def _parameter(option: Option) -> inspect.Parameter:
    declared = typer.Option(option.flag, help=option.help, metavar=option.metavar)
    kind, default = (bool, False) if option.metavar is None else (str | None, None)
    annotation = Annotated[kind, declared]  # type: ignore[valid-type]
    return inspect.Parameter(option.name, _KEYWORD, default=default, annotation=annotation)


def _problem_options(**given: str | bool | None) -> ProblemOptions:
    return build_options(given)


option_group(_declaring(_problem_options, list(map(_parameter, OPTIONS)), ProblemOptions))


@option_group
def _problem(
    instance: Annotated[
        str,
        typer.Argument(
            metavar="INSTANCE",
            help="A paper label (H3low-1n5), a DIMACS name (S_abs1n5_2_L3) or an instance file.",
            show_default=False,
        ),
    ],
    options: ProblemOptions,
) -> Problem:
    return options.load(instance)


def parse_tolerance(text: str) -> Number:
    """Read a `ToleranceOption` exactly, where a float would turn 1e-7 into something less."""
    return non_negative(parse_number(text, "--tolerance"), "--tolerance")
