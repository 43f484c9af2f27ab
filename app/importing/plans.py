"""Other people's plans: each is matched to its instance, checked, and kept whatever the finding."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from irpbench.checking.plans import check_submission
from irpbench.db import Store, require_free_name
from irpbench.importing import seeds
from irpbench.loading.files import File, files_in
from irpbench.loading.matcher import Matcher
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Cost, InputError, Number, Problem
from irpbench.problem.certificate import Submission
from irpbench.problem.claim import Source
from irpbench.problem.formats import parse_plans
from irpbench.problem.formats.archives import SIGNATURES
from irpbench.problem.formats.proof_file import is_proof
from irpbench.problem.formats.text import decode, located
from irpbench.problem.numbers import exact, non_negative
from irpbench.problem.record import PlanRecord


@dataclass(frozen=True, slots=True)
class PlanImport:
    """The plans that were read and checked, how many were new, and each refusal with its cause."""

    source: str
    records: tuple[PlanRecord, ...]
    added: int
    refused: tuple[InputError, ...]

    @property
    def invalid(self) -> list[PlanRecord]:
        return [record for record in self.records if not record.check.valid]

    @property
    def seeds(self) -> list[int]:
        return sorted({record.seed for record in self.records if record.seed is not None})

    @property
    def tolerated(self) -> list[PlanRecord]:
        """The plans that are valid only within the tolerance, and so are no evidence."""
        return [record for record in self.records if record.check.valid and record.check.tolerated]


def import_plans(
    store: Store | str | os.PathLike[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    source: str,
    *,
    instance: str | Path | None = None,
    options: ProblemOptions | None = None,
    tolerance: Number = 0,
    on_file: Callable[[str], None] | None = None,
    about: str = "",
    credit: str = "",
    seed_pattern: str | None = None,
) -> PlanImport:
    """Import plan files, folders and zip archives. A file that cannot be read stops no other.

    A plan's instance is the one that its certificate or its file's name gives. `instance` is
    the instance of all plans, or a folder of instance files to match by name. `about` and
    `credit` describe the source. A plan's seed is read from its path, by the one group of the
    regular expression `seed_pattern` if there is one.
    """
    require_free_name(source)
    tolerance = non_negative(tolerance, "--tolerance")
    pattern = seeds.seed_pattern(seed_pattern)
    matcher = Matcher(instance, options or ProblemOptions())
    records: list[PlanRecord] = []
    refused: list[InputError] = []
    for file in files_in([paths] if isinstance(paths, str | os.PathLike) else paths):
        if isinstance(file, InputError):
            refused.append(file)
            continue
        for result in _check_file(file, matcher, source, tolerance, pattern):
            if isinstance(result, InputError):
                refused.append(result)
            else:
                records.append(result)
        if on_file:
            on_file(file.name)
    added = 0
    if records:
        store = store if isinstance(store, Store) else Store(store)
        added = store.add_plans(records)
        if about or credit:
            store.add_sources([Source(source, about, credit=credit)])
    return PlanImport(source, tuple(records), added, tuple(refused))


def _check_file(
    file: File, matcher: Matcher, source: str, tolerance: Number, pattern: re.Pattern[str] | None
) -> Iterator[PlanRecord | InputError]:
    try:
        data = file.read()
        if data.startswith(SIGNATURES):
            raise InputError("is an archive within an archive; unpack it first", file.name)
        if is_proof(data):
            raise InputError("is a proof; `irpbench import proofs` takes it", file.name)
        submissions = parse_plans(decode(data, file.name), file.name)
    except InputError as error:
        yield error
        return
    for submission in submissions:
        try:
            with located(file.name):
                problem = _problem_of(submission, matcher)
                seed = seeds.seed_in(file.name, problem.name, pattern)
                result = check_submission(problem, submission, tolerance)
        except InputError as error:
            yield error
            continue
        place = file.name if len(submissions) == 1 else f"{file.name}:{submission.line}"
        stated = _stated_total(submission, problem, result.breakdown)
        yield PlanRecord(
            *(problem, submission.plan, result, source, place, stated, tolerance),
            seed=seed,
            stated_seconds=submission.seconds,
            stated_processor=submission.processor,
        )


def _problem_of(submission: Submission, matcher: Matcher) -> Problem:
    """The file's whole name is tried first, since an instance's name may end as a seed does."""
    try:
        return matcher.problem_of(submission)
    except InputError as error:
        if submission.file is None or matcher.catalogue.find_within(submission.file):
            raise
        try:
            return matcher.problem_of(replace(submission, file=seeds.without_seed(submission.file)))
        except InputError:
            raise error from None


def _stated_total(submission: Submission, problem: Problem, cost: Cost | None) -> Number | None:
    """The total that the file states, in the problem's accounting."""
    for stated in submission.costs:
        if stated.part == "total" and cost is not None:
            shift = cost.total(problem.convention.initial_stock) - cost.total(stated.initial_stock)
            return exact(stated.value + shift)
    return None
