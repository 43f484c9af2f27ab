"""Tables of true optima, written in the ways that people write them."""

import struct
from dataclasses import dataclass
from fractions import Fraction

from hypothesis import strategies as st
from tables import workbook

from irpbench.problem import find_benchmark
from irpbench.problem.convention import CONVENTIONS
from irpbench.problem.numbers import rounded


def six_digits(value):
    return Fraction(f"{float(value):.6g}")


def single(value):
    return struct.unpack("f", struct.pack("f", value))[0]


# Each takes a cost, and what to add to have it with the initial stock.
PRECISIONS = {
    "cents": lambda cost, _: rounded(cost),
    "tenths": lambda cost, _: rounded(cost, 1),
    "whole": lambda cost, _: f"{float(cost):.0f}",
    "six digits": lambda cost, _: f"{float(cost):g}",
    "padded": lambda cost, _: rounded(six_digits(cost)),
    "shifted": lambda cost, stock: rounded(six_digits(cost + stock) - stock),
    "single": lambda cost, _: f"{single(cost):.5f}",
    "double": lambda cost, stock: repr((float(cost + stock) - float(stock)) * (1 + 2**-50)),
    "solver": lambda cost, _: f"{float(cost) - 3e-6:.7f}",
}
NO_PLAN = ("0.00", "infeasible", "-", "inf", "1e+75", "-1")
MEASURES = (("UB",), ("cost",), ("optimum",), ("UB", "LB"), ("LB", "UB", "time"), ("best", "time"))


@dataclass(frozen=True)
class Method:
    name: str
    convention: object
    precisions: tuple
    no_plan: str

    def figure(self, optima, label, vehicles, error=0):
        """`optima` are by fingerprint, without the initial stock, and None for infeasible."""
        problem = find_benchmark(label)[0].problem(vehicles, self.convention)
        if problem.fingerprint not in optima:
            return "-"
        if (cost := optima[problem.fingerprint]) is None:
            return self.no_plan
        stock = problem.initial_holding
        if self.convention.initial_stock == "included":
            cost, stock = cost + stock, 0
        precision = self.precisions[(len(label) + vehicles) % len(self.precisions)]
        return PRECISIONS[precision](cost * (1 + error), stock)


@dataclass(frozen=True)
class Table:
    rows: tuple
    methods: tuple
    measures: tuple
    layout: str
    naming: str
    saved_as: str

    def cells(self, optima, errors):
        """`errors` are relative, by method, label and fleet."""

        def measured(method, row):
            figure = method.figure(optima, *row, errors.get((method.name, *row), 0))
            return ["12.5" if measure == "time" else figure for measure in self.measures]

        about = {"dimacs": ["Instance"], "label": ["Instance", "K"]}.get(
            self.naming, ["Class", "abs", "N", "K"]
        )
        if self.layout in ("method", "Config"):
            body = [
                [m.name, *self.named(*row), *measured(m, row)]
                for m in self.methods
                for row in self.rows
            ]
            return [[self.layout, *about, *self.measures], *body]
        pairs = [(method.name, measure) for method in self.methods for measure in self.measures]
        head = [[*about, *(f"{measure}_{name}" for name, measure in pairs)]]
        if self.layout == "labels":
            head = [
                [""] * len(about) + [name for name, _ in pairs],
                about + [measure for _, measure in pairs],
            ]
        body = [
            [*self.named(*row), *(cell for m in self.methods for cell in measured(m, row))]
            for row in self.rows
        ]
        return head + body

    def named(self, label, vehicles):
        if self.naming == "dimacs":
            return [find_benchmark(label)[0].dimacs_name(vehicles)]
        if self.naming == "label":
            return [label, str(vehicles)]
        kind, name = label.split("-")
        return [f"{kind[2:].title()}T{kind[1]}", *name.split("n"), str(vehicles)]

    def data(self, optima, errors=None):
        cells = self.cells(optima, errors or {})
        if self.saved_as == "xlsx":
            return workbook(results=[[number(cell) for cell in row] for row in cells])
        text = "\n".join(map(self.saved_as.join, cells))
        return text.replace(".", ",") if self.saved_as == ";" else text


def number(cell):
    return float(cell) if cell[:1].isdigit() else cell


@st.composite
def true_tables(draw, rows, precisions=tuple(PRECISIONS)):
    """`rows` are the pairs of a label and a fleet to choose from."""
    random = draw(st.randoms(use_true_random=True))
    methods = [
        Method(
            name,
            random.choice(CONVENTIONS),
            tuple(random.sample(precisions, random.choice([1, 1, 2]))),
            random.choice(NO_PLAN),
        )
        for name in ("ALNS", "HGS", "BPC")[: random.randint(1, 3)]
    ]
    return Table(
        tuple(random.sample(rows, random.choice([1, 2, 3, 5, 10, 20, 40]))),
        tuple(methods),
        random.choice(MEASURES),
        random.choice(["method", "Config", "labels", "suffixes"]),
        random.choice(["dimacs", "label", "columns"]),
        random.choice([",", ";", "\t", "xlsx"]),
    )
