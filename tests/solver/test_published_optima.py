import csv
from fractions import Fraction
from pathlib import Path

import pytest
from solving import ENGINES, benchmark, proved_optimum

from irpbench import solve
from irpbench.loading.options import parse_variant_options
from irpbench.loading.problems import load

with (Path(__file__).parents[1] / "data" / "variant-optima.csv").open() as file:
    VARIANT_OPTIMA = [tuple(row.values()) for row in csv.DictReader(file)]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("label", "options", "optimum"), VARIANT_OPTIMA)
def test_variant_optima(label, options, optimum, engine):
    problem = parse_variant_options(options).load(label)
    assert abs(proved_optimum(problem, engine=engine) - Fraction(optimum)) <= Fraction(1, 200)


@pytest.mark.parametrize(("label", "options", "optimum"), VARIANT_OPTIMA)
def test_variant_optima_get_checked_proofs(label, options, optimum):
    result = solve(parse_variant_options(options).load(label), proof=True, time_limit=600)
    assert (result.status, result.bound_checked) == ("optimal", True)
    assert abs(result.cost - Fraction(optimum)) <= Fraction(1, 200)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("formulation", ["paper", "aggregated"])
@pytest.mark.parametrize(
    ("name", "vehicles", "optimum"),
    [
        ("H3low-1n5", 1, "1235.92"),
        ("H3low-1n5", 5, "1710.34"),
        ("H3low-3n5", 2, "2438.02"),
        ("H3low-3n10", 2, "2220.46"),
        ("H6high-5n5", 1, "4377.71"),
        ("S_abs1n5_5_L3", None, "1708.51"),
    ],
)
def test_basic_optima(name, vehicles, optimum, formulation, engine):
    problem = load(name, vehicles=vehicles)
    assert proved_optimum(problem, engine=engine, formulation=formulation) == Fraction(optimum)


def test_fifty_customers():
    assert proved_optimum(benchmark("H3low-2n50")) == Fraction("4512.96")


@pytest.mark.parametrize("engine", ENGINES)
def test_two_threads_prove_the_same_optimum(engine):
    problem = benchmark("H3high-4n15", 3)
    assert proved_optimum(problem, engine=engine, threads=2) == Fraction("5705.16")


@pytest.mark.parametrize(("name", "optimum"), [("U_R", "1551.68"), ("R_R", "7219.63")])
def test_optima_with_many_small_vehicles_get_checked_proofs(public, name, optimum):
    result = solve(
        public / "skalnes-instances" / f"{name}_N10_Q8_T6.txt", proof=True, time_limit=600
    )
    assert (result.status, result.bound_checked) == ("optimal", True)
    assert result.cost == Fraction(optimum)
