"""A file of results, whichever kind its content shows it to be, and the one table in it."""

from itertools import chain

from irpbench.importing.tables.parsing.body import Body, read_body
from irpbench.importing.tables.parsing.delimited import text_sheets
from irpbench.importing.tables.parsing.layout import find_layout, no_header
from irpbench.importing.tables.parsing.methods import Wishes
from irpbench.importing.tables.parsing.old_workbook import SIGNATURE, OldWorkbook
from irpbench.importing.tables.parsing.sheet import AmbiguousTable
from irpbench.importing.tables.parsing.solu import is_solu, solu_body
from irpbench.importing.tables.parsing.workbook import Workbook
from irpbench.problem.errors import InputError
from irpbench.problem.formats.archives import SIGNATURES
from irpbench.problem.formats.decoding import decode
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.text import lines, located


class TableFile:
    """A file that is opened once, and may be read with several wishes."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self._content: Workbook | str
        if data.startswith((SIGNATURE, *SIGNATURES)):
            self._content = (OldWorkbook if data.startswith(SIGNATURE) else Workbook)(data, name)
        else:
            self._content = decode(data, name)

    def read(self, wishes: Wishes) -> Body:
        with located(self.name):
            if isinstance(self._content, Workbook):
                return self._from_workbook(self._content, wishes)
            if wishes.sheet is not None:
                cause = "is not a workbook, so --sheet does not apply"
                raise AmbiguousTable(cause, remedies=[{"sheet": None}])
            if is_solu(self._content):
                return solu_body(self._content, self.name)
            return self._from_text(self._content, wishes)

    def _from_text(self, text: str, wishes: Wishes) -> Body:
        damage, tried = None, []
        for sheet in text_sheets(text, self.name):
            try:
                layout = find_layout(sheet, wishes)
            except AmbiguousTable:
                raise
            except InputError as error:
                damage = damage or error
                continue
            if layout:
                return read_body(sheet, layout, wishes, self.name)
            tried.append(sheet)
        first = next((line for _, line in lines(text, self.name) if line.strip()), "")
        raise damage or no_header(tried, first, wishes)

    def _from_workbook(self, book: Workbook, wishes: Wishes) -> Body:
        """Read the named sheet, or else the only table. Sheets with the same bounds are one."""
        if (name := wishes.sheet) is not None and name not in book.names:
            cause = f"has no sheet {name!r}; --sheet is one of {', '.join(map(quote, book.names))}"
            raise AmbiguousTable(cause, remedies=[{"sheet": other} for other in book.names])
        sheets = [book.sheet(title) for title in book.names if name in (None, title)]
        tables: dict[str, Body | AmbiguousTable] = {}
        for sheet in sheets:
            try:
                if layout := find_layout(sheet, wishes):
                    tables[sheet.name] = read_body(sheet, layout, wishes, self.name)
            except AmbiguousTable as ambiguity:
                tables[sheet.name] = ambiguity
        if not tables:
            _, cells = next(chain.from_iterable(sheet.head for sheet in sheets), (0, []))
            raise no_header(sheets, ", ".join(cells), wishes)
        first, *others = tables.values()
        if any(_bounds(other) != _bounds(first) for other in others):
            known = ", ".join(map(quote, tables))
            cause = f"several sheets hold tables; choose among {known} with --sheet"
            raise AmbiguousTable(cause, remedies=[{"sheet": title} for title in tables])
        if isinstance(first, AmbiguousTable):
            raise first
        return first


def _bounds(table: Body | AmbiguousTable) -> object:
    if isinstance(table, AmbiguousTable):
        return table
    return [
        (entry.columns.method, entry.hints, {f: c for f, c in entry.cells.items() if f != "gap"})
        for entry in table.entries
    ]
