from dataclasses import replace
from fractions import Fraction

import pytest
from records import run_of

from irpbench.campaign import Campaign, studies
from irpbench.campaign.studies import experiment, study_groups, study_tasks
from irpbench.campaign.task import Execution
from irpbench.problem import InputError, Settings
from irpbench.problem.studies import cases


def test_the_first_row_of_table_6_is_reproduced_and_then_read_from_the_store(store):
    first = experiment(6, store, execution=Execution(jobs=1))
    increases = [(row.case, f"{row.increase_percent:.2f}") for row in first.rows]
    assert increases == [("quantity", "8.58"), ("driver", "3.18"), ("order-up-to", "10.77")]
    assert all(row.increase_proved and row.solved == 5 for row in first.rows)
    assert {run.campaign for run in store.runs()} == {"table-6"}

    again = experiment(6, store.path)
    assert (again.campaign.skipped, again.rows) == (20, first.rows)


def test_table_5_runs_at_the_chosen_beta(store):
    groups = study_groups(5, periods=[3])[:1]
    (row,) = experiment(
        5, store, groups, Settings(time_limit=2), Execution(jobs=1), beta=Fraction(1, 50)
    ).rows
    assert row.solved == sum(run.status == "optimal" for run in store.runs()) > 0
    assert (row.paper.solved, row.increase_percent) == (5, None)
    assert {run.problem.variant.transshipment for run in store.runs()} == {Fraction(1, 50)}


def test_only_the_symmetry_columns_of_table_4_are_held_to_the_papers_method():
    blocks = study_tasks(4, study_groups(4)[:1], Settings(), proofs=True, from_best=True)
    ways = {
        case.name: {
            (
                t.settings.engine,
                t.settings.formulation,
                t.settings.symmetry_breaking,
                t.proof,
                t.from_best,
            )
            for t in block
        }
        for (_, case), block in blocks.items()
    }
    assert ways == {
        "symmetry": {("auto", "paper", True, False, False)},
        "no-symmetry": {("auto", "paper", False, False, False)},
        "unequal": {("auto", "auto", True, True, True)},
    }


def test_a_symmetry_column_is_settled_only_by_its_own_method(store, monkeypatch):
    [group] = groups = study_groups(4)[:1]
    earlier = study_tasks(4, groups, Settings(time_limit=1))
    for (_, case), block in earlier.items():
        for task in block if case.name != "no-symmetry" else ():
            store.add_run(
                replace(run_of(task.problem, status="infeasible"), settings=task.settings)
            )
    asked = []
    monkeypatch.setattr(
        studies, "run_campaign", lambda tasks, *_, **__: asked.extend(tasks) or Campaign(len(tasks))
    )
    done = experiment(4, store, [group], unsettled=True)
    assert [task.settings.symmetry_breaking for task in asked] == [False] * 5
    assert [(row.solved, row.seconds) for row in done.rows] == [(5, 1.5), (0, None), (5, 1.5)]
    assert (done.campaign.total, done.campaign.skipped) == (15, 10)


def test_a_study_is_proved_from_its_own_best_plans_and_then_not_run_again(store, monkeypatch):
    monkeypatch.setattr(studies, "cases", lambda *_: cases(6)[2:])
    execution = Execution(jobs=1)
    [plain] = experiment(6, store, execution=execution).rows
    assert experiment(6, store, settings=Settings(seed=1), unsettled=True).rows == (plain,)

    proved = experiment(6, store, execution=execution, proofs=True, from_best=True, unsettled=True)
    made = [(r.bound_checked, r.run.started_from) for r in proved.campaign.results]
    assert made == [(True, "plan")] * 10
    assert proved.rows[0].increase_percent == plain.increase_percent
    assert proved.rows[0].seconds > plain.seconds

    again = experiment(6, store, settings=Settings(time_limit=99), proofs=True)
    assert (again.campaign.skipped, again.rows) == (10, proved.rows)


def test_a_size_that_the_table_lacks_is_refused_with_those_that_it_has():
    with pytest.raises(InputError, match="--customers; choose from 5, 10, 15, 20, 25, 30, 35"):
        study_groups(6, [50])


def test_cases_choose_the_tables_and_columns_and_table_6_keeps_its_yardstick():
    only = ["driver", "unequal"]
    assert studies.tables_with([], [6, 4]) == [6, 4]
    assert studies.tables_with(only, [4, 5, 6]) == [4, 6]
    for table, names in (4, {"unequal"}), (6, {"basic", "driver"}):
        blocks = study_tasks(table, study_groups(table), Settings(), only=only)
        assert {case.name for _, case in blocks} == names
    with pytest.raises(InputError, match="one of transshipment; not 'driver'"):
        studies.tables_with(only, [5])
    with pytest.raises(InputError, match="Table 5 has none"):
        study_tasks(5, study_groups(5), Settings(), only=only)
