"""The problems that shipped results are about, by fingerprint."""

from collections.abc import Iterable
from functools import cache

from irpbench.problem import DIMACS, Problem, benchmarks
from irpbench.problem.appendix import appendix
from irpbench.problem.benchmark import DIMACS_VEHICLES
from irpbench.problem.grouping import grouped
from irpbench.problem.studies import cases, printed
from irpbench.shipped.literature import ORDER_UP_TO, published

Problems = dict[str, Problem]


@cache
def appendix_rows() -> Problems:
    return {claim.problem.fingerprint: claim.problem for claim in appendix()}


@cache
def challenge_rows() -> Problems:
    """The DIMACS instances, each once, but for those that are an appendix row's very problem."""
    return _beyond_appendix(b.problem(k, DIMACS) for b in benchmarks() for k in DIMACS_VEHICLES)


@cache
def variant_classes() -> dict[str, Problems]:
    """Each case of Tables 4 to 6 that is a problem of its own, and order-up-to with one vehicle."""
    classes = {}
    for table in 4, 5, 6:
        groups = dict.fromkeys(group for group, _ in printed(table))
        for case in cases(table):
            problems = (case.problem(m, g.vehicles) for g in groups for m in g.members())
            classes[case.name] = _beyond_appendix(problems)
    classes["single-order-up-to"] = _beyond_appendix(c.problem for c in published(ORDER_UP_TO))
    return {name: rows for name, rows in classes.items() if rows}


def _beyond_appendix(problems: Iterable[Problem]) -> Problems:
    """A problem that has two names keeps the first."""
    alike = grouped(problems, lambda problem: problem.fingerprint)
    return {key: first for key, (first, *_) in alike.items() if key not in appendix_rows()}


@cache
def variant_rows() -> Problems:
    return {key: row for rows in variant_classes().values() for key, row in rows.items()}


def problem_classes() -> dict[str, Problems]:
    """Every problem that can be shipped, each in one class."""
    return {"appendix": appendix_rows(), "dimacs": challenge_rows(), **variant_classes()}


def shipped_rows() -> Problems:
    return appendix_rows() | challenge_rows() | variant_rows()
