"""The commands that answer a question about a table. Each is tried before it is offered."""

from collections.abc import Hashable, Iterator
from itertools import islice

from irpbench.importing.tables.request import Request
from irpbench.importing.tables.survey import Surveyor
from irpbench.problem import InputError
from irpbench.problem.formats.tables.sheet import Doubt

_Outcome = frozenset[Hashable]

_MOST_COMMANDS = 8
_MOST_TRIALS = 40


def with_commands(doubt: Doubt, request: Request, surveyor: Surveyor, *notes: str) -> Doubt:
    """The question with the commands that import the table, each on a line of its own.

    One that would import nothing but what an earlier one does is left out.
    """
    tried = [request]
    by_outcome: dict[_Outcome, Request] = {}
    for outcome, answer in islice(_answers(doubt, request, surveyor, tried), _MOST_COMMANDS):
        if not any(outcome <= earlier for earlier in by_outcome):
            by_outcome[outcome] = answer
    answers = list(by_outcome.values())
    lines = [doubt.cause, *notes]
    if answers:
        lines.append(
            "If this is right, run:" if len(answers) == 1 else "Run the one that is right:"
        )
        lines += [f"  {answer.command()}" for answer in answers]
    return Doubt("\n".join(lines), doubt.file, doubt.line, doubt.remedies)


def _answers(
    doubt: Doubt, request: Request, surveyor: Surveyor, tried: list[Request]
) -> Iterator[tuple[_Outcome, Request]]:
    """Each with what it would import. One that leads to another question is completed."""
    for remedy in doubt.remedies:
        amended = request.amended(remedy)
        if amended in tried or len(tried) > _MOST_TRIALS:
            continue
        tried.append(amended)
        try:
            survey = surveyor.survey(amended)
            if survey.doubt:
                raise survey.doubt
        except Doubt as further:
            yield from _answers(further, amended, surveyor, tried)
        except InputError:
            continue
        else:
            outcome: _Outcome = frozenset(
                (c.source, c.upper, c.lower, c.problem.fingerprint, c.problem.convention)
                for method in survey.methods
                for c in method.claims
            )
            if outcome:
                yield outcome, amended
