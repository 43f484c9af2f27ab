"""A comparison's tables as text, Markdown and LaTeX. In each of them, users' names stay text."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from irpbench.exporting.formats import latex_text
from irpbench.reports.statistics.comparison_sheets import Column, Sheet

_GAP = "  "
_ROWS_ON_A_PAGE = 40
_PACKAGES = r"\usepackage{booktabs,graphicx}"
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_FIGURE = re.compile(r"[0-9.]*")


def _groups(sheet: Sheet) -> Iterator[tuple[str, range]]:
    for group, own in groupby(enumerate(sheet.columns), lambda pair: pair[1].group):
        places = [place for place, _ in own]
        yield group, range(places[0], places[-1] + 1)


def _printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _aligned(column: Column, pad: str) -> list[str]:
    """Its cells, with the digits in line where only some have a star."""
    cells = [_printable(cell) or "-" for cell in column.cells]
    if column.text or not any(cell[-1] in "*†" for cell in cells):
        return cells
    return [cell if cell[-1] in "*†" else cell + pad for cell in cells]


def as_text(sheet: Sheet) -> str:
    columns = [[column.title, *_aligned(column, " ")] for column in sheet.columns]
    widths = [max(map(len, cells)) for cells in columns]
    heads = []
    for group, places in _groups(sheet):
        span, name = sum(widths[p] + len(_GAP) for p in places) - len(_GAP), _printable(group)
        widths[places[0]] += max(0, len(name) - span)
        heads.append(
            f" {name} ".center(span, "_") if 0 < len(name) < span - 1 else name.ljust(span)
        )
    header, *body = (
        _GAP.join(
            cell.ljust(width) if column.text else cell.rjust(width)
            for cell, width, column in zip(row, widths, sheet.columns, strict=True)
        )
        for row in zip(*columns, strict=True)
    )
    rule = _GAP.join("-" * width for width in widths)
    if sheet.total:
        body.insert(-1, rule)
    caption = textwrap.wrap(_printable(sheet.caption), 100, break_on_hyphens=False)
    lines = [sheet.title, "", *filter(str.strip, [_GAP.join(heads)]), header, rule, *body, ""]
    return "".join(f"{line.rstrip()}\n" for line in (*lines, *caption))


def as_markdown(sheet: Sheet) -> str:
    def escaped(text: str) -> str:
        return _MARKUP.sub(r"\\\g<0>", _printable(text))

    def cell(column: Column, row: int) -> str:
        text = escaped(column.cells[row])
        return f"**{text}**" if text and column.bold and column.bold[row] else text or "–"

    rows = [
        [escaped(f"{c.group}: {c.title}" if c.group else c.title) for c in sheet.columns],
        [":--" if column.text else "--:" for column in sheet.columns],
        *([cell(column, row) for column in sheet.columns] for row in range(sheet.height)),
    ]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"### {sheet.title}\n\n{table}\n{escaped(sheet.caption)}\n"


def as_latex(sheets: Sequence[Sheet], standalone: bool) -> str:
    """Floats that shrink to the line's width where they must. A long table takes several pages."""
    body = "\n".join(table for sheet in sheets for table in _floats(sheet))
    if not standalone:
        return f"% {_PACKAGES}\n{body}"
    preamble = r"\documentclass{article}", r"\usepackage[margin=2cm]{geometry}", _PACKAGES
    return "\n".join([*preamble, r"\begin{document}", body + r"\end{document}", ""])


def _latex(text: str) -> str:
    if _FIGURE.fullmatch(text):
        return text
    return r"\textsuperscript{\dag}".join(map(latex_text, text.split("†")))


def _latex_cell(column: Column, row: int) -> str:
    text = column.cells[row]
    if not text:
        return "--"
    if column.text:
        return _latex(text)
    figure = _latex(text.rstrip("*")).replace("-", "$-$") + r"\rlap{$^*$}" * text.endswith("*")
    return rf"\textbf{{{figure}}}" if column.bold and column.bold[row] else figure


def _floats(sheet: Sheet) -> Iterator[str]:
    def line(cells: Iterator[str]) -> str:
        return " & ".join(cells) + r" \\"

    groups, head = list(_groups(sheet)), [r"\toprule"]
    if any(name for name, _ in groups):
        head.append(line(rf"\multicolumn{{{len(p)}}}{{c}}{{{_latex(name)}}}" for name, p in groups))
        head.append("".join(rf"\cmidrule(lr){{{p.start + 1}-{p.stop}}}" for n, p in groups if n))
    head += (line(_latex(column.title) for column in sheet.columns), r"\midrule")
    body = [line(_latex_cell(c, row) for c in sheet.columns) for row in range(sheet.height)]
    if sheet.total:
        body[-1] = "\\midrule\n" + body[-1]
    caption = rf"\caption{{{sheet.title}. {_latex(sheet.caption)}}}\label{{tab:{sheet.name}}}"
    for first in range(0, len(body), _ROWS_ON_A_PAGE):
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\small\setlength{\tabcolsep}{4pt}\setlength{\belowcaptionskip}{4pt}",
            rf"\addtocounter{{table}}{{-1}}\caption[]{{{sheet.title}, continued.}}"
            if first
            else caption,
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join('l' if c.text else 'r' for c in sheet.columns)}}}",
            *head,
            *body[first : first + _ROWS_ON_A_PAGE],
            *(r"\bottomrule", r"\end{tabular}}", r"\end{table}"),
            # LaTeX can hold only so many floats that wait for a page.
            *[r"\clearpage"] * (first > 0),
        ]
        yield "\n".join(lines) + "\n"
