"""An inequality under test: rows that a function adds to our model must keep its plans."""

from collections import Counter
from collections.abc import Callable
from itertools import product
from typing import Any

import pyomo.environ as pyo
from hypothesis import strategies as st
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.core.expr.visitor import identify_variables

from irpbench.modelling import model
from irpbench.problem import IrpbenchError, Number, Plan, Problem
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.numbers import spell
from irpbench.solver.models.points import values_of
from irpbench.testing.case import Case
from irpbench.testing.scope import Scope
from irpbench.testing.strategies import feasible_plans, problems
from irpbench.testing.subject import SKIPPED, UNDECIDED, Failure, Subject, Verdict
from irpbench.verify import check, trace

AddRows = Callable[[Any], object]
"""Adds constraints, and perhaps variables, to a model from `irpbench.model`."""

_TOLERANCE = 1e-6
_COST_TOLERANCE = 1e-3
_SECONDS = 20
_NO_ROWS = "with no rows"
_NO_POINT = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


class InequalitySubject(Subject):
    """With `optimum_only`, the rows may cut off plans as long as they keep an optimal one.

    A plan is kept if they admit it under some renaming of equal vehicles.
    """

    name = "inequality"

    def __init__(self, add_rows: AddRows, scope: Scope, optimum_only: bool = False) -> None:
        super().__init__(scope)
        self._add_rows, self._optimum_only = add_rows, optimum_only

    def cases(self, scope: Scope) -> st.SearchStrategy[Case]:
        """A case without a plan stands for our optimal one."""
        free, fitted = problems(scope).map(Case), feasible_plans(scope).map(lambda x: Case(*x))
        if self._optimum_only:
            fitted = fitted.map(lambda case: Case(case.problem))
        return st.sampled_from([fitted, fitted, free]).flatmap(lambda strategy: strategy)

    def judge(self, case: Case, patient: bool = False) -> Verdict:
        problem = case.problem
        if case.plan is not None and not self._optimum_only:
            valid = check(problem, case.plan).valid
            return self._on_plan(problem, case.plan) if valid else SKIPPED
        ours = self._reference(problem)
        if ours.plan is None or ours.cost is None:
            return SKIPPED
        verdict = self._on_plan(problem, ours.plan)
        if not self._optimum_only or not isinstance(verdict, Failure):
            return verdict
        if not ours.proved or (least := _least_cost(self._with_rows(problem)[0])) is None:
            return UNDECIDED
        if least <= ours.cost + _COST_TOLERANCE:
            return "with an optimum kept"
        left = "no plan" if least == float("inf") else f"no plan below {least:.2f}"
        message = (
            f"The rows cut off every optimum: it is {spell(ours.cost, 2)}, and they leave {left}.\n"
            + verdict.message.partition("\n")[2]
        )
        return Failure("optimum cut off", message, Case(problem), reference=ours)

    def lack_of_evidence(self, passed: Counter[str]) -> str | None:
        if _NO_ROWS in passed and passed.keys() <= {_NO_ROWS, SKIPPED, UNDECIDED}:
            return "the function never added a row to the model"
        return super().lack_of_evidence(passed)

    def _with_rows(self, problem: Problem) -> tuple[Any, list[Any], bool]:
        """The model, the new rows, and whether the function has also changed a variable."""
        m = model(problem)
        ours = {id(row) for row in m.component_data_objects(pyo.Constraint)}
        before = [(v, v.bounds, v.fixed, v.domain) for v in m.component_data_objects(pyo.Var)]
        try:
            self._add_rows(m)
        except Exception as error:
            error.add_note(f"The rows were being added for:\n{problem_to_json(problem)}")
            raise
        rows = m.component_data_objects(pyo.Constraint, active=True)
        changed = any((v.bounds, v.fixed, v.domain) != tuple(old) for v, *old in before)
        return m, [row for row in rows if id(row) not in ours], changed

    def _on_plan(self, problem: Problem, plan: Plan) -> Verdict:
        m, rows, changed = self._with_rows(problem)
        if not rows and not changed:
            return _NO_ROWS
        loaded = _load(m, problem, plan)
        known = [row for row in rows if {*map(id, identify_variables(row.body))} <= loaded]
        broken = [row for row in known if _miss(row) > _TOLERANCE]
        if not broken and not changed and len(known) == len(rows):
            return "kept"
        shown = "".join(f"\n{_spelt(row)}" for row in broken[:1])
        _tie(m, problem, plan)
        if (least := _least_cost(m)) != float("inf"):
            return UNDECIDED if least is None else "kept"
        renamed = len(set(problem.instance.capacities)) < problem.instance.vehicles
        message = "The rows cut off this valid plan" + ", however its vehicles are named" * renamed
        cost = check(problem, plan).cost
        return Failure("plan cut off", f"{message}.{shown}", Case(problem, plan), cost=cost)


