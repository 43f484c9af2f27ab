"""Other people's plans: each is matched to its instance, checked, and kept whatever the finding."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from irpbench.checking.files import is_something_else
from irpbench.checking.plans import admit
from irpbench.db import Store, StoreLike, require_free_name
from irpbench.importing import seeds
from irpbench.importing.failed import FailedRuns
from irpbench.loading.bundles import File
from irpbench.loading.files import files_in
from irpbench.loading.matcher import Matcher
from irpbench.loading.options import ProblemOptions
from irpbench.outputs.kinds import digest_of
from irpbench.problem import Cost, InputError, Number, Problem
from irpbench.problem.certificate import Submission
from irpbench.problem.claim import Source
from irpbench.problem.display import Displayed, Row
from irpbench.problem.formats.archives import SIGNATURES
from irpbench.problem.formats.decoding import decode
from irpbench.problem.formats.detect import each_plan, whole_plans
from irpbench.problem.formats.proof_file import is_proof
from irpbench.problem.formats.text import located
from irpbench.problem.grouping import grouped
from irpbench.problem.numbers import exact, non_negative
from irpbench.problem.record import PlanFile, PlanRecord

_BYTES_OF_REMAINS = 2**16


@dataclass(frozen=True, slots=True, repr=False)
class PlanImport(Displayed):
    """What `import_plans` read and stored.

    Attributes:
        source: The source's name.
        records: The plans that were read, valid or not, each with its check.
        added: How many of them were new to the store.
        refused: An error for each file or plan that could not be read.
        unreadable: The refused files whose problem is known. Each counts as an invalid run.
    """

    source: str
    records: tuple[PlanRecord, ...]
    added: int
    refused: tuple[InputError, ...]
    unreadable: tuple[PlanFile, ...] = ()

    @property
    def repaired(self) -> list[PlanRecord]:
        """The plans that broke a rule only by floating-point noise, and were repaired."""
        return [record for record in self.records if record.repaired]

    @property
    def invalid(self) -> list[PlanRecord]:
        """The plans that the checker rejects."""
        return [record for record in self.records if not record.check.valid]

    @property
    def seeds(self) -> list[int]:
        """The seeds that were found in the files' paths."""
        return sorted({record.seed for record in self.records if record.seed is not None})

    @property
    def tolerated(self) -> list[PlanRecord]:
        """The plans that are valid only within the tolerance, and so are no evidence."""
        return [record for record in self.records if record.check.valid and record.check.tolerated]

    def _rows(self) -> Iterable[object]:
        return self.records

    def _summary(self) -> Row:
        return {**Displayed._summary(self), "invalid": len(self.invalid)}


def import_plans(
    store: StoreLike,
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    source: str,
    *,
    instance: str | Path | None = None,
    options: ProblemOptions | None = None,
    tolerance: Number = 0,
    about: str = "",
    credit: str = "",
    seed_pattern: str | None = None,
) -> PlanImport:
    """Check plans from files, folders and zip archives, and store them, valid or not.

    A file that cannot be read does not stop the others. A plan that breaks a rule only by
    floating-point noise is repaired.

    Args:
        store: The store that keeps the plans. It is created if need be.
        paths: One file, folder or zip archive, or several.
        source: The name to store the plans under.
        instance: The instance of all plans, or a folder of instance files to match by name. By
            default each plan's certificate or file name gives its instance.
        options: The fleet, convention and variant that the plans are for.
        tolerance: By how much a plan may break a rule. One that needs this is kept, but is not used
            as evidence.
        about: A description of the source.
        credit: Whose results these are, and where they were published.
        seed_pattern: A regular expression whose one group finds the seed in a file's path. By
            default, forms such as `seed3` and `run3` are recognised.
    """
    require_free_name(source)
    tolerance = non_negative(tolerance, "--tolerance")
    pattern = seeds.seed_pattern(seed_pattern)
    matcher = Matcher(instance, options or ProblemOptions())
    files: list[_Read] = []
    refused: list[InputError] = []
    for file in files_in([paths] if isinstance(paths, str | os.PathLike) else paths, "plan"):
        if isinstance(file, InputError):
            refused.append(file)
            continue
        files.append(_read(file, matcher, source, tolerance, pattern))
        refused += files[-1].faults
    records = tuple(record for file in files for record in file.records)
    failed = FailedRuns(records, matcher, pattern)
    kept = [entry for file in files for entry in _entries(file, source, failed)]
    added = 0
    if kept:
        store = Store.open(store)
        added = store.add_plan_files(kept)
        if about or credit:
            store.add_sources([Source(source, about, credit=credit)])
    unreadable = tuple(file for file, own in kept if not own)
    return PlanImport(source, records, added, tuple(refused), unreadable)


@dataclass(slots=True)
class _Read:
    """What a file gave. `remains` are its first bytes, if it holds no plan but might have."""

    name: str
    path: str
    records: list[PlanRecord] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)
    remains: bytes | None = None


def _read(
    file: File, matcher: Matcher, source: str, tolerance: Number, pattern: re.Pattern[str] | None
) -> _Read:
    read = _Read(file.name, os.path.realpath(file.name))
    try:
        data = file.read()
        if data.startswith(SIGNATURES):
            raise InputError("is an archive within an archive; unpack it first", file.name)
        if is_proof(data):
            raise InputError("is a proof; `irpbench import proofs` takes it", file.name)
    except InputError as error:
        read.faults.append(error)
        return read
    if Path(file.name).is_fifo():  # it has no lasting path, so its content must tell it from others
        read.path = f"pipe {digest_of(data)}"
    try:
        submissions = list(each_plan(decode(data, file.name), file.name))
    except InputError as error:
        submissions = [error]
    for found in submissions:
        try:
            [submission] = whole_plans([found])
            with located(file.name):
                problem = matcher.listed_problem(file) or seeds.problem_of(submission, matcher)
                seed = seeds.seed_in(file.name, problem.name, pattern)
                plan, result, repair = admit(problem, submission, tolerance)
        except InputError as error:
            read.faults.append(error)
            continue
        place = file.name if len(submissions) == 1 else f"{file.name}:{submission.line}"
        stated = _stated_total(submission, problem, result.breakdown)
        read.records.append(
            PlanRecord(
                *(problem, plan, result, source, place, stated, tolerance),
                seed=seed,
                stated_seconds=submission.seconds,
                stated_processor=submission.processor,
                repaired=repair is not None,
            )
        )
    if not read.records and not is_something_else(file.name, data):
        read.remains = data[:_BYTES_OF_REMAINS]
    return read


def _entries(
    file: _Read, source: str, failed: FailedRuns
) -> Iterator[tuple[PlanFile, list[PlanRecord]]]:
    """The file as a run on each problem that it has plans for, or on the one that it failed on."""
    fault = None
    if file.faults:
        fault = str(InputError(file.faults[0].cause, line=file.faults[0].line))
    for records in grouped(file.records, lambda record: record.problem.fingerprint).values():
        problem, seed = records[0].problem, records[0].seed
        yield PlanFile(problem, source, file.path, file.name, seed, fault), records
    if file.remains is not None and (run := failed.run_of(file.name, file.remains)):
        yield PlanFile(run[0], source, file.path, file.name, run[1], fault), []


def _stated_total(submission: Submission, problem: Problem, cost: Cost | None) -> Number | None:
    """The total that the file states, in the problem's accounting."""
    for stated in submission.costs:
        if stated.part == "total" and cost is not None:
            shift = cost.total(problem.convention.initial_stock) - cost.total(stated.initial_stock)
            return exact(stated.value + shift)
    return None
