"""Solvers' results with costs that are easy to follow: a shop's plan costs 1 more for each unit."""

from dataclasses import replace
from fractions import Fraction

import records
from records import checked, delivery, run_of

from irpbench.problem import Progress, Settings, Supplier
from irpbench.problem.record import External, RunRecord

STOCK = 20


def shop(cost=100, name="shop", capacity=20, **options):
    """As in `records`, but the supplier has a larger stock, which costs as much at the start."""
    problem = records.shop(Fraction(cost) - 2 * (STOCK - 7), capacity=capacity, **options)
    instance = replace(problem.instance, supplier=Supplier(STOCK, (0,), 1), name=name)
    return replace(problem, instance=instance)


def shops(count, **options):
    """Their optima are 100, 200 and so on."""
    return [shop(100 * (i + 1), f"shop{i}", **options) for i in range(count)]


def solved_by(source, problem, above, seed=0, version="1", limit=60):
    """A run that ends so far `above` the optimum, after a first plan that costs 1 more."""
    run = run_of(
        problem, delivery(5 + above), source=source, external=External("finished", (), version)
    )
    cost = float(run.check.cost)
    trajectory = Progress(0.5, cost + 1, None), Progress(1, cost, None)
    outcome = replace(run.outcome, trajectory=trajectory)
    return replace(run, settings=Settings(seed=seed, time_limit=limit), outcome=outcome)


def failed(source, problem, ending, seed=0):
    external = External(ending, (), "1")
    return RunRecord(
        problem, Settings(seed=seed), None, failure=ending, source=source, external=external
    )


def plan_by(source, problem, above, seed=None, file=None, seconds=None):
    """With `above` negative, the shop runs out of stock."""
    record = checked(problem, delivery(5 + above), source)
    return replace(record, seed=seed, file=file or f"{seed}/{above}.txt", stated_seconds=seconds)
