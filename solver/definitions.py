"""The names that a proof gives to rows, and the units in which it counts them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from irpbench.solver.data import Flags, Ints

_DIGITS = bytes.maketrans(bytes(range(10)), b"0123456789")

Definition: TypeAlias = tuple[Any, ...]
"""A family of rows and its arguments, as docs/proofs.md spells them."""


@dataclass(frozen=True, slots=True)
class RowUnit:
    """The checker's row is `factor` times the solver's, with goods counted in whole units."""

    factor: int
    goods: int  # the power of an amount of goods in each term

    def size(self, goods_unit: Fraction) -> float:
        return self.factor / float(goods_unit) ** self.goods


COUNT, GOODS = RowUnit(1, 0), RowUnit(1, 1)
TWICE_COUNT, TWICE_GOODS = RowUnit(2, 0), RowUnit(2, 1)
"""The checker counts crossings of a set's boundary, which are twice the solver's entries."""


def digits(values: Flags | Ints) -> str:
    """Flags or small numbers as a proof writes them."""
    return values.astype(np.uint8).tobytes().translate(_DIGITS).decode()


def from_digits(text: str) -> Ints:
    return np.frombuffer(text.encode(), np.uint8).astype(np.int64) - ord("0")
