"""The problems that shipped results are about, by fingerprint."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from irpbench.problem import DIMACS, Problem, benchmarks
from irpbench.problem.appendix import appendix
from irpbench.problem.benchmark import DIMACS_VEHICLES
from irpbench.problem.studies import cases, printed
from irpbench.shipped.literature import variant_literature


class LabelledProblem(NamedTuple):
    label: str
    problem: Problem


@cache
def appendix_rows() -> dict[str, LabelledProblem]:
    return {
        claim.problem.fingerprint: LabelledProblem(claim.label, claim.problem)
        for claim in appendix()
    }


@cache
def challenge_rows() -> dict[str, LabelledProblem]:
    """The DIMACS instances, each once, but for those that are an appendix row's very problem."""
    rows: dict[str, LabelledProblem] = {}
    for benchmark in benchmarks():
        for vehicles in DIMACS_VEHICLES:
            problem = benchmark.problem(vehicles, DIMACS)
            if problem.fingerprint not in appendix_rows():
                rows.setdefault(problem.fingerprint, LabelledProblem(benchmark.label, problem))
    return rows


@cache
def variant_classes() -> dict[str, dict[str, LabelledProblem]]:
    """Each case of Tables 4 to 6 that is a problem of its own, and order-up-to with one vehicle."""
    classes = {}
    for table in 4, 5, 6:
        groups = dict.fromkeys(group for group, _ in printed(table))
        for case in cases(table):
            classes[case.name] = _beyond_appendix(
                LabelledProblem(member.label, case.problem(member, group.vehicles))
                for group in groups
                for member in group.members()
            )
    classes["single-order-up-to"] = _beyond_appendix(
        LabelledProblem(claim.label, claim.problem)
        for claims in variant_literature().values()
        for claim in claims
    )
    return {name: rows for name, rows in classes.items() if rows}


def _beyond_appendix(rows: Iterable[LabelledProblem]) -> dict[str, LabelledProblem]:
    keyed = {row.problem.fingerprint: row for row in rows}
    return {key: row for key, row in keyed.items() if key not in appendix_rows()}


@cache
def variant_rows() -> dict[str, LabelledProblem]:
    return {key: row for rows in variant_classes().values() for key, row in rows.items()}


def problem_classes() -> dict[str, dict[str, LabelledProblem]]:
    """Every problem that can be shipped, each in one class."""
    return {"appendix": appendix_rows(), "dimacs": challenge_rows(), **variant_classes()}


def shipped_rows() -> dict[str, LabelledProblem]:
    return appendix_rows() | challenge_rows() | variant_rows()
