"""Slips of a whole column, which deserve one note where an audit would fault every row."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from irpbench.importing.tables.parsing.figures import ClaimRow
from irpbench.importing.tables.parsing.methods import Columns
from irpbench.problem.claim import Claim, Printed
from irpbench.verify.claims.flags import flag_rows

_SEVERAL = 2


def swapped(rows: Sequence[ClaimRow], columns: Columns) -> list[str]:
    """A note if the lower bound is the higher one in nearly all rows where the two differ."""
    pairs = [(row.upper, row.lower) for row in rows if row.upper and row.lower]
    wrong = sum(lower.low > upper.high for upper, lower in pairs)
    right = sum(lower.high < upper.low for upper, lower in pairs)
    if wrong < _SEVERAL or wrong < 4 * right:
        return []
    upper, lower = columns.address("upper_bound"), columns.address("lower_bound")
    words = ["--column", f"upper_bound={lower}", "--column", f"lower_bound={upper}"]
    words += ["--method", columns.method] * columns.several
    return [
        f"The columns {upper} and {lower} look swapped: the lower bound is the higher one in "
        f"{wrong} of {len(pairs)} rows. If they are, add {shlex.join(words)}"
    ]


def gaps_in_percent(claims: Sequence[Claim]) -> tuple[list[Claim], list[str]]:
    """The claims with their gaps times 100, and a note, if that is what their bounds give."""
    scaled = [replace(claim, gap=claim.gap and _percent(claim.gap)) for claim in claims]
    fits = Counter(
        (_fits(claim), _fits(other))
        for claim, other in zip(claims, scaled, strict=True)
        if claim.upper and claim.lower and claim.gap and claim.gap.value
    )
    if fits[False, True] <= fits[True, False] + fits[False, False]:
        return list(claims), []
    return scaled, ["The gaps are fractions, and are read as such: 0.01 is 1 %."]


def _percent(gap: Printed) -> Printed:
    return Printed.parse(f"{Decimal(gap.text).scaleb(2):f}"[:99])


def _fits(claim: Claim) -> bool:
    return not next(flag_rows([claim]))
