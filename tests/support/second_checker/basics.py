"""Damage, arithmetic and forms."""

from collections import defaultdict
from fractions import Fraction
from math import floor, gcd, isqrt, lcm

ONE = ("one",)


class Damage(Exception):
    pass


def require(condition):
    if not condition:
        raise Damage


def whole(value, least=None, most=None):
    require(type(value) is int)
    require((least is None or value >= least) and (most is None or value <= most))
    return value


def up(a, b):
    return -(-a // b)


def divisor(numbers):
    numbers = [Fraction(number) for number in numbers]
    top = gcd(*(number.numerator for number in numbers))
    return Fraction(top, lcm(*(number.denominator for number in numbers))) if top else Fraction(1)


def total(*terms):
    """The sum of terms, each a constant, a form, or a pair of a factor and a form."""
    form = defaultdict(int)
    for term in terms:
        factor, part = term if isinstance(term, tuple) else (1, term)
        for key, value in part.items() if isinstance(part, dict) else [(ONE, part)]:
            form[key] += factor * value
    return {key: value for key, value in form.items() if value}


def travel(instance, u, v):
    if instance.costs is not None:
        return instance.costs[u][v]
    (x, y), (a, b) = instance.coordinates[u], instance.coordinates[v]
    return (isqrt(floor(4 * ((x - a) ** 2 + (y - b) ** 2))) + 1) // 2


def key_of(layer, *key):
    return key if layer == 1 else (*key, layer)


def rounding(N, delta):
    """κ·ρ and the function F."""
    kappa = up(N, delta)
    rho = N - (kappa - 1) * delta
    return kappa * rho, lambda a: a // delta * rho + min(rho, a % delta)
