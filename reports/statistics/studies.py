"""The variant studies: the paper's Tables 4 to 6 as rerun, and the price of any other variant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from irpbench.problem import PAPER, Number, Problem, Settings, Variant
from irpbench.problem.numbers import spell
from irpbench.problem.record import RunRecord
from irpbench.problem.studies import BASIC, DEFAULT_BETA, Case, Group, Printed, cases, printed
from irpbench.reports.names import settings_text
from irpbench.reports.statistics.averages import Averages, averages
from irpbench.reports.statistics.catalogue import Catalogue, Standing
from irpbench.reports.statistics.contenders import run_entry
from irpbench.reports.statistics.measures import increase_percent
from irpbench.reports.statistics.study_tables import TITLES


@dataclass(frozen=True, slots=True)
class StudyLine:
    """Our averages beside the paper's. An average needs all of the group's instances.

    With a `head_start`, some run began from an earlier plan or proof.
    """

    group: Group
    case: str
    runs: int
    ours: Averages
    elsewhere: bool
    head_start: bool
    paper: Printed


@dataclass(frozen=True, slots=True)
class Study:
    table: int
    settings: str
    lines: list[StudyLine]


@dataclass(frozen=True, slots=True)
class VariantPrice:
    """The cheapest checked plans with and without a variant, over the problems that have both."""

    options: str
    problems: int
    paired: int
    proved: int
    increase: float | None


def studies(catalogue: Catalogue) -> Iterator[Study]:
    """One study for each table, source and setting that `irpbench experiment` was run with.

    Shipped runs are the best of many settings, and so no rerun.
    """
    for table, source, settings, beta in _setups(catalogue.contents.runs):
        by_name = {case.name: case for case in cases(table, DEFAULT_BETA if beta is None else beta)}
        lines = []
        for (group, name), paper in printed(table).items():
            case = by_name[name]
            fixed = table == 4 and not case.unequal
            used = replace(settings, formulation="paper") if fixed else settings
            runs = _runs(catalogue, group, case, source, used)
            if runs:
                basic = _runs(catalogue, group, BASIC, source, settings) if table == 6 else []
                lines.append(_line(catalogue, group, name, runs, basic, paper))
        text = f"{source}:{settings_text(settings)}, seed {settings.seed}"
        if lines:
            price = "" if beta is None else f", β = {spell(beta)}"
            yield Study(table, text + price, lines)


class _Setup(NamedTuple):
    table: int
    source: str
    settings: Settings
    beta: Number | None


def _setups(runs: Iterable[RunRecord]) -> list[_Setup]:
    """Table 4 times the paper's formulation on equal fleets, whichever the user chose."""
    tables = {f"table-{table}": table for table in TITLES}
    chosen: dict[_Setup, None] = {}
    fixed: dict[_Setup, None] = {}
    for run in runs:
        if (table := tables.get(run.campaign)) and run.origin != "shipped":
            settings = replace(run.settings, symmetry_breaking=True) if table == 4 else run.settings
            equal = table == 4 and len(set(run.problem.instance.capacities)) == 1
            setup = _Setup(table, run.source, settings, run.problem.variant.transshipment)
            (fixed if equal else chosen)[setup] = None
    covered = {s._replace(settings=replace(s.settings, formulation="paper")) for s in chosen}
    setups = [*chosen, *(setup for setup in fixed if setup not in covered)]
    return sorted(setups, key=lambda setup: setup.table)


def _runs(
    catalogue: Catalogue, group: Group, case: Case, source: str, settings: Settings
) -> list[RunRecord]:
    """Each member's latest run. A resumed study also counts runs that other campaigns made."""
    if not case.symmetry_breaking:
        settings = replace(settings, symmetry_breaking=False)
    found = []
    for member in group.members():
        found += [
            run
            for run in catalogue.runs.get(case.problem(member, group.vehicles).fingerprint, ())
            if (run.source, run.settings) == (source, settings)
            and (run.started_from or not run.warm_start)
            and not (run.outcome and run.outcome.interrupted)
        ][-1:]
    return found


def _line(
    catalogue: Catalogue,
    group: Group,
    case: str,
    runs: Sequence[RunRecord],
    basic_runs: Sequence[RunRecord],
    paper: Printed,
) -> StudyLine:
    ours, basic = ([run_entry(run, catalogue) for run in part] for part in (runs, basic_runs))
    figures = averages(len(group.members()), ours, basic)
    elsewhere, head_start = any(map(catalogue.elsewhere, runs)), any(r.started_from for r in runs)
    return StudyLine(group, case, len(runs), figures, elsewhere, head_start, paper)


def variant_prices(catalogue: Catalogue) -> Iterator[VariantPrice]:
    problems: dict[str, list[Problem]] = defaultdict(list)
    for problem in catalogue.problems.values():
        if options := problem.variant.options():
            problems[options].append(problem)
    for options, members in problems.items():
        pairs = [_with_and_without(problem, catalogue) for problem in members]
        pairs = [pair for pair in pairs if all(side.witness for side in pair)]
        totals = (sum(pair[side].cost or 0 for pair in pairs) for side in (0, 1))
        yield VariantPrice(
            options,
            len(members),
            len(pairs),
            proved=sum(all(side.status == "optimal" for side in pair) for pair in pairs),
            increase=increase_percent(*totals),
        )


def _with_and_without(problem: Problem, catalogue: Catalogue) -> tuple[Standing, Standing]:
    variant = Problem(problem.instance, problem.variant, PAPER)
    return catalogue.standing(variant), catalogue.standing(replace(variant, variant=Variant()))
