"""The commands that answer a question about a table. Each is tried before it is offered."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from irpbench.importing.tables.parsing.sheet import AmbiguousTable
from irpbench.importing.tables.reader import Preview, TableReader
from irpbench.importing.tables.request import Request
from irpbench.problem import InputError

_Outcome = frozenset[Hashable]

_MOST_COMMANDS = 8
_MOST_TRIALS = 40
_CUT = (
    "This list is cut, and the right command may be none of these. "
    "Add the options that you are sure of, and the import asks only about the rest."
)


def with_commands(
    ambiguity: AmbiguousTable, request: Request, reader: TableReader, *notes: str
) -> AmbiguousTable:
    """The question with the commands that import the table, each on a line of its own.

    One that would import nothing but what an earlier one does is left out. Where no answer gets
    through, the question that stops the first is added.
    """
    trials = _Trials(reader, [request])
    by_outcome: dict[_Outcome, Request] = {}
    for outcome, answer in trials.answers(ambiguity, request):
        if any(outcome <= earlier for earlier in by_outcome):
            continue
        if len(by_outcome) == _MOST_COMMANDS:
            trials.cut = True
            break
        by_outcome[outcome] = answer
    lines = [ambiguity.cause, *notes]
    if by_outcome:
        alone = len(by_outcome) == 1 and not trials.cut
        lines.append("If this is right, run:" if alone else "Run the one that is right:")
        lines += [f"  {answer.command()}" for answer in by_outcome.values()]
        lines += [_CUT] * trials.cut
    elif trials.dead_end:
        lines.append(f"After that, another question remains: {trials.dead_end.cause}")
    return AmbiguousTable("\n".join(lines), ambiguity.file, ambiguity.line, ambiguity.remedies)


@dataclass(slots=True)
class _Trials:
    """The requests tried so far. `dead_end` is the first later question that has no remedy."""

    reader: TableReader
    tried: list[Request]
    cut: bool = False
    dead_end: AmbiguousTable | None = None

    def answers(
        self, ambiguity: AmbiguousTable, request: Request
    ) -> Iterator[tuple[_Outcome, Request]]:
        """Each with what it would import. One that leads to another question is completed."""
        for remedy in ambiguity.remedies:
            amended = request.amended(remedy)
            if amended in self.tried:
                continue
            if len(self.tried) > _MOST_TRIALS:
                self.cut = True
                return
            self.tried.append(amended)
            try:
                preview = Preview(self.reader, amended)
                if preview.ambiguity:
                    raise preview.ambiguity
            except AmbiguousTable as further:
                if not (further.remedies or self.dead_end):
                    self.dead_end = further
                yield from self.answers(further, amended)
            except InputError:
                continue
            else:
                outcome: _Outcome = frozenset(
                    (c.source, c.upper, c.lower, c.problem.fingerprint, c.problem.convention)
                    for method in preview.methods
                    for c in method.claims
                )
                if outcome:
                    yield outcome, amended
