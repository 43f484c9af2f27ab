"""Which run a file stands for when no plan can be read from it, as when it is cut off."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from irpbench.importing import seeds
from irpbench.loading.matcher import Matcher
from irpbench.problem import InputError, Plan, Problem
from irpbench.problem.certificate import Submission
from irpbench.problem.formats.kinds import certificate_head, kind_of
from irpbench.problem.record import PlanRecord

_USUAL_ENDINGS = (".txt", ".json", ".sol")


class FailedRuns:
    """Knows the plans that were read together with such files, which show what their like hold."""

    def __init__(
        self, records: Sequence[PlanRecord], matcher: Matcher, pattern: re.Pattern[str] | None
    ) -> None:
        self._matcher, self._pattern = matcher, pattern
        self._problems = list({r.problem.fingerprint: r.problem for r in records}.values())
        paths = [PurePath(re.sub(r":[0-9]+$", "", record.file)) for record in records]
        self._endings = {path.suffix.lower() for path in paths} or set(_USUAL_ENDINGS)
        self._answered = {
            (path.parent, record.problem.fingerprint, record.seed)
            for path, record in zip(paths, records, strict=True)
        }

    def run_of(self, file: str, remains: bytes) -> tuple[Problem, int | None] | None:
        """The problem and seed of the run, or None if the file may be no solver's answer at all.

        One that does not even begin as a plan may be a log. It counts only if it is named as the
        plans are, and its folder has no plan of that run.
        """
        try:
            if (problem := self._problem_of(file, remains)) is None:
                return None
            seed = seeds.seed_in(file, problem.name, self._pattern)
        except InputError:
            return None
        path = PurePath(file)
        answered = (path.parent, problem.fingerprint, seed) in self._answered
        named_alike = path.suffix.lower() in self._endings
        is_a_run = kind_of(remains) == "plan" or (named_alike and not answered)
        return (problem, seed) if is_a_run else None

    def _problem_of(self, file: str, remains: bytes) -> Problem | None:
        """Where nothing states the vehicles, the other plans must agree on their number."""
        found = Submission(Plan(), certificate=certificate_head(remains), file=file)
        one, two = (seeds.problem_of(replace(found, vehicles=k), self._matcher) for k in (1, 2))
        if one.fingerprint == two.fingerprint:
            return one
        alike = [p for p in self._problems if p.network_fingerprint == one.network_fingerprint]
        fleets = {problem.instance.vehicles for problem in alike or self._problems}
        if len(fleets) != 1:
            return None
        return seeds.problem_of(replace(found, vehicles=fleets.pop()), self._matcher)
