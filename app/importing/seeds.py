"""The seed of the run that made a plan, from the name of its file or folder."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from irpbench.loading.matcher import Matcher
from irpbench.problem import InputError, Problem
from irpbench.problem.certificate import Submission

_NUMBER = r"([0-9]{1,18})(?![0-9])"
_SEED = re.compile(rf"[-_. ]?(?<![a-z])seed[-_= ]?{_NUMBER}", re.IGNORECASE)
_RUN = re.compile(rf"(?:^|[-_. ])(?:s|r|run|rep)[-_=]?{_NUMBER}(?=$|[-_. ])", re.IGNORECASE)
_ALONE = re.compile(rf"(?:^|\0[-_. ]){_NUMBER}$")
_NEAR = 3  # the file's name and its two nearest folders


def seed_pattern(text: str | None) -> re.Pattern[str] | None:
    """The user's own way to find the seed in a path."""
    if text is None:
        return None
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise InputError(f"--seed-pattern {text!r} is not a regular expression: {error}") from error
    if pattern.groups != 1:
        raise InputError("--seed-pattern needs one group around the seed, as in 'trial([0-9]+)'")
    return pattern


def seed_in(file: str, instance: str, pattern: re.Pattern[str] | None = None) -> int | None:
    """The seed that is nearest to the end of the path. The instance's name never holds it.

    `seed3` counts anywhere in the path. Failing that, `s3`, `run3`, `rep3`, a name that is a
    number, and a number after the instance's name count near its end.
    """
    path = PurePosixPath(file.replace("\\", "/"))
    if pattern:
        found = pattern.search(str(path))
        if not (found and re.fullmatch(_NUMBER, found[1] or "")):
            raise InputError(f"--seed-pattern {pattern.pattern!r} finds no number in its path")
        return int(found[1])
    stem = path.name if path.suffix[1:].isdigit() else path.stem
    names = [name.lower() for name in (stem, *reversed(path.parent.parts))]
    names = [name.replace(instance.lower(), "\0") if instance else name for name in names]
    for form, reach in ((_SEED, None), (_RUN, _NEAR), (_ALONE, _NEAR)):
        for name in names[:reach]:
            if found := form.search(name):
                return int(found[1])
    return None


def without_seed(file: str) -> str:
    """The path as it would be for a single run, in which an instance's name may be found."""
    path = PurePosixPath(file.replace("\\", "/"))
    for form in (_SEED, _RUN, re.compile(rf"[-_. ]{_NUMBER}$")):
        if (stem := form.sub("", path.stem).strip("-_. ")) != path.stem:
            return str(path.parent / (stem + path.suffix)) if stem else file
    return file


def problem_of(submission: Submission, matcher: Matcher) -> Problem:
    """A plan's problem, though its file's name may end in a seed.

    The whole name is tried first, since an instance's name may end as a seed does.
    """
    try:
        return matcher.problem_of(submission)
    except InputError as error:
        if submission.file is None or matcher.catalogue.find_within(submission.file):
            raise
        try:
            return matcher.problem_of(replace(submission, file=without_seed(submission.file)))
        except InputError:
            raise error from None
