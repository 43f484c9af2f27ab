"""The `irpbench` command, and the table of its subcommands."""

import gc
import inspect
import io
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from irpbench.cli import selecting, solver_options  # noqa: F401 - they declare groups of options
from irpbench.cli.failures import reported_failures, whole_process
from irpbench.cli.options import with_groups

# The sections of the help. Each command is a function in `irpbench.cli`, or a pair of a help text
# and a table of further commands. A name with a space only points to one of those.
TASKS = {
    "Check a result": {
        "verify": "verify:verify",
        "audit": "audit:audit_command",
        "best": "best:best_command",
        "plot": "plot:plot",
    },
    "Test a solver": {"test": "test:test"},
    "Benchmark a solver": {
        "run": "run:run",
        "compare": "compare:compare_command",
        "report": "report:report",
        "instances": "instances:GROUP",
    },
    "Solve a problem and prove a bound": {"solve": "solve:solve"},
    "Manage the store, the file that keeps all results": {
        "import": "importing:GROUP",
        "export": "export:GROUP",
        "query": "query:query_command",
        "remove": "remove:remove",
    },
    "Reproduce the paper of Coelho and Laporte (2012)": {
        "validate": "validate:validate",
        "prove": "prove:prove",
        "experiment": "experiment:experiment",
    },
    "Maintain irpbench": {"export shipped": "export:export_shipped"},
}
_PLACES = {name: place for task in TASKS.values() for name, place in task.items()}


def _declared(name: str) -> Any:
    return resolve_name(f"irpbench.cli.{_PLACES[name]}")


def _first_line(command: Any) -> str:
    text = inspect.getdoc(command) if callable(command) else command[0]
    return (text or "").partition("\n")[0]


def _add(group: typer.Typer, name: str, command: Any) -> None:
    if callable(command):
        group.command(name, short_help=_first_line(command))(with_groups(command))
        return
    inner = typer.Typer(help=command[0], no_args_is_help=True, rich_markup_mode=None)
    for entry in command[1].items():
        _add(inner, *entry)
    group.add_typer(inner, name=name)


@cache
def _built(name: str) -> Any:
    group = typer.Typer(rich_markup_mode=None)
    _add(group, name, _declared(name))
    return typer.main.get_group(group).commands[name]


class _OnDemand(Mapping[str, Any]):
    """The commands by name. Each is imported and built when it is used, to start sooner."""

    _NAMES = tuple(name for name in _PLACES if " " not in name)

    def __getitem__(self, name: str) -> Any:
        if name not in self._NAMES:
            raise KeyError(name)
        return _built(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._NAMES)

    def __len__(self) -> int:
        return len(self._NAMES)


class _Root(TyperGroup):
    """It lists the commands by task, and prints a user's mistake without a traceback."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.commands: Any = _OnDemand()

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, _OnDemand()))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(n.ljust(width), _first_line(_declared(n))) for n in names])

    def make_context(self, *args: Any, **keywords: Any) -> Any:
        with reported_failures():  # --help and --version print here
            return super().make_context(*args, **keywords)

    def invoke(self, ctx: Any) -> Any:
        with reported_failures():
            return super().invoke(ctx)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"irpbench {version('irpbench')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Check inventory-routing results, test and benchmark solvers, and prove bounds.

    `irpbench COMMAND --help` explains a command and gives examples.

    \b
    Examples:
      irpbench solve H3low-1n5 --vehicles 2 --output plan.json
      irpbench verify plan.json
    """


# Plain help keeps rich out of start-up. A line with `\b` keeps the next paragraph from wrapping.
app = typer.Typer(
    name="irpbench",
    cls=_Root,
    callback=_root,
    epilog="Which check? `verify` checks plan and proof files; `audit` judges published numbers "
    "without solving; `validate` solves first and then judges; `prove` proves the paper's optima; "
    "`test` finds bugs in your own program.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def main() -> None:
    """Run the command line. A terminal that lacks a symbol gets an escape, not a crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Importing the solver makes many lasting objects. By default Python searches them for
    # garbage again and again, and once more at exit.
    gc.set_threshold(100_000)
    try:
        with whole_process():
            app(prog_name="irpbench")
    finally:
        gc.freeze()
