"""A second proof checker, written from the specification alone, in plain integers and fractions.

It is slow and has no limits. Of the plan it checks only the spelling. A form is a dictionary from
variables to coefficients, in which ONE stands for the constant and ("route", t, R) for a route with
the set R of customers. The key of a variable or a route of a layer above 1 ends with that layer.
"""

from second_checker.basics import ONE, Damage, key_of, total
from second_checker.relaxation import EQUATIONS
from second_checker.text import fingerprint, lines_of
from second_checker.tightening import tightened
from second_checker.walk import RELAXATIONS, verdict

__all__ = [
    "EQUATIONS",
    "ONE",
    "RELAXATIONS",
    "Damage",
    "fingerprint",
    "key_of",
    "lines_of",
    "tightened",
    "total",
    "verdict",
]
