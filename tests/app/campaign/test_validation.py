"""Refereeing a source that is not the appendix."""

import json
from dataclasses import replace

import pytest
from records import checked, claim_of, run_of, shop
from typer.testing import CliRunner

from irpbench import load
from irpbench.campaign import Campaign, Execution, Rows, validate, validation
from irpbench.cli import app
from irpbench.problem import DIMACS, InputError, Settings, Variant
from irpbench.problem.claim import Source


@pytest.fixture
def asked(monkeypatch):
    """The tasks that would be run."""
    found = []

    def run_campaign(tasks, *_, **__):
        found[:] = tasks
        return Campaign(len(tasks))

    monkeypatch.setattr(validation, "run_campaign", run_campaign)
    return found


def test_only_undecided_rows_are_solved_and_all_are_audited(store, asked):
    figures = {
        "open": ("101.00", None),
        "attained": ("102.00", None),
        "called optimal": ("103.00", "103.00"),
        "confirmed": ("104.00", "104.00"),
        "refuted": ("150.00", "150.00"),
        "disputed": ("50.00", None),
        "improved": ("150.00", None),
        "inconsistent": ("50.00", "60.00"),
    }
    shops = {name: shop(f"{cost}.00") for cost, name in enumerate(figures, 101)}
    claims = [replace(claim_of(shops[name], *figures[name]), label=name) for name in figures]
    store.add_claims(Source("lab-a"), claims)
    store.add_claims(Source("lab-c"), [claim_of(shop("200.00"), "200.00", source="lab-c")])
    store.add_plans([checked(shops[name]) for name in list(figures)[1:7]])
    for name, bound in (("confirmed", 104.0), ("disputed", 106.0)):
        store.add_run(run_of(shops[name], bound=bound))

    def solved(rows, **options):
        done = validate(store, rows, **options)
        names = {problem: name for name, problem in shops.items()}
        return [(names[task.problem], task.proof) for task in asked], len(done.audit.judgements)

    rows = Rows(source="lab-a")
    assert solved(rows) == ([("open", True), ("called optimal", True), ("disputed", True)], 8)
    on_scip = [("open", False), ("called optimal", False)]
    assert solved(rows, settings=Settings("scip")) == (on_scip, 8)
    assert solved(replace(rows, published="optimal")) == ([("called optimal", True)], 3)
    assert solved(replace(rows, labels=["o*"])) == ([("open", True)], 1)


def test_a_source_without_claims_is_an_error(store):
    store.add_plans([checked(shop())])
    with pytest.raises(InputError, match="there is no source 'lab-a'"):
        validate(store, Rows(source="lab-a"))
    with pytest.raises(InputError, match="lab-b has no claims"):
        validate(store, Rows(source="lab-b"))


def test_each_row_is_decided_in_its_own_variant_and_convention(store):
    problems = (
        load("H3low-1n5", vehicles=5, convention=DIMACS),
        load("H3low-1n5", variant=Variant(policy="ou")),
    )
    claims = [
        claim_of(problems[0], "1708.51", "1708.51", "draft/exact"),
        claim_of(problems[1], "1235.92", None, "draft/exact"),  # the optimum without the policy
    ]
    store.add_claims(Source("draft/exact"), claims)
    command = f"validate --source draft --db {store.path} -j 1 --no-report --json --fail-on refuted"
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    rows = [(row["verdict"], row["bound_checked"]) for row in json.loads(result.stdout)]
    assert (rows, result.exit_code) == ([("confirmed", True), ("refuted", True)], 1)
    assert [run.problem for run in store.runs()] == list(problems)

    again = validate(store, Rows(source="draft"), Settings(seed=1), Execution(1))
    assert again.campaign.total == 0 and len(again.audit.judgements) == 2
