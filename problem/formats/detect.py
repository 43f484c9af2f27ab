"""Tell a file's format from its content, since names and suffixes are not to be trusted."""

import re
from dataclasses import replace
from typing import Literal

from irpbench.problem.certificate import Submission
from irpbench.problem.errors import InputError
from irpbench.problem.formats.documents import is_json
from irpbench.problem.formats.json_plan import submission_from_json
from irpbench.problem.formats.json_problem import problem_from_json
from irpbench.problem.formats.proof_file import is_proof
from irpbench.problem.formats.skalnes_instance import is_skalnes, problem_from_skalnes
from irpbench.problem.formats.text import decode, located
from irpbench.problem.formats.text_instance import problem_from_text
from irpbench.problem.formats.text_plan import submissions_from_text
from irpbench.problem.formats.text_route import refuse_negative
from irpbench.problem.problem import Problem

Kind = Literal["instance", "plan", "proof", "bundle"]

_DOCUMENT = re.compile(r'"format"\s*:\s*"irpbench-([a-z]+)"')
_DOCUMENTS: dict[str, Kind] = {
    "instance": "instance",
    "certificate": "plan",
    "plan": "plan",
    "bundle": "bundle",
}
_FIRST_DAY = re.compile(r'(?:^|[\r\n])[ \t"]*+day[ \t]*+[01][ \t:";]*+[\r\n]', re.IGNORECASE)


def kind_of(data: bytes) -> Kind | None:
    """What a file means to be. A plan or a proof may still be damaged."""
    if is_proof(data):
        return "proof"
    try:
        text = decode(data, "")
        if is_json(text):
            found = _DOCUMENT.search(text)
            return _DOCUMENTS.get(found[1]) if found else None
        if _FIRST_DAY.search(text):
            return "plan"
        parse_problem(text)
    except InputError:
        return None
    return "instance"


def parse_problem(text: str, file: str | None = None, name: str = "") -> Problem:
    """Read an Archetti, DIMACS, Skålnes or JSON instance. `name` serves where a file gives none."""
    if not is_json(text):
        read = problem_from_skalnes if is_skalnes(text) else problem_from_text
        return read(text, file, name)
    problem = problem_from_json(text, file)
    if problem.name:
        return problem
    return replace(problem, instance=replace(problem.instance, name=name))


def parse_plans(text: str, file: str | None = None) -> list[Submission]:
    """Read a JSON certificate or plan, or all the plans of a DIMACS solution file or log."""
    if not is_json(text):
        return submissions_from_text(text, file)
    submission = submission_from_json(text, file)
    with located(file):
        for r, route in enumerate(submission.plan.routes):
            for v, visit in enumerate(route.visits):
                refuse_negative(visit.quantity, f"`$.routes[{r}].visits[{v}].quantity`")
        for w, sent in enumerate(submission.plan.transshipments):
            refuse_negative(sent.quantity, f"`$.transshipments[{w}].quantity`")
    return [submission]
