"""Importing the 1,038 public plans into a new store, and auditing it, as whole processes.

Run: IRPBENCH_PUBLIC_DATA=FOLDER python benchmarks/import_plans.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any


def timed(*words: str) -> tuple[float, Any]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "irpbench", *words, "--json"], check=True, capture_output=True
    )
    return time.perf_counter() - start, json.loads(done.stdout)


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA")
    if not public:
        print("Skipped: IRPBENCH_PUBLIC_DATA does not name the folder of public data.")
        return
    with tempfile.TemporaryDirectory() as folder:
        db = "--db", str(Path(folder, "store.duckdb"))
        solutions = str(Path(public, "solutions"))
        seconds, counts = timed("import", "plans", solutions, "--source", "public", *db)
        print(
            f"import: {seconds:.1f} s (target 10 s); {counts['valid']} of {counts['plans']} valid"
        )
        seconds, rows = timed("audit", *db)
        verdicts = Counter(row["verdict"] for row in rows)
        print(f"audit: {seconds:.1f} s (target 5 s); {dict(verdicts)}")


if __name__ == "__main__":
    main()
