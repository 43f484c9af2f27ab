"""What branching on a form has gained so far, and so is expected to gain again."""

import math

import numpy as np

from irpbench.solver.data import Floats, Ints


class PseudoCosts:
    """`sums` are of gains for each unit that a form moved, and like `counts` by [form, side]."""

    def __init__(self, kin: Ints, appeal: Floats) -> None:
        self._kin, self._appeal = kin, appeal
        self.sums, self.counts = np.zeros((2, len(kin), 2))
        self._kin_sums, self._kin_counts = np.zeros((2, kin.max() + 1, 2))
        self._all_sums, self._all_counts = np.zeros((2, 2))

    def learn(self, number: int, side: int, value: float, gain: float) -> None:
        moved = abs(math.floor(value) + side - value)
        if moved > 0.01:
            self.note(number, side, max(gain, 0.0) / moved, 1.0)

    def note(self, number: int, side: int, gains: float, count: float) -> None:
        self.sums[number, side] += gains
        self.counts[number, side] += count
        self._kin_sums[self._kin[number], side] += gains
        self._kin_counts[self._kin[number], side] += count
        self._all_sums[side] += gains
        self._all_counts[side] += count

    def ranked(self, values: Floats, gap: float, least: float, most: int) -> tuple[Ints, Floats]:
        """The `most` best forms that are further than `least` from whole, with their two gains."""
        numbers = np.flatnonzero(np.abs(values - np.rint(values)) > least)
        gains = self._estimates(numbers, values[numbers], gap)
        best = np.argsort(-gains[:, 0] * gains[:, 1] * self._appeal[numbers])[:most]
        return numbers[best], gains[best]

    def _estimates(self, numbers: Ints, values: Floats, gap: float) -> Floats:
        """A form's own record counts with its kin's, and untried kin are given some credit."""
        kin = self._kin[numbers]
        mean = self._all_sums / np.maximum(self._all_counts, 1) + 1e-6 * gap
        usual = (self._kin_sums[kin] + 1.5 * mean) / (self._kin_counts[kin] + 1)
        rates = (self.sums[numbers] + usual) / (self.counts[numbers] + 1)
        down = values - np.floor(values)
        return np.asarray(np.minimum(rates * np.column_stack([down, 1 - down]), gap))
