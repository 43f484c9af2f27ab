"""The commands that read a store: audit, best, query and export."""

import json

import pytest
from records import appendix_row, checked, claim_of, daily_plan, delivery, new_store, run_of, shop
from typer.testing import CliRunner

from irpbench.cli import app
from irpbench.problem.claim import Source

PROBLEM = appendix_row("H3low-1n5").problem


@pytest.fixture(scope="module")
def irpbench(tmp_path_factory):
    store = new_store(tmp_path_factory.mktemp("commands"))
    store.add_runs([run_of(PROBLEM, daily_plan(PROBLEM), 1000.0), run_of(PROBLEM, bound=1e6)])
    store.add_plans([checked(PROBLEM, daily_plan(PROBLEM))])
    store.path.chmod(0o444)
    return lambda *words: CliRunner().invoke(app, [*map(str, words), "--db", str(store.path)])


def test_audit_prints_rows_as_json_and_faults_apart(irpbench):
    result = irpbench("audit", "h3low-1n?", "--vehicles", "1,2", "--json", "--store-only")
    one, two = json.loads(result.stdout)
    assert list(one)[:9] == [
        *("source", "label", "vehicles", "verdict", "published_upper", "published_lower"),
        *("cost", "lower_bound", "reason"),
    ]
    assert (one["published_upper"], one["lower_bound"], two["cost"]) == (1235.92, 1000, None)
    assert result.exit_code == 0
    assert "FAULT" in result.stderr


@pytest.mark.parametrize(("verdicts", "code"), [("refuted", 0), ("refuted,inconsistent", 1)])
def test_fail_on(irpbench, verdicts, code):
    result = irpbench("audit", "S_abs5n5_5_H6", "--fail-on", verdicts)
    assert result.exit_code == code
    assert "exceeds its upper bound 0.00" in result.stdout


def test_a_source_of_plans_alone_gets_the_rows_on_its_problems(irpbench):
    [row] = json.loads(irpbench("audit", "H3low-1n5", "--source", "lab-b", "--json").stdout)
    assert (row["source"], row["label"], row["vehicles"]) == ("coelho-laporte-2012", "H3low-1n5", 1)
    said = " ".join(irpbench("audit", "--source", "lab-b").stdout.split())
    assert "1235.92 dearer Problems with plans of lab-b: invalid 0, new best 0, equal 0" in said


def test_rows_that_differ_only_in_their_variant_show_it(tmp_path):
    store = new_store(tmp_path)
    claims = [claim_of(shop(), "100.00"), claim_of(shop(policy="ou"), "100.00")]
    store.add_claims(Source("lab-a"), claims)
    store.add_run(run_of(shop(), delivery(), 100.0, "optimal"))
    for words in (["audit"], *(["export", "audit", "--format", f] for f in ("csv", "latex"))):
        result = CliRunner().invoke(app, [*words, "--source", "lab-a", "--db", str(store.path)])
        assert "policy ou" in result.stdout
    assert "not checked" in result.stdout and "proved" not in result.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("audit", "--fail-on", "wrong"), "--fail-on is one of"),
        (("audit", "--source", "nobody"), "coelho-laporte-2012"),
        (("audit", "--vehicles", "two"), "--vehicles"),
        (("best", "H3lwo-1n5"), "nearest benchmark name is H3low-1n5"),
        (("query", "DROP TABLE runs"), "read-only"),
        (("export", "audit", "--format", "parquet"), "--output"),
        (("export", "audit", "--output", "rows.xyz"), "--format"),
        (("export", "table", "runs", "--format", "solu"), "--format"),
    ],
)
def test_bad_usage_is_named(irpbench, words, cause):
    result = irpbench(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_best(irpbench):
    [row] = json.loads(
        irpbench("best", "H3low-1n5", "--vehicles", 1, "--json", "--store-only").stdout
    )
    assert (row["cost"], row["certified"]) == (1235.92, False)
    assert "coelho-laporte-2012" in irpbench("best", "H3low-1n5").stdout


def test_query_prints_strict_json_or_a_table(irpbench):
    sql = "SELECT min(upper_bound) AS u, 'nan'::DOUBLE AS x FROM claims WHERE upper_bound > 0"
    [row] = json.loads(irpbench("query", sql, "--json").stdout)
    assert row == {"u": 988.66, "x": "nan"}
    assert irpbench("query", sql).stdout.split()[-2:] == ["988.66", "nan"]


def test_exports(irpbench, tmp_path):
    assert irpbench("export", "table", "sources").stdout.startswith("name,description,hardware")
    for what, name in (("audit", "a.tex"), ("best", "b.solu"), ("plans", "c"), ("shipped", "d.xz")):
        assert irpbench("export", what, "--output", tmp_path / name).exit_code == 0
    assert "=opt= H3low-1n5 1235.92" in (tmp_path / "b.solu").read_text()
    assert [path.name for path in (tmp_path / "c").iterdir()] == ["H3low-1n5-K1-paper.json"]


@pytest.mark.parametrize("command", [["audit"], ["best"], ["report", "--output", "site"]])
def test_a_command_that_only_reads_says_that_it_makes_a_store(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("irpbench.reports.pages.site.Site.write", lambda *_: None)
    said = "There is no store at typo.duckdb, so a new one is made"
    assert said in CliRunner().invoke(app, [*command, "--db", "typo.duckdb"]).stderr
    assert said not in CliRunner().invoke(app, [*command, "--db", "typo.duckdb"]).stderr
