import inspect
import json
import re
import runpy
from pathlib import Path
from pkgutil import resolve_name
from typing import get_args

import pytest

import irpbench

ROOT = Path(__file__).parents[2]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate_api.py"))
PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
HEADINGS = re.findall(r"^### (.*)", PAGE, re.M)
NAMES = {heading.split()[-1] for heading in HEADINGS}


def test_the_page_is_current():
    assert GENERATOR["page"]() == PAGE, "run: python docs/generate_api.py"


def test_its_example_runs():
    [example] = re.findall(r"```python\n(import irpbench.*?)```", PAGE, re.S)
    exec(example, names := {})
    assert names["result"].status == "optimal"


def test_every_link_has_one_target():
    anchors = [heading.lower().replace(" ", "-") for heading in HEADINGS]
    assert len(set(anchors)) == len(anchors)
    assert set(re.findall(r"\]\(#(.*?)\)", PAGE)) == set(anchors)


@pytest.mark.parametrize("module", GENERATOR["MODULES"])
def test_every_public_name_is_explained(module):
    assert [name for name in GENERATOR["public_names"](module) if f"`{name}`" not in PAGE] == []


def test_every_released_name_is_there():
    released = json.loads((ROOT / "tests" / "data" / "released-c949e44.json").read_text())
    names = {re.split(r"[.(]", entry.rstrip(")"))[-1] for entry in released if " " not in entry}
    assert [name for name in names if not re.search(rf"\b{name}\b", PAGE)] == []


def test_every_type_that_the_packages_functions_return_is_there():
    functions = filter(
        inspect.isfunction, (resolve_name(f"irpbench:{n}") for n in irpbench.__all__)
    )
    returned = [inspect.signature(function).return_annotation for function in functions]
    types = {kind for outer in returned for kind in (outer, *get_args(outer)) if kind is not None}
    ours = {kind.__name__ for kind in types if kind.__module__.startswith("irpbench")}
    assert "BestKnown" in ours and ours <= NAMES
