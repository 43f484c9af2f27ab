"""The refusal of an instance file whose layout irpbench does not read."""

import re

from irpbench.problem.errors import InputError

_READ = (
    "It reads instances in the layouts of Archetti et al., of the DIMACS challenge and of "
    "Skålnes et al., and its own JSON; docs/formats.md shows each"
)
_OTHERS = {
    "a production-routing instance": r"\bType\s+\d+\s+n\s+\d+\s|:\s*h\s+\S+\s+L\s+\S+\s+L0\s",
    "a TSPLIB or CVRPLIB instance": r"\b(?:EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b",
    "an instance with time windows": r"\bREADY\s+TIME\s+DUE\s+DATE\b",
    "a plan": r"\bDay\s+\d+\s+Route\s+\d",
}
_OPENING = 5_000  # characters


def named_layout(name: str, file: str | None, line: int, sign: str = "") -> InputError:
    """`sign` is what in the file shows the layout."""
    cause = f"this looks like {name}, which irpbench cannot read as an instance"
    return InputError(f"{f'{sign}, so ' if sign else ''}{cause}. {_READ}", file, line)


def unknown_layout(text: str, error: InputError) -> InputError:
    """Name the layout if it is a well-known one, and otherwise say where reading stopped."""
    for name, pattern in _OTHERS.items():
        if re.search(pattern, text[:_OPENING]):
            return named_layout(name, error.file, 1)
    cause = f"{error.cause}, so this is not a layout that irpbench reads"
    return InputError(f"{cause}. {_READ}", error.file, error.line)
