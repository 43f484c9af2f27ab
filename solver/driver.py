"""One run of the solver, from a problem to an outcome."""

import math
from collections.abc import Callable
from functools import cache

from irpbench.problem import Outcome, Plan, Problem, Progress, Settings
from irpbench.problem.proof import Proof
from irpbench.problem.run import Status
from irpbench.solver import heuristic
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.engines.branch_and_cut import BranchAndCut
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.plans.completion import lanes_of, routes_of
from irpbench.solver.preflight import memory
from irpbench.solver.preflight.diagnosis import simple_cause
from irpbench.solver.preflight.units import scaled_plan, scaled_problem, suitable_factor
from irpbench.solver.record import Record, noise
from irpbench.solver.search import compiling
from irpbench.solver.search.choice import require_resumable, uses_own_tree
from irpbench.solver.search.lending import Helpers
from irpbench.solver.search.method import OwnTree, Proving
from irpbench.solver.search.scribe import Scribe


@cache
def warm_up() -> None:
    """Compile all kernels, or load them from the cache. No run's clock includes this."""
    heuristic.warm_up()
    compiling.load_kernels()


def solve_problem(
    problem: Problem,
    settings: Settings,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    proof: bool = False,
    resume: Proof | None = None,
    on_checkpoint: Callable[[Proof], None] | None = None,
    helpers: Helpers | None = None,
) -> Outcome:
    """Solve within the time limit. Ctrl-C ends the run early, with the best plan and bound.

    With `proof`, or a checked proof to `resume`, the outcome has a proof of its bound, and
    `on_checkpoint` gets one every few minutes. `helpers` are processes that share our own tree.
    """
    proving = Proving(proof or resume is not None, resume, on_checkpoint, helpers)
    own = uses_own_tree(problem, settings, "--resume" if resume else "--proof" if proof else None)
    if resume is not None:
        require_resumable(problem, settings, resume)
    formulation = None if settings.heuristic_only else Formulation.choose(problem, settings)
    memory.require_room_for_distances(problem)
    if formulation is not None:
        memory.require_room_for_model(problem, formulation.size(problem))
    warm_up()
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        factor = suitable_factor(problem)
        data = Data.of(scaled_problem(problem, factor))
        record = Record(data, clock, on_progress)
        scribe = Scribe(problem, factor, record)
        tree = OwnTree(settings, proving, scribe, clock, record) if own else None
        other = None
        if formulation is not None and not own:
            other = BranchAndCut(data, settings, formulation, clock, record)
        if start is not None:
            record.offer(routes_of(start), lanes_of(start))
        if cause := simple_cause(problem):
            record.notes.append(f"Infeasible: {cause}.")
            if tree and proving.wanted:
                tree.run(feasible=False)
            else:
                record.raise_bound(math.inf)
        elif exact := tree or other:
            exact.run()
        else:
            _search_plans(data, settings, clock, record)
        if other and other.engine.reason:
            record.notes.append(other.engine.reason)
        written = tree.proof() if tree else None
        record.log(final=True)
        return Outcome(
            status=_status(record),
            plan=None if record.best is None else scaled_plan(record.best.plan, 1 / factor),
            lower_bound=_lower_bound(record),
            seconds=clock.elapsed,
            engine="highs" if tree else other.engine.name if other else "heuristic",
            formulation=tree.formulation if tree else formulation.name if formulation else "none",
            interrupted=clock.interrupted,
            trajectory=tuple(record.trajectory),
            statistics=dict(record.statistics),
            notes=tuple(record.notes),
            proof=written,
        )


def _search_plans(data: Data, settings: Settings, clock: Clock, record: Record) -> None:
    primal = Primal(data, settings, clock, record)
    if record.best is not None:
        primal.share(record.best.routes)
    primal.work(clock.remaining, settings.threads)


def _lower_bound(record: Record) -> float | None:
    if not math.isfinite(record.bound):
        return None
    met = abs(record.objective - record.bound) <= noise(record.objective)
    return (record.objective if met else record.bound) + record.data.offset


def _status(record: Record) -> Status:
    """A bound that contradicts a plan is not hidden here: the caller reports it as a fault."""
    if record.bound == math.inf:
        return "infeasible"
    if record.best is None:
        return "unknown"
    return "optimal" if record.closed and not record.contradicted else "feasible"
