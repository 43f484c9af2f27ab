"""Time every command and public function on a tiny and a large input, and print a Markdown table.

The inputs are new instances with random demand, to which nothing was tuned. Only `instances list`,
`instances export`, `prove`, `experiment` and `export shipped` work on the benchmark's. A command is
timed as a whole process, and a function in one call after its imports. A figure with "+" is the
time past the time limits of the runs.

Run: python benchmarks/commands.py [--cpu]
With --cpu it gives seconds of CPU, which a busy machine changes less, and subtracts no limit.
"""

import contextlib
import gc
import os
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import Any

import pyomo.environ as pyo
from hypothesis import HealthCheck, given, settings
from processes import timed_command

import irpbench
from irpbench import campaign, checking, plotting, problem, solver, testing, verify
from irpbench.checking.files import check_files
from irpbench.loading.options import ProblemOptions
from irpbench.problem import PAPER, Plan, Problem, Route, Settings, Visit
from irpbench.solver.models.points import values_of

LIMIT = 2
SEED = 9001
METHODS, PLANS = 5, 3
CHECKER = Path(__file__).with_name("planted_checker.py").absolute()


@dataclass(frozen=True)
class Size:
    """A problem's size is its customers, periods and vehicles.

    Most rows take the problem `one`; a MILP is made of `modelled`, and a proof of `proved`. The
    store gets a `family` of instances like `member`, with each method's row and a few plans for
    each. `shipped` are the options with which it also gets the shipped results. A test draws so
    many `cases` with `drawn` customers. The other fields choose among the paper's instances.
    """

    one: tuple[int, int, int]
    modelled: tuple[int, int, int]
    proved: tuple[int, int, int]
    member: tuple[int, int, int]
    family: int
    shipped: str
    cases: int
    drawn: int
    listed: str
    optima: str
    study: int


TINY = Size(
    *[(2, 2, 1)] * 4,
    family=1,
    shipped="--db shipped.duckdb",
    cases=1,
    drawn=1,
    listed="H3low-1n5",
    optima="H3low-1n5 --vehicles 1",
    study=5,
)
LARGE = Size(
    *((700, 14, 9), (70, 5, 4), (17, 5, 3), (60, 7, 4)),
    family=200,
    shipped="--literature --variants",
    cases=50,
    drawn=8,
    listed="--convention dimacs",
    optima="'H3*n10'",
    study=50,
)

# Each command's name and its other words. Later ones read what earlier ones wrote.
COMMANDS = {
    "--help": "",
    "instances list": "{listed}",
    "instances export": "benchmark {listed}",
    "instances generate": "new --customers {member[0]} --periods {member[1]} --seeds 1-{family}",
    "solve": "one.json --time-limit {limit}",
    "solve --heuristic-only": "one.json --time-limit {limit}",
    "solve --proof": "best.proof proved.json --time-limit {limit}",
    "verify plan.txt": "--instance one.json",
    "verify plans": "--instance family",
    "verify best.proof": "--instance proved.json",
    "plot": "one.json plan.txt --output routes.png",
    "run": "one.json --seeds 1 --time-limit {limit}",
    "test": "--checker {checker} --cases {cases} --customers {drawn} --jobs 1",
    "import shipped": "{shipped}",
    "import plans": "plans --source mine --instance family",
    "import claims": "table.csv --source lab --instance family --convention paper",
    "import proofs": "best.proof --source mine --instance proved.json",
    "import store": "irpbench.duckdb --source other --db merged.duckdb",
    "audit": "",
    "best": "",
    "compare": "mine 'lab/*'",
    "report": "",
    "query": "'SELECT * FROM best_known'",
    "export audit": "--output audit.csv",
    "export best": "--output best.csv",
    "export table": "claims --output claims.parquet",
    "export plans": "--output exported",
    "export proofs": "--output proofs",
    "export bundle": "--output bundle.zip",
    "export model": "modelled.json --output model.mps",
    "validate": "member-0 --source lab --no-report --time-limit {limit}",
    "prove": "{optima} --jobs 1 --db paper.duckdb",
    "experiment": "5 --customers {study} --periods 3 --time-limit {limit} -j 1 --db paper.duckdb",
    "export shipped": "--output shipped.jsonl.xz --db paper.duckdb",
    "remove": "mine --yes --db merged.duckdb",
}

