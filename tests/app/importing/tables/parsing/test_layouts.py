"""Which cells of a sheet end up in which method's rows."""

import pytest
from tables import parsed

from irpbench.problem import InputError


def read(text, method=None, **columns):
    return parsed(text.replace("|", "\n").encode(), "t", columns=columns, method=method)


def bounds(table):
    """Each row as `method: upper lower seconds`."""
    assert table.refused == ()
    shown = [
        (f"{row.method}:", row.upper or "-", row.lower or "-", row.seconds and int(row.seconds))
        for row in table.rows
    ]
    return [" ".join(str(part) for part in parts if part) for parts in shown]


BOTH = ["A: 9 - 1", "B: 8 7 2"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",A,,B,,|instance,UB,t,Obj.,LB,t|x1,9,1,8,7,2", BOTH),
        ("Results|,A,A,B,B,B|instance,UB,t,UB,LB,t|x1,9,1,8,7,2", BOTH),
        ("instance,A,,B,,|,cost,time,cost,LB,time|x1,9,1,8,7,2", BOTH),
        ("instance,Best,A,,B,,|,,cost,time,cost,LB,time|x1,5,9,1,8,7,2", BOTH),
        ("Method,A,,B,,|instance,cost,time,cost,LB,time|x1,9,1,8,7,2", BOTH),
        ("instance,UB,,LB,Time,|,A,B,B,A,B|x1,9,8,7,1,2", BOTH),
        ("instance,UB_A,time_A,UB_B,LB_B,time_B|x1,9,1,8,7,2", BOTH),
        ("instance,A cost,A time (s),B UB,B LB,B time (s)|x1,9,1,8,7,2", BOTH),
        ("instance,UB (A),t (A),UB (B),LB (B),t (B)|x1,9,1,8,7,2", BOTH),
        ("instance,Best,sA,Gap,tA,sB,LB,tB,CostAvg|x1,5,9,0,1,8,7,2,6", BOTH),
        ("instance,algorithm,UB,LB,time|x1,A,9,,1|x1,B,8,7,2", BOTH),
        (",Best known,,A,,B,,,Gap to best|name,UB,LB,UB,t,UB,LB,t,UB|x1,5,4,9,1,8,7,2,3", BOTH),
        (",,A,,,B,|name,UB,LB,t,UB,LB,t|x1,9,,1,8,7,2", BOTH),
        (",Exact,,,,|,A,,B,,|name,UB,t,UB,LB,t|x1,9,1,8,7,2", ["Exact A: 9 - 1", "Exact B: 8 7 2"]),
        ("instance,UB,t,Obj.,LB,t|x1,9,1,8,7,2", ["UB: 9 - 1", "Obj.: 8 7 2"]),
        ("instance,UB,t,Obj.,LB|x1,9,1,8,7", ["UB: 9 - 1", "Obj.: 8 7"]),
        ("instance,ALNS UB,BC LB|x1,9,7", [": 9 -"]),
        ("instance,UB (ALNS),LB (BC)|x1,9,7", [": 9 -"]),
        (",A (time limit),B|instance,UB,UB|x1,9,8", ["A (time limit): 9 -", "B: 8 -"]),
        ("instance,UB,LB,UB,LB|x1,9,6,8,7", ["B: 9 6", "D: 8 7"]),
        ("instance,t,UB,LB,t,UB,LB|x1,1,9,6,2,8,7", ["C: 9 6 1", "F: 8 7 2"]),
        (",Heuristic,Relaxation|instance,UB,LB|x1,9,7", ["Heuristic: 9 -", "Relaxation: - 7"]),
        ("instance,sA,sB,LB|x1,9,8,7", ["A: 9 -", "B: 8 -"]),
        (",A,B|instance,UB,UB|x1,9,-|x2,,8", ["A: 9 -", "B: 8 -"]),
    ],
)
def test_methods_are_kept_apart(text, expected):
    assert bounds(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "instance,UB,time,LB|x1,8,2,7",
        "instance,Best,LB,UB,time|x1,5,7,8,2",
        "instance,method,UB,LB,t|x1,A,8,7,2",
        ",Bounds,Bounds,|instance,UB,LB,time|x1,8,7,2",
        ",Root,,Final,,|instance,LB,time,UB,LB,time|x1,5,1,8,7,2",
        ",Upper bound,Lower bound,Time|instance,value,value,total|x1,8,7,2",
        "instance,UB,LB,Time|,,,(s)|x1,8,7,2",
        "instance,root LB,UB,LB,routing cost,inventory cost,time|x1,5,8,7,3,5,2",
        "instance,UB,LB,time,gap,gap|x1,8,7,2,1,1",
        "instance,UB,LB,time,gap|x1,8,7,2,#DIV/0!",
        "instance,sBC,sBCLB,tBC|x1,8,7,2",
    ],
)
def test_one_method_has_no_name(text):
    assert bounds(read(text)) == [": 8 7 2"]


