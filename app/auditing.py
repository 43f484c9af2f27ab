"""Auditing a store: checking its plans again, judging its claims, and naming the best values."""

import logging
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from irpbench.checking.stored import rechecked
from irpbench.db import DEFAULT_PATH, Contents, Store, StoreError
from irpbench.db.files import writable
from irpbench.problem import Convention, InputError, Number, Problem, find_benchmark
from irpbench.problem.benchmark import nearest_name
from irpbench.problem.claim import Claim
from irpbench.problem.record import label_of
from irpbench.verify.claims import reasons
from irpbench.verify.claims.audit import Audit, judge_claims, recheck, recheck_run
from irpbench.verify.claims.best import BestKnown, best_known
from irpbench.verify.claims.evidence import Evidence
from irpbench.verify.claims.judge import Judge
from irpbench.verify.claims.verdict import ADVERSE, FAULT_HEADING, Judgement

log = logging.getLogger(__name__)

StoreLike = Store | str | os.PathLike[str]


@dataclass(frozen=True, slots=True)
class Selection:
    """Rows chosen by globs on their label or DIMACS name, in any case, and by fleet size."""

    labels: tuple[str, ...] = ()
    vehicles: tuple[int, ...] = ()

    @staticmethod
    def of(labels: str | Iterable[str], vehicles: int | Iterable[int] | None) -> "Selection":
        fleets = (vehicles,) if isinstance(vehicles, int) else tuple(vehicles or ())
        return Selection((labels,) if isinstance(labels, str) else tuple(labels), fleets)

    def admits(self, label: str, vehicles: int) -> bool:
        if self.vehicles and vehicles not in self.vehicles:
            return False
        return not self.labels or any(_matches(glob, label, vehicles) for glob in self.labels)

    def require_matches(self, rows: set[tuple[str, int]], what: str) -> None:
        """Refuse a glob or fleet that selects none of the (label, vehicles): it is a slip."""
        for glob in self.labels:
            if not any(_matches(glob, *row) for row in rows):
                known = find_benchmark(glob) or set(glob) & set("*?[")
                hint = "" if known else f"; the nearest benchmark name is {nearest_name(glob)}"
                raise InputError(f"no {what} has a label that matches {glob!r}{hint}")
        if self.vehicles and not any(self.admits(*row) for row in rows):
            fleets = ", ".join(map(str, self.vehicles))
            raise InputError(f"no selected {what} has the --vehicles {fleets}")


@cache
def _names(label: str, vehicles: int) -> tuple[str, ...]:
    found = find_benchmark(label)
    aliases = [found[0].dimacs_name(vehicles)] if found else []
    return tuple(name.lower() for name in (label, *aliases))


def _matches(glob: str, label: str, vehicles: int) -> bool:
    glob = glob.lower()
    return any(glob == name or fnmatchcase(name, glob) for name in _names(label, vehicles))


def open_store(store: StoreLike, *, create: bool = True) -> Store:
    """A store to work from: a file that may not be written is opened read-only."""
    if isinstance(store, Store):
        return store
    path = Path(store)
    return Store(path, read_only=not writable(path) if os.path.exists(path) else not create)  # noqa: PTH110


def audit(
    store: StoreLike = DEFAULT_PATH,
    labels: str | Iterable[str] = (),
    *,
    source: str | Iterable[str] | None = None,
    vehicles: int | Iterable[int] | None = None,
    recheck_proofs: bool = False,
) -> Audit:
    """Check every stored plan again, and judge the claims; nothing is solved.

    `labels` (globs), `source` and `vehicles` choose the rows to judge. All the others still
    count as evidence. The stored findings on proofs stand, unless `recheck_proofs` is set.
    """
    contents, warnings = checked_contents(open_store(store), recheck_proofs)
    known = dict.fromkeys(claim.source for claim in contents.claims)
    sources = []
    for name in [source] if isinstance(source, str) else source or ():
        sources += (found := sources_named(name, known)) or [name]
        if found:
            continue
        if all(name != other.name for other in contents.sources):
            raise InputError(f"there is no source {name!r}; --source is one of {', '.join(known)}")
        warnings += (f"{name} has no claims; an audit without --source shows what its plans prove",)
    selection = Selection.of(labels, vehicles)
    rows = {(c.label, c.vehicles) for c in contents.claims if not sources or c.source in sources}
    selection.require_matches(rows, "claim")

    def wanted(claim: Claim) -> bool:
        chosen = not sources or claim.source in sources
        return chosen and selection.admits(claim.label, claim.vehicles)

    result = judge_contents(contents, wanted)
    return replace(result, warnings=warnings + result.warnings)


