"""Tables of results as cells under a header, from CSV, TSV, aligned text or Excel."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.formats.claim_columns import Columns, find_columns
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.text import lines, located

Row = tuple[int, list[str]]

_DELIMITERS = ("\t", ";", ",", "|", "  ", " ")
_MOST_TITLE_ROWS = 100


@dataclass(frozen=True, slots=True)
class Grid:
    """The rows below a header, each with its line."""

    columns: Columns
    rows: list[Row]


def grid_from_text(text: str, file: str | None, mapped: Mapping[str, str]) -> Grid:
    """The delimiter is the one under which some line reads as a header."""
    damage = None
    for delimiter in _DELIMITERS:
        try:
            header = find_header(_split(text, delimiter, file, strict=False), file, mapped)
            header = header or find_header(_line_by_line(text, delimiter, file), file, mapped)
        except InputError as error:
            damage = damage or error
            continue
        if header:
            line, columns = header
            line += sum(name.count("\n") for name in columns.header)
            rows = _split(text, delimiter, file, strict=True, after=line)
            return Grid(columns, collect(rows, columns, file))
    first = next((line for _, line in lines(text, file) if line.strip()), "")
    raise damage or no_header(first, file, mapped)


def find_header(
    rows: Iterable[Row], file: str | None, mapped: Mapping[str, str]
) -> tuple[int, Columns] | None:
    for line, cells in islice(rows, _MOST_TITLE_ROWS):
        with located(file, line):
            limits.at_most(len(cells), limits.TABLE_COLUMNS, "columns")
            if columns := find_columns(cells, mapped):
                return line, columns
    return None


def collect(rows: Iterable[Row], columns: Columns, file: str | None) -> list[Row]:
    """Leave out empty rows, rules, remarks and repetitions of the header."""
    kept: list[Row] = []
    for line, cells in rows:
        blank = not "".join(cells).strip("-=:+` ")
        if blank or cells[0].startswith("#") or tuple(cells) == columns.header:
            continue
        kept.append((line, cells))
        if len(kept) > limits.TABLE_ROWS:
            cause = f"the table has more rows than the limit of {limits.TABLE_ROWS:,}"
            raise InputError(cause, file, line)
    return kept


def no_header(first: str, file: str | None, mapped: Mapping[str, str]) -> InputError:
    also = f", and has {' and '.join(map(quote, mapped.values()))}" if mapped else ""
    return InputError(
        f"found no header that names an instance and a bound{also}; the table begins with "
        f"{quote(first)}. Name its columns as in --column instance=NAME --column upper_bound=NAME",
        file,
        1,
    )


def _line_by_line(text: str, delimiter: str, file: str | None) -> Iterator[Row]:
    """Rows that span no lines, for a title whose stray quotation mark would swallow the header."""
    for number, line in lines(text, file):
        yield from ((number, cells) for _, cells in _split(line, delimiter, file, strict=False))


def _split(
    text: str, delimiter: str, file: str | None, strict: bool, after: int = 0
) -> Iterator[Row]:
    source = (line for _, line in islice(lines(text, file), after, None))
    if delimiter[0] == " ":
        gaps = re.compile(r"\s+" if delimiter == " " else r"\s{2,}|\t")
        yield from enumerate((gaps.split(line.strip()) for line in source), after + 1)
        return
    # The strict reader notices a quotation that is never closed, but allows no space after one.
    padding = re.compile(rf'" ++(?={re.escape(delimiter)}|$)')
    tidy = (padding.sub('"', line) + "\n" for line in source)
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=strict)
    start = after + 1
    try:
        for cells in reader:
            yield start, [cell.strip() for cell in cells]
            start = after + reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"the table is malformed or cut off: {error}", file, start) from None
