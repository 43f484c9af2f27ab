"""The file of `solve --proof`, which is saved as the search goes on and never gets worse."""

import logging
import math
from contextlib import suppress

from irpbench.checking.proofs import check_proof
from irpbench.outputs import Destination
from irpbench.problem import InputError, IrpbenchError, Number, Problem
from irpbench.problem.formats.proof_file import read_proof
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.proof import Proof
from irpbench.verify import check

_log = logging.getLogger("irpbench")


class ProofFile:
    """`resumed` has been checked. With `shared`, other machines add to the run's proofs."""

    def __init__(
        self, problem: Problem, place: Destination, resumed: Proof | None, shared: bool
    ) -> None:
        self._problem, self._place, self._path, self._shared = problem, place, place.path, shared
        self._valid = {} if resumed is None else {resumed.digest: True}
        if (held := self._held()) is not None and held.digest not in self._valid:
            _log.warning(
                "%s holds a proof for this problem, and the better one will be kept. "
                "To continue it, use --resume %s",
                *(self._path, self._path),
            )

    def checkpoint(self, proof: Proof) -> None:
        """What other machines have added must not replace a sound file with one that fails."""
        try:
            if not self._shared or check_proof(self._problem, proof).valid:
                self._save_unless_worse(proof)
        except IrpbenchError as error:
            _log.warning("The search goes on without this checkpoint: %s", error)

    def finish(self, proof: Proof) -> None:
        if not self._save_unless_worse(proof):
            _log.warning(
                "Kept %s, which is better than this run's proof. To continue it, use --resume %s",
                *(self._path, self._path),
            )

    def _save_unless_worse(self, proof: Proof) -> bool:
        held = self._held()
        if held is not None and self._merit(held) > self._merit(proof) and self._holds(held):
            return False
        self._place.write(proof.data)
        return True

    def _held(self) -> Proof | None:
        """The proof for this problem that is in the file."""
        with suppress(InputError, OSError):
            if self._path.is_file():
                held = read_proof(read_bytes(self._path), str(self._path))
                return held if held.fingerprint == self._problem.fingerprint else None
        return None

    def _merit(self, proof: Proof) -> tuple[Number | float, Number | float]:
        """The bound that its head claims, and then the cheapness of its plan."""
        bound = math.inf if proof.bound is None else proof.bound
        if proof.convention.initial_stock == "included":
            bound -= self._problem.initial_holding
        found = None if proof.plan is None else check(self._problem, proof.plan)
        return bound, -found.cost if found and found.valid and found.cost is not None else -math.inf

    def _holds(self, proof: Proof) -> bool:
        """Checking takes long, so it is left until a file's claim would decide."""
        if proof.digest not in self._valid:
            try:
                self._valid[proof.digest] = check_proof(self._problem, proof).valid
            except InputError:
                self._valid[proof.digest] = False
        return self._valid[proof.digest]
