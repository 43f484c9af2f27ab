import csv
import json
from dataclasses import replace
from fractions import Fraction

import pytest
from records import daily_plan, run_of, shop
from samples import irpbench as command

import irpbench
from irpbench.importing import import_claims
from irpbench.problem import Variant, find_benchmark
from irpbench.shipped import literature
from irpbench.shipped.archive import encode_archive
from irpbench.shipped.known import KEY_LENGTH, Known, best_known
from irpbench.shipped.places import ARCHIVE, best_table
from irpbench.shipped.tabulating import tabulate


def test_the_table_is_the_one_that_the_archive_gives():
    """`irpbench export shipped` writes both."""
    assert best_table(ARCHIVE).read_text().splitlines() == tabulate(ARCHIVE).splitlines()


def test_a_problem_is_known_by_its_content_and_in_its_own_accounting():
    problem = irpbench.load("H3low-1n5")
    renamed = replace(problem, instance=replace(problem.instance, name="mine"))
    assert best_known(renamed).cost == Fraction("1235.92")
    other = irpbench.load("H3low-1n5", convention="dimacs")
    assert best_known(other).cost == Fraction("1235.92") - problem.initial_holding
    impostor = replace(shop(), instance=replace(shop().instance, name="H3low-1n5"))
    for unknown in (impostor, replace(problem, variant=Variant(min_fill="0.1"))):
        assert best_known(unknown) is None


def test_a_value_for_larger_vehicles_does_not_count_for_smaller_ones():
    nearest, floor = (
        best_known(irpbench.load("H3low-1n5", vehicles=2, convention=name))
        for name in ("nearest/excluded", "dimacs")
    )
    assert "coelho-laporte-2012" in nearest.holders
    assert "coelho-laporte-2012" not in floor.holders + floor.called_optimal_by
    assert floor.cost == Fraction("1373.41")


def test_rows_that_are_known_to_be_wrong_hold_no_record():
    assert best_known(irpbench.load("H6high-5n5", vehicles=5)).cost is None
    assert best_known(irpbench.load("H6high1n100")).cost > 57212
    assert best_known(irpbench.load("H3low-4n35", vehicles=5)).cost == Fraction("4864.66")


@pytest.mark.parametrize(
    ("cost", "closed_by", "comparison", "words"),
    [
        ("99.94", None, "better", "according to lab-a; this plan is a NEW BEST, by 0.06"),
        ("99.95", None, "equal", "equals it to the precision published"),
        ("100.05", None, "equal", "equals it to the precision published"),
        ("100.06", None, "worse", "costs 0.06 (0.06 %) more"),
        ("99", "solver", "better", "was not checked; this plan CONTRADICTS"),
        ("100", "proof", "equal", "recorded proof, checked exactly before it was shipped"),
    ],
)
def test_a_plan_is_compared_beyond_the_published_rounding(cost, closed_by, comparison, words):
    half = Fraction(1, 20)
    known = Known(100, half, half, False, closed_by, ("lab-a",), ("lab-a",))
    assert Known.parse(known.line()) == known
    found = known.as_json(Fraction(cost))
    assert (found["comparison"], found["optimal"]) == (comparison, closed_by is not None)
    assert words in known.describe(Fraction(cost))


def test_verify_compares_valid_plans_only(tmp_path):
    problem, path = irpbench.load("H3low-1n5"), str(tmp_path / "plan.json")
    irpbench.write_plan(problem, daily_plan(problem), path)
    assert "best known: 1235.92 (" in command("verify", "H3low-1n5", path).stdout
    for name, comparison in (("H3low-1n5", "worse"), ("H3low-2n5", None)):
        [found] = json.loads(command("verify", name, path, "--json").stdout)
        assert found["best_known"]["comparison"] == comparison


@pytest.mark.parametrize(
    ("source", "file", "convention"),
    [
        ("dimacs-challenge-best", "dimacs-best", "dimacs"),
        ("dimacs-branch-and-cut", "dimacs-branch-and-cut", "floor/included"),
        ("desaulniers-rakke-coelho-2016", "branch-price-and-cut", "nearest/excluded"),
        ("npbenchmark-single-vehicle", "single-vehicle", "paper"),
    ],
)
def test_the_shipped_figures_are_the_published_ones(public, source, file, convention):
    [claims] = [literature.published(own) for own in literature.SOURCES if own.name == source]
    published = []
    for row in csv.DictReader((public / "claims" / f"{file}.csv").read_text().splitlines()):
        benchmark, vehicles = find_benchmark(row["instance"].removesuffix("t"))
        bounds = row.get("lower_bound"), row["upper_bound"]
        published.append((benchmark.label, vehicles or int(row["vehicles"]), *bounds))
    assert [
        (c.label, c.vehicles, c.lower and c.lower.text, c.upper.text) for c in claims
    ] == published
    assert {claim.problem.convention.name for claim in claims} == {convention}


HGS_WORKBOOKS = {
    f"norIRP-{level[0].upper()}C{periods}": {"holding": level, "periods": periods}
    for periods in (3, 6)
    for level in ("high", "low")
} | {f"norIRP-large-{x[0].upper()}C": {"holding": x, "set": "large"} for x in ("high", "low")}


@pytest.mark.parametrize(
    ("source", "method", "files"),
    [
        ("zhao-archetti-pham-vidal-hgs", "HGS", HGS_WORKBOOKS),
        ("ks-mirp-load-based", "LOAD-BASED", {"FinalResults_KS-MIRP": {}}),
    ],
)
def test_the_shipped_figures_are_those_of_the_workbooks(public, tmp_path, source, method, files):
    """The convention is inferred wherever some optimum is known."""
    published, db = [], tmp_path / "none"
    for name, given in files.items():
        stated = {"capacity_split": "floor", "initial_stock": "excluded"} if "set" in given else {}
        file, read = public / "tables" / f"{name}.xlsx", {"significant_digits": 6, "dry_run": True}
        published += import_claims(db, file, "a", method=method, **given, **stated, **read).claims
    [claims] = [literature.published(own) for own in literature.SOURCES if own.name == source]
    assert [(c.problem, c.lower, c.upper) for c in claims] == [
        (c.problem, c.lower, c.upper) for c in published
    ]


def test_a_plan_that_a_published_value_beats_is_no_new_best(tmp_path):
    problem = irpbench.load("H3low-1n5", convention="paper")
    dear = run_of(problem, daily_plan(problem))
    (archive := tmp_path / "results.jsonl.xz").write_bytes(encode_archive([dear]))
    lines = dict(line.split("\t", 1) for line in tabulate(archive).splitlines()[1:])
    known = Known.parse(lines[problem.fingerprint[:KEY_LENGTH]])
    assert known.cost + problem.initial_holding == Fraction("1235.92")
    assert known.holders == ("coelho-laporte-2012", "npbenchmark-single-vehicle")
    assert known.compare(dear.cost - problem.initial_holding - 1) == "worse"


def test_a_value_copied_from_another_horizon_holds_no_record():
    known = best_known(irpbench.load("S_abs2n5_5_H6"))
    assert known.cost == Fraction("7939.93")
