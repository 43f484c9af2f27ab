"""The paper's Tables 4 to 6: the best that a store knows, its reruns, and each variant's price."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from irpbench.problem import PAPER, Benchmark, Number, Problem, Settings, Variant
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import spell
from irpbench.problem.record import RunRecord
from irpbench.problem.studies import BASIC, DEFAULT_BETA, Group, StudyCase, cases, printed
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.comparison.contenders import run_entry
from irpbench.reports.comparison.entries import Entry
from irpbench.reports.measures import increase_percent
from irpbench.reports.names import settings_text
from irpbench.reports.views.maps import MapCell, by_family, by_fleet
from irpbench.reports.views.study_row import StudyRow

TITLES = {4: "symmetry breaking and unequal vehicles", 5: "transshipment", 6: "consistency"}
_CASES = {
    "unequal": "Unequal vehicles",
    "symmetry": "Equal vehicles",
    "no-symmetry": "Equal vehicles",
    "transshipment": "Transshipment at β = {beta}",
    "quantity": "Quantity consistency",
    "driver": "Driver consistency",
    "order-up-to": "Order-up-to",
}


class StudyTable:
    """`best` has the rows of each class of problems by its title, and `tiles` their places.

    `problems` are those that are the table's own, and no rows of the appendix. The paper does not
    state its β, so each one in the store gets the rows of Table 5.
    """

    def __init__(self, table: int, catalogue: Catalogue) -> None:
        self.number = table
        self.best: dict[str, list[StudyRow]] = {}
        self.tiles: dict[Problem, MapCell] = {}
        self.problems: list[Problem] = []
        betas = {problem.variant.transshipment for problem in catalogue.problems.values()}
        others = sorted(beta for beta in betas - {DEFAULT_BETA} if beta is not None and table == 5)
        for beta in (DEFAULT_BETA, *others):
            for case in sorted(cases(table, beta), key=lambda case: not case.unequal):
                title = _CASES[case.name].format(beta=spell(beta))
                groups = [group for group, name in printed(table) if name == case.name]
                rows = [_best_row(table, group, case, catalogue) for group in groups]
                problems = [problem for row in rows for problem in row.problems]
                if beta != DEFAULT_BETA and not any(map(catalogue.stored, problems)):
                    continue
                self.best.setdefault(title, []).extend(rows)
                cells = (_cell(table, b, group, title) for group in groups for b in group.members())
                self.tiles.update(zip(problems, cells, strict=True))
                if case.unequal or case.variant != Variant():
                    self.problems.extend(problems)


def _cell(table: int, b: Benchmark, group: Group, title: str) -> MapCell:
    if table == 4:
        return by_fleet(b, group.vehicles, title)
    if table == 5:
        return by_family(b, title)
    return MapCell(f"Consistency features, K = {group.vehicles}", b.customers, title, 0)


def _problems(group: Group, case: StudyCase) -> list[Problem]:
    return [case.problem(member, group.vehicles) for member in group.members()]


def _best_row(table: int, group: Group, case: StudyCase, catalogue: Catalogue) -> StudyRow:
    problems = _problems(group, case)
    basic = _entries(_problems(group, BASIC), catalogue) if table == 6 else []
    elsewhere = any(map(catalogue.elsewhere, map(catalogue.timed, problems)))
    return StudyRow(
        table, group, case.name, _entries(problems, catalogue), basic, problems, elsewhere
    )


def _entries(problems: Sequence[Problem], catalogue: Catalogue) -> list[Entry]:
    """Our figures: the cheapest checked plan, our best bound, and the time of our best run."""
    return [
        Entry(
            upper=float(best.witness.cost) if best.witness else None,
            lower=float(best.bound.value) if best.bound and best.bound.value is not None else None,
            solved=best.closed,
            seconds=run.total_seconds if (run := catalogue.timed(best.problem)) else None,
        )
        for best in map(catalogue.known, problems)
        if best.witness or best.bound
    ]


def reruns(table: int, catalogue: Catalogue) -> dict[str, list[StudyRow]]:
    """The rows of each source and setting that `irpbench experiment` was run with, by its name.

    Shipped runs are the best of many settings, and so no rerun.
    """
    found: dict[str, list[StudyRow]] = {}
    for source, settings, beta in _setups(table, catalogue.contents.runs):
        title = f"{source}:{settings_text(settings)}, seed {settings.seed}"
        title += "" if beta is None else f", β = {spell(beta)}"
        by_name = {case.name: case for case in cases(table, DEFAULT_BETA if beta is None else beta)}
        for group, name in printed(table):
            case = by_name[name]
            fixed = table == 4 and not case.unequal
            used = replace(settings, formulation="paper") if fixed else settings
            if runs := _runs(catalogue, group, case, source, used):
                basic = _runs(catalogue, group, BASIC, source, settings) if table == 6 else []
                row = StudyRow(
                    *(table, group, name),
                    ours=[run_entry(run, catalogue) for run in runs],
                    basic=[run_entry(run, catalogue) for run in basic],
                    problems=_problems(group, case),
                    elsewhere=any(map(catalogue.elsewhere, runs)),
                    head_start=any(run.started_from for run in runs),
                )
                found.setdefault(title, []).append(row)
    return found


class _Setup(NamedTuple):
    source: str
    settings: Settings
    beta: Number | None


def _setups(table: int, runs: Iterable[RunRecord]) -> list[_Setup]:
    """Table 4 times the paper's formulation on equal fleets, whichever the user chose."""
    chosen: dict[_Setup, None] = {}
    fixed: dict[_Setup, None] = {}
    for run in runs:
        if run.campaign == f"table-{table}" and run.origin != "shipped":
            settings = replace(run.settings, symmetry_breaking=True) if table == 4 else run.settings
            equal = table == 4 and len(set(run.problem.instance.capacities)) == 1
            setup = _Setup(run.source, settings, run.problem.variant.transshipment)
            (fixed if equal else chosen)[setup] = None
    covered = {s._replace(settings=replace(s.settings, formulation="paper")) for s in chosen}
    return [*chosen, *(setup for setup in fixed if setup not in covered)]


def _runs(
    catalogue: Catalogue, group: Group, case: StudyCase, source: str, settings: Settings
) -> list[RunRecord]:
    """Each member's latest run. A resumed study also counts runs that other campaigns made."""
    if not case.symmetry_breaking:
        settings = replace(settings, symmetry_breaking=False)
    found = []
    for problem in _problems(group, case):
        found += [
            run
            for run in catalogue.runs.get(problem.fingerprint, ())
            if (run.source, run.settings) == (source, settings)
            and (run.started_from or not run.warm_start)
            and not (run.outcome and run.outcome.interrupted)
        ][-1:]
    return found


class VariantPrice(NamedTuple):
    """The cheapest checked plans with and without a variant, over the problems that have both."""

    options: str
    problems: int
    paired: int
    proved: int
    increase: float | None


def variant_prices(catalogue: Catalogue) -> Iterator[VariantPrice]:
    varied = (problem for problem in catalogue.problems.values() if problem.variant.options())
    for options, members in grouped(varied, lambda problem: problem.variant.options()).items():
        pairs = [
            [catalogue.known(Problem(p.instance, rules, PAPER)) for rules in (p.variant, Variant())]
            for p in members
        ]
        pairs = [pair for pair in pairs if all(side.witness for side in pair)]
        totals = (sum(w.cost for pair in pairs if (w := pair[side].witness)) for side in (0, 1))
        proved = sum(all(side.status == "optimal" for side in pair) for pair in pairs)
        yield VariantPrice(options, len(members), len(pairs), proved, increase_percent(*totals))
