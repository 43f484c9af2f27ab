"""Instances and problems in our own JSON. A problem is an instance with two further keys."""

from collections.abc import Iterator
from typing import Literal

import msgspec

from irpbench.problem import limits
from irpbench.problem.convention import PAPER, Convention
from irpbench.problem.errors import InputError
from irpbench.problem.formats.documents import (
    VERSION,
    Document,
    Exact,
    Record,
    Whole,
    dump,
    parse,
    record_of,
)
from irpbench.problem.formats.numerals import check_denominators
from irpbench.problem.formats.text import located
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.numbers import Number
from irpbench.problem.problem import Problem
from irpbench.problem.variant import Variant

FORMAT = "irpbench-instance"


class VariantRecord(Record):
    policy: Literal["ml", "ou"] = "ml"
    transshipment: Exact | None = None
    quantity_consistency: tuple[Exact, Exact] | None = None
    min_fill: Exact | None = None
    driver_consistency: bool = False
    driver_penalty: Exact | None = None
    # Not `Whole | tuple[Whole, Whole]`: with that type msgspec 0.23 crashes the garbage collector.
    visit_spacing: tuple[Whole | tuple[Whole, ...], ...] | None = None
    split_deliveries: bool = False

    def build(self) -> Variant:
        return Variant(**msgspec.structs.asdict(self))


class _Supplier(Record):
    initial_stock: Exact
    production: tuple[Exact, ...]
    holding_cost: Exact
    capacity: Exact | None = None


class _Customer(Record):
    initial_stock: Exact
    capacity: Exact
    demand: tuple[Exact, ...]
    holding_cost: Exact
    minimum_stock: Exact = 0


class _Instance(Document, kw_only=True):
    name: str = ""
    convention: str | None = None
    variant: VariantRecord | None = None
    periods: Whole
    capacities: tuple[Exact, ...]
    supplier: _Supplier
    customers: tuple[_Customer, ...]
    coordinates: tuple[tuple[Exact, Exact], ...] | None = None
    costs: tuple[tuple[Exact, ...], ...] | None = None


def problem_to_json(problem: Problem) -> str:
    instance = problem.instance
    document = record_of(
        instance,
        _Instance,
        format=FORMAT,
        version=VERSION,
        convention=problem.convention.name,
        variant=record_of(problem.variant, VariantRecord),
        supplier=record_of(instance.supplier, _Supplier),
        customers=tuple(record_of(customer, _Customer) for customer in instance.customers),
    )
    return dump(document)


def problem_from_json(text: str, file: str | None = None) -> Problem:
    """Read a problem. An instance alone gives the basic problem in the paper's convention."""
    with located(file):
        document = parse(text, {FORMAT: _Instance})
        variant = document.variant.build() if document.variant else Variant()
        convention = (
            PAPER if document.convention is None else Convention.named(document.convention.strip())
        )
        return Problem(_instance(document), variant, convention)


def _instance(document: _Instance) -> Instance:
    limits.at_most(len(document.customers), limits.CUSTOMERS, "customers")
    limits.at_most(len(document.capacities), limits.VEHICLES, "vehicles")
    periods = len(document.supplier.production)
    limits.at_most(max(periods, document.periods), limits.PERIODS, "periods")
    if periods != document.periods:
        raise InputError(f'"periods" is {document.periods}, but "production" has {periods} values')
    check_denominators(_numbers(document))
    try:
        supplier = Supplier(*msgspec.structs.astuple(document.supplier))
    except InputError as error:
        raise InputError(f"the supplier: {error}") from None
    customers = []
    for number, record in enumerate(document.customers, 1):
        try:
            customers.append(Customer(*msgspec.structs.astuple(record)))
        except InputError as error:
            raise InputError(f"customer {number}: {error}") from None
    return Instance(
        supplier,
        tuple(customers),
        document.capacities,
        document.coordinates,
        document.costs,
        document.name.encode(errors="replace").decode(),
    )


def _numbers(document: _Instance) -> Iterator[Number]:
    s = document.supplier
    yield from (
        s.initial_stock,
        s.holding_cost,
        s.capacity or 0,
        *s.production,
        *document.capacities,
    )
    for c in document.customers:
        yield from (c.initial_stock, c.capacity, c.minimum_stock, c.holding_cost, *c.demand)
    for row in document.costs or ():
        yield from row
