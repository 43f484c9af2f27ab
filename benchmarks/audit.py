"""Time `irpbench audit` as a whole process, on about 2,000 plans and all public claims.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/audit.py
"""

import json
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from processes import timed_command

from irpbench.db import Store
from irpbench.importing import import_claims, import_plans

TARGET_SECONDS = 5
TABLES = ("dimacs-best", "dimacs-branch-and-cut", "branch-price-and-cut", "single-vehicle")


def fill(store: Store, public: Path) -> int:
    """Store the public plans twice, the second time with every route driven backwards."""
    import_plans(store, public / "solutions", "forwards")
    backwards = []
    for record in store.plans():
        routes = tuple(replace(r, visits=r.visits[::-1]) for r in record.plan.routes)
        backwards.append(replace(record, plan=replace(record.plan, routes=routes), source="back"))
    for name in TABLES:
        import_claims(store, public / "claims" / f"{name}.csv", name)
    return len(backwards) + store.add_plans(backwards)


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "audit.duckdb"))
        plans = fill(store, Path(public))
        seconds, used, output = timed_command("audit", "--json", "--db", str(store.path))
    print(
        f"audit of {plans} plans and {len(json.loads(output))} claims: {seconds:.1f} s "
        f"({used:.1f} s of CPU); target under {TARGET_SECONDS} s"
    )


if __name__ == "__main__":
    main()
