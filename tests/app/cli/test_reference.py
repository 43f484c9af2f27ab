import runpy
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[3] / "docs"


def test_the_command_reference_is_current():
    page = runpy.run_path(str(DOCS / "generate_commands.py"))["page"]()
    written = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert written == page, "run: python docs/generate_commands.py"


def test_the_command_line_starts_without_heavy_imports():
    script = "import sys, irpbench.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    heavy = {"distributed", "duckdb", "jinja2", "matplotlib", "numba", "numpy", "openpyxl", "pyomo"}
    assert heavy.isdisjoint(loaded.decode().split())
