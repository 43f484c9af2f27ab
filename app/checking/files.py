"""Checking whatever a user names: plans and proofs, alone, in folders or in zip archives."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from irpbench.checking.plans import (
    check_submission,
    repair_submission,
    require_layout,
    submissions_in,
    to_the_cent,
)
from irpbench.checking.proofs import check_proof_data
from irpbench.checking.repair import Repair
from irpbench.loading.bundles import File, Listed
from irpbench.loading.files import files_in
from irpbench.loading.matcher import Matcher
from irpbench.loading.options import ProblemOptions
from irpbench.problem import Check, InputError, Number, Problem, Variant, Violation, find_benchmark
from irpbench.problem.certificate import Certificate
from irpbench.problem.formats.archives import SIGNATURES
from irpbench.problem.formats.bundle_index import INDEX, figure
from irpbench.problem.formats.detect import whole_plans
from irpbench.problem.formats.kinds import kind_of
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.proof_file import is_proof, read_proof
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.proof import CheckProgress, Proof, ProofCheck

_OTHER_ENDINGS = (
    ".md .rst .tex .pdf .html .csv .tsv .xls .xlsx .png .svg .py .pyc .sh .toml .duckdb"
)
_OTHER_NAMES = ("readme", "license", "licence")


@dataclass(frozen=True, slots=True)
class Finding:
    """The check of one plan or proof in a file.

    Attributes:
        file: The file's name.
        problem: The problem that it was checked against, if that is known.
        result: The check, or the error that prevented it.
        line: The line on which the plan starts.
        shares_file: Whether the file holds other plans too.
        repair: The exactly valid plan nearby, if the only faults are floating-point errors.
    """

    file: str
    problem: Problem | None
    result: Check | ProofCheck | InputError
    line: int | None = None
    shares_file: bool = False
    repair: Repair | None = None


@dataclass(frozen=True, slots=True)
class PassedOver:
    """A file in a folder or archive that was skipped, since it is neither a plan nor a proof."""

    file: str


def names_an_instance(word: str) -> bool:
    """Whether the first of several words is the instance of the others, or one more to check.

    A pipe is not looked into, since that would use it up.
    """
    if find_benchmark(word):
        return True
    if not os.path.isfile(word):  # noqa: PTH113 - Path.is_file raises where this says no
        return not os.path.isdir(word)  # noqa: PTH112
    data = read_bytes(word)
    return not data.startswith(SIGNATURES) and kind_of(data) not in ("plan", "proof")


def check_files(
    paths: Iterable[str | Path],
    problem: Problem | None = None,
    *,
    instance: str | Path | None = None,
    options: ProblemOptions | None = None,
    strict: bool = False,
    tolerance: Number = 0,
    work_limit: bool = True,
    progress: Callable[[str], CheckProgress] | None = None,
) -> Iterator[Finding | PassedOver]:
    """Check plans and proofs in files, folders and zip archives, as `irpbench verify` does.

    It yields a `Finding` for each plan or proof, and a `PassedOver` for each other file in a folder
    or archive. A file that cannot be read gives a `Finding` with the error, and the others are
    still checked.

    Args:
        paths: The files, folders and archives.
        problem: The problem of all files. By default each file's content or name says which it is
            for.
        instance: Without `problem`: the instance of all files, or a folder of instances to match by
            name.
        options: Without `problem`: a fleet, convention or variant that overrides what the files
            say.
        strict: Require the DIMACS challenge's exact layout, and costs right to the cent.
        tolerance: Accept loads, stocks, quantities and costs that are off by this much.
        work_limit: Give up on a proof that takes far more work than its size suggests.
        progress: Called with the name of each proof's file. It returns that proof's progress
            callback.
    """
    about = problem or Matcher(instance, options or ProblemOptions())
    checker = _Checker(about, strict, tolerance, work_limit, progress)
    for path in paths:
        empty = True
        for file in files_in([path]):
            if isinstance(file, InputError):
                found: Iterable[Finding | PassedOver] = [Finding(file.file or "", problem, file)]
            elif isinstance(about, Matcher) and (own := about.listed_problem(file)):
                checked = replace(checker, about=own).check(file, named=True)
                found = (_as_listed(item, file.listed) for item in checked)
            else:
                found = checker.check(file, named=file.name == str(Path(path)))
            for item in found:
                empty = empty and isinstance(item, PassedOver)
                yield item
        if empty:
            yield Finding(str(path), problem, InputError("holds no plan or proof", str(path)))


def _as_listed(found: Finding | PassedOver, listed: Listed | None) -> Finding | PassedOver:
    """A valid file of a bundle must also show what the bundle's index says that it does."""
    if isinstance(found, PassedOver) or listed is None:
        return found
    result = found.result
    if isinstance(result, InputError) or not result.valid:
        return found
    role, what = ("plan", "cost") if isinstance(result, Check) else ("proof", "bound")
    shown = figure(result.cost if isinstance(result, Check) else result.lower_bound)
    if (role, shown) == (listed.role, listed.figure):
        return found
    said = f"lists it as a {listed.role}" if role != listed.role else f"says {listed.figure}"
    wrong = Violation("index", f"the {what} is {shown}, but {INDEX} {said}")
    return replace(found, result=replace(result, violations=(wrong,)))


