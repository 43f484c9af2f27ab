"""The archive in the package bears out what docs/findings.md says of it."""

import re
from collections import Counter
from pathlib import Path

import irpbench

FINDINGS = Path(__file__).parents[2] / "docs" / "findings.md"


def test_the_documented_verdicts_are_those_of_the_shipped_results(tmp_path):
    store = irpbench.Store(tmp_path / "shipped.duckdb")
    irpbench.import_shipped(store)
    audit = irpbench.audit(store)
    table = re.findall(r"^\| `(\w+)` \|.* (\d+) \|$", FINDINGS.read_text("utf-8"), re.MULTILINE)
    assert Counter(row.verdict for row in audit) == +Counter({v: int(n) for v, n in table})
    assert not audit.faults
    assert all(row.bound is not None for row in audit)
    without_plan = [row for row in audit if row.cost is None]
    assert {row.label for row in without_plan} == {"H6low-5n5", "H6high-5n5"}
    assert all(row.bound.infeasible for row in without_plan)
