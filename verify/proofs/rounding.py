"""Mixed-integer rounding of a row that says: these amounts add up to a need."""


class Rounding:
    """The need is k − 1 times the divisor and a `rest`, with 0 < rest ≤ divisor.

    The function is nondecreasing, subadditive and never above its argument. So if amounts that
    are not negative add up to the need, then their values add up to `goal`, the need's value.
    """

    def __init__(self, need: int, divisor: int) -> None:
        k = -(-need // divisor)
        self._divisor, self._rest = divisor, need - (k - 1) * divisor
        self.goal = k * self._rest

    def __call__(self, amount: int) -> int:
        times, left = divmod(amount, self._divisor)
        return times * self._rest + min(self._rest, left)
