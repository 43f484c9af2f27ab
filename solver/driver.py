"""One run of the solver, from a problem to an outcome."""

import gc
import math
from collections.abc import Callable
from dataclasses import replace

from irpbench.problem import Outcome, Plan, Problem, Progress, Settings
from irpbench.problem.proof import Proof
from irpbench.problem.run import Status
from irpbench.solver import compiling
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.engines.branch_and_cut import BranchAndCut
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.incumbent import Incumbent, noise
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.own_tree.choice import proof_obstacle, require_resumable, uses_own_tree
from irpbench.solver.own_tree.run import OwnTree, Proving
from irpbench.solver.parallel.coordinator import Workers
from irpbench.solver.plans.completion import lanes_of, routes_of
from irpbench.solver.preflight import memory
from irpbench.solver.preflight.diagnosis import simple_cause
from irpbench.solver.preflight.magnitudes import wide_range
from irpbench.solver.preflight.working import WorkingProblem
from irpbench.solver.proofs.writer import ProofWriter

_LONG_RUN = 5.0  # seconds
_NO_BOUND = (
    "No bound is given: {} lie too many orders of magnitude apart to trust floating point. "
    "The default engine and formulation check their bound exactly."
)


def warm_up() -> None:
    """Compile all of the solver's kernels now, or load them from the cache.

    A solve does this itself for those that it needs, outside its time limit.
    """
    compiling.load_kernels(compiling.GROUPS)


def solve_problem(
    problem: Problem,
    settings: Settings,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    proof: bool = False,
    resume: Proof | None = None,
    on_checkpoint: Callable[[Proof], None] | None = None,
    helpers: Workers | None = None,
) -> Outcome:
    """Solve within the time limit. Ctrl-C ends the run early, with the best plan and bound.

    With `proof`, or a checked proof to `resume`, the outcome has a proof of its bound, and
    `on_checkpoint` gets one every few minutes. `helpers` are processes that share our own tree.
    """
    outcome = _run(
        problem,
        settings,
        start,
        on_progress,
        Proving(proof or resume is not None, resume, on_checkpoint, helpers),
    )
    if outcome.seconds > _LONG_RUN:  # its tree is full of cycles, and the check needs the memory
        gc.collect()
    return outcome


def _run(
    problem: Problem,
    settings: Settings,
    start: Plan | None,
    on_progress: Callable[[Progress], None] | None,
    proving: Proving,
) -> Outcome:
    proof, resume = proving.wanted, proving.resume
    own = uses_own_tree(problem, settings, "--resume" if resume else "--proof" if proof else None)
    if resume is not None:
        require_resumable(problem, settings, resume)
    formulation = None if settings.heuristic_only else Formulation.choose(problem, settings)
    memory.require_room_for_distances(problem)
    if formulation is not None:
        memory.require_room_for_model(problem, formulation.size(problem))
    clock = Clock(settings.time_limit)
    working = WorkingProblem.of(problem)
    data = working.data
    incumbent = Incumbent(data, clock, on_progress)
    writer = ProofWriter(working, incumbent)
    if formulation is not None and (apart := wide_range(data)):
        if own and proof_obstacle(problem, settings) is None:
            proving = replace(proving, wanted=True)  # so that the bound is checked
        else:
            formulation, own = None, False
            incumbent.notes.append(_NO_BOUND.format(apart))
    tree = OwnTree(settings, proving, writer, clock, incumbent) if own else None
    other = None
    if formulation is not None and not own:
        other = BranchAndCut(data, settings, formulation, clock, incumbent)
    first = tree.first_relaxation if tree else "edges" if other else None
    compiling.load_for_run(incumbent, clock, first)
    with clock.catching_interrupts():
        if start is not None:
            incumbent.offer(routes_of(start), lanes_of(start))
        if cause := simple_cause(problem):
            incumbent.notes.append(f"Infeasible: {cause}.")
            if tree and proving.wanted:
                tree.run(feasible=False)
            else:
                incumbent.raise_bound(math.inf)
        elif exact := tree or other:
            exact.run()
        else:
            _search_plans(data, settings, clock, incumbent)
        if other and other.engine.reason:
            incumbent.notes.append(other.engine.reason)
        written = tree.proof() if tree else None
        incumbent.log(final=True)
        return Outcome(
            status=_status(incumbent),
            plan=None if incumbent.best is None else working.restored(incumbent.best.plan),
            lower_bound=_lower_bound(incumbent),
            seconds=clock.elapsed,
            engine="highs" if tree else other.engine.name if other else "heuristic",
            formulation=tree.formulation if tree else formulation.name if formulation else "none",
            interrupted=clock.interrupted,
            trajectory=tuple(incumbent.trajectory),
            statistics=dict(incumbent.statistics),
            notes=tuple(incumbent.notes),
            proof=written,
        )


def _search_plans(data: Data, settings: Settings, clock: Clock, incumbent: Incumbent) -> None:
    primal = Primal(data, settings, clock, incumbent)
    if incumbent.best is not None:
        primal.share(incumbent.best.routes)
    primal.work(clock.remaining, settings.threads)


def _lower_bound(incumbent: Incumbent) -> float | None:
    if not math.isfinite(incumbent.bound):
        return None
    met = abs(incumbent.objective - incumbent.bound) <= noise(incumbent.objective)
    return (incumbent.objective if met else incumbent.bound) + incumbent.data.offset


def _status(incumbent: Incumbent) -> Status:
    """A bound that contradicts a plan is not hidden here: the caller reports it as a fault."""
    if incumbent.bound == math.inf:
        return "infeasible"
    if incumbent.best is None:
        return "unknown"
    return "optimal" if incumbent.closed and not incumbent.contradicted else "feasible"
