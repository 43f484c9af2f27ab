"""The lines of a text instance as rows of fields, however an editor or a spreadsheet saved them."""

import re
from dataclasses import dataclass

_REMARK = re.compile(r"#(?![A-Z/0]{3,5}[!?]|N/A)")  # but not a spreadsheet's #DIV/0!


@dataclass(frozen=True, slots=True)
class FieldLine:
    line: int
    fields: list[str]


def uncommented(line: str) -> str:
    """The line without its comment, its quotes and the space round it."""
    return _REMARK.split(line, maxsplit=1)[0].replace('"', " ").strip()


def split_fields(line: str, commas: bool) -> list[str]:
    """Split at spaces, tabs and semicolons, and at commas where they are no decimal marks."""
    return (line.replace(",", " ") if commas else line).replace(";", " ").split()
