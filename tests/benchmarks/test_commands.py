import inspect
import runpy
from pathlib import Path
from pkgutil import resolve_name

import typer.main
from commands import COMMANDS, FUNCTIONS

from irpbench.cli import app

API = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "generate_api.py"))


def test_every_command_is_timed():
    names = []
    for name, command in typer.main.get_command(app).commands.items():
        names += [f"{name} {inner}" for inner in getattr(command, "commands", ())] or [name]
    assert [n for n in names if not any(f"{row} ".startswith(f"{n} ") for row in COMMANDS)] == []


def test_every_public_function_is_timed():
    public = {
        name: resolve_name(f"{module}:{name}")
        for module in API["MODULES"]
        for name in API["public_names"](module)
    }
    functions = {name for name, thing in public.items() if inspect.isroutine(thing)}
    assert "solve" in functions and functions - FUNCTIONS.keys() == set()
