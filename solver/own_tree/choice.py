"""Whether a run goes to our own tree, what it refuses, and which relaxations it may use."""

from irpbench.problem import IrpbenchError, Problem, Settings, limits
from irpbench.problem.proof import Proof, beyond_proofs
from irpbench.solver.features import unsupported
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.search.relaxation import Relaxation


def uses_own_tree(problem: Problem, settings: Settings, proving: str | None) -> bool:
    """`proving` is the option that asks for a proof, if one does. What cannot be is refused."""
    if proving and (obstacle := proof_obstacle(problem, settings)):
        raise IrpbenchError(f"{proving} cannot be used: {obstacle}")
    if settings.heuristic_only:
        return False
    if settings.formulation == "sets":
        if settings.engine in ("cplex", "scip"):
            raise IrpbenchError(
                f"--formulation sets runs in our own tree, not on --engine {settings.engine}; "
                "use --engine highs or auto"
            )
        if feature := unsupported(problem, _asked_for(settings)[0].supports):
            raise IrpbenchError(f"--formulation sets cannot express {feature}; use auto")
    if settings.engine != "auto":
        return settings.engine == "highs"
    return settings.formulation != "paper" and beyond_proofs(problem) is None


def proof_obstacle(problem: Problem, settings: Settings) -> str | None:
    """Why a run cannot write a proof, if it cannot."""
    n, periods = len(problem.instance.customers), problem.instance.periods
    if feature := beyond_proofs(problem):
        return f"proofs cover equal vehicles under either policy, and not {feature}"
    if settings.heuristic_only:
        return "--heuristic-only proves no bound"
    if settings.engine in ("cplex", "scip"):
        return f"--engine {settings.engine} cannot write a proof; use --engine highs or auto"
    if settings.formulation == "paper":
        return "proofs have no vehicle index; use --formulation auto, aggregated or sets"
    if periods * (n + 1) * (n + 6) // 2 > limits.PROOF_VARIABLES:
        return f"the proof would have more than the limit of {limits.PROOF_VARIABLES:,} variables"
    return None


def require_resumable(problem: Problem, settings: Settings, proof: Proof) -> None:
    if proof.fingerprint != problem.fingerprint:
        raise IrpbenchError("the proof to resume is for another instance, fleet or variant")
    formulation = RELAXATIONS[proof.relaxation].option
    if settings.formulation not in ("auto", formulation):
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
                f"--formulation {kind.option} cannot be used: {obstacle}; use --formulation auto"
            )
    return usable


def _asked_for(settings: Settings) -> list[type[Relaxation]]:
    """The paper's formulation is one of edges."""
    option = "aggregated" if settings.formulation == "paper" else settings.formulation
    return [kind for kind in RELAXATIONS.values() if option in ("auto", kind.option)]
