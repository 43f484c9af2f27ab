"""What the `import` commands share in speaking to the user."""

from collections.abc import Sequence
from typing import Annotated

import typer

from irpbench.problem import InputError

Source = Annotated[
    str, typer.Option("--source", metavar="NAME", help="The name to store these results under.")
]
About = Annotated[
    str, typer.Option("--about", metavar="TEXT", help="What the source is, for the report.")
]
Credit = Annotated[
    str, typer.Option("--credit", metavar="TEXT", help="Its authors, and where it was published.")
]


def refusals(errors: Sequence[InputError]) -> dict[str, object]:
    listed = [{"file": error.file, "line": error.line, "cause": error.cause} for error in errors]
    return {"refused": len(listed), "refusals": listed}


def require_any(count: int, what: str) -> None:
    if not count:
        raise InputError(f"no {what} could be imported")