SHEET = ",,A (1),,B&C (CL),,,|instance,Best,sA,t,sCL,LB,t,ALNS|x1,5,9,1,8,7,2,6"


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        *((name, "A (1): 9 - 1") for name in ("A (1)", "a", "sA")),
        *((name, "B&C (CL): 8 7 2") for name in ("b&c", "CL", "sCL")),
        ("Best", "Best: 5 -"),
        ("ALNS", "ALNS: 6 -"),
    ],
)
def test_one_method_can_be_chosen(method, expected):
    assert bounds(read(SHEET, method)) == [expected]


@pytest.mark.parametrize("name", ["sCL", "SCL", "B&C (CL)", "B&C (CL)/sCL", "E", "e", "5"])
def test_a_chosen_column_brings_only_its_own_methods_figures(name):
    assert bounds(read(SHEET, upper_bound=name)) == [": 8 7 2"]


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("instance,Best,BEST|x1,8,9", {"upper_bound": "BEST"}, ": 9 -"),
        ("instance,cost,B|x1,8,9", {"upper_bound": "B"}, ": 9 -"),
        ("instance,UB,LB,ALNS|x1,8,7,9", {"upper_bound": "ALNS"}, ": 9 -"),
        ("instance,Best,LB,ALNS|x1,8,7,9", {"upper_bound": "ALNS"}, ": 9 7"),
        ("instance,UB,LB|x1,7,8", {"upper_bound": "LB", "lower_bound": "UB"}, ": 8 7"),
        ("x1,0,9", {"instance": "1", "upper_bound": "3"}, ": 9 -"),
        ("Title|x1 0 9", {"instance": "A", "upper_bound": "C"}, ": 9 -"),
        ("Case,a,b|x1,0,9", {"instance": "1", "upper_bound": "3"}, ": 9 -"),
        (",P,Q|Case,z1,z2|x1,8,9", {"instance": "1", "upper_bound": "3"}, ": 9 -"),
    ],
)
def test_any_column_can_be_chosen(text, columns, expected):
    assert bounds(read(text, **columns)) == [expected]


def test_a_table_without_a_header_loses_no_first_row():
    table = read("x1,-|x2,infeasible|x3,9", instance="1", upper_bound="2")
    assert ([row.line for row in table.rows], [e.line for e in table.refused]) == ([2, 3], [1])


def test_what_is_no_result_is_passed_over_and_counted():
    table = read(
        "instance (n=5),UB,time,gap|x1,9,1,0|Average,9,1,0||instance (n=10),gap,UB,time|x2,0,8,2"
        "|,0,8,2||Times are in seconds, on one core|* best known"
    )
    assert bounds(table) == [": 9 - 1", ": 8 - 2"]
    assert table.passed == {"summary": [3, 7], "header": [5], "note": [9, 10]}


def test_rows_under_a_header_that_cannot_be_read_are_refused():
    table = read("instance,UB|x1,9|instance,nodes|x2,8|instance,UB|x3,7")
    assert [row.name for row in table.rows] == ["x1", "x3"]
    assert [e.cause for e in table.refused] == [
        "the header on line 3 lacks the columns that are read"
    ]


def test_a_result_without_a_name_is_no_average():
    table = read("instance,K,UB|x1,2,9|,3,8")
    assert [(e.line, e.cause) for e in table.refused] == [(3, "the row names no instance")]


@pytest.mark.parametrize(
    "text",
    [
        ",K = 2,,K = 3,|instance,UB,LB,UB,LB|x1,9,7,8,6",
        "instance,UB,,LB,|,K=2,K=3,K=2,K=3|x1,9,8,7,6",
        "K = 2|instance,UB,LB|x1,9,7|3 vehicles|x1,8,6",
        "instance,K,UB,LB,instance,K,UB,LB|x1,2,9,7,x1,3,8,6",
    ],
)
def test_the_fleet_may_stand_above_or_beside_its_block(text):
    assert [(r.vehicles, r.upper.value, r.lower.value) for r in read(text).rows] == [
        *((2, 9, 7), (3, 8, 6))
    ]


@pytest.mark.parametrize("text", [",ML,OU|name,opt,opt|x1,8,9", "name,rule,opt|x1,ML,8|x1,OU,9"])
def test_a_policy_is_a_variant_and_no_method(text):
    rows = read(text).rows
    assert [(r.method, r.options.strip()) for r in rows] == [
        ("", "--policy ml"),
        ("", "--policy ou"),
    ]


def test_an_unknown_method_is_refused_with_those_that_there_are():
    with pytest.raises(InputError, match=r"method named 'C'; choose among 'A \(1\)', 'B&C \(CL\)'"):
        read(SHEET, "C")
