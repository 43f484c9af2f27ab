"""Numbers as people write them, read exactly and within the limits."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, exact

DecimalMark = Literal[".", ",", ".,"]
"""The last is a decimal comma in a file that shows points between thousands, as in `1.396,33`."""

_DECIMAL = re.compile(r"[+-]?(?=\.?\d)\d*(?:\.\d*)?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMALS = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")


def quote(text: str) -> str:
    """Show a piece of someone's file in a message: short, and free of control characters."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def parse_number(token: str, what: str = "a value", mark: DecimalMark | None = None) -> Number:
    """Read `81`, `81.0`, `.03`, `0,03`, `1e-7`, `1,234.5` or `1/3`.

    `mark` is the decimal mark that the rest of the file shows, which settles what `1,234` means.
    """
    if len(token) < 19 and token.isascii() and token.isdigit():
        return int(token)
    plain = _plain(token, what, mark)
    if _RATIO.fullmatch(plain):
        return exact(Fraction(plain))
    match = _DECIMAL.fullmatch(plain)
    if not match:
        raise InputError(f"{what} must be a finite number, not {quote(token)}")
    exponent = int(match[1] or 0)
    if abs(exponent) > limits.EXPONENT or abs(float(plain)) > 10.0**limits.EXPONENT:
        raise InputError(
            f"{what}, {quote(token)}, has an exponent past the limit of ±{limits.EXPONENT}"
        )
    return exact(Fraction(plain))


def parse_whole(token: str, what: str) -> int:
    """Read a count or an index, which a spreadsheet may have saved as `3.0`."""
    number = parse_number(token, what)
    if not isinstance(number, int):
        raise InputError(f"{what} must be a whole number, not {quote(token)}")
    return number


def plain_decimal(token: str, what: str, mark: DecimalMark | None = None) -> str:
    """Respell a number with a decimal point and all its printed digits: `1.234,50` as `1234.50`."""
    parse_number(token, what, mark)
    return _plain(token, what, mark)


def decimal_mark(tokens: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of a file, if those of its numbers that leave no doubt agree on one."""
    marks, grouped = set(), False
    for token in tokens:
        if token.isdigit() or _EITHER_WAY.fullmatch(token):
            continue
        if match := _DECIMALS.fullmatch(token):
            marks.add(match[1])
        elif (match := _GROUPED.fullmatch(token)) and match[1] in ".,":
            marks.add("," if match[1] == "." else ".")
            grouped = True
    if marks == {","}:
        return ".," if grouped else ","
    return "." if marks == {"."} else None


def check_denominators(numbers: Iterable[Number]) -> None:
    """Refuse fractions so unlike each other that their exact sum would grow without bound."""
    common, limit = 1, 10**limits.DENOMINATOR_DIGITS
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        if common >= limit:
            raise InputError(
                "the common denominator of the fractions has more digits than the limit of "
                f"{limits.DENOMINATOR_DIGITS}"
            )


def _plain(token: str, what: str, mark: DecimalMark | None) -> str:
    """Drop thousands separators, and make the decimal mark a point."""
    token = token.strip().replace("−", "-")
    if len(token) > 2 * limits.DIGITS or sum(map(str.isdigit, token)) > limits.DIGITS:
        raise InputError(f"{what}, {quote(token)}, is past the limit of {limits.DIGITS} digits")
    if match := _EITHER_WAY.fullmatch(token):
        if match[1] == (mark or ".")[-1]:
            return token.replace(",", ".")
        if mark in (None, ","):
            whole, part = token.split(match[1])
            raise InputError(
                f"{what}, {quote(token)}, may have a decimal mark or a thousands separator; "
                f"write {whole}{part} or {token}0"
            )
    if match := _GROUPED.fullmatch(token):
        token = token.replace(match[1], "")
    return token.replace(",", ".")
