"""Loads the kernels that a run needs, and compiles those that are not cached yet on all cores."""

from irpbench.solver.compiling.loading import load_for_run, load_kernels
from irpbench.solver.compiling.samples import GROUPS

__all__ = ["GROUPS", "load_for_run", "load_kernels"]
