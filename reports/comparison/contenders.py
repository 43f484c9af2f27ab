"""Whatever can be compared: a source's table, a source's plans, or runs under one setting."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import cast

from irpbench.problem import InputError, Problem
from irpbench.problem.grouping import grouped
from irpbench.problem.record import SHIPPED_SOURCE, RunRecord
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.comparison.entries import Entry, best_entry, entry_of, joint_entry
from irpbench.reports.comparison.results import Results, Setup, SourceResult, run_result

TABLE = "published table"


@dataclass(frozen=True)
class Contender:
    """`rows` are by fingerprint, so that only the very same problem is ever compared.

    `combine` makes a row's entry. `pools` names the settings that a source's best runs were picked
    from. `alias` is a longer name that stays when the source gains settings or versions.
    `replaced` counts the results that a later one with the same seed has put aside.
    `outdated` says that the solver has a later version.
    """

    name: str
    source: str
    kind: str
    rows: Mapping[str, Sequence[SourceResult]] = field(repr=False)
    problems: Mapping[str, Problem] = field(repr=False)
    combine: Callable[[Sequence[SourceResult], float], Entry] = entry_of
    hardware: str = ""
    elsewhere: bool = True
    pools: frozenset[str] = frozenset()
    alias: str = ""
    replaced: int = 0
    outdated: bool = False

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {
            key: self.combine(own, float(self.problems[key].initial_holding))
            for key, own in self.rows.items()
        }

    @property
    def checked(self) -> bool:
        """Whether its costs are those of checked plans."""
        return self.kind != TABLE

    @property
    def seeded(self) -> bool:
        """Whether its figures are taken over all its runs, and not from one that was picked."""
        return self.checked and self.combine is entry_of

    @property
    def has_runs(self) -> bool:
        return next(iter(self.rows.values()))[0].kind == "run"

    @cached_property
    def proves(self) -> bool:
        return any(entry.solved or entry.lower is not None for entry in self.entries.values())


def contenders(results: Results) -> list[Contender]:
    """Settings first and then sources, each with the most rows first."""
    by_kind = grouped(results.results, lambda result: result.kind)
    runs, plans, claims = (
        grouped(by_kind.get(kind, ()), lambda result: result.source)
        for kind in ("run", "plan", "claim")
    )
    sources = [_table(source, own, results) for source, own in claims.items()]
    sources += (_plans(source, own, results, source in claims) for source, own in plans.items())
    here = Counter(r.processor for r in by_kind.get("run", ()) if r.setup and r.setup.made_here)
    processor = here.most_common(1)[0][0] if here else None
    settings = [
        contender
        for source, own in runs.items()
        for contender in _settings(source, own, results, processor, source in (*plans, *claims))
    ]
    found: list[Contender] = []
    names: set[str] = set()
    for kind in (settings, sources):
        for contender in sorted(kind, key=lambda contender: -len(contender.rows)):
            while contender.name in names:
                contender = replace(contender, name=contender.name + "+")
            names.add(contender.name)
            found.append(contender)
    return found


def choose(
    everyone: Sequence[Contender], patterns: Sequence[str], option: str = "--compare "
) -> list[Contender]:
    """The contenders that these names or globs stand for. `LABEL=NAME` shows one as LABEL."""
    chosen: dict[str, Contender] = {}
    for pattern in patterns:
        label, matches = "", _matches(everyone, pattern)
        if not matches and "=" in pattern:
            label, _, name = pattern.partition("=")
            matches = _matches(everyone, name)
        if not matches:
            names = "; ".join(contender.name for contender in everyone)
            raise InputError(f"{option}{pattern!r} matches nothing here; choose from {names}")
        if label and len(matches) > 1:
            names = "; ".join(contender.name for contender in matches)
            raise InputError(f"{option}{pattern!r} gives one label to several; choose from {names}")
        for contender in matches:
            if label or contender.name not in chosen:
                chosen[contender.name] = replace(contender, name=label) if label else contender
    for name, count in Counter(contender.name for contender in chosen.values()).items():
        if count > 1:
            raise InputError(f"{option}{name!r} would name two of them; give each its own label")
    return list(chosen.values())


def _matches(everyone: Sequence[Contender], pattern: str) -> list[Contender]:
    """A solver's name means the settings of its latest version, and a sheet's name its methods."""
    tests: tuple[Callable[[Contender], bool], ...] = (
        lambda c: c.name == pattern,
        lambda c: fnmatchcase(c.name, pattern),
        lambda c: pattern in _shortened(c.alias) and ("@" in pattern or not c.outdated),
        lambda c: pattern in _shortened(c.alias),
        lambda c: c.source == pattern and not c.pools and not c.outdated,
        lambda c: c.name.startswith(f"{pattern}/"),
        lambda c: c.name == SHIPPED_SOURCE and pattern.startswith(f"{SHIPPED_SOURCE}:"),
    )
    return next(filter(None, ([c for c in everyone if test(c)] for test in tests)), [])


def _shortened(alias: str) -> tuple[str, ...]:
    """`mine@v2:60s` also goes by `mine@v2` and `mine:60s`, and so does `mine@v2~1a2b3c:60s`."""
    if not alias:
        return ()
    versioned, _, settings = alias.rpartition(":")
    stated = re.sub("~[0-9a-f]{6}$", "", versioned)
    bare = versioned.partition("@")[0]
    return alias, versioned, stated, f"{stated}:{settings}", f"{bare}:{settings}"


def run_entry(run: RunRecord, catalogue: Catalogue) -> Entry:
    return entry_of([run_result(run, catalogue.knowledge)], float(run.problem.initial_holding))


def _by_problem(results: Sequence[SourceResult]) -> dict[str, list[SourceResult]]:
    return grouped(results, lambda result: result.problem)


def _processors(results: Sequence[SourceResult]) -> str:
    return "; ".join(sorted({result.processor for result in results} - {""}))


def _table(source: str, claims: Sequence[SourceResult], results: Results) -> Contender:
    """A table may have one problem under two names. The better of such rows is taken."""
    rows, hardware = _by_problem(claims), results.sources[source].hardware
    return Contender(source, source, TABLE, rows, results.problems, best_entry, hardware)


def _plans(
    source: str, plans: Sequence[SourceResult], results: Results, has_table: bool
) -> Contender:
    """Each of `plans` stands for one file, which is one run. A later one of a seed replaces it."""
    latest = {
        place if plan.seed is None else (plan.problem, plan.seed): plan
        for place, plan in enumerate(plans)
    }
    return Contender(
        f"{source}:plans" if has_table else source,
        *(source, "checked plans", _by_problem(list(latest.values())), results.problems),
        hardware=results.sources[source].hardware or _processors(plans),
        replaced=len(plans) - len(latest),
    )


def _versions(setups: Collection[Setup]) -> dict[Setup, str | None]:
    """Each setup's version, with a mark where several commands or builds were stated to have it.

    A run from before builds were recorded goes with its command's build, if that has only one.
    """
    builds = grouped({(s.version, s.command, s.build) for s in setups if s.build}, lambda b: b[:2])
    programs = {}
    for setup in setups:
        known = builds.get((setup.version, setup.command), [])
        programs[setup] = (
            known[0] if len(known) == 1 else (setup.version, setup.command, setup.build)
        )
    sharing = Counter(version for version, _, _ in set(programs.values()))
    return {
        setup: f"{setup.version}~{hashlib.sha256(ascii(program).encode()).hexdigest()[:6]}"
        if sharing[setup.version] > 1
        else setup.version
        for setup, program in programs.items()
    }


def _settings(
    source: str, runs: Sequence[SourceResult], results: Results, processor: str | None, taken: bool
) -> Iterator[Contender]:
    """A repeated run takes the place of the earlier one.

    Someone else's solver goes by its bare name while that is not `taken` and says enough.
    """

    def contender(name: str, own: Sequence[SourceResult]) -> Contender:
        here = all(run.setup and run.setup.made_here for run in own)
        return Contender(
            *(name, source, "runs made here" if here else "imported runs"),
            *(_by_problem(own), results.problems),
            hardware=_processors(own),
            elsewhere=not here or any(run.processor != processor for run in own),
        )

    if source == SHIPPED_SOURCE:
        yield replace(contender(source, runs), kind="recorded runs", combine=joint_entry)
        return
    marked = _versions({run.setup for run in runs if run.setup})
    keys = {setup: (version, setup.name) for setup, version in marked.items()}
    settings = grouped(runs, lambda run: keys[cast(Setup, run.setup)])
    versions = list(dict.fromkeys(version for version, _ in settings))
    # The one that came last, unless its runs were set apart because the program changed.
    newest = [v for v in versions if "+changed" not in (v or "")][-1:] or versions
    names, current = [], []
    for (version, text), own in settings.items():
        latest = list({(run.problem, run.seed): run for run in own}.values())
        name, alias = f"{source}:{text}", "" if version is None else f"{source}@{version}:{text}"
        if alias and len(versions) > 1:
            name = alias
        elif alias and len(settings) == 1 and not taken:
            name = source
        found = replace(contender(name, latest), alias=alias, replaced=len(own) - len(latest))
        yield replace(found, outdated=version not in newest)
        names.append(name)
        current += latest
    if len(settings) > 1:
        kind, pools = "each problem's best run", frozenset(names)
        best = [
            best_entry(own, float(results.problems[key].initial_holding)).results[0]
            for key, own in _by_problem(current).items()
        ]
        pooled = contender(f"{source}:best", best)
        yield replace(pooled, kind=kind, pools=pools, combine=best_entry)
