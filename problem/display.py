"""How results look at a prompt and in a notebook, and how they become pandas data frames."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from html import escape
from itertools import islice
from typing import Any, TypeVar

from irpbench.problem.errors import IrpbenchError

T = TypeVar("T")
Row = Mapping[str, object]

_MOST_ROWS, _MOST_COLUMNS = 20, 30
_CHARACTERS_IN_A_REPR, _CHARACTERS_IN_A_CELL = 60, 300


class Displayed:
    """The base of all results: a short repr, an HTML table in notebooks, and `to_frame`.

    The table shows at most 20 rows and 30 columns.
    """

    # A dataclass that derives from this needs `repr=False`.
    __slots__ = ()

    def _summary(self) -> Row:
        """The figures of the repr. By default the fields, with the length of each collection."""
        row = _fields_of(self)
        return {
            name: len(value) if isinstance(value, tuple | list | Mapping) else value
            for name, value in row.items()
        }

    def _rows(self) -> Iterable[object]:
        """The rows of the table: mappings, dataclasses, or results, which give their summary."""
        return [self._summary()]

    def _columns(self) -> Collection[str]:
        """The names of the columns, for when there is no row to take them from."""
        return ()

    def to_frame(self) -> Any:
        """Return all rows as a pandas data frame. It needs pandas: the extra `irpbench[pandas]`.

        Exact numbers become floats and missing ones NaN, so that any two cost columns can be
        subtracted. Costs are in the convention that their row names.
        """
        try:
            import pandas
        except ImportError as error:
            raise IrpbenchError("to_frame() needs pandas; run: pip install pandas") from error
        rows = list(map(_plain_row, self._rows()))
        frame = pandas.DataFrame(rows, columns=None if rows else list(self._columns()))
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def __repr__(self) -> str:
        figures = (
            f"{name}={_clipped(repr(value), _CHARACTERS_IN_A_REPR)}"
            for name, value in _plain_row(self._summary()).items()
            if value not in (None, "", [], ())
        )
        return f"<{type(self).__name__} {', '.join(figures)}>"

    def _repr_html_(self) -> str:
        rows = list(map(_plain_row, islice(self._rows(), _MOST_ROWS + 1)))
        names = list(dict.fromkeys(name for row in rows for name in row))
        shown = names[:_MOST_COLUMNS]
        lines = [_line("td", map(row.get, shown)) for row in rows[:_MOST_ROWS]]
        parts = [f"<table><thead>{_line('th', shown)}</thead><tbody>", *lines, "</tbody></table>"]
        if type(self)._rows is not Displayed._rows:
            parts.insert(0, f"<p><code>{escape(repr(self))}</code></p>")
        if len(rows) > _MOST_ROWS or shown != names:
            parts.append("<p>This is the start of the table. <code>to_frame()</code> has all.</p>")
        # The classes keep notebooks from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class _Records(Displayed):
    def _summary(self: Any) -> Row:
        return {"rows": len(self), "type": type(self[0]).__name__ if self else None}

    def _rows(self: Any) -> Iterable[object]:
        yield from self

    def __getitem__(self: Any, index: Any) -> Any:
        found = super().__getitem__(index)  # type: ignore[misc]
        return type(self)(found) if isinstance(index, slice) else found


class RowList(_Records, list[T]):
    """A list of results that shows as a table. So does a slice of it."""


class RowTuple(_Records, tuple[T, ...]):
    """A tuple of results that shows as a table. So does a slice of it."""


def html_image(svg: str) -> str:
    """An `<img>` element that holds the picture. Notebooks remove a bare `<svg>` from HTML."""
    return f'<img alt="chart" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'


def _fields_of(record: Any) -> Row:
    return {field.name: getattr(record, field.name) for field in fields(record) if field.repr}


def _plain_row(item: Any) -> Row:
    """A mapping, a result or any other dataclass as a row, with floats for its exact numbers."""
    if isinstance(item, Displayed):
        item = item._summary()
    elif not isinstance(item, Mapping):
        item = _fields_of(item)
    return {name: _plain(value) for name, value in item.items()}


def _plain(value: object) -> object:
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return float(value) if isinstance(value, Fraction | Decimal) else value


def _line(tag: str, cells: Iterable[object]) -> str:
    texts = (escape(_clipped(_text(cell), _CHARACTERS_IN_A_CELL)) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
