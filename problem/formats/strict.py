"""The exact layout that the DIMACS challenge's verifier demands of a solution file.

Its list of processors and its time limit are left out: they say nothing about the plan.
"""

import re
from collections.abc import Iterator

from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.text import lines
from irpbench.problem.formats.text_plan import COST_LINES
from irpbench.problem.instance import Instance

_WHOLE = r"[+-]?\d+"
_REAL = r"\s*[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d+)?\s*"
_TOUR = rf"0 - (?:{_WHOLE} \( {_WHOLE} \) - )*+0"


def check_layout(data: bytes, instance: Instance, file: str | None = None) -> None:
    """Refuse a file at the first line on which the challenge's verifier would."""
    text = data.decode(errors="replace")
    if text.startswith(("\ufeff", "\ufffd\ufffd")) or "\0" in text:
        raise InputError("--strict needs UTF-8 with no byte-order mark", file, 1)
    rows = list(lines(text, file))
    end = len(rows) + 1
    is_log = any(line.startswith("#") for _, line in rows)
    if is_log:
        rows = [row for row in rows if not row[1].startswith("#")]
        rows = rows[next((i for i, row in enumerate(rows) if row[1] == "Day 1"), 0) :]
    remaining = iter(rows)
    row = next(remaining, None)
    while True:
        for pattern, expected in _layout(instance):
            if row is None:
                raise InputError(f"--strict expects {expected}, but the file ends", file, end)
            if not re.fullmatch(pattern, row[1]):
                raise InputError(f"--strict expects {expected}, not {quote(row[1])}", file, row[0])
            row = next(remaining, None)
        while row is not None and not row[1]:
            row = next(remaining, None)
        if row is None:
            return
        if not is_log:
            raise InputError(f"--strict expects no more text, not {quote(row[1])}", file, row[0])


def _layout(instance: Instance) -> Iterator[tuple[str, str]]:
    """The pattern of each line of one plan, and how to ask for it."""
    for period in range(1, instance.periods + 1):
        yield f"Day {period}", f"'Day {period}'"
        for vehicle in range(1, instance.vehicles + 1):
            example = f"'Route {vehicle}: 0 - 4 ( 81 ) - 0'"
            yield f"Route {vehicle}: {_TOUR}", f"whole numbers spaced as in {example}"
    yield rf"\s*{_WHOLE}\s*", f"{COST_LINES['travel']} as a whole number"
    for what in list(COST_LINES.values())[1:]:
        yield _REAL, what
    yield ".*", "the processor"
    yield _REAL, "the time in seconds"
