"""What branching on a form has gained so far, and so is expected to gain again."""

import math

import numpy as np

from irpbench.solver.data import Floats, Ints


class PseudoCosts:
    """Sums are of gains for each unit that a form moved, and like counts by [form, side]."""

    def __init__(self, kin: Ints, appeal: Floats) -> None:
        self._kin, self._appeal = kin, appeal
        self._sums, self._counts = np.zeros((2, len(kin), 2))
        self._kin_sums, self._kin_counts = np.zeros((2, kin.max() + 1, 2))
        self._all_sums, self._all_counts = np.zeros((2, 2))

    def learn(self, number: int, side: int, value: float, gain: float) -> None:
        moved = abs(math.floor(value) + side - value)
        if moved > 0.01:
            rate = max(gain, 0.0) / moved
            self._sums[number, side] += rate
            self._counts[number, side] += 1
            self._kin_sums[self._kin[number], side] += rate
            self._kin_counts[self._kin[number], side] += 1
            self._all_sums[side] += rate
            self._all_counts[side] += 1

    def best(self, values: Floats, gap: float, least: float) -> int | None:
        """The best form of those that are further than `least` from whole."""
        numbers = np.flatnonzero(np.abs(values - np.rint(values)) > least)
        scores = self._estimates(numbers, values[numbers], gap).prod(axis=1) * self._appeal[numbers]
        return int(numbers[scores.argmax()]) if len(numbers) else None

    def _estimates(self, numbers: Ints, values: Floats, gap: float) -> Floats:
        """A form's own record counts with its kin's, and untried kin are given some credit."""
        kin = self._kin[numbers]
        mean = self._all_sums / np.maximum(self._all_counts, 1) + 1e-6 * gap
        usual = (self._kin_sums[kin] + 1.5 * mean) / (self._kin_counts[kin] + 1)
        rates = (self._sums[numbers] + usual) / (self._counts[numbers] + 1)
        down = values - np.floor(values)
        return np.asarray(np.minimum(rates * np.column_stack([down, 1 - down]), gap))
