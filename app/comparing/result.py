"""What `compare` returns: a comparison that can write its tables and figures."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import product
from pathlib import Path
from typing import TypeVar, get_args

from irpbench.outputs import Destination, require_folder, write_all
from irpbench.outputs.kinds import chart_kind, table_kind
from irpbench.outputs.typesetting import as_latex, as_markdown, as_text
from irpbench.problem import InputError
from irpbench.problem.display import Displayed, RowList
from irpbench.reports.comparison.captions import answer
from irpbench.reports.comparison.group import Comparison, Size
from irpbench.reports.comparison.listings import LISTINGS
from irpbench.reports.comparison.records import TABLES, TableName, comparison_csv, records
from irpbench.selection import Words, listed

Word = TypeVar("Word", bound=str)

FORMATS = ("text", "csv", "json", "markdown", "latex")

_SUFFIXES = {".csv": "csv", ".json": "json", ".md": "markdown", ".markdown": "markdown"}
_SUFFIXES |= {".tex": "latex", ".latex": "latex"}


def chosen(given: Words, choices: Sequence[Word], option: str) -> list[Word]:
    """The choices that some words name, each once."""
    words = [word.lower() for word in listed(given)]
    for word in words:
        if word not in choices:
            raise InputError(f"{option} takes {', '.join(choices)}; not {word!r}")
    return [choices[choices.index(word)] for word in dict.fromkeys(words)]


def format_for(path: str | os.PathLike[str] | None, format: str | None = None) -> str:
    """The format that is asked for, or else the one that the file's suffix names."""
    if format is not None:
        return chosen(format, FORMATS, "--format")[0]
    return _SUFFIXES.get(Path(path or "").suffix.lower(), "text")


@dataclass(frozen=True, repr=False)
class Compared(Displayed, Comparison):
    """What `compare` returns: four tables, named `instances`, `classes`, `summary` and `tests`.

    `print` shows them all, and a notebook shows `summary`. `to_frame()` gives `instances`; for
    another, call `table(name).to_frame()`.
    """

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        names = ", ".join(contender.name for contender in self.group)
        return f"<comparison of {names} on {len(self.rows)} problems>"

    def _rows(self) -> list[dict[str, object]]:
        return self.table("instances")

    def _repr_html_(self) -> str:
        return f"<p>{escape(answer(self))}</p>{self.table('summary')._repr_html_()}"

    def table(self, name: str) -> RowList[dict[str, object]]:
        """Return one table as a list of dictionaries, with the keys of JSON and CSV."""
        return RowList(records(self, self._tables(name)[0]))

    def as_json(self, tables: Words = ()) -> dict[str, object]:
        """Return the named tables, or all, as `irpbench compare --json` prints them."""
        head: dict[str, object] = {"use": self.use, "initial_stock": self.initial_stock}
        return head | {name: records(self, name) for name in self._tables(tables)}

    def format(self, format: str = "text", tables: Words = (), *, standalone: bool = False) -> str:
        """Return the named tables, or all, as `text`, `csv`, `json`, `markdown` or `latex`.

        CSV holds one table, by default `instances`. LaTeX is a fragment for `\\input`, or with
        `standalone` a complete document.
        """
        format, tables = format_for(None, format), chosen(tables, list(TABLES), "--table")
        if standalone and format != "latex":
            raise InputError("--standalone is for LaTeX; add --format latex")
        if format == "json":
            return json.dumps(self.as_json(tables), indent=2, allow_nan=False) + "\n"
        if format == "csv":
            if len(names := self._tables(tables or "instances")) > 1:
                raise InputError("CSV holds one table; give --table once")
            return comparison_csv(self, names[0])
        names = [name for name in self._tables(tables) if name != "tests" or self.tests]
        listings = [LISTINGS[name](self) for name in names]
        if format == "latex":
            return as_latex(listings, standalone)
        return (as_text if format == "text" else as_markdown)(listings, answer(self))

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        tables: Words = (),
        *,
        standalone: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write what `format` returns to a file. The default format follows the file's suffix.

        A file that is not an earlier comparison in that format is replaced only with `overwrite`.
        """
        format = format_for(path, format)
        text = self.format(format, tables, standalone=standalone)
        self.destination(path, format, overwrite).write(text.encode())

    def write_figures(
        self, folder: str | os.PathLike[str], formats: Words = "pdf", *, overwrite: bool = False
    ) -> list[Path]:
        """Write the charts into a folder as `svg`, `png` or `pdf`, and return their paths."""
        write_all(files := self.figure_files(folder, formats, overwrite))
        return [place.path for place, _ in files]

    def destination(
        self, path: str | os.PathLike[str], format: str, overwrite: bool
    ) -> Destination:
        """Where its tables may go: in place of any tables of an earlier comparison."""

        def fits(columns: Sequence[str]) -> bool:
            if format == "json":
                return set(columns) - set(TABLES) == {"use", "initial_stock"}
            sizes = set(get_args(Size))  # which differ with --classes
            own = (set(row) - sizes for name in TABLES for row in records(self, name)[:1])
            return set(columns) - sizes in own

        return Destination(Path(path), table_kind("a comparison", format, fits), overwrite)

    def figure_files(
        self, folder: str | os.PathLike[str], formats: Words, overwrite: bool
    ) -> list[tuple[Destination, bytes]]:
        """What `write_figures` writes, for a caller that writes it together with other files."""
        from irpbench.reports.charts.comparison import comparison_charts
        from irpbench.reports.charts.saving import FORMATS, picture

        option, kinds = "--figures-dir", chosen(formats, FORMATS, "--figures")
        require_folder(Path(folder), option=option)
        files = []
        for chart, kind in product(comparison_charts(self), kinds):
            path = Path(folder, f"{chart.name}.{kind}")
            place = Destination(path, chart_kind(kind), overwrite, option=option)
            files.append((place, picture(chart, kind)))
        return files

    def _tables(self, given: Words) -> list[TableName]:
        names = chosen(given, list(TABLES), "--table")
        if "tests" in names and len(self.group) < 2:
            raise InputError("--table tests needs two to compare; name another source or setting")
        return names or list(TABLES)
