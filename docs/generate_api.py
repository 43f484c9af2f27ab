"""Write docs/api.md from the docstrings of the public names.

Run: python docs/generate_api.py
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from irpbench.problem.formats.text import write_text

PAGE = Path(__file__).with_name("api.md")

INTRODUCTION = """\
# Python API

Use these functions to check results, test and benchmark solvers, and prove bounds from a script \
or a notebook. This example solves a problem, and checks the plan and the proof of its optimality:

```python
import irpbench

problem = irpbench.load("H3low-1n5", vehicles=2)
result = irpbench.solve(problem, time_limit=10, proof=True)
assert irpbench.check(problem, result.plan).valid
assert irpbench.check_proof(problem, result.proof).optimal
```

Results show as tables in a notebook, and [`to_frame()`](#class-displayed) gives a pandas data \
frame. Bad input raises [`InputError`](#class-inputerror). `problems`, `variants`, \
`feasible_plans` and `broken_plans` return Hypothesis strategies for the types that they name.

`python docs/generate_api.py` writes this page from the docstrings. The signatures use these names:

| Name | Meaning |
|---|---|
| `Number` | An exact number: an `int` or a `fractions.Fraction` |
| `PAPER`, `DIMACS` | The two usual [conventions](#class-convention), in `irpbench.problem` |
| `StoreLike` | A [`Store`](#class-store), or the path of its file |
| `DEFAULT_PATH` | `irpbench.duckdb` in the current folder |
| `Words` | One string, or several |
| `Fleets` | One number of vehicles, several, or None for all |
| `About` | Problems, to get only the records on their instances, or None for all records |
"""

# Each module's public names: those listed, or else its `__all__`.
MODULES = {
    "irpbench": "",
    "irpbench.problem": "",
    "irpbench.testing": "",
    "irpbench.campaign": "",
    "irpbench.checking": "",
    "irpbench.checking.files": "check_files",
    "irpbench.importing": "",
    "irpbench.loading.options": "ProblemOptions",
    "irpbench.plotting": "plot",
    "irpbench.verify": "",
    "irpbench.db": "Store StoreError Table Contents",
    "irpbench.solver": "",
}
# Types that users get back, and need not import. So their modules are not part of the API.
RESULTS = {
    "problem.display": "Displayed RowList RowTuple",
    "verify.claims.audit": "Audit",
    "verify.claims.verdict": "Judgement Witness Bound WrongBound",
    "verify.claims.best": "BestKnown BestBound",
    "verify.claims.standings": "SourceStanding",
    "problem.proof": "Proof ProofCheck",
    "problem.certificate": "Submission",
    "problem.claim": "Claim Printed Source",
    "problem.record": "RunRecord PlanRecord ProofRecord",
    "checking.files": "Finding PassedOver",
    "comparing": "Compared",
    "campaign.validation": "Validation",
    "campaign.studies": "Experiment",
    "problem.studies": "Group",
    "importing.claims": "ClaimImport",
    "importing.plans": "PlanImport",
    "importing.proofs": "ProofImport",
    "importing.stores": "StoreImport",
    "shipped.archive": "ShippedCounts",
    "testing.search": "Findings",
    "drawing": "Drawing",
}
# Methods that serve the package's other modules, and may change.
INTERNAL = re.compile(
    r"Store\.(add_.*|open|labels|proof_files|finished_tasks)|Compared\.(destination|figure_files)"
    r"|(Solver|Task|Execution|Scope|Contents|Findings)\..*|Rows\.(task|spread|quick)"
    r"|.*\.(_.*|of|bound_for|restated|with_fleet|shifted)"
)


def public_names(module: str) -> list[str]:
    return MODULES[module].split() or list(import_module(module).__all__)


def title(thing: Any) -> str:
    return f"class {thing.__name__}" if inspect.isclass(thing) else str(thing.__name__)


def anchor(thing: Any) -> str:
    return title(thing).lower().replace(" ", "-")


def entry(thing: Any, prefix: str) -> Iterator[str]:
    """A function or class as its source declares it, which reads the same in every Python."""
    source = inspect.getsource(sys.modules[thing.__module__])
    [node] = (n for n in ast.parse(source).body if getattr(n, "name", "") == thing.__name__)
    assert isinstance(node, ast.FunctionDef | ast.ClassDef)
    members = {n.name: n for n in node.body if isinstance(n, ast.FunctionDef)}
    name = prefix + node.name
    if isinstance(node, ast.FunctionDef):
        declared, members = signature(node, name, source), {}
    elif "__init__" in members:
        declared = signature(members["__init__"], name, source).removesuffix(" -> None")
    else:
        declared = "\n".join((f"class {name}", *fields(node)))
    yield f"### {title(thing)}\n\n```python\n{declared}\n```\n"
    yield prose(node)
    rows = [
        f"| `{cell(call(member, source))}` | {cell(ast.get_docstring(member) or '')} |"
        for key, member in members.items()
        if not INTERNAL.fullmatch(f"{node.name}.{key}")
    ]
    if rows:
        yield "\n".join(("| Member | Meaning |", "|---|---|", *rows, ""))


def signature(node: ast.FunctionDef, name: str, source: str) -> str:
    head = textwrap.dedent("\n".join(source.split("\n")[node.lineno - 1 : node.body[0].lineno - 1]))
    head = re.sub(r"\b(self\b,?|draw: st\.DrawFn,\s*/,)\s*", "", head)  # callers pass neither
    return head.replace(f"def {node.name}", name, 1).rstrip(":\n")


def call(node: ast.FunctionDef, source: str) -> str:
    if any("property" in ast.unparse(mark) for mark in node.decorator_list):
        return f"{node.name}: {ast.unparse(node.returns or ast.Constant(None))}"
    return re.sub(r"(?<=\()\s+|,?\s+(?=\))", "", signature(node, node.name, source))


def fields(node: ast.ClassDef) -> Iterator[str]:
    for field in node.body:
        if isinstance(field, ast.AnnAssign) and (text := ast.unparse(field))[0] != "_":
            text = re.sub(r"field\(default_factory=(\w+)\)", r"\1()", text)
            yield "    " + re.sub(r"field\(default=(.*?)(, \w+=False)*\)$", r"\1", text)


def prose(node: ast.FunctionDef | ast.ClassDef) -> str:
    """The docstring as Markdown. A section such as `Args:` becomes a list."""
    paragraphs = []
    for text in (ast.get_docstring(node) or "").split("\n\n"):
        if re.match(r"(Args|Attributes|Raises):\n", text):
            items = re.split(r"\n    (?=\S)", text)[1:]
            pairs = (" ".join(item.split()).partition(": ") for item in items)
            lead = "Raises " * text.startswith("Raises")
            paragraphs.append("\n".join(f"- {lead}`{key}`: {said}" for key, _, said in pairs))
        else:
            paragraphs.append(text)
    return "\n\n".join(paragraphs) + "\n"


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def page() -> str:
    sections: dict[str, dict[Any, str]] = {}
    seen: set[Any] = set()
    for module in MODULES:
        things = (resolve_name(f"{module}:{name}") for name in public_names(module))
        own = [t for t in things if callable(t) and hasattr(t, "__name__") and t not in seen]
        own.sort(key=inspect.isclass)
        sections[f"`{module}`"] = dict.fromkeys(own, f"{module}.")
        seen.update(own)
    sections["Results"] = {
        resolve_name(f"irpbench.{module}:{name}"): ""
        for module, names in RESULTS.items()
        for name in names.split()
    }
    contents, body = ["| Section | Names |", "|---|---|"], []
    for heading, things_of in filter(lambda section: section[1], sections.items()):
        links = (f"[`{thing.__name__}`](#{anchor(thing)})" for thing in things_of)
        contents.append(f"| {heading} | {', '.join(links)} |")
        body += [f"## {heading}\n", *(text for pair in things_of.items() for text in entry(*pair))]
    return "\n".join((INTRODUCTION, *contents, "", *body))


if __name__ == "__main__":
    write_text(PAGE, page())
