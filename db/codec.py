"""Networks, variants, plans and checks as compact JSON with exact numbers.

Unlike the readers of users' files, this takes whatever the types hold: the store also keeps
plans that break every rule. A number is an integer, or text such as "0.03" or "1/3".
"""

import re
from dataclasses import astuple
from fractions import Fraction
from functools import lru_cache
from itertools import starmap
from typing import Any

import msgspec

from irpbench.problem import (
    Cost,
    Customer,
    InputError,
    Instance,
    Number,
    Plan,
    Progress,
    Route,
    Supplier,
    Transshipment,
    Variant,
    Violation,
    Visit,
)
from irpbench.problem.numbers import exact, spell

_Raw = int | str
_RawPlan = tuple[list[tuple[int, int, list[int], list[_Raw]]], list[tuple[int, int, int, _Raw]]]

_SPELLING = re.compile(r"-?[0-9]+([./][0-9]+)?")
_NUMERIC_FEATURES = ("transshipment", "quantity_consistency", "min_fill", "driver_penalty")


def _spell_fraction(value: object) -> str:
    if isinstance(value, Fraction):
        return spell(value)
    raise TypeError(f"cannot store a {type(value).__name__}")


_encoder = msgspec.json.Encoder(enc_hook=_spell_fraction)
_plan_decoder = msgspec.json.Decoder(_RawPlan)
decode_trajectory = msgspec.json.Decoder(tuple[Progress, ...]).decode


def dumps(value: object) -> str:
    return _encoder.encode(value).decode()


def loads(text: str) -> Any:
    return msgspec.json.decode(text)


@lru_cache(maxsize=4096)
def number(raw: _Raw) -> Number:
    if isinstance(raw, str) and not _SPELLING.fullmatch(raw):
        raise InputError(f"{raw[:40]!r} is not an exact number")
    return exact(raw)


def _numbers(raw: Any) -> Any:
    """Restore the numbers in nested lists, as tuples."""
    if type(raw) is list:
        return tuple(item if type(item) is int else _numbers(item) for item in raw)
    return None if raw is None else number(raw)


def encode_network(instance: Instance) -> str:
    s = instance.supplier
    customers = [
        (c.initial_stock, c.capacity, c.demand, c.holding_cost, c.minimum_stock)
        for c in instance.customers
    ]
    capacity = () if s.capacity is None else (s.capacity,)
    supplier = s.initial_stock, s.production, s.holding_cost, *capacity
    return dumps((supplier, customers, instance.coordinates, instance.costs))


def decode_network(text: str) -> Instance:
    """The network as an instance whose fleet is yet to be replaced."""
    supplier, customers, coordinates, costs = _numbers(loads(text))
    served = tuple(Customer(*customer) for customer in customers)
    return Instance(Supplier(*supplier), served, (1,), coordinates, costs)


@lru_cache(maxsize=256)
def decode_variant(text: str) -> Variant:
    fields = loads(text)
    return Variant(**fields | {name: _numbers(fields[name]) for name in _NUMERIC_FEATURES})


def encode_plan(plan: Plan) -> str:
    routes = [
        (r.period, r.vehicle, [v.customer for v in r.visits], [v.quantity for v in r.visits])
        for r in plan.routes
    ]
    return dumps((routes, [astuple(transshipment) for transshipment in plan.transshipments]))


@lru_cache(maxsize=1 << 16)
def _visit(customer: int, quantity: _Raw) -> Visit:
    """Visits recur from plan to plan, so sharing them saves most of the time and memory."""
    return Visit(customer, number(quantity))


def decode_plan(text: str) -> Plan:
    routes, transshipments = _plan_decoder.decode(text)
    return Plan(
        tuple(
            Route(period, vehicle, tuple(starmap(_visit, zip(stops, loads, strict=True))))
            for period, vehicle, stops, loads in routes
        ),
        tuple(Transshipment(t, i, j, number(quantity)) for t, i, j, quantity in transshipments),
    )


@lru_cache(maxsize=4096)
def decode_cost(text: str) -> Cost:
    return Cost(**{kind: number(amount) for kind, amount in loads(text).items()})


@lru_cache(maxsize=256)
def decode_violations(text: str) -> tuple[Violation, ...]:
    return tuple(Violation(**item | {"size": _numbers(item["size"])}) for item in loads(text))
