import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import typer.main
from typer.testing import CliRunner

from irpbench.cli import app

DOCS = Path(__file__).parents[3] / "docs"
ROOT = typer.main.get_command(app)


def test_the_command_reference_is_current():
    page = runpy.run_path(str(DOCS / "generate_commands.py"))["page"]()
    written = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert written == page, "run: python docs/generate_commands.py"


def modules_after(*words):
    script = "import sys, irpbench.cli as c; c.app(standalone_mode=False); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    return set(done.stdout.decode().split())


def test_the_command_line_starts_without_heavy_imports():
    heavy = {"distributed", "duckdb", "jinja2", "matplotlib", "numba", "numpy", "openpyxl", "pyomo"}
    loaded = modules_after("--help")
    assert "irpbench.cli.export" in loaded and loaded.isdisjoint({*heavy, "pandas"})


def test_a_command_imports_no_other_and_still_has_its_groups_of_options():
    loaded = modules_after("prove", "--help")
    assert "--scheduler" in loaded and "irpbench.cli.export" not in loaded


def test_the_help_lists_every_command_by_task_with_the_papers_last():
    text = CliRunner().invoke(app, "--help").stdout
    listed = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", text, re.M)
    assert listed[0] == "verify"
    assert listed[-4:] == ["validate", "prove", "experiment", "export shipped"]
    assert listed[:-1] == list(ROOT.commands)


def commands(group):
    for command in group.commands.values():
        yield command
        yield from commands(command) if hasattr(command, "commands") else ()


def test_every_example_in_the_help_can_be_parsed():
    for command in commands(ROOT):
        examples = re.findall(r"irpbench ([^&\n]*)", command.help.partition("Examples:")[2])
        assert examples, command.name
        for words in map(shlex.split, examples):
            found = ROOT
            while hasattr(found, "commands"):
                found = found.commands[words.pop(0)]
            found.make_context(found.name, words)
