import io
import struct
import zipfile

import pytest
from tables import TABLES, parsed, workbook


def edited(data, old, new):
    source, stream = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    assert any(old in source.read(name) for name in source.namelist())
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


def test_a_merged_cell_holds_for_its_whole_range_in_every_column():
    rows = [
        ["Our results"],
        ["instance", "K", "Exact", None, "Heuristic"],
        [None, None, "LB", "UB", "UB"],
        ["x1", 2, 8, None, 9],
        [None, 3, 6, 7],
    ]
    merged = ["A1:E1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "C4:D4", "E4:E5"]
    table = parsed(workbook(merged, sheet=rows), "t")
    assert [(r.method, r.name, r.vehicles, str(r.lower), str(r.upper)) for r in table.rows] == [
        *(("Exact", "x1", 2, "8", "8"), ("Exact", "x1", 3, "6", "7")),
        *(("Heuristic", "x1", 2, "None", "9"), ("Heuristic", "x1", 3, "None", "9")),
    ]


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (0.015, "0.00%", "1.50"),
        (0.015, "[Red]0.0%;-0.0%", "1.5"),
        (1.5, '0.00"%"', "1.50"),
        (1.5, "0.00\\%", "1.50"),
        (1.5, "0.00_%", "1.50"),
        (1.5, '0.00;-0.00%;"0.0000"', "1.50"),
        (1.504, '"0.0000; "0.00', "1.50"),
    ],
)
def test_only_a_live_per_cent_sign_scales(value, number_format, shown):
    data = workbook(sheet=[["name", "ub", "gap"], ["x1", 9, (value, number_format)]])
    assert parsed(data, "t").rows[0].gap.text == shown


FORMULAS = workbook(sheet=[["name", "ub", "lb", "gap", "z"], ["x1", 9, "=3+4", "=1", "=2"]])
EMPTY = b"<f>3+4</f><v />"


@pytest.mark.parametrize("saved", [EMPTY, b"<f>3+4</f>", b"<f>3+4</f><v>0</v>"])
def test_a_bound_that_was_never_calculated_refuses_its_row(saved):
    table = parsed(edited(FORMULAS, EMPTY, saved), "t")
    [error] = table.refused
    assert (table.rows, error.line) == ((), 2)
    assert "the lower bound is a formula that has never been calculated" in error.cause


def test_a_calculated_bound_is_read_whatever_other_formulas_lack():
    [row] = parsed(edited(FORMULAS, EMPTY, b"<f>3+4</f><v>7</v>"), "t").rows
    assert (row.lower.value, row.gap) == (7, None)
    blank = edited(FORMULAS, b'"C2">' + EMPTY, b'"C2" t="str"><f>""</f><v></v>')
    assert parsed(blank, "t").rows[0].lower is None


def test_sheets_with_the_same_bounds_are_one_table():
    data = workbook(a=[["name", "ub", "rank"], ["x1", 9, 1]], b=[["name", "ub"], ["x1", 9]])
    assert [row.upper.value for row in parsed(data, "t").rows] == [9]


@pytest.mark.parametrize("header", ["Time (h)", "Time (min)", "time"])
@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ((90 / 86400, "h:mm:ss"), 90),
        ((90 / 86400, "[h]:mm:ss"), 90),
        ((90.25 / 86400, "[mm]:ss.00"), 90.25),
        ((1.25, "[h]:mm:ss"), 108_000),
        ((1.25, "h:mm:ss"), 108_000),
        ((45000.5, "yyyy-mm-dd h:mm"), None),
        ("90 s", 90),
        ("1.5min", 90),
    ],
)
def test_a_time_that_states_its_own_unit_ignores_the_columns(header, cell, seconds):
    data = workbook(sheet=[["name", "ub", header], ["x1", 9, cell]])
    assert parsed(data, "t").rows[0].seconds == seconds


@pytest.mark.parametrize(("header", "seconds"), [("Time (hrs)", 7200), ("CPU [msec]", 0.002)])
def test_a_plain_number_takes_the_columns_unit(header, seconds):
    data = workbook(sheet=[["name", "ub", header], ["x1", 9, 2]])
    assert parsed(data, "t").rows[0].seconds == seconds


OLD = (TABLES / "formula-and-times.xls").read_bytes()
EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"


@pytest.mark.parametrize("saved", [EMPTY_TEXT, bytes(8)])
def test_an_old_workbook_loses_no_bound_and_scales_no_duration(saved):
    assert OLD.count(EMPTY_TEXT) == 1
    table = parsed(OLD.replace(EMPTY_TEXT, saved), "t")
    assert [(row.line, row.seconds) for row in table.rows] == [(2, 90), (4, 108_000), (5, 1800)]
    [error] = table.refused
    assert error.line == 3
    assert "the lower bound is a formula that has never been calculated" in error.cause


def test_a_calculated_formula_of_an_old_workbook_is_read():
    table = parsed(OLD.replace(EMPTY_TEXT, struct.pack("<d", 988.66)), "t")
    assert (table.rows[1].lower.text, table.refused) == ("988.66", ())
