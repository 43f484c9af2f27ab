"""A search that goes on from a proof: a user's checkpoint, or a worker's job."""

from irpbench.problem import Settings
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.features import unsupported
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.proofs.hints import take_hints
from irpbench.solver.proofs.node_log import ProofLog, tree_of
from irpbench.solver.proofs.replay import ForeignProofError
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.search.search import Search
from irpbench.solver.search.tree import Tree


def search_of(
    proof: Proof, tree: Tree, incumbent: Incumbent, settings: Settings, clock: Clock
) -> Search:
    """A search of `tree` in the relaxation that the proof's head names."""
    problem, kind = incumbent.data.problem, RELAXATIONS[proof.relaxation]
    layers = (
        Layers(tuple(layer - 1 for layer in proof.layers))
        if proof.layers
        else Layers.pooled(problem)
    )
    if layers not in (Layers.fewest(problem), Layers.exact(problem)) or unsupported(
        problem, kind.supports
    ):
        raise ForeignProofError
    relaxation = kind(incumbent, settings, clock, layers, proof.scale)
    return Search(relaxation, tree, incumbent, clock, ProofLog())


def resumed(proof: Proof, incumbent: Incumbent, settings: Settings, clock: Clock) -> Search | None:
    """None if the proof has nothing to go on from: no bound yet, or no node marked as open."""
    tree = tree_of(proof)
    if tree.root.line is None or not tree.queued:
        return None
    search = search_of(proof, tree, incumbent, settings, clock)
    if not search.relaxation.goal.suits:
        raise ForeignProofError
    take_hints(search, proof)
    return search
