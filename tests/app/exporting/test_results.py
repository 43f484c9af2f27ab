import csv
import io
import re
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest
from records import appendix_row, checked, claim_of, daily_plan, new_store, run_of, shop

from irpbench import import_proofs
from irpbench.auditing import audit, best
from irpbench.checking.plans import check_file
from irpbench.db import Table
from irpbench.exporting.choice import Choice
from irpbench.exporting.files import export_plans
from irpbench.exporting.results import audit_table, best_table, to_solu
from irpbench.outputs.tables import encode_table, format_of, table_destination
from irpbench.outputs.typesetting import latex_text
from irpbench.problem import PAPER, InputError
from irpbench.problem.claim import Source

PROBLEM = appendix_row("H3low-1n5").problem


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = new_store(tmp_path_factory.mktemp("export"))
    infeasible = appendix_row("H6low-5n5", 5).problem
    store.add_runs([run_of(PROBLEM, bound=1000.0), run_of(infeasible, status="infeasible")])
    store.add_plans([checked(PROBLEM, daily_plan(PROBLEM)), checked(shop(policy="ou"))])
    return store


def export_table(table, path, format=None):
    format = format or format_of(path)
    table_destination(path, "a table", format, table.columns, False).write(
        encode_table(table, format)
    )


def column(*cells):
    return Table(("text",), ("VARCHAR",), tuple((cell,) for cell in cells))


def test_a_spreadsheet_sees_no_formula():
    text = encode_table(column("=1+1", " @x", "-2+3", "-2.5", 'a,"b"\nc', -1e-9), "csv").decode()
    cells = [cell for (cell,) in csv.reader(io.StringIO(text))]
    assert cells == ["text", "'=1+1", "' @x", "'-2+3", "-2.5", 'a,"b"\nc', "-1e-09"]


def test_latex_sees_no_command():
    text = encode_table(column("\\input{x} 5% a_b & $\n", "[1cm] --"), "latex").decode()
    assert text.splitlines()[2:-1] == [
        r"\toprule",
        r"text \\",
        r"\midrule",
        r"{\textbackslash}input\{x\} 5\% a\_b \& \$  \\",
        r"{[}1cm] -{}- \\",
        r"\bottomrule",
    ]
    assert rb"\begin{longtable}" in encode_table(column(*"x" * 100), "latex")


@pytest.mark.parametrize("name", ["runs", "claims", "checked_plans", "best_known", "trajectories"])
def test_parquet_keeps_values_and_types(store, tmp_path, name):
    table, path = store.query(f"FROM {name}"), tmp_path / "it's.parquet"
    export_table(table, path)
    read = duckdb.read_parquet(str(path))
    assert (tuple(map(str, read.types)), tuple(read.fetchall())) == (table.types, table.rows)


def test_verdicts_go_to_parquet(store, tmp_path):
    export_table(
        audit_table(audit(store, "H3low-1n5", vehicles=1, store_only=True)), tmp_path / "a.parquet"
    )
    read = duckdb.read_parquet(str(tmp_path / "a.parquet")).select("verdict, lower_bound")
    assert read.fetchall() == [("open", 1000.0)]


def test_exact_decimals_stay_exact_in_csv():
    assert b"12345678901234567.01\r" in encode_table(
        column(Decimal("12345678901234567.010")), "csv"
    )


def test_solu_calls_optimal_or_infeasible_only_what_we_proved(store):
    rows = best(
        store,
        ["H3low-1n5", "H6low-5n5", "shop"],
        vehicles=[1, 5],
        convention=PAPER,
        store_only=True,
    )
    lines = to_solu(rows).splitlines()
    assert {"=best= H3low-1n5 1235.92", "=bestdual= H3low-1n5 1000.00"} < set(lines)
    assert "=inf= S_abs5n5_5_L6" in lines
    assert not [line for line in lines if "=opt=" in line or "shop" in line]


@pytest.mark.parametrize("format", ["json", "dimacs"])
def test_exported_plans_are_valid_and_pass_the_checker(store, tmp_path, format):
    [path] = export_plans(Choice(store, convention=PAPER), tmp_path / "plans", format=format)
    [(submission, finding)] = check_file(PROBLEM, path)
    assert (submission.plan, finding.valid) == (daily_plan(PROBLEM), True)


def test_an_export_never_overwrites_a_store(store):
    with pytest.raises(InputError, match="is a store"):
        export_table(column("x"), store.path, "csv")


def test_a_checked_bound_is_rounded_down_and_a_float_is_not_called_proved(tmp_path):
    store, data = new_store(tmp_path), Path(__file__).parents[2] / "data"
    import_proofs(store, data / "fine-noplan.proof", "lab", instance=data / "fine.json", jobs=1)
    store.add_runs([run_of(shop(), bound=96.32999999999997)])
    rows = best(store, ["fine", "shop"])
    bounds = {line.split()[-1] for line in to_solu(rows).splitlines() if "=bestdual=" in line}
    assert bounds == {"10.00", "96.33"}
    latex = encode_table(best_table(rows), "latex").decode()
    assert re.search(r"& 10\.00 &.* checked exactly", latex) and "proved" not in latex
    assert re.search(r"& 96\.33 &.* not checked", latex)


def test_latex_rounds_a_column_of_bounds_outwards():
    names = "cost", "lower_bound", "upper_bound", "max(LB)", "bulb"
    table = Table(names, ("DOUBLE",) * 5, ((1.006, Decimal("1.006"), 1.001, 1.006, 1.006),))
    assert rb"1.01 & 1.00 & 1.01 & 1.00 & 1.01 \\" in encode_table(table, "latex")


def test_latex_gets_no_character_that_stops_it():
    assert latex_text("Skålnes Łódź 李 ą") == r"Sk\r{a}lnes {\L}\'od\'z U+674E U+0105"


@pytest.mark.parametrize("format", ["csv", "json", "latex"])
def test_claims_that_differ_in_their_variant_alone_can_be_told_apart(tmp_path, format):
    store = new_store(tmp_path)
    store.add_claims(Source("lab-a"), [claim_of(shop(policy=p), "130.00") for p in ("ml", "ou")])
    table = audit_table(audit(store, source="lab-a"), reasons=format != "latex")
    assert encode_table(table, format).count(b"-policy ou") == 1
