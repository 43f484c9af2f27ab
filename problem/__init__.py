"""Instances, variants, conventions, plans and claims: the data that all other parts share."""

from irpbench.problem.benchmark import Benchmark, benchmarks, find_benchmark, generate
from irpbench.problem.check import Check, Cost, Violation
from irpbench.problem.convention import DIMACS, PAPER, Convention, unequal_fleet
from irpbench.problem.errors import InputError, IrpbenchError
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.numbers import Number
from irpbench.problem.plan import Plan, Route, Transshipment, Visit
from irpbench.problem.problem import Problem
from irpbench.problem.run import Outcome, Progress, Settings
from irpbench.problem.variant import Variant

__all__ = [
    "DIMACS",
    "PAPER",
    "Benchmark",
    "Check",
    "Convention",
    "Cost",
    "Customer",
    "InputError",
    "Instance",
    "IrpbenchError",
    "Number",
    "Outcome",
    "Plan",
    "Problem",
    "Progress",
    "Route",
    "Settings",
    "Supplier",
    "Transshipment",
    "Variant",
    "Violation",
    "Visit",
    "benchmarks",
    "find_benchmark",
    "generate",
    "unequal_fleet",
]
