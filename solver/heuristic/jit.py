"""How the kernels are compiled, and their source of random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from irpbench.solver.jit import cached, compiled

F = TypeVar("F", bound=Callable[..., Any])

# No kernel allocates, so reference counting is off: it would dominate the short calls.
_OPTIONS = {"_nrt": False, "no_rewrites": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return compiled(function, no_cpython_wrapper=True, **_OPTIONS)


def entry(function: F) -> F:
    """Compile a function that Python calls, and cache it with all that it calls."""
    return cached(function, **_OPTIONS)


@kernel
def uniform(run: Any) -> float:
    """A number in [0, 1), from a 64-bit linear congruential generator whose state is in `run`."""
    run.random = run.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(run.random >> np.uint64(11)) * 2.0**-53)


@kernel
def below(run: Any, limit: int) -> int:
    return int(uniform(run) * limit)
