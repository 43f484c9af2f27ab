"""Linear forms with whole coefficients, and the rows that are made of them."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Shift: TypeAlias = tuple[int, int]  # a period and a layer


def safe_type(largest: int) -> Any:
    """The type for an array in which no result exceeds `largest`: int64, or Python's integers."""
    return np.int64 if largest < 2**62 else np.object_


class Routes(NamedTuple):
    """factor · Σ min(cap, Σ_{i∈S} weights[i − 1]) over a layer's routes in a period.

    S is a route's set of customers. No weight is negative or above the cap.
    """

    shift: Shift
    factor: int
    cap: int
    weights: Array


class Form:
    """constant + Σ coefficient·variable + sums over routes. A variable may appear several times."""

    __slots__ = "coefficients", "constant", "routes", "variables"

    def __init__(
        self,
        variables: list[int] | None = None,
        coefficients: list[int] | None = None,
        constant: int = 0,
        routes: tuple[Routes, ...] = (),
    ) -> None:
        self.variables = variables or []
        self.coefficients = coefficients or [1] * len(self.variables)
        self.constant, self.routes = constant, routes

    def __add__(self, other: "Form | int") -> "Form":
        if isinstance(other, int):
            return Form(self.variables, self.coefficients, self.constant + other, self.routes)
        return Form(
            self.variables + other.variables,
            self.coefficients + other.coefficients,
            self.constant + other.constant,
            self.routes + other.routes,
        )

    def __rmul__(self, factor: int) -> "Form":
        coefficients = [factor * coefficient for coefficient in self.coefficients]
        routes = tuple([Routes(s, factor * f, cap, weights) for s, f, cap, weights in self.routes])
        return Form(self.variables, coefficients, factor * self.constant, routes)

    def __sub__(self, other: "Form | int") -> "Form":
        return self + -1 * other

    def __rsub__(self, other: int) -> "Form":
        return -1 * self + other


def total(forms: Iterable[Form]) -> Form:
    whole, routes = Form(), list[Routes]()
    for form in forms:
        whole.variables += form.variables
        whole.coefficients += form.coefficients
        whole.constant += form.constant
        routes += form.routes
    whole.routes = tuple(routes)
    return whole


class Constraint:
    """form ≥ 0, or form = 0. `size` is the sum of its coefficients' magnitudes."""

    __slots__ = "bytes", "coefficients", "constant", "equation", "routes", "size", "variables"

    def __init__(self, form: Form, *, equation: bool = False) -> None:
        self.size = sum(map(abs, form.coefficients))
        self.variables = np.array(form.variables, np.intp)
        self.coefficients = np.array(form.coefficients, safe_type(self.size))
        self.constant, self.routes, self.equation = form.constant, form.routes, equation
        self.bytes = 500 + 16 * len(form.variables)
        self.bytes += sum(200 + term.weights.nbytes for term in form.routes)
