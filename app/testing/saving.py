"""The folder of a counterexample: all that it takes to see it, to check it and to try it again."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec

from irpbench.checking.plans import encode_plan
from irpbench.loading.problems import load
from irpbench.outputs import Destination, OutputKind, require_folder, write_all
from irpbench.outputs.kinds import digest_of, listed_kind
from irpbench.problem import InputError
from irpbench.problem.certificate import CostPart
from irpbench.problem.formats.decoding import read_text
from irpbench.problem.formats.documents import is_json
from irpbench.problem.formats.json_plan import plan_from_json, plan_to_json
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.formats.text_instance import instance_to_dimacs
from irpbench.testing.case import Case
from irpbench.testing.explaining import explain
from irpbench.testing.search import Findings
from irpbench.testing.subject import Failure

INDEX, INSTANCE, PLAN, REPLAY = "counterexample.json", "instance.json", "plan.json", "replay.sh"

_FORMAT = "irpbench-counterexample"
_NAMES = (
    *(INDEX, INSTANCE, PLAN, REPLAY, "instance.dat", "explanation.txt", "printed.txt"),
    *(f"{whose}.{ending}" for whose in ("theirs", "shown", "ours") for ending in ("txt", "json")),
    "ours.proof",
)


class _Index(msgspec.Struct):
    """By `sha256` a later test sees which files were edited, and replaces only the others."""

    format: str
    version: int
    sha256: dict[str, str]
    misstated: CostPart | None = None


@dataclass(frozen=True)
class CaseFolder:
    path: Path
    overwrite: bool = False

    def saved(self) -> Case | None:
        """The case of an earlier failure, as its files are now."""
        if (index := self._index()) is None or not (self.path / INSTANCE).is_file():
            return None
        file = self.path / PLAN
        planned = PLAN in index.sha256 and file.is_file()
        plan = plan_from_json(read_text(file), str(file)) if planned else None
        return Case(load(self.path / INSTANCE), plan, index.misstated)

    def require(self) -> None:
        """Refuse now what could not be written after a long search."""
        require_folder(self.path)
        for name in _NAMES:
            self._place(name, self._index()).require()

    def save(self, findings: Findings, replay: str = "") -> None:
        """Replace an earlier counterexample. `replay` is a script that tries this one again."""
        assert findings.failure is not None
        earlier = self._index()
        files = _files(findings.failure) | {"explanation.txt": f"{explain(findings)}\n".encode()}
        if replay:
            files[REPLAY] = replay.encode(errors="surrogateescape")
        digests = {name: digest_of(data) for name, data in files.items()}
        index = _Index(_FORMAT, 1, digests, findings.failure.case.misstated)
        files[INDEX] = msgspec.json.format(msgspec.json.encode(index)) + b"\n"
        write_all((self._place(name, earlier), data) for name, data in files.items())
        for name in set(_NAMES) - files.keys():
            self._place(name, earlier).remove()

    def _index(self) -> _Index | None:
        return _index_in(read_bytes(file)) if (file := self.path / INDEX).is_file() else None

    def _place(self, name: str, earlier: _Index | None) -> Destination:
        what = "a file of a counterexample"
        kind = listed_kind(what, [earlier.sha256.get(name, "")] if earlier else ())
        if name == INDEX:
            kind = OutputKind(what, None, lambda old: _index_in(old) is not None)
        return Destination(self.path / name, kind, self.overwrite)


def _index_in(data: bytes) -> _Index | None:
    with suppress(msgspec.DecodeError, UnicodeError):
        if (index := msgspec.json.decode(data, type=_Index)).format == _FORMAT:
            return index
    return None


def _files(failure: Failure) -> dict[str, bytes]:
    problem, plan, ours = failure.case.problem, failure.case.plan, failure.reference
    texts = {INSTANCE: problem_to_json(problem), "printed.txt": failure.printed}
    with suppress(InputError):  # text cannot hold it
        texts["instance.dat"] = instance_to_dimacs(problem.instance)
    if plan is not None:
        texts[PLAN] = plan_to_json(plan)
    ending = "json" if is_json(failure.written) else "txt"
    texts[f"{'theirs' if plan is None else 'shown'}.{ending}"] = failure.written
    files = {name: text.encode() for name, text in texts.items() if text.strip()}
    if ours and ours.proof:
        files["ours.proof"] = ours.proof.data
    if ours and ours.plan:
        files["ours.json"] = encode_plan(problem, ours.plan, "certificate")
        with suppress(InputError):
            files["ours.txt"] = encode_plan(problem, ours.plan, "dimacs")
    return files
