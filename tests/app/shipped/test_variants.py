import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from records import appendix_row, daily_plan, new_store, run_of
from samples import irpbench as command

import irpbench
from irpbench.exporting.shipped import export_shipped
from irpbench.importing.shipped import import_shipped
from irpbench.problem import Variant
from irpbench.problem.record import label_options
from irpbench.shipped import known
from irpbench.shipped.archive import encode_archive, read_archive
from irpbench.shipped.literature import ORDER_UP_TO, published
from irpbench.shipped.scope import problem_classes, shipped_rows, variant_classes, variant_rows
from irpbench.shipped.tabulating import tabulate

BASIC = appendix_row("H3low-1n5").problem
TRANSSHIPMENT = replace(BASIC, variant=Variant(transshipment="0.01"))


def test_the_classes_are_the_papers_and_share_no_problem():
    assert {name: len(rows) for name, rows in variant_classes().items()} == {
        "unequal": 70,
        "transshipment": 160,
        **dict.fromkeys(("quantity", "driver", "order-up-to"), 35),
        "single-order-up-to": 160,
    }
    assert sum(map(len, problem_classes().values())) == len(shipped_rows())
    for key, row in shipped_rows().items():
        assert bool(label_options(row)) == (key in variant_rows())


def test_variants_are_shipped_and_loaded_only_on_request(archive):
    firsts = [next(iter(rows.values())) for rows in variant_classes().values()]
    stranger = replace(BASIC, variant=Variant(transshipment="0.02"))
    made = new_store(archive.parent, "made.duckdb")
    made.add_runs([run_of(problem, bound=100.0) for problem in (BASIC, stranger, *firsts)])
    made.add_runs([run_of(TRANSSHIPMENT, daily_plan(BASIC))])
    assert export_shipped(made, archive).rows == 7
    assert encode_archive(read_archive(archive)) == archive.read_bytes()

    store = new_store(archive.parent)
    assert import_shipped(store, archive).rows == 1
    assert ORDER_UP_TO not in store.sources()
    done = command(
        "import", "shipped", "--variants", "--archive", archive, "--db", store.path, "--json"
    )
    assert [json.loads(done.stdout)[key] for key in ("rows", "plans", "claims")] == [7, 1, 160]
    assert ORDER_UP_TO in store.sources() and "Archetti" in ORDER_UP_TO.credit
    assert {run.problem.fingerprint for run in store.runs()} == {
        problem.fingerprint for problem in (BASIC, *firsts)
    }


def test_a_variant_has_a_best_value_once_it_has_a_run_of_its_own(tmp_path):
    def line(*runs):
        (archive := tmp_path / "results.jsonl.xz").write_bytes(encode_archive(runs))
        lines = dict(text.split("\t", 1) for text in tabulate(archive).splitlines())
        return lines.get(TRANSSHIPMENT.fingerprint[: known.KEY_LENGTH])

    plan = daily_plan(BASIC)
    assert line(run_of(BASIC, plan)) is None
    found = known.Known.parse(line(run_of(TRANSSHIPMENT, plan)))
    assert found.cost + BASIC.initial_holding == Fraction("1235.92")  # the paper's, without any


def test_verify_knows_the_best_value_under_order_up_to(tmp_path):
    result = irpbench.solve(replace(BASIC, variant=Variant(policy="ou")))
    irpbench.write_plan(result.problem, result.plan, tmp_path / "plan.json")
    assert "best known: 1281.68 (archetti-" in command("verify", tmp_path / "plan.json").stdout
    assert result.as_json()["best_known"]["comparison"] == "equal"


def test_the_shipped_figures_are_the_published_ones(public):
    rows = csv.DictReader((public / "claims" / "order-up-to.csv").read_text().splitlines())
    claims = published(ORDER_UP_TO)
    assert [(c.label, c.upper.text, c.optimal, c.seconds) for c in claims] == [
        (row["instance"], row["upper_bound"], row["optimal"] == "yes", float(row["seconds"]))
        for row in rows
    ]
    kinds = {(c.vehicles, c.problem.variant, c.problem.convention.name) for c in claims}
    assert kinds == {(1, Variant(policy="ou"), "paper")}


def test_an_archive_of_the_second_version_opens():
    runs = read_archive(Path(__file__).parents[2] / "data" / "shipped-v2.jsonl.xz")
    assert [(run.problem.convention.name, run.status) for run in runs] == [
        ("paper", "optimal"),
        ("dimacs", "optimal"),
    ]
    assert [run.cost for run in runs] == pytest.approx([1235.92, 1373.41])
    assert all(run.proof_digest for run in runs)
