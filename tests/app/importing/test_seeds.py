import json

import pytest
from samples import daily_plan, irpbench

from irpbench.checking.plans import write_plan
from irpbench.db import Store
from irpbench.importing import import_plans
from irpbench.importing.seeds import seed_in, seed_pattern
from irpbench.loading.problems import load
from irpbench.problem import InputError
from irpbench.problem.formats.json_problem import problem_to_json

NAME = "S_abs1n5_2_L3"


@pytest.mark.parametrize(
    ("path", "seed"),
    [
        ("runs/seed3/{}.txt", 3),
        ("Seed_03/small/low/k2/out_{}.txt", 3),
        ("runs\\seed=0\\{}.txt", 0),
        ("seed1/{}-seed2.txt", 2),
        ("seed1/run2/{}.txt", 1),
        ("all.zip/run-4/{}.txt", 4),
        ("{}_s5.txt", 5),
        ("out_{}_6.txt", 6),
        ("{}.txt.7", None),
        ("{}.7", 7),
        ("{}/8.txt", 8),
        ("runs/9/{}.json", 9),
        ("out_{}.txt", None),
        ("abs1n5_2.txt", None),
        ("2024/a/b/{}.txt", None),
        ("limit60s/k2/{}.txt", None),
        ("{}_60s.txt", None),
        ("linseed3/{}.txt", None),
        ("seed" + "9" * 30 + "/{}.txt", None),
    ],
)
def test_a_seed_is_read_from_the_path(path, seed):
    assert seed_in(path.format(NAME), NAME) == seed


def test_a_pattern_takes_the_place_of_the_usual_names():
    pattern = seed_pattern("trial([0-9]+)")
    assert seed_in("seed1/trial2/a.txt", "a", pattern) == 2
    with pytest.raises(InputError, match="finds no number"):
        seed_in("seed1/a.txt", "a", pattern)
    for bad in ("trial", "(a)(b)", "("):
        with pytest.raises(InputError, match="--seed-pattern"):
            seed_pattern(bad)


def test_equal_plans_of_two_seeds_are_both_kept_with_their_times(tmp_path):
    for seed, seconds in ((1, "12.5"), (2, "3")):
        path = tmp_path / "runs" / f"{NAME}_seed{seed}.txt"
        path.parent.mkdir(exist_ok=True)
        days = "".join(f"Day {day}\nRoute 1: 0 - 0\nRoute 2: 0 - 0\n" for day in (1, 2, 3))
        path.write_text(f"{days}0\n0\n0\n0\nXeon\n{seconds}")
    db = tmp_path / "s.duckdb"
    command = ("import", "plans", tmp_path / "runs", "--source", "mine", "--db", db)
    assert "Seeds, from the paths of 2 of the plans: 1, 2" in irpbench(*command).stdout
    again = json.loads(irpbench(*command, "--about", "ALNS", "--credit", "Lab B", "--json").stdout)
    assert (again["added"], again["seeds"]) == (0, [1, 2])
    stored = [(p.seed, p.stated_seconds, p.stated_processor) for p in Store(db).plans()]
    assert stored == [(1, 12.5, "Xeon"), (2, 3, "Xeon")]
    source = Store(db).sources()[-1]
    assert (source.description, source.credit) == ("ALNS", "Lab B")


def test_the_name_of_ones_own_instance_is_told_from_the_seed(tmp_path):
    problem = load("H3low-1n5", vehicles=2)
    document = json.loads(problem_to_json(problem))
    (instances := tmp_path / "instances").mkdir()
    (plans := tmp_path / "plans").mkdir()
    for name in ("depot", "map_seed4"):
        (instances / f"{name}.json").write_text(json.dumps(document | {"name": name}))
    for name in ("depot_seed1", "depot_2", "map_seed4"):
        write_plan(problem, daily_plan(), plans / f"{name}.txt")
    done = import_plans(tmp_path / "s.duckdb", plans, "mine", instance=instances)
    found = [(record.problem.name, record.seed) for record in done.records]
    assert found == [("depot", 2), ("depot", 1), ("map_seed4", None)]