@dataclass(frozen=True, slots=True)
class _Checker:
    about: Problem | Matcher
    strict: bool
    tolerance: Number
    work_limit: bool
    progress: Callable[[str], CheckProgress] | None

    def check(self, file: File, named: bool) -> Iterator[Finding | PassedOver]:
        try:
            data = file.read()
            if not named and is_something_else(file.name, data):
                yield PassedOver(file.name)
            elif data.startswith(SIGNATURES):
                raise InputError("is an archive within an archive or a pipe; unpack it first")
            elif is_proof(data):
                yield self._proof(data, file.name)
            else:
                yield from self._plans(data, file.name)
        except InputError as error:
            yield self._unread(file.name, error)

    def _proof(self, data: bytes, file: str) -> Finding:
        if isinstance(problem := self.about, Matcher):
            proof = read_proof(data, file)
            problem = self._borne_out(problem.problem_of_proof(proof), proof)
        callback = self.progress(file) if self.progress else None
        result = check_proof_data(
            problem, data, file, work_limit=self.work_limit, progress=callback
        )
        return Finding(file, problem, result)

    def _plans(self, data: bytes, file: str) -> Iterator[Finding]:
        """A plan that cannot be read costs no other in its file, except with `strict`."""
        submissions = list(submissions_in(data, file))
        for position, found in enumerate(submissions):
            try:
                [whole] = whole_plans([found])
                if isinstance(problem := self.about, Matcher):
                    problem = self._borne_out(problem.problem_of(whole), whole.certificate)
                if self.strict and not position:
                    require_layout(problem, data, file)
                whole = to_the_cent(whole) if self.strict else whole
                result = check_submission(problem, whole, self.tolerance)
            except InputError as error:
                if self.strict:
                    raise
                yield self._unread(file, error)
                continue
            mended = repair_submission(problem, whole, result)
            yield Finding(file, problem, result, whole.line, len(submissions) > 1, mended)

    def _unread(self, file: str, error: InputError) -> Finding:
        error.file = error.file or file
        return Finding(
            file, self.about if isinstance(self.about, Problem) else None, error, error.line
        )

    def _borne_out(self, problem: Problem, head: Certificate | Proof | None) -> Problem:
        """Where the user has named no problem, a wrong guess must not condemn the file."""
        assert isinstance(self.about, Matcher)
        options = self.about.options
        told = self.about.fixed or options.vehicles or options.capacities
        if head is None or head.fingerprint == problem.fingerprint:
            return problem
        if told or options.variant != Variant():
            return problem
        raise InputError(
            f"its fingerprint shows that it was made for other data than {problem.name}; "
            f"give the file of its instance, {quote(head.name)}, with --instance"
        )


def is_something_else(name: str, data: bytes) -> bool:
    """An empty or damaged file may be a solver's output, and so is not passed over."""
    path = PurePath(name.lower())
    if path.suffix in _OTHER_ENDINGS.split() or path.stem in _OTHER_NAMES:
        return True
    return kind_of(data) not in ("plan", "proof", None)
