"""Compiles one group of kernels into the cache, and prints a line for each function."""

import sys

from irpbench.solver.compiling.loading import compile_group

compile_group(sys.argv[1], lambda: print(flush=True))
