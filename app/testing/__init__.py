"""Property-based tests of anyone's solver, checker or inequality. docs/testing.md explains them.

    from irpbench.testing import assert_solver

    def test_my_solver():
        assert_solver("./solve {instance} {output}", exact=True)

Each name is imported on first use, and Hypothesis only when something is drawn.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from irpbench.testing.assertions import (
        Counterexample,
        assert_checker,
        assert_inequality,
        assert_solver,
    )
    from irpbench.testing.scope import Scope
    from irpbench.testing.strategies import broken_plans, feasible_plans, problems, variants

__all__ = [
    "Counterexample",
    "Scope",
    "assert_checker",
    "assert_inequality",
    "assert_solver",
    "broken_plans",
    "feasible_plans",
    "problems",
    "variants",
]

__getattr__, __dir__, _ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "assertions": ["Counterexample", "assert_checker", "assert_inequality", "assert_solver"],
        "scope": ["Scope"],
        "strategies": ["broken_plans", "feasible_plans", "problems", "variants"],
    },
)
