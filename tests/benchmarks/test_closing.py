import math
from dataclasses import replace

import closing
import pytest
from records import appendix_row, checked, daily_plan, new_store, run_of

from irpbench.campaign.state import Campaign
from irpbench.problem import InputError, Progress, Variant
from irpbench.problem.record import Provenance
from irpbench.selection import Selection

PROBLEM = appendix_row("H3low-1n5").problem
PLAN = daily_plan(PROBLEM)
COST = float(checked(PROBLEM, PLAN).check.cost)


def tree(problem, short_by, seconds=(1, 10, 100), digest="a", status=None, **fields):
    """A run whose bound gains 10 with each tenfold of the time, and ends `short_by` so much."""
    plan = daily_plan(problem)
    bound = float(checked(problem, plan).check.cost) - short_by
    moments = [Progress(s, None, bound - 10 * math.log10(seconds[-1] / s)) for s in seconds]
    run = run_of(problem, plan, bound, status, proof_digest=digest * 64, proof_size=1, **fields)
    return replace(run, outcome=replace(run.outcome, trajectory=tuple(moments)))


def test_the_estimate_follows_the_pace_and_spares_a_tree_that_is_kept():
    run = tree(PROBLEM, 10, (1, 25, 100 / 1.5, 100))
    grown_again, resumed = (closing.assess(PROBLEM, [run], kept) for kept in (set(), {"a" * 64}))
    assert (grown_again.seconds, resumed.seconds) == pytest.approx((1000, 900))
    assert resumed.gap == pytest.approx(1000 / COST)
    assert closing.assess(PROBLEM, [tree(PROBLEM, 10, (100,))], set()).seconds == math.inf
    untraced = replace(run, outcome=replace(run.outcome, trajectory=()))
    assert closing.assess(PROBLEM, [untraced], set())[1:3] == (math.inf, resumed.gap)
    assert closing.assess(PROBLEM, [run_of(PROBLEM, PLAN)], set()).seconds is None


@pytest.mark.parametrize(("start", "times"), [("proof", [1, 10, 11, 20]), ("plan", [1, 10])])
def test_only_a_resumed_tree_adds_to_the_time_before(start, times):
    first = tree(PROBLEM, 20, (1, 10))
    later = Provenance(started=first.provenance.started.replace(year=2999))
    second = tree(PROBLEM, 10, (1, 10), warm_start=True, started_from=start, provenance=later)
    assert [seconds for seconds, _ in closing.growth(PROBLEM, [second, first])] == times


def test_classes_patterns_and_fleets_choose_the_problems():
    assert len(closing.chosen(["variants"], Selection(), None)) == 495
    assert len(closing.chosen(["appendix", "driver"], Selection(), "optimal")) == 568
    assert len(closing.chosen(["unequal", "driver"], Selection.of("H3low-1n5", None), None)) == 3
    assert len(closing.chosen(["unequal", "driver"], Selection.of("H3low-1n5", 4), None)) == 1
    with pytest.raises(InputError, match="H6"):
        closing.chosen(["driver"], Selection.of("H6*", None), None)


def test_new_problems_come_first_then_the_nearest_and_closed_ones_never(tmp_path, monkeypatch):
    def variant(i):
        return replace(appendix_row(f"H3low-{i}n5").problem, variant=Variant(transshipment="0.01"))

    def launched(*words):
        tasks = []
        monkeypatch.setattr(
            closing, "run_campaign", lambda given, *_, **__: tasks.extend(given) or Campaign(0)
        )
        closing.main(["H3low-?n5", "--class", "transshipment", "--db", str(store.path), *words])
        assert all(task.proof and task.from_best for task in tasks)
        return [(t.problem.name[6], t.settings.time_limit, t.settings.seed) for t in tasks]

    monkeypatch.setattr(closing, "proof_obstacle", lambda *_: None)
    store = new_store(tmp_path)
    store.add_runs(
        [
            tree(variant(1), 0, status="optimal"),
            tree(variant(2), 500, digest="b"),
            tree(variant(3), 3, digest="c"),
            tree(variant(4), 1, digest="d"),
        ]
    )
    new, nearest, near = launched("--time-limit", "300")
    assert (new, nearest[::2], near) == (("5", 30, 0), ("4", 1), ("3", 300, 1))
    assert 200 < nearest[1] < 300
    assert launched("--up-to", "inf", "--gap-above", "2.5") == [("5", 30, 0), ("2", 600, 1)]
    assert launched("--at-least", "500")[:2] == [("5", 30, 0), ("4", 500, 1)]
    assert launched("--dry-run") == []
    assert launched("--tried-before", "2000-01-01") == [("5", 30, 0)]
    assert len(launched("--tried-before", "2999-01-01")) == 3