# Each is called with the namespace that `loaded` gives.
FUNCTIONS: dict[str, Callable[[Any], object]] = {
    "load": lambda x: irpbench.load("one.json"),
    "read_plan": lambda x: irpbench.read_plan(x.one, "plan.txt"),
    "check": lambda x: irpbench.check(x.one, x.plan),
    "check_file": lambda x: checking.check_file(x.one, "plan.txt"),
    "check_files": lambda x: list(check_files(["plans"], instance="family")),
    "check_proof": lambda x: irpbench.check_proof(x.proved, "best.proof"),
    "trace": lambda x: verify.trace(x.one.instance, x.plan),
    "distance": lambda x: irpbench.distance(x.one.instance, 0, 1),
    "route_length": lambda x: verify.route_length(x.one.instance, x.plan.routes[-1]),
    "route_load": lambda x: verify.route_load(x.plan.routes[-1]),
    "write_plan": lambda x: irpbench.write_plan(x.one, x.plan, "written.json"),
    "write_problem": lambda x: irpbench.write_problem(x.one, "written-problem.json"),
    "draw": lambda x: irpbench.draw(x.one, x.plan),
    "plot": lambda x: plotting.plot(x.one, x.plan, "stocks.pdf", chart="stocks"),
    "generate": lambda x: problem.generate(*x.size.one[:2], "low", SEED - 1, "random"),
    "benchmarks": lambda x: problem.benchmarks(),
    "find_benchmark": lambda x: problem.find_benchmark("H3low-1n5"),
    "unequal_fleet": lambda x: problem.unequal_fleet(x.one.instance.capacities[0], 4),
    "model": lambda x: irpbench.model(x.modelled),
    "plan_of": lambda x: irpbench.plan_of(x.solved_model),
    "write_model": lambda x: irpbench.write_model(x.modelled, "model.lp"),
    "warm_up": lambda x: solver.warm_up(),
    "solve": lambda x: irpbench.solve(x.one, x.settings),
    "solve_problem": lambda x: solver.solve_problem(x.one, x.settings),
    "read_grid": lambda x: campaign.read_grid("grid.toml").tasks(),
    "run_campaign": lambda x: irpbench.run_campaign([campaign.Task(x.one, x.settings)], x.new),
    "study_groups": lambda x: campaign.study_groups(5, [x.size.study]),
    "experiment": lambda x: irpbench.experiment(5, x.new, x.groups, x.settings, x.one_job),
    "import_shipped": lambda x: irpbench.import_shipped(x.new, literature=x.all, variants=x.all),
    "import_plans": lambda x: irpbench.import_plans(x.new, "plans", "mine", instance="family"),
    "import_claims": lambda x: irpbench.import_claims(
        x.new, "table.csv", "lab", instance="family", options=x.options
    ),
    "import_proofs": lambda x: irpbench.import_proofs(
        x.new, "best.proof", "mine", instance="proved.json"
    ),
    "import_store": lambda x: irpbench.import_store("third.duckdb", x.store.path, "other"),
    "validate": lambda x: irpbench.validate(x.new, x.rows, x.settings),
    "Store": lambda x: irpbench.Store("fourth.duckdb"),
    "Store.contents": lambda x: x.store.contents(),
    "Store.query": lambda x: x.store.query("SELECT * FROM claims"),
    "audit": lambda x: irpbench.audit(x.store),
    "best": lambda x: irpbench.best(x.store),
    "to_frame": lambda x: x.audit.to_frame(),
    "compare": lambda x: str(irpbench.compare(x.store, ["mine", "lab/*"])),
    "render": lambda x: irpbench.render(x.store, "rendered"),
    "assert_solver": lambda x: testing.assert_solver(plan_for, x.scope, cases=x.size.cases),
    "assert_checker": lambda x: testing.assert_checker(irpbench.check, x.scope, cases=x.size.cases),
    "assert_inequality": lambda x: testing.assert_inequality(add_row, x.scope, cases=x.size.cases),
    "problems": lambda x: draw(testing.problems(x.scope), x.size.cases),
    "variants": lambda x: draw(testing.variants(x.size.drawn, features=["all"]), x.size.cases),
    "feasible_plans": lambda x: draw(testing.feasible_plans(x.scope), x.size.cases),
    "broken_plans": lambda x: draw(testing.broken_plans(x.scope), x.size.cases),
}

# The rows that solve, with the number of runs that reach their time limit on the large input.
RUNS = dict.fromkeys(("solve", "solve --heuristic-only", "solve --proof", "solve_problem"), 1)
RUNS |= {"run": 1, "run_campaign": 1, "validate": 1, "experiment": 10}


def new_problem(size: tuple[int, int, int], number: int, name: str) -> Problem:
    customers, periods, vehicles = size
    instance = problem.generate(customers, periods, "high", SEED + number, "random")
    return Problem(instance.with_fleet(PAPER.fleet(instance.capacities[0], vehicles), name))


def plan_for(given: Problem, seconds: float = 0, seed: int = 0) -> Plan | None:
    """Bring each customer just what it lacks, on the emptiest vehicle. None if that is invalid."""
    instance, routes = given.instance, []
    stock = [customer.initial_stock for customer in instance.customers]
    for period in range(1, instance.periods + 1):
        tours: list[list[Visit]] = [[] for _ in instance.capacities]
        for i in Random(seed).sample(range(len(stock)), len(stock)):
            stock[i] -= instance.customers[i].demand[period - 1]
            if stock[i] < 0:
                emptiest = min(tours, key=lambda tour: sum(visit.quantity for visit in tour))
                emptiest.append(Visit(i + 1, -stock[i]))
                stock[i] = 0
        routes += (Route(period, k, tuple(tour)) for k, tour in enumerate(tours, 1) if tour)
    plan = Plan(tuple(routes))
    return plan if irpbench.check(given, plan).valid else None


