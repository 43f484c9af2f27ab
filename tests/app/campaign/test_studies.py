from fractions import Fraction

import pytest

from irpbench.campaign.studies import experiment, study_groups, study_settings
from irpbench.campaign.task import Execution
from irpbench.problem import InputError, Settings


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


def test_table_4_needs_the_paper_formulation():
    assert study_settings(4, Settings()).formulation == "paper"
    with pytest.raises(InputError, match="--formulation paper"):
        study_settings(4, Settings(formulation="aggregated"))


def test_a_size_that_the_table_lacks_is_refused_with_those_that_it_has():
    with pytest.raises(InputError, match="--customers; choose from 5, 10, 15, 20, 25, 30, 35"):
        study_groups(6, [50])
