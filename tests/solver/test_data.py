from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from irpbench.problem import Customer, Instance, Supplier
from irpbench.solver.data import travel_costs
from irpbench.verify import distance


def instance(*points):
    customers = [Customer(0, 1, (1,), 0)] * (len(points) - 1)
    return Instance(Supplier(9, (0,), 0), customers, (9,), points)


def test_a_distance_a_hair_from_a_half_is_rounded_exactly():
    half, hair = Fraction(5, 2), Fraction(1, 10**20)
    costs = travel_costs(instance((0, 0), (half - hair, 0), (half, 0), (Fraction(3, 2), 2)))
    assert costs[0].tolist() == [0, 2, 3, 3]


@given(
    st.lists(st.tuples(*[st.fractions(-50, 50, max_denominator=10)] * 2), min_size=2, max_size=5)
)
def test_the_solver_and_the_checker_agree_on_distances(points):
    network, vertices = instance(*points), range(len(points))
    expected = [[distance(network, i, j) for j in vertices] for i in vertices]
    assert travel_costs(network).tolist() == expected