def add_row(model: Any) -> None:
    model.valid = pyo.Constraint(expr=sum(model.q.values()) >= 0)


def draw(strategy: Any, cases: int) -> None:
    limits = settings(max_examples=cases, database=None, deadline=None, derandomize=True)
    settings(limits, suppress_health_check=list(HealthCheck))(given(strategy)(lambda _: None))()


def write_inputs(size: Size) -> None:
    for name in ("one", "modelled", "proved"):
        irpbench.write_problem(new_problem(getattr(size, name), 0, name), f"{name}.json")
    one = irpbench.load("one.json")
    irpbench.write_plan(one, plan_for(one), "plan.txt")
    for folder in ("family", *(f"plans/seed{seed}" for seed in range(PLANS))):
        Path(folder).mkdir(parents=True)
    rows = ["instance,method,upper bound,lower bound"]
    for number in range(size.family):
        member = new_problem(size.member, number, f"member-{number}")
        irpbench.write_problem(member, f"family/{member.name}.json")
        plans = [plan_for(member, seed=seed) for seed in range(PLANS)]
        for seed, plan in enumerate(plans):
            irpbench.write_plan(member, plan, f"plans/seed{seed}/{member.name}.txt")
        cost = float(irpbench.check(member, plans[0]).cost)
        rows += (
            f"{member.name},m{m},{cost / (2 + m / 99):.2f},{cost / 9:.2f}" for m in range(METHODS)
        )
    Path("table.csv").write_text("\n".join(rows))
    Path("grid.toml").write_text('instances = ["family/*.json"]\nseeds = [1, 2, 3]\n')


def loaded(size: Size) -> SimpleNamespace:
    """What the functions are given. `store` is the one that the commands filled."""
    x = SimpleNamespace(size=size, all=size is LARGE, settings=Settings(time_limit=LIMIT))
    x.one, x.modelled, x.proved = map(irpbench.load, ("one.json", "modelled.json", "proved.json"))
    x.plan, x.options = irpbench.read_plan(x.one, "plan.txt"), ProblemOptions(convention=PAPER)
    x.store, x.new = irpbench.Store(), irpbench.Store("second.duckdb")
    x.audit, x.rows = irpbench.audit(x.store), campaign.Rows("member-0", source="lab")
    x.groups, x.one_job = campaign.study_groups(5, [size.study], periods=[3]), campaign.Execution(1)
    x.scope, x.solved_model = testing.Scope(customers=size.drawn), irpbench.model(x.modelled)
    for name, values in values_of(plan_for(x.modelled)).items():
        for index, value in values.items():
            getattr(x.solved_model, name)[index].set_value(value)
    return x


def timed(call: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and seconds of CPU with those of the processes that it waited for."""

    def now() -> tuple[float, float]:
        return time.perf_counter(), time.process_time() + sum(os.times()[2:4])

    before = now()
    call()
    return tuple(after - began for after, began in zip(now(), before, strict=True))


def rows_for(size: Size) -> Iterator[tuple[str, str, tuple[float, float]]]:
    """Each row's name, its title and its times, in the current folder."""
    write_inputs(size)
    checker = shlex.join([sys.executable, "-S", str(CHECKER), "none", "{instance}", "{plan}"])
    for name, rest in COMMANDS.items():
        words = f"{name} {rest}".format(**vars(size), limit=LIMIT, checker=shlex.quote(checker))
        yield name, f"irpbench {name}", timed_command(*shlex.split(words))[:2]
    given = loaded(size)
    for name, function in FUNCTIONS.items():
        gc.collect()
        yield name, f"{name}()", timed(partial(function, given))


def main() -> None:
    cpu = sys.argv[1:] == ["--cpu"]
    if sys.argv[1:] and not cpu:
        sys.exit(__doc__)
    solver.warm_up()
    table: dict[str, list[str]] = {}
    for size in (TINY, LARGE):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for name, title, times in rows_for(size):
                limits = LIMIT * RUNS.get(name, 0) * (size is LARGE and not cpu)
                figure = f"{times[cpu] - limits:{'+' if limits else ''}.3f}"
                table.setdefault(title, []).append(figure)
                print(f"{title}: {figure} s", file=sys.stderr)
    print("| Command or function | Tiny input (s) | Large input (s) |\n|---|--:|--:|")
    for title, (tiny, large) in table.items():
        print(f"| `{title}` | {tiny} | {large} |")


if __name__ == "__main__":
    main()
