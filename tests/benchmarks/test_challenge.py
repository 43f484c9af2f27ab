from fractions import Fraction

import challenge
import pytest
from records import checked, claim_of, delivery, new_store, run_of, shop

import irpbench
from irpbench.problem import DIMACS
from irpbench.problem.claim import Printed


@pytest.mark.parametrize(
    ("cost", "behind", "ahead"),
    [
        (None, True, False),
        ("100.01", True, False),
        ("100.005", False, False),
        ("99.99", False, True),
    ],
)
def test_a_plan_is_ahead_or_behind_only_beyond_the_rounding(cost, behind, ahead):
    row = challenge.Standing(None, Printed.parse("100.00"), cost and Fraction(cost), 0)
    assert (row.behind, row.ahead) == (behind, ahead)


@pytest.mark.parametrize(("cost", "beaten"), [("1373.41", False), ("1373.42", True)])
def test_a_plan_that_is_ahead_of_the_challenge_may_be_beaten_by_another_value(cost, beaten):
    claim = claim_of(irpbench.load("S_abs1n5_2_L3"), "1400.00")
    row = challenge.Standing(claim, claim.upper, Fraction(cost), 0)
    assert (row.ahead, row.beaten) == (True, beaten)


def test_only_our_own_plans_count_and_in_the_challenges_accounting(tmp_path, monkeypatch, capsys):
    table = [claim_of(shop(convention=DIMACS), "93.00"), claim_of(shop("200"), "150.00")]
    monkeypatch.setattr(challenge, "published", lambda source: table)
    store = new_store(tmp_path)
    store.add_plans([checked(shop())])
    others = run_of(shop(), delivery(), source="lab"), run_of(shop(), delivery(), warm_start=True)
    store.add_runs([run_of(shop(), delivery(6)), run_of(shop()), *others])
    assert [(row.cost, row.runs) for row in challenge.standings(store)] == [(94, 2), (None, 0)]
    challenge.main(["--db", str(store.path)])
    assert capsys.readouterr().out.splitlines() == [
        "shop K=1: +1.0753 %",
        "1 of 2 instances have a plan; "
        "0 are as good as the challenge's best, and 0 of those better",
    ]


@pytest.mark.parametrize(("name", "tree"), [("S_abs1n5_2_L3", True), ("L_abs1n100_2_L", False)])
def test_the_next_run_has_a_new_seed_and_our_plan_as_its_start(name, tree):
    claim = claim_of(irpbench.load(name), "1")
    task = challenge.next_task(challenge.Standing(claim, claim.upper, None, 3), 40)
    assert (task.proof, task.settings.heuristic_only) == (tree, not tree)
    assert (task.from_best, task.settings.seed, task.settings.time_limit) == (True, 3, 40)
