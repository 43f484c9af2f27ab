"""The problems that shipped results are about, by fingerprint."""

from functools import cache
from typing import NamedTuple

from irpbench.problem import DIMACS, Problem, benchmarks
from irpbench.problem.appendix import appendix
from irpbench.problem.benchmark import DIMACS_VEHICLES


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
