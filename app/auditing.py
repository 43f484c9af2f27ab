"""Auditing a store: judging its claims, and naming the best values."""

import logging
from collections.abc import Hashable
from dataclasses import replace

from irpbench.db import DEFAULT_PATH, Contents, Store, StoreLike
from irpbench.knowledge import open_knowledge
from irpbench.problem import Convention, InputError, Problem
from irpbench.problem.claim import Claim, sources_named
from irpbench.problem.display import RowList, RowTuple
from irpbench.problem.record import PlanRecord
from irpbench.selection import Fleets, Selection, Words, listed, row_of
from irpbench.shipped.evidence import shipped_on
from irpbench.verify.claims.audit import Audit
from irpbench.verify.claims.best import BestKnown
from irpbench.verify.claims.standings import standings
from irpbench.verify.claims.verdict import FAULT_HEADING

log = logging.getLogger(__name__)


def audit(
    store: StoreLike = DEFAULT_PATH,
    labels: Words = (),
    *,
    source: Words | None = None,
    vehicles: Fleets = None,
    recheck_proofs: bool = False,
    store_only: bool = False,
) -> Audit:
    """Judge the published rows in a store by its checked plans and proofs, without solving.

    Every stored plan is checked again. The rows that you do not choose still count as evidence.

    Args:
        store: A store, or the path of its file, which is created if it does not exist.
        labels: Globs that choose instances by label or DIMACS name, such as `"H3low-*n5"`. By
            default all.
        source: Judge only the rows of these sources, and compare their plans with the best known.
            For a source that has only plans, everyone's rows on the problems of those plans are
            judged.
        vehicles: Judge only the rows with these numbers of vehicles.
        recheck_proofs: Check the stored proofs again too, instead of relying on their earlier
            checks.
        store_only: Ignore the results that come with irpbench, unless the store has imported them.
    """
    opened, names = Store.open(store, "create"), listed(source)
    knowledge = open_knowledge(opened, store_only=store_only, check_proofs=recheck_proofs)
    claims, plans = _of_sources(knowledge.contents, names)
    bounds = [wrong for wrong in knowledge.wrong_bounds if not names or wrong.run.source in names]
    selection = Selection.of(labels, vehicles)
    rows = {(c.label, c.vehicles) for c in claims} | {row_of(record.problem) for record in plans}
    rows |= {row_of(wrong.run.problem) for wrong in bounds}
    selection.require_matches(rows, "claim or plan" if plans else "claim")
    wanted = {id(claim) for claim in claims if selection.admits(claim.label, claim.vehicles)}
    plans = [record for record in plans if selection.admits(*row_of(record.problem))]
    return replace(
        knowledge.audit(lambda claim: id(claim) in wanted),
        standings=RowTuple(standings(plans, knowledge.rival)),
        wrong_bounds=tuple(own for own in bounds if selection.admits(*row_of(own.run.problem))),
    )


def _of_sources(contents: Contents, names: list[str]) -> tuple[list[Claim], list[PlanRecord]]:
    """The rows and plans that some sources choose. With no source, all rows and no plan."""
    tables = dict.fromkeys(claim.source for claim in contents.claims)
    known = tables | dict.fromkeys(other.name for other in contents.sources)
    known |= dict.fromkeys(record.source for record in contents.plans)
    for name in names:
        if not sources_named(name, known):
            raise InputError(f"there is no source {name!r}; --source is one of {', '.join(known)}")
    sources = {found for name in names for found in sources_named(name, tables)}
    plans = [record for record in contents.plans if record.source in names]
    untabled = {name for name in names if not sources_named(name, tables)}
    solved = {_kind(record.problem) for record in plans if record.source in untabled}
    claims = [
        claim
        for claim in contents.claims
        if not names or claim.source in sources or (solved and _kind(claim.problem) in solved)
    ]
    return claims, plans


def _kind(problem: Problem) -> Hashable:
    """The same for a problem in all conventions."""
    return problem.network_fingerprint, problem.instance.vehicles, problem.variant


def best(
    store: StoreLike = DEFAULT_PATH,
    labels: Words = (),
    *,
    vehicles: Fleets = None,
    convention: Convention | str | None = None,
    store_only: bool = False,
) -> RowList[BestKnown]:
    """List the best known cost and lower bound of each problem, and who holds them.

    A problem has one row for each convention in which the store has seen it. If the store has no
    problem with the labels or the convention that you ask for, those that come with irpbench are
    listed.

    Args:
        store: A store, or the path of its file, which is created if it does not exist.
        labels: Globs that choose instances by label or DIMACS name. By default all.
        vehicles: List only the problems with these numbers of vehicles.
        convention: List only the problems in this convention, such as `"dimacs"`.
        store_only: Ignore the results that come with irpbench, unless the store has imported them.
    """
    if isinstance(convention, str):
        convention = Convention.named(convention)
    opened, selection = Store.open(store, "create"), Selection.of(labels, vehicles)
    networks = None
    if selection.labels:
        named = Selection(selection.labels)
        networks = {network for label, k, network in opened.labels() if named.admits(label, k)}
    knowledge = open_knowledge(opened, networks, store_only=store_only)
    try:
        problems = selection.problems(knowledge.contents, convention)
    except InputError:
        if store_only:
            raise
        problems = []
    if not problems and not store_only:
        problems = selection.problems(knowledge.contents + shipped_on(selection), convention)
        knowledge = open_knowledge(opened, problems)
    for warning in knowledge.warnings:
        log.warning("Warning: %s", warning)
    for fault in knowledge.faults:
        log.error("%s: %s", FAULT_HEADING, fault)
    return RowList(map(knowledge.best, problems))
