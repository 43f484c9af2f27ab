"""Whether a run goes to our own tree, what it refuses, and which relaxations it may use."""

from irpbench.problem import IrpbenchError, Problem, Settings, limits
from irpbench.problem.proof import Proof
from irpbench.solver.features import TRANSSHIPMENT, unsupported
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.search.relaxation import Relaxation


def uses_own_tree(problem: Problem, settings: Settings, proving: str | None) -> bool:
    """`proving` is the option that asks for a proof, if one does. What cannot be is refused."""
    if proving and (obstacle := proof_obstacle(problem, settings)):
        raise IrpbenchError(f"{proving} cannot be used: {obstacle}")
    if settings.heuristic_only:
        return False
    if settings.formulation in ("sets", "routes"):
        option = f"--formulation {settings.formulation}"
        if settings.engine in ("cplex", "scip"):
            raise IrpbenchError(
                f"{option} runs in irpbench's own tree, not on --engine {settings.engine}; "
                "leave --engine out"
            )
        if feature := unsupported(problem, _asked_for(settings)[0].supports):
            raise IrpbenchError(f"{option} cannot express {feature}; use auto")
    if settings.engine != "auto":
        return settings.engine == "highs"
    return settings.formulation != "paper"


def proof_obstacle(problem: Problem, settings: Settings) -> str | None:
    """Why a run cannot write a proof, if it cannot."""
    if settings.heuristic_only:
        return "--heuristic-only proves no bound"
    if settings.engine in ("cplex", "scip"):
        return f"--engine {settings.engine} cannot write a proof; leave --engine out"
    if settings.formulation == "paper":
        return "proofs do not know the paper's inequalities; use --formulation auto"
    if _proof_variables(problem) > limits.PROOF_VARIABLES:
        return f"the proof would have more than the limit of {limits.PROOF_VARIABLES:,} variables"
    return None


def _proof_variables(problem: Problem) -> int:
    """Those of a proof over edges, or a few more."""
    n, layers = len(problem.instance.customers), len(Layers.exact(problem))
    daily = (n + 1) * (2 + layers * (n + 4)) // 2 + n * n * bool(TRANSSHIPMENT.is_in(problem))
    return problem.instance.periods * daily + n * (problem.instance.periods + 2 * layers)


def require_resumable(problem: Problem, settings: Settings, proof: Proof) -> None:
    if proof.fingerprint != problem.fingerprint:
        raise IrpbenchError("the proof to resume is for another instance, fleet or variant")
    kind = RELAXATIONS[proof.relaxation]
    if settings.formulation not in ("auto", *kind.options):
        formulation = kind.formulation(problem, Settings())
        raise IrpbenchError(
            f"the proof to resume is for --formulation {formulation}, not {settings.formulation}"
        )


def usable_relaxations(
    incumbent: Incumbent, settings: Settings, resume: Proof | None
) -> list[type[Relaxation]]:
    """The strongest first. One that the settings or the proof demand is usable, or refused."""
    usable = []
    for kind in _asked_for(settings):
        feature = unsupported(incumbent.data.problem, kind.supports)
        obstacle = f"it cannot express {feature}" if feature else kind.obstacle(incumbent)
        if obstacle is None:
            usable.append(kind)
        elif settings.formulation != "auto" or (resume and resume.relaxation == kind.name):
            raise IrpbenchError(
                f"--formulation {kind.name} cannot be used: {obstacle}; use --formulation auto"
            )
    return usable


def _asked_for(settings: Settings) -> list[type[Relaxation]]:
    return [k for k in RELAXATIONS.values() if settings.formulation in ("auto", *k.options)]
