"""A bundle: plans and proofs with all that a sceptic needs to check them without irpbench."""

import contextlib
import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata, resources
from pathlib import Path

import msgspec

from irpbench.auditing import Selection, StoreLike, checked_contents, open_store, seen_problems
from irpbench.checking.plans import encode_plan
from irpbench.db import Store
from irpbench.exporting import check
from irpbench.exporting.check import FORMAT, INDEX, VERSION, Entry, Index, figure
from irpbench.exporting.choice import best_plans, best_proofs, proof_of, suppliers
from irpbench.exporting.source import needed_by
from irpbench.outputs import require_destination, require_folder, write_file
from irpbench.problem import Convention, InputError, Problem
from irpbench.problem.formats import problem_to_json
from irpbench.problem.formats.replacing import replace_file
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


def export_bundle(
    store: StoreLike,
    output: str | Path,
    labels: str | Iterable[str] = (),
    *,
    vehicles: int | Iterable[int] | None = None,
    source: str | None = None,
    convention: Convention | None = None,
) -> BundleCounts:
    """Write each problem's best plan and proof, or those of one `source`, to a folder or `.zip`.

    Without a `convention`, a source's results are given only for the problems that it solved.
    A folder must be new or empty, or hold an earlier bundle, which is then replaced.
    """
    path, opened = Path(output), open_store(store, create=False)
    packed = path.suffix.lower() == ".zip" and not path.is_dir()
    if packed:
        _require_no_other_archive(path)
    earlier = set() if packed else _earlier_files(path)
    contents, _ = checked_contents(opened)
    selection = Selection.of(labels, vehicles)
    known = [*(r.source for r in contents.plans), *(r.source for r in contents.proofs if r.kept)]
    sources = suppliers(source, known, "plans or proofs")
    plans = {file_stem(p): plan for p, plan in best_plans(contents, selection, convention, sources)}
    proofs = best_proofs(contents.proofs, sources)
    files: dict[str, bytes] = {}
    entries = []
    problems = {file_stem(p): p for p in seen_problems(contents, selection, convention)}
    if source is not None and convention is None:
        records: list[PlanRecord | ProofRecord] = [*contents.plans, *contents.proofs]
        own = {
            (r.problem.fingerprint, r.problem.convention) for r in records if r.source in sources
        }
        problems = {name: p for name, p in problems.items() if (p.fingerprint, p.convention) in own}
    for name, problem in problems.items():
        plan, proof = plans.get(name), proofs.get(problem.fingerprint)
        if plan or proof:
            entries.append(_add(files, name, problem, plan, proof, opened))
    if not entries:
        raise InputError(f"{opened.path} holds no valid plan or proof of the selected problems")
    files |= _checkers()
    index = msgspec.json.encode(Index(FORMAT, VERSION, entries, sorted(files)))
    files[INDEX] = msgspec.json.format(index) + b"\n"
    if packed:
        write_file(path, _zipped(files, path.stem), "zip")
    else:
        _write_folder(path, files, earlier)
    return BundleCounts(
        problems=len(entries),
        plans=sum(entry.plan is not None for entry in entries),
        proofs=sum(entry.proof is not None for entry in entries),
        settled=sum(entry.lower_bound == (entry.cost or check.INFEASIBLE) for entry in entries),
    )


def _add(
    files: dict[str, bytes],
    name: str,
    problem: Problem,
    plan: PlanRecord | None,
    proof: ProofRecord | None,
    store: Store,
) -> Entry:
    """A proof serves its problem in every convention, and is written once."""
    entry = Entry(name, f"problems/{name}.json")
    files[entry.problem] = problem_to_json(problem).encode()
    if plan:
        entry.plan, entry.plan_source = f"plans/{name}.json", plan.source
        entry.cost = figure(check_plan(problem, plan.plan).cost)
        files[entry.plan] = encode_plan(problem, plan.plan, "certificate")
    if proof:
        entry.proof, entry.proof_source = f"proofs/{file_stem(proof.problem)}.proof", proof.source
        entry.lower_bound = figure(proof.bound_for(problem))
        if entry.proof not in files:
            files[entry.proof] = proof_of(store, proof).data
    return entry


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


def _require_no_other_archive(path: Path) -> None:
    """Plans often arrive as a zip archive, and that one must survive."""
    require_destination(path, "zip")
    if path.is_file() and zipfile.is_zipfile(path):
        with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            if {INDEX, "check.py"} <= {name.partition("/")[2] for name in archive.namelist()}:
                return
        raise InputError(f"{path} is an archive, but no bundle; name another file with --output")


def _earlier_files(folder: Path) -> set[str]:
    """The files of the bundle that a folder holds."""
    require_folder(folder)
    with contextlib.suppress(OSError, msgspec.DecodeError):
        if not folder.exists() or not any(folder.iterdir()):
            return set()
        index = msgspec.json.decode((folder / INDEX).read_bytes(), type=Index)
        if index.format == FORMAT:
            return set(index.files)
    raise InputError(f"{folder} holds files, but no bundle; name a new folder with --output")


def _write_folder(folder: Path, files: dict[str, bytes], earlier: set[str]) -> None:
    """The index comes first: after a kill, it shows what is missing, and marks a bundle."""
    try:
        present = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
        if foreign := sorted(present & files.keys() - earlier - {INDEX}):
            raise InputError(
                f"{folder / foreign[0]} is no part of the earlier bundle, and would be replaced; "
                "move it, or name a new folder with --output"
            )
        for name in present & earlier - files.keys():
            (folder / name).unlink()
        for name in sorted(files, key=lambda name: name != INDEX):
            replace_file(folder / name, files[name])
    except OSError as error:
        cause = f"cannot write {error.filename or folder}: {error.strerror}"
        raise InputError(f"{cause}; name another place with --output") from error
