"""Write docs/commands.md from the commands' own help.

Run: python docs/generate_commands.py
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from irpbench.cli import TASKS, app
from irpbench.problem.formats.text import write_text

PAGE = Path(__file__).with_name("commands.md")

INTRODUCTION = """\
# Commands

Look up any command's options here; `irpbench COMMAND --help` prints the same. For example, \
these two commands solve a problem and check the plan:

```sh
irpbench solve H3low-1n5 --vehicles 2 --output plan.json
irpbench verify plan.json
```

{tasks}

{epilog}

Results go to standard output, and progress to standard error. \
`python docs/generate_commands.py` writes this page.

| Exit code | Meaning |
|---|---|
| 0 | Done |
| 1 | A plan is invalid, the checker contradicts the solver, or a `--fail-on` verdict was given |
| 2 | Bad usage, unreadable input, output that cannot be written, or a crash |
| 130 | Ctrl-C ended the command before it had a result |
| 141 | The reader of standard output closed it, as `head` does |
"""


def sections(command: Any, name: str, parent: Any = None) -> Iterator[str]:
    context = command.context_class(command, parent, name, **command.context_settings)
    heading = f"## {context.command_path.removeprefix('irpbench ')}\n"
    if hasattr(command, "commands"):
        if parent:
            yield f"{heading}\n{command.help.splitlines()[0]}\n"
        for child_name, child in command.commands.items():
            yield from sections(child, child_name, context)
        return
    usage = " ".join((context.command_path, *command.collect_usage_pieces(context)))
    yield f"{heading}\n`{usage}`\n"
    yield from map(paragraph, inspect.cleandoc(command.help or "").split("\n\n"))
    records = filter(None, (parameter.get_help_record(context) for parameter in command.params))
    rows = (f"| `{cell(flags)}` | {cell(meaning)} |" for flags, meaning in records)
    yield "\n".join(("| Argument or option | Meaning |", "|---|---|", *rows, ""))


def paragraph(text: str) -> str:
    """A paragraph that the help keeps from wrapping is a block of code."""
    if not text.startswith("\b"):
        return text + "\n"
    lines = text.removeprefix("\b\n").removeprefix("Examples:\n").splitlines()
    return "\n".join(("```sh", *(line.removeprefix("  ") for line in lines), "```", ""))


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def link(name: str) -> str:
    return f"[`{name}`](#{name.replace(' ', '-')})"


def page() -> str:
    root = typer.main.get_command(app)
    rows = [f"| {task} | {', '.join(map(link, names))} |" for task, names in TASKS.items()]
    tasks = "\n".join(("| Task | Commands |", "|---|---|", *rows))
    introduction = INTRODUCTION.format(tasks=tasks, epilog=root.epilog)
    return "\n".join((introduction, *sections(root, "irpbench")))


if __name__ == "__main__":
    write_text(PAGE, page())
