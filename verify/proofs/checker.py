"""The proof checker. It matches a proof to its problem, checks the plan, and walks the tree."""

from irpbench.problem import Problem, Variant, Violation
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.text import located
from irpbench.problem.numbers import exact
from irpbench.problem.proof import Proof, ProofCheck
from irpbench.verify.plans.checker import check
from irpbench.verify.proofs.edges import Edges
from irpbench.verify.proofs.goods import Goods
from irpbench.verify.proofs.sets import Sets
from irpbench.verify.proofs.walk import Walk

RELAXATIONS = {"edges": Edges, "sets": Sets}


def check_proof(problem: Problem, proof: Proof) -> ProofCheck:
    """Check a proof's plan and its bound. Damage, or passing a limit, raises an InputError."""
    if proof.fingerprint != problem.fingerprint:
        cause = f"the proof is for another instance, fleet or variant, named {quote(proof.name)}"
        return ProofCheck(violations=(Violation("fingerprint", cause),))
    if feature := _beyond_scope(problem):
        return ProofCheck(violations=(Violation("scope", f"proofs do not cover {feature}"),))
    plan = None if proof.plan is None else check(problem, proof.plan)
    if plan is not None and not plan.valid:
        return ProofCheck(plan=plan, violations=plan.violations)
    with located(proof.file, 1):
        relaxation = RELAXATIONS[proof.relaxation]
        relaxation.require_within_limits(problem.instance)
        g = Goods(problem)
        model = relaxation(g, proof.scale)
    theirs, ours = (
        g.initial_holding if convention.initial_stock == "included" else 0
        for convention in (proof.convention, problem.convention)
    )
    claim = g.ceiling + g.grid if proof.bound is None else proof.bound - theirs
    if fault := Walk(model, proof, claim, ours).first_fault():
        return ProofCheck(plan=plan, violations=(fault,))
    return ProofCheck(
        None if proof.bound is None else exact(claim + ours), proof.bound is None, plan
    )


def _beyond_scope(problem: Problem) -> str | None:
    """What a problem has that the rows do not allow for. Any feature but the policy is such."""
    if len(set(problem.instance.capacities)) > 1:
        return "unequal vehicles"
    if problem.variant != Variant(problem.variant.policy):
        return problem.variant.options().removeprefix("--policy ou ")
    return None
