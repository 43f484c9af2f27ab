"""Comparing solvers, settings and published sources, for the tables and figures of a paper."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from irpbench.comparing.result import Compared, chosen
from irpbench.db import Contents, Store, StoreLike
from irpbench.knowledge import knowledge_of, open_knowledge
from irpbench.problem import InputError, find_benchmark
from irpbench.problem.convention import InitialStock
from irpbench.reports.comparison import group as comparison
from irpbench.reports.comparison.contenders import Contender, choose, contenders
from irpbench.reports.comparison.entries import Use
from irpbench.reports.comparison.group import DEFAULT_SIZES, Size
from irpbench.reports.comparison.results import Results
from irpbench.selection import Fleets, Selection, Words, listed
from irpbench.shipped.evidence import shipped_on

__all__ = ["Compared", "comparable", "compare"]


def compare(
    store: StoreLike,
    names: Words,
    *,
    instances: Words = (),
    vehicles: Fleets = None,
    union: bool = False,
    use: str = "mean",
    initial_stock: str | None = None,
    classes: Words = DEFAULT_SIZES,
    trajectories: bool = True,
    store_only: bool = False,
) -> Compared:
    """Compare solvers, settings and published sources on the problems that they have in common.

    It uses the checks that the store holds, and changes nothing in it.

    Args:
        store: The store that holds the results.
        names: Whom to compare, as names or globs. `LABEL=NAME` shows one of them as LABEL. A
            solver's bare name means its latest version.
        instances: Globs on the names of the instances to keep. By default all.
        vehicles: The numbers of vehicles to keep. By default all.
        union: Take the problems that any of them has, and not only those that all have.
        use: Whether wins, tests and charts use the `mean` over a problem's seeds or their `best`.
        initial_stock: Whether costs have the initial stock's holding cost `included` or `excluded`.
            By default, as most of the first one's results do.
        classes: What the problems of a size class share: any of `customers`, `periods` and
            `vehicles`.
        trajectories: Use each run's progress over time, for the primal integral and the chart of
            gaps over time.
        store_only: Ignore the results that ship with the package. Otherwise they count towards the
            best known values, and can be named.
    """
    figure: Use = chosen(use, get_args(Use), "--use")[0]
    stocks: list[InitialStock] = chosen(
        initial_stock or (), get_args(InitialStock), "--initial-stock"
    )
    sizes: list[Size] = chosen(classes, get_args(Size), "--classes")
    if not (patterns := listed(names)):
        raise InputError("name a solver, setting or source to compare")
    results = _results(store, store_only)
    try:
        group = choose(contenders(results), patterns, "")
    except InputError:
        if store_only:
            raise
        results = _with_shipped(results.knowledge.contents, Selection.of(instances, vehicles))
        group = choose(contenders(results), patterns, "")
    among = _selected(group, Selection.of(instances, vehicles))
    problems = among if union else among & comparison.shared_rows(group)
    if not problems:
        raise InputError(_nothing_in_common(group, among))
    results = results.judging(problems)
    if not trajectories:
        results = replace(results, results=[r._replace(trajectory=()) for r in results.results])
    group = choose(contenders(results), patterns, "")
    found = comparison.compare(
        group,
        results,
        among=among,
        union=union,
        use=figure,
        initial_stock=stocks[0] if stocks else None,
        sizes=sizes or DEFAULT_SIZES,
    )
    return Compared(**vars(found))


def comparable(store: StoreLike) -> list[Contender]:
    """All that can be named in a comparison."""
    return contenders(_results(store, store_only=True))


def _results(store: StoreLike, store_only: bool) -> Results:
    """Who has results on what. Published rows are yet to be judged."""
    knowledge = open_knowledge(Store.open(store, "read"), store_only=store_only, check_plans=False)
    return Results.of(knowledge, judged=())


def _with_shipped(contents: Contents, selection: Selection) -> Results:
    """The same as if the shipped results had been imported, so that they can be named."""
    return Results.of(knowledge_of(contents + shipped_on(selection, contents)), judged=())


def _selected(group: Sequence[Contender], selection: Selection) -> set[str]:
    if selection == Selection():
        return {key for contender in group for key in contender.rows}
    rows = {
        (key, _label(name), contender.problems[key].instance.vehicles)
        for contender in group
        for key, results in contender.rows.items()
        for name in {result.name for result in results}
    }
    selection.require_matches({row[1:] for row in rows}, "compared problem")
    return {key for key, label, vehicles in rows if selection.admits(label, vehicles)}


def _label(name: str) -> str:
    found = find_benchmark(name)
    return found[0].label if found else name


def _nothing_in_common(group: Sequence[Contender], among: set[str]) -> str:
    own = [[c.problems[key] for key in c.rows if key in among] for c in group]
    counts = ", ".join(f"{c.name} ({len(some)})" for c, some in zip(group, own, strict=True))
    networks = [{problem.network_fingerprint for problem in some} for some in own]
    alike = (
        "; they share instances, but not their fleets or variants: the paper's convention and "
        "the DIMACS one round some capacities differently"
    )
    cause = alike * bool(set.intersection(*networks))
    return f"no problem is common to {counts}{cause}. Name fewer, or use --union"
