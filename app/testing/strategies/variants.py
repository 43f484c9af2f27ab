"""Variants: the scope's own, with some of its `features` added."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from irpbench.problem import Variant
from irpbench.testing.scope import Scope


def _decimals(text: str) -> st.SearchStrategy[Fraction]:
    return st.sampled_from([Fraction(word) for word in text.split()])


_SPACINGS = st.sampled_from([(0, 1), (1, 2), (0, 2), (1, 1), (0, 0), (1, 3), (2, 3)])
SETTINGS: dict[str, st.SearchStrategy[Any]] = {
    "policy": st.just("ou"),
    "transshipment": _decimals("0.1 0.5 0.01 0.15 2 0"),
    "quantity_consistency": st.tuples(_decimals("1 0.5 0.3 0"), _decimals("2 3 1.25 1.7 1")),
    "min_fill": _decimals("0.5 0.25 0.1 0.35 0.7 1"),
    "driver_consistency": st.just(True),
    "driver_penalty": _decimals("5 0.5 2.5 30"),
    "visit_spacing": _SPACINGS,
    "split_deliveries": st.just(True),
}


@st.composite
def variants(
    draw: st.DrawFn, /, customers: int, scope: Scope | None = None, **changes: Any
) -> Variant:
    """Generate the scope's `variant` with up to four of its `features` added.

    `customers` is the size of the problem that it is for. Other keywords replace fields of `scope`.
    """
    scope = Scope.of(scope, changes)
    if not scope.features:
        return scope.variant
    count = min(draw(st.sampled_from([0, 1, 1, 1, 2, 2, 3, 4])), len(scope.features))
    chosen = draw(st.permutations(list(scope.features)))[:count]
    settings = dict(SETTINGS, visit_spacing=_SPACINGS | st.tuples(*[_SPACINGS] * customers))
    values: dict[str, Any] = {name: draw(settings[name]) for name in chosen}
    return replace(scope.variant, **values)
