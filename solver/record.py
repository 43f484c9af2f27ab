"""Moved to `incumbent`."""

from irpbench.solver.incumbent import Incumbent as Record

__all__ = ["Record"]
