"""The best proof of a run so far, which may be an earlier tree's, and saving it now and then."""

from collections.abc import Callable

from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.proofs.hints import seconds_in
from irpbench.solver.proofs.writer import ProofWriter
from irpbench.solver.search.search import Search

CHECKPOINT_SECONDS = 180.0
_SLOW_SAVE = 18.0  # seconds; saves that take longer come more rarely


class Checkpoints:
    """`standing` is the proof of a resumed or abandoned tree, until the search passes its bound."""

    def __init__(
        self,
        writer: ProofWriter,
        clock: Clock,
        resumed: Proof | None,
        save: Callable[[Proof], None] | None,
    ) -> None:
        self._writer, self._clock, self._save, self.standing = writer, clock, save, resumed
        self._earlier = 0.0 if resumed is None else seconds_in(resumed)
        self._due = CHECKPOINT_SECONDS

    def latest(self, search: Search | None) -> Proof:
        proof = self._writer.proof(search, self._earlier + self._clock.elapsed)
        other, bound_of = self.standing, self._writer.bound_of
        if other is not None and (search is None or bound_of(other) > bound_of(proof)):
            return self._writer.with_best_plan(other)
        return proof

    def save_if_due(self, search: Search) -> bool:
        clock, began = self._clock, self._clock.elapsed
        if self._save is None or began < self._due or clock.expired():
            return False
        self._save(self.latest(search))
        slowness = max(1.0, (clock.elapsed - began) / _SLOW_SAVE)
        self._due = clock.elapsed + CHECKPOINT_SECONDS * slowness
        return True
