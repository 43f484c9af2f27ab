"""Moved to `parallel.worker`."""

from irpbench.solver.parallel.worker import run_job as search_part

__all__ = ["search_part"]
