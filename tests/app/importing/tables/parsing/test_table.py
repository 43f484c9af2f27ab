import io
import zipfile
from datetime import timedelta
from fractions import Fraction

import pytest
from tables import parsed, workbook

from irpbench.problem import DIMACS, InputError, limits

TABLE = """\
instance,vehicles,lower_bound,upper_bound,gap,seconds
H3low-1n5,1,1235.92,1235.92,0.00,0.5
H3low-2n50,2,4500.10,4512.9,0.28,3600
"""


def read(text, **keywords):
    return parsed(text.encode() if isinstance(text, str) else text, "t", **keywords)


def figures(table):
    assert table.refused == ()
    return [(r.name, r.vehicles, r.lower, r.upper, r.gap, r.seconds) for r in table.rows]


def test_the_printed_precision_is_kept():
    row = read(TABLE).rows[1]
    assert (row.line, row.lower.text, row.lower.unit) == (3, "4500.10", Fraction(1, 100))
    assert row.upper.unit == Fraction(1, 10)


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "   "),
        TABLE.replace(",", " "),
        TABLE.replace(",", " | "),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("\n", ",,\r\n,,,\r\n"),
        TABLE.replace("1235.92", '"1,235.92" ').replace("0.28", "0.28 %"),
        TABLE.replace("3600", "1:00:00").replace("4512.9", "4512.9*"),
        TABLE.replace(TABLE.splitlines()[0], "Name,K,LB,Best UB,Gap (%),CPU time [s]"),
        TABLE.replace("seconds", "Time (min)").replace("3600", "60").replace("0.5", "1/120"),
        ('Table 3: résultats, "final\n\n' + TABLE.replace("\n", "\n\n")).encode("cp1252"),
        ("sep=;\n" + TABLE.replace(",", ";")).encode("utf-16"),
    ],
)
def test_tables_as_people_save_them(text):
    assert figures(read(text)) == figures(read(TABLE))


def test_a_workbook_gives_numbers_as_its_cells_show_them():
    cents = "#,##0.00"
    rows = [
        ["Our results"],
        TABLE.splitlines()[0].split(","),
        ["H3low-1n5", 1, (1235.9199999, cents), 1235.92, (0, "0.00%"), 0.5],
        [],
        ["H3low-2n50", 2.0, (4500.1, cents), (4512.9, "0"), 0.28, timedelta(hours=1)],
    ]
    assert figures(read(workbook(results=rows))) == figures(read(TABLE))


def test_one_of_several_sheets_must_be_chosen():
    data = workbook(a=[["name", "ub"], ["x", 1]], b=[["name", "ub"], ["y", 2]])
    with pytest.raises(InputError, match="choose among 'a', 'b' with --sheet"):
        read(data)
    assert read(data, sheet="b").rows[0].name == "y"


def test_solu_lines_are_gathered_by_instance():
    text = "# dimacs convention\n=opt= a 5.0\n=best= b 7\n=BESTDUAL= b 6.5\n=inf= c\n=unkn= d\n"
    table = read(text)
    assert [(r.name, str(r.lower), str(r.upper), r.infeasible) for r in table.rows] == [
        *(("a", "5.0", "5.0", False), ("b", "6.5", "7", False), ("c", "None", "None", True))
    ]
    assert {row.convention for row in table.rows} == {DIMACS}
    assert [error.line for error in table.refused] == [6]


def test_words_for_optimal_and_infeasible():
    rows = read("name,cost,optimal\na,5,yes\nb,6,no\nc,Infeasible,-\n").rows
    assert [(r.lower and r.lower.value, r.infeasible) for r in rows] == [
        *((5, False), (None, False), (None, True))
    ]


def test_columns_can_be_mapped():
    table = read("Case,UB,ALNS\na,5,6\n", columns={"instance": "case", "upper_bound": "ALNS"})
    assert (table.rows[0].upper.value, table.unused) == (6, ("UB",))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4512.9", "45x", "the upper bound must be a finite number"),
        ("4512.9", "4512,9", "7 cells, but the header has 6"),
        (",0.28,3600", "", "4 cells, but the header has 6"),
        ("3600", "-1", "the time must not be negative"),
        ("4500.10,4512.9", "-,n/a", "gives no bound"),
        ("n50,2", "n50,2.5", "whole number"),
    ],
)
def test_a_bad_row_is_located_and_stops_no_other(old, new, message):
    table = read(TABLE.replace(old, new))
    [error] = table.refused
    assert (len(table.rows), error.line) == (1, 3)
    assert message in error.cause


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "no header"),
        ("a,b\n1,2", "begins with 'a,b'.*--column"),
        ("name,UB,upper\nx,1,2", "both 'UB' and 'upper' may be the upper_bound"),
        (TABLE + '"H3low-1n5,1', "line 4: the table is malformed or cut off"),
        ("=opt= a 1\n=opt= a 2", "line 2: 'a' already has another value"),
        ("=opt= a 1\n=opt= b", "line 2: =opt= takes an instance's name and a value"),
        (b"\xd0\xcf\x11\xe0 old", r"cannot be read as an \.xls workbook"),
        (b"PK\x03\x04 cut", "damaged or cut off"),
    ],
)
def test_tables_that_cannot_be_read(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_limits_on_rows_and_on_the_parts_of_a_workbook(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 1)
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="line 3: the table has more rows than the limit"):
        read(TABLE)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2**21)
    with pytest.raises(InputError, match=r"sharedStrings\.xml: the file is larger than the limit"):
        read(stream.getvalue())


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e+75", "1E100", "-1", "99999999", "0.00"])
def test_a_placeholder_is_no_value(cell):
    table = read(TABLE.replace("4512.9", cell))
    assert (table.rows[1].upper, table.rows[1].lower.text, table.refused) == (None, "4500.10", ())
    assert (
        "stand for no value, and are left out: 1, the first on line 3" in table.methods[0].notes[0]
    )


@pytest.mark.parametrize(
    ("text", "uppers"),
    [
        ("name,ub\na,0.00\nb,5", ["5"]),
        ("name,ub,lb\na,0,4\nb,0,3", [None, None]),
        ("name,ub,lb,gap\na,0,4,inf", [None]),
        ("name,ub,lb,gap\na,0.00,4,0.00", ["0.00"]),
        ("name,ub,lb\na,0.00,4\nb,5,5", ["0.00", "5"]),
    ],
)
def test_only_a_lone_zero_that_may_be_meant_is_kept(text, uppers):
    assert [row.upper and row.upper.text for row in read(text).rows] == uppers


def test_stated_padding_and_floating_point_residue_are_not_precision():
    assert read(TABLE, significant_digits=4).rows[0].upper.unit == 1
    noisy = read("name,lb\na,1235.9200000000003").rows[0].lower
    assert noisy.low < Fraction("1235.92")