def sources_named(name: str, known: Iterable[str]) -> list[str]:
    """The source of that name, and those of its sheet's methods, `NAME/METHOD`."""
    return [source for source in known if source == name or source.startswith(f"{name}/")]


def judge_contents(contents: Contents, only: Callable[[Claim], bool] | None = None) -> Audit:
    claims, plans, runs = contents.claims, contents.plans, contents.runs
    return judge_claims(claims, plans, runs, only, contents.proofs, _shipped_value)


def _shipped_value(problem: Problem) -> Number | None:
    from irpbench.shipped import known

    found = known.best_known(problem)
    return found.cost if found else None


def evidence_in(contents: Contents) -> Evidence:
    return Evidence(contents.plans, contents.runs, contents.proofs)


def judge_row(store: Store, claim: Claim) -> Judgement:
    """One claim's verdict, from the stored checks on its network alone: cheap after each run.

    The flags that need the neighbouring rows are left out. Only the whole table can say whether
    an adverse verdict rests on an inferred convention, so for that the whole store is read.
    """

    def judged(contents: Contents) -> Judgement:
        return Judge(evidence_in(contents), contents.claims, _shipped_value).judge(claim)

    found = judged(store.contents([claim.problem]))
    return judged(store.contents()) if found.verdict in ADVERSE and claim.alternatives else found


def best(
    store: StoreLike = DEFAULT_PATH,
    labels: str | Iterable[str] = (),
    *,
    vehicles: int | Iterable[int] | None = None,
    convention: Convention | None = None,
) -> list[BestKnown]:
    """The best known value of each problem, in each convention that the store has seen it in."""
    contents, warnings = checked_contents(open_store(store))
    problems = seen_problems(contents, Selection.of(labels, vehicles), convention)
    judged = judge_contents(contents)
    for warning in (*warnings, *judged.warnings):
        log.warning("Warning: %s", warning)
    for fault in judged.faults:
        log.error("%s: %s", FAULT_HEADING, fault)
    return best_known(judged, problems)


def seen_problems(
    contents: Contents, selection: Selection, convention: Convention | None
) -> list[Problem]:
    """The selected problems of all records, once for each label and convention."""
    seen: dict[tuple[str, str, Convention], Problem] = {}
    named = [(claim.label, claim.problem) for claim in contents.claims]
    named += [(label_of(r.problem), r.problem) for r in contents.plans]
    named += [(label_of(r.problem), r.problem) for r in contents.runs if r.plan is None]
    named += [(label_of(r.problem), r.problem) for r in contents.proofs]
    for label, problem in named:
        if convention in (None, problem.convention):
            seen.setdefault((label, problem.fingerprint, problem.convention), problem)
    selection.require_matches({(key[0], p.instance.vehicles) for key, p in seen.items()}, "problem")
    return [p for key, p in seen.items() if selection.admits(key[0], p.instance.vehicles)]


def checked_contents(store: Store, proofs: bool = False) -> tuple[Contents, tuple[str, ...]]:
    """The store with every plan checked anew, and a warning for each finding that has changed.

    A changed finding is also appended to the store, if it can be written, for the views' sake.
    With `proofs`, those are checked anew as well.
    """
    contents, warnings = _with_checked_plans(store, store.contents())
    if not proofs:
        return contents, warnings
    found = rechecked(store, contents.proofs)
    changed = [new for old, new in zip(contents.proofs, found, strict=True) if new != old]
    if changed:
        with suppress(StoreError):
            store.add_proofs(changed)
    warnings += tuple(
        f"{reasons.row(record.problem)}: the stored finding on proof {record.digest[:12]} from "
        f"{record.source} does not stand: {record.fault or 'the proof shows something else'}"
        for record in changed
    )
    return replace(contents, proofs=found), warnings


def _with_checked_plans(store: Store, contents: Contents) -> tuple[Contents, tuple[str, ...]]:
    plans = tuple(map(recheck, contents.plans))
    changed = [new for old, new in zip(contents.plans, plans, strict=True) if new is not old]
    if not changed:
        return contents, ()
    with suppress(StoreError):
        store.add_checks(changed)
    problems = {record.problem.fingerprint for record in changed}
    runs = tuple(recheck_run(r) if r.problem.fingerprint in problems else r for r in contents.runs)
    warnings = tuple(
        f"{reasons.row(record.problem)}: the stored check of plan {record.id} from "
        f"{record.source} differs from the checker's finding, which is used in its place"
        for record in changed
    )
    return replace(contents, plans=plans, runs=runs), warnings
