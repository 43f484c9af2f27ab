"""A bundle: plans and proofs with all that a sceptic needs to check them without irpbench."""

import io
import zipfile
from dataclasses import dataclass
from importlib import metadata, resources
from pathlib import Path

import msgspec

from irpbench.checking.plans import encode_plan
from irpbench.exporting import check
from irpbench.exporting.choice import Choice, best_proofs, proof_of
from irpbench.exporting.source import needed_by
from irpbench.outputs import Destination, OutputKind, require_folder, write_all
from irpbench.outputs.kinds import digest_of
from irpbench.problem import InputError
from irpbench.problem.formats.archives import open_archive, read_member
from irpbench.problem.formats.bundle_index import (
    FORMAT,
    INDEX,
    INFEASIBLE,
    VERSION,
    BundleEntry,
    Index,
    figure,
    index_in,
)
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.record import PlanRecord, ProofRecord
from irpbench.reports.names import file_stem
from irpbench.verify import check as check_plan

_SPECIFICATION = ("model", "checking", "formats", "proof")


@dataclass(frozen=True, slots=True)
class BundleCounts:
    """Each counts problems. Those that are `settled` are proved optimal or infeasible."""

    problems: int
    plans: int
    proofs: int
    settled: int


def export_bundle(choice: Choice, output: str | Path, *, overwrite: bool = False) -> BundleCounts:
    """Write each problem's best plan and proof to a folder or `.zip`.

    Without a `convention`, a source's results are given only for the problems that it solved.
    Without `overwrite`, a folder must be new or empty, or hold an earlier bundle to be replaced.
    """
    path, opened = Path(output), choice.opened
    packed = path.suffix.lower() == ".zip" and not path.is_dir()
    earlier = None if packed else _earlier_index(path, overwrite)
    contents = choice.contents
    kept = (record for record in contents.proofs if record.kept)
    sources = choice.sources([*contents.plans, *kept], "plans or proofs")
    plans = {file_stem(problem): plan for problem, plan in choice.plans(sources)}
    proofs = best_proofs(contents.proofs, sources)
    files: dict[str, bytes] = {}
    entries = []
    problems = {file_stem(p): p for p in choice.selection.problems(contents, choice.convention)}
    if choice.source is not None and choice.convention is None:
        records: list[PlanRecord | ProofRecord] = [*contents.plans, *contents.proofs]
        own = {
            (r.problem.fingerprint, r.problem.convention) for r in records if r.source in sources
        }
        problems = {name: p for name, p in problems.items() if (p.fingerprint, p.convention) in own}
    for name, problem in problems.items():
        plan, proof = plans.get(name), proofs.get(problem.fingerprint)
        if not plan and not proof:
            continue
        entries.append(entry := BundleEntry(name, f"problems/{name}.json"))
        files[entry.problem] = problem_to_json(problem).encode()
        if plan:
            entry.plan, entry.plan_source = f"plans/{name}.json", plan.source
            entry.cost = figure(check_plan(problem, plan.plan).cost)
            files[entry.plan] = encode_plan(problem, plan.plan, "certificate")
        if proof:
            entry.proof = f"proofs/{file_stem(proof.problem)}.proof"
            entry.proof_source, entry.lower_bound = proof.source, figure(proof.bound_for(problem))
            if entry.proof not in files:  # it serves its problem in every convention
                files[entry.proof] = proof_of(opened, proof).data
    if not entries:
        raise InputError(f"{opened.path} holds no valid plan or proof of the selected problems")
    files |= _checkers()
    digests = {name: digest_of(files[name]) for name in sorted(files)}
    index = msgspec.json.encode(Index(FORMAT, VERSION, entries, sorted(files), digests))
    files[INDEX] = msgspec.json.format(index) + b"\n"
    if packed:
        kind = OutputKind("a bundle", "zip", _is_bundle)
        Destination(path, kind, overwrite).write(_zipped(files, path.stem))
    else:
        _write_folder(path, files, earlier, overwrite)
    return BundleCounts(
        problems=len(entries),
        plans=sum(entry.plan is not None for entry in entries),
        proofs=sum(entry.proof is not None for entry in entries),
        settled=sum(entry.lower_bound == (entry.cost or INFEASIBLE) for entry in entries),
    )


def _checkers() -> dict[str, bytes]:
    script = Path(check.__file__).read_bytes()
    readme = resources.files("irpbench.exporting") / "data" / "README.md"
    files = {"check.py": script, "README.md": readme.read_bytes(), **needed_by(script)}
    for page in resources.files("irpbench.docs").iterdir():
        if page.name.startswith(_SPECIFICATION) and page.name.endswith(".md"):
            files[f"specification/{page.name}"] = page.read_bytes()
    if licence := metadata.distribution("irpbench").read_text("licenses/LICENSE"):
        files["irpbench/LICENSE"] = licence.encode()
    return files


def _zipped(files: dict[str, bytes], folder: str) -> bytes:
    """The same files give the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in sorted(files):
            member = zipfile.ZipInfo(f"{folder}/{name}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, files[name], zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _is_bundle(data: bytes) -> bool:
    """Whether a zip archive holds a bundle's files as they were written, and no others."""
    try:
        with open_archive(io.BytesIO(data), "") as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            held = {m.filename.partition("/")[2]: read_member(archive, m, "") for m in members}
    except InputError:
        return False
    index = index_in(held.pop(INDEX, b""))
    return index is not None and all(_member(index, n).recognises(held[n]) for n in held)


def _member(index: Index | None, name: str) -> OutputKind:
    """A file of the earlier bundle. An index without digests vouches for all that it lists."""

    def recognises(old: bytes) -> bool:
        if index is None or name not in (INDEX, *index.files):
            return False
        return name not in index.sha256 or index.sha256[name] == digest_of(old)

    return OutputKind("a file of a bundle", None, recognises)


def _earlier_index(folder: Path, overwrite: bool) -> Index | None:
    """Refuse a folder that holds other files, since all of it is to be handed on."""
    require_folder(folder)
    index = index_in(read_bytes(folder / INDEX)) if (folder / INDEX).is_file() else None
    if index is None and not overwrite and folder.exists() and any(folder.iterdir()):
        raise InputError(
            f"{folder} holds files, but no bundle; name a new folder with --output, "
            "or add the bundle to them with --overwrite"
        )
    return index


def _write_folder(
    folder: Path, files: dict[str, bytes], earlier: Index | None, overwrite: bool
) -> None:
    """The index comes first: after a kill, it shows what is missing, and marks a bundle."""
    write_all(
        (Destination(folder / name, _member(earlier, name), overwrite), files[name])
        for name in sorted(files, key=lambda name: name != INDEX)
    )
    listed = set(earlier.files if earlier else ()) - files.keys()
    for path in folder.rglob("*"):
        if (name := path.relative_to(folder).as_posix()) in listed:
            Destination(path, _member(earlier, name)).remove()
