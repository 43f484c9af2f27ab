import csv
from dataclasses import replace
from fractions import Fraction

import pytest
from records import checked, delivery, new_store, run_of, shop
from samples import INSTANCE, PLAN, irpbench, saved

from irpbench import import_plans
from irpbench.exporting.choice import Choice
from irpbench.exporting.files import export_plans
from irpbench.problem import PAPER, InputError, Transshipment
from irpbench.problem.record import Provenance


@pytest.fixture
def store(tmp_path):
    return new_store(tmp_path)


def imported(store, file, text):
    instance = saved(store.path.with_name("mine.dat"), INSTANCE)
    assert import_plans(store, saved(file, text), "lab", instance=instance).added == 1


def test_dimacs_text_keeps_an_imported_plans_processor_and_time(store, tmp_path):
    text = PLAN.replace("\n0.5\n", "\n1444.159\n")
    imported(store, tmp_path / "theirs.txt", text)
    [path] = export_plans(Choice(store), tmp_path / "out", format="dimacs")
    assert path.read_text() == text


def test_and_gives_our_own_plan_those_of_its_run(store, tmp_path):
    store.add_run(run_of(shop(), delivery(), provenance=Provenance(processor="Our Xeon")))
    [path] = export_plans(Choice(store, convention=PAPER), tmp_path / "out", format="dimacs")
    assert path.read_text().endswith("\nOur Xeon\n1.50\n")


def test_an_imported_file_is_not_overwritten(store, tmp_path):
    imported(store, tmp_path / "theirs.txt", PLAN)
    [path] = export_plans(Choice(store), tmp_path / "out", format="dimacs")
    imported(store, path, log := "# with a remark\n" + PLAN.replace("\n0.5\n", "\n9\n"))
    with pytest.raises(InputError, match="is an input"):
        export_plans(Choice(store), tmp_path / "out", format="dimacs")
    assert path.read_text() == log


def test_csv_lists_each_visit_and_transshipment(store, tmp_path):
    plan = replace(
        delivery(Fraction(14, 3)), transshipments=[Transshipment(1, 0, 1, Fraction(1, 3))]
    )
    store.add_plans([checked(shop(transshipment=1), plan)])
    command = "export", "plans", "--db", store.path
    text = irpbench(*command, "--format", "csv").stdout
    head = ["shop", "1", "'--transshipment 1", "paper", "lab-b"]
    assert list(csv.reader(text.splitlines()))[1:] == [
        [*head, "visit", "1", "1", "1", "0", "1", "4.6666666667", "14/3"],
        [*head, "transshipment", "1", "", "", "0", "1", "0.3333333333", "1/3"],
    ]
    irpbench(*command, "-o", tmp_path / "all.csv")
    irpbench(*command, "-o", tmp_path / "each", "--format", "csv")
    assert [path.read_text() for path in sorted(tmp_path.rglob("*.csv"))] == [text, text]


@pytest.mark.parametrize(
    "words",
    [
        "best --format csv -o a.xlsx",
        "best --format solu -o a.csv",
        "plans -o a.json",
        "plans --format json -o a.csv",
        "proofs -o a.proof",
        "bundle -o a.tar.gz",
        "shipped -o a.zip",
    ],
)
def test_no_export_takes_a_name_that_promises_another_format(store, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("irpbench.auditing.best", lambda *_, **__: [])
    result = irpbench("export", *words.split(), "--db", store.path)
    assert (result.exit_code, list(tmp_path.glob("a.*"))) == (2, [])
    assert "its name ends in" in result.stderr
