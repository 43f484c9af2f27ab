"""The data of an inventory-routing instance. Vertex 0 is the supplier; customers count from 1."""

from collections.abc import Iterable
from copy import copy
from dataclasses import asdict, dataclass, field

from irpbench.problem.display import Displayed, Row
from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, all_non_negative, exact, non_negative, spell

Point = tuple[Number, Number]


def _normalise(record: object, *names: str) -> None:
    for name in names:
        if type(value := getattr(record, name)) is not int or value < 0:
            object.__setattr__(record, name, non_negative(value, f"the {name.replace('_', ' ')}"))


@dataclass(frozen=True, slots=True)
class Supplier:
    """The supplier, or depot. It may ship a period's production in that same period.

    Attributes:
        initial_stock: Its stock before the first period.
        production: What it gains in each period.
        holding_cost: The cost of each unit that it holds at the end of a period.
        capacity: The most that it may hold at the end of a period, or None for no limit.
    """

    initial_stock: Number
    production: tuple[Number, ...]
    holding_cost: Number
    capacity: Number | None = None

    def __post_init__(self) -> None:
        _normalise(self, "initial_stock", "holding_cost")
        if self.capacity is not None:
            _normalise(self, "capacity")
        object.__setattr__(self, "production", all_non_negative(self.production, "production"))


@dataclass(frozen=True, slots=True)
class Customer:
    """A customer.

    Attributes:
        initial_stock: Its stock before the first period.
        capacity: The most that it may hold after a delivery.
        demand: What it uses in each period.
        holding_cost: The cost of each unit that it holds at the end of a period.
        minimum_stock: The least that it must hold after each period's demand.
    """

    initial_stock: Number
    capacity: Number
    demand: tuple[Number, ...]
    holding_cost: Number
    minimum_stock: Number = 0

    def __post_init__(self) -> None:
        _normalise(self, "initial_stock", "capacity", "holding_cost", "minimum_stock")
        object.__setattr__(self, "demand", all_non_negative(self.demand, "demand"))
        for what, stock in (("initial", self.initial_stock), ("minimum", self.minimum_stock)):
            if stock > self.capacity:
                raise InputError(
                    f"the {what} stock {spell(stock)} exceeds the capacity {spell(self.capacity)}"
                )


@dataclass(frozen=True, repr=False)
class Instance(Displayed):
    """The data of a problem. Vertex 0 is the supplier, and customers count from 1.

    Its table and data frame have a row for each vertex.

    Attributes:
        supplier: The supplier.
        customers: The customers, in order.
        capacities: The capacity of each vehicle.
        coordinates: The (x, y) of each vertex. Travel costs the Euclidean distance, rounded half
            up.
        costs: A symmetric matrix of travel costs. If it is given, coordinates serve only for maps.
        name: A name for tables and files. Instances that differ only in name are equal.
    """

    supplier: Supplier
    customers: tuple[Customer, ...]
    capacities: tuple[Number, ...]
    coordinates: tuple[Point, ...] | None = None
    costs: tuple[tuple[Number, ...], ...] | None = None
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(self.customers))
        object.__setattr__(self, "capacities", _fleet(self.capacities))
        if not self.customers:
            raise InputError("an instance needs at least one customer")
        if not self.periods:
            raise InputError("an instance needs at least one period")
        for number, customer in enumerate(self.customers, 1):
            if len(customer.demand) != self.periods:
                raise InputError(
                    f"customer {number} has demands for {len(customer.demand)} periods, "
                    f"but the supplier produces in {self.periods}"
                )
        if self.coordinates is None and self.costs is None:
            raise InputError("an instance needs either coordinates or a cost matrix")
        if self.coordinates is not None:
            object.__setattr__(self, "coordinates", _points(self.coordinates, self.vertices))
        if self.costs is not None:
            object.__setattr__(self, "costs", _matrix(self.costs, self.vertices))

    def with_fleet(self, capacities: tuple[Number, ...], name: str) -> "Instance":
        """As `dataclasses.replace`, without checking the whole network again."""
        other = copy(self)
        vars(other).update(capacities=_fleet(capacities), name=name)
        return other

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.supplier.production)

    @property
    def vehicles(self) -> int:
        """The number of vehicles."""
        return len(self.capacities)

    @property
    def vertices(self) -> int:
        """The number of customers, plus one for the supplier."""
        return len(self.customers) + 1

    def _summary(self) -> Row:
        sizes = {"customers": len(self.customers), "periods": self.periods}
        return {"name": self.name, **sizes, "capacities": self.capacities}

    def _rows(self) -> Iterable[Row]:
        vertices: list[Supplier | Customer] = [self.supplier, *self.customers]
        for number, vertex in enumerate(vertices):
            x, y = self.coordinates[number] if self.coordinates else (None, None)
            yield {"vertex": number, "x": x, "y": y, **asdict(vertex)}


def _fleet(given: tuple[Number, ...]) -> tuple[Number, ...]:
    capacities = all_non_negative(given, "a vehicle's capacity")
    if not capacities:
        raise InputError("the fleet has no vehicle")
    if 0 in capacities:
        raise InputError(f"vehicle {capacities.index(0) + 1} has a capacity of 0")
    return capacities


def _points(points: tuple[Point, ...], vertices: int) -> tuple[Point, ...]:
    if len(points) != vertices:
        raise InputError(f"there are {len(points)} coordinates for {vertices} vertices")
    return tuple((exact(x, "a coordinate"), exact(y, "a coordinate")) for x, y in points)


def _matrix(rows: tuple[tuple[Number, ...], ...], vertices: int) -> tuple[tuple[Number, ...], ...]:
    if len(rows) != vertices or any(len(row) != vertices for row in rows):
        raise InputError(f"the cost matrix must have {vertices} rows of {vertices} numbers")
    costs = tuple(all_non_negative(row, "a travel cost") for row in rows)
    for i, (row, column) in enumerate(zip(costs, zip(*costs, strict=True), strict=True)):
        if row[i] != 0:
            raise InputError(f"the cost from vertex {i} to itself is {spell(row[i])}, not 0")
        if row != column:
            j = next(j for j in range(vertices) if row[j] != column[j])
            raise InputError(
                f"the cost matrix is not symmetric: {i} to {j} costs {spell(row[j])}, "
                f"and {j} to {i} costs {spell(column[j])}"
            )
    return costs
