"""What `compare` returns: a comparison that can write its tables and figures."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from irpbench.comparing.typesetting import as_latex, as_markdown, as_text
from irpbench.outputs import require_destination, require_folder, write_file
from irpbench.problem import InputError
from irpbench.reports.statistics.comparison import Comparison
from irpbench.reports.statistics.comparison_data import TABLES, TableName, comparison_csv, records
from irpbench.reports.statistics.comparison_sheets import sheet

Word = TypeVar("Word", bound=str)
Words = str | Iterable[str]

FORMATS = ("text", "csv", "json", "markdown", "latex")

_SUFFIXES = {".csv": "csv", ".json": "json", ".md": "markdown", ".markdown": "markdown"}
_SUFFIXES |= {".tex": "latex", ".latex": "latex"}


def chosen(given: Words, choices: Sequence[Word], option: str) -> list[Word]:
    """The choices that some words name, each once."""
    words = [word.lower() for word in ([given] if isinstance(given, str) else given)]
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
class Compared(Comparison):
    """Its tables are `instances`, `classes`, `summary` and `tests`. `print` shows them all."""

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        names = ", ".join(contender.name for contender in self.group)
        return f"<comparison of {names} on {len(self.rows)} problems>"

    def table(self, name: str) -> list[dict[str, object]]:
        """One table's records, as in JSON and CSV."""
        return records(self, self._tables(name)[0])

    def as_json(self, tables: Words = ()) -> dict[str, object]:
        head: dict[str, object] = {"use": self.use, "initial_stock": self.initial_stock}
        return head | {name: records(self, name) for name in self._tables(tables)}

    def format(self, format: str = "text", tables: Words = (), *, standalone: bool = False) -> str:
        """Some tables, or all. CSV holds one, by default `instances`.

        LaTeX is for `\\input`, or with `standalone` a document.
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
        sheets = [own for name in self._tables(tables) if (own := sheet(self, name))]
        if format == "latex":
            return as_latex(sheets, standalone)
        return "\n".join(map(as_text if format == "text" else as_markdown, sheets))

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        tables: Words = (),
        *,
        standalone: bool = False,
    ) -> None:
        """As `format`, into a file whose suffix gives the format by default."""
        format = format_for(path, format)
        write_file(Path(path), self.format(format, tables, standalone=standalone).encode(), format)

    def write_figures(self, folder: str | os.PathLike[str], formats: Words = "pdf") -> list[Path]:
        """Write each chart that the results allow, as svg, png or pdf, and give the files."""
        from irpbench.reports.charts.comparison import comparison_charts
        from irpbench.reports.charts.saving import FORMATS, picture

        option, kinds = "--figures-dir", chosen(formats, FORMATS, "--figures")
        require_folder(Path(folder), option=option)
        files = {
            Path(folder, f"{chart.name}.{kind}"): (chart, kind)
            for chart in comparison_charts(self)
            for kind in kinds
        }
        for path, (_, kind) in files.items():
            require_destination(path, kind, option=option)
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make {option} {folder}: {error.strerror}") from error
        for path, (chart, kind) in files.items():
            write_file(path, picture(chart, kind), kind, option=option)
        return list(files)

    def _tables(self, given: Words) -> list[TableName]:
        names = chosen(given, list(TABLES), "--table")
        if "tests" in names and len(self.group) < 2:
            raise InputError("--table tests needs two to compare; name another source or setting")
        return names or list(TABLES)
