"""Naming someone else's solver, on the command line and in a campaign file."""

import os
from functools import partial

import pytest
from toy_solver import toy_problem

from irpbench import load
from irpbench.campaign import Grid, Solver, Task, read_grid
from irpbench.problem import InputError, Settings


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_command_is_split_once_and_its_files_are_found_from_anywhere(tmp_path):
    for name in ("solve", "my.ini", "run"):
        (tmp_path / name).touch()
    solver = Solver.parse("mine@1.2=./solve run --with=my.ini 'a {seed}' {here}/x {instance}")
    assert (solver.name, solver.version) == ("mine", "1.2")
    program, *words = solver.program.line({"seed": 3, "instance": "a b; {seed}"})
    assert os.path.samefile(program, "solve") and os.path.isabs(program)  # noqa: PTH117, PTH121
    assert words == ["run", f"--with={tmp_path}/my.ini", "a 3", f"{tmp_path}/x", "a b; {seed}"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("./solve {instance} --out={output}", "NAME=COMMAND"),
        ("mine=", "must start with a program"),
        ("mine=solve 'open", "cannot be split"),
        ("mine=solve {time}", "{time} is not a placeholder"),
        ("mine=solve {instance} > {output}", "without a shell"),
        ("irpbench=solve", "reserved"),
        ("coelho-laporte-2012=solve", "reserved"),
        ("a/b=solve", "letters, digits"),
    ],
)
def test_a_slip_in_the_option_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        Solver.parse(text)


@pytest.mark.parametrize("command", ["./solve", "solve", "sh solve.d/../solve"])
def test_a_changed_program_is_another_version(command, tmp_path, monkeypatch):
    (tmp_path / "solve.d").mkdir()
    (tmp_path / "solve").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    first = Solver("mine", command)
    assert Solver("mine", command) == first
    (tmp_path / "solve").write_text("better")
    assert Solver("mine", command).version != first.version


def test_a_function_with_other_parameters_is_another_version():
    def solve(problem, seconds, seed, effort):
        return None

    versions = [Solver("f", partial(solve, effort=effort)).version for effort in (1, 1, 2)]
    assert versions[0] == versions[1] != versions[2]


def test_so_is_a_function_whose_helper_or_constant_has_changed():
    def version(helper, rate):
        names = {"__name__": "__main__"}  # as in a notebook
        exec(f"RATE = {rate}\ndef f(*a): return g()\ndef g(): return f, RATE, {helper}", names)
        return Solver("f", names["f"]).version

    assert version(1, 1) == version(1, 1) not in (version(2, 1), version(1, 2))


def test_our_runs_keep_their_released_keys_and_no_other_solver_shares_one():
    task = Task(load("H3low-1n5"), Settings())
    assert [task.key, Task(task.problem, task.settings, True).key] == [
        "8223924abea83717b78f5b283cdd5b15",
        "913e79172291d0fb8b316e6f99837f9b",
    ]
    solvers = Solver("a", "x", "1"), Solver("b", "x", "1"), Solver("a", "x", "2")
    solvers += (Solver("a", "x y", "1"),)
    assert len({task.key, *(Task(task.problem, Settings(), solver=s).key for s in solvers)}) == 5
    with pytest.raises(InputError, match="no proof"):
        Task(toy_problem(), Settings(), True, solver=solvers[0])


def test_our_solver_runs_beside_others_when_it_is_named_or_given_settings():
    mine = Solver("mine", "solve")

    def who(grid):
        return [(task.solver and task.solver.name, task.settings.engine) for task in grid.tasks()]

    alone = Grid(["H3low-1n5"], solvers=[mine])
    assert who(alone) == [("mine", "auto")]
    assert who(Grid(["H3low-1n5"], solvers=[None, mine])) == [(None, "auto"), ("mine", "auto")]
    engines = alone.with_setting("engine", "scip", "highs")
    assert who(engines) == [("mine", "auto"), (None, "scip"), (None, "highs")]
    with pytest.raises(InputError, match="two solvers are named mine"):
        Grid(["H3low-1n5"], solvers=[Solver("mine", c, "1") for c in "ab"]).tasks()


def test_a_campaign_file_finds_programs_beside_itself(tmp_path):
    (folder := tmp_path / "study").mkdir()
    (folder / "solve").touch()
    (folder / "all.toml").write_text(
        'instances = "H3low-1n5"\nseeds = [0, 1]\n'
        '[[solvers]]\nname = "mine"\ncommand = ["./solve", "a b"]\nversion = 2\n'
        '[[solvers]]\nname = "irpbench"\n'
    )
    tasks = read_grid("study/all.toml").tasks()
    assert [t.solver and t.solver.version for t in tasks] == ["2", "2", None, None]
    assert tasks[0].solver.program.line({}) == [f"{folder}/./solve", "a b"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('name = "mine"', "needs a command"),
        ('command = "x"', "name"),
        ('name = "a"\ncommand = "x"\nseeds = 2', "belongs at the top"),
        ('name = "a"\ncommand = "x"\nversion = 1.10', "in quotes"),
        ('name = "a"\ncomand = "x"', "comand"),
    ],
)
def test_a_slip_in_the_file_is_named_with_its_place(table, message, tmp_path):
    (tmp_path / "all.toml").write_text(f'instances = "H3low-1n5"\n[[solvers]]\n{table}\n')
    with pytest.raises(InputError, match=message) as caught:
        read_grid("all.toml")
    assert (caught.value.file, caught.value.line) == ("all.toml", 2)