def _load(m: Any, problem: Problem, plan: Plan) -> set[int]:
    """Set the variables that a plan decides, unless the user has fixed them. Returns their ids."""
    stock: list[list[Number]] = trace(problem.instance, plan).stock
    values: dict[str, Any] = values_of(plan)
    values["I"] = {(i, t): float(stock[t][i]) for i, t in m.I}
    for name, known in values.items():
        for index, variable in getattr(m, name, {}).items():
            if not variable.fixed:
                variable.set_value(known[index], skip_validation=True)
    return {id(variable) for name in values for variable in getattr(m, name, {}).values()}


def _miss(row: Any) -> float:
    return float(-min(row.lslack(), row.uslack()))


def _spelt(row: Any) -> str:
    variables = identify_variables(row.body)
    values = ", ".join(f"{v.name} = {v.value:g}" for v in variables if v.value) or "all zeros"
    return f"It misses {row.name} by {_miss(row):g}: {row.expr}, at {values}."


def _tie(m: Any, problem: Problem, plan: Plan) -> None:
    """Leave the model only this plan, with any renaming of equal vehicles that keeps its cost."""
    values, variant = values_of(plan), problem.variant
    m.irpbench_plan = block = pyo.Block()
    days = {t: 1 if variant.driver_consistency or variant.driver_penalty else t for t in m.T}
    pairs = [(k, v) for k, v in product(m.K, m.K) if m.Q[k] == m.Q[v]]
    index = [(*pair, t) for pair, t in product(pairs, sorted(set(days.values())))]
    block.drives, block.rows = pyo.Var(index, domain=pyo.Binary), pyo.ConstraintList()
    alike = {k: [v for own, v in pairs if own == k] for k in m.K}
    for k, t in product(m.K, set(days.values())):
        block.rows.add(sum(block.drives[k, v, t] for v in alike[k]) == 1)
        block.rows.add(sum(block.drives[v, k, t] for v in alike[k]) == 1)
    for name in "xyq":
        for (*place, k, t), variable in getattr(m, name).items():
            routes = (values[name][*place, v, t] * block.drives[k, v, days[t]] for v in alike[k])
            block.rows.add(variable == sum(routes))
    for lane, variable in getattr(m, "w", {}).items():
        block.rows.add(variable == values["w"][lane])


def _least_cost(m: Any) -> float | None:
    """By HiGHS: infinite if the model has no point, and None if there was too little time.

    Presolve is off, so that no verdict rests on its reductions.
    """
    result = SolverFactory("highs").solve(
        m,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=_SECONDS,
        rel_gap=0,
        solver_options={"presolve": "off", "output_flag": False},
    )
    if result.termination_condition in _NO_POINT:
        return float("inf")
    if result.termination_condition == TerminationCondition.convergenceCriteriaSatisfied:
        return float(result.incumbent_objective)
    if result.termination_condition == TerminationCondition.maxTimeLimit:
        return None
    raise IrpbenchError(
        f"HiGHS cannot solve the model with your rows: {result.termination_condition}"
    )
