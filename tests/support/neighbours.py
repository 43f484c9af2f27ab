"""A Hypothesis strategy for problems that differ in their fleet and variant alone."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st
from strategies import variants_for

from irpbench.problem import Problem, Variant
from irpbench.verify import check

HALF = Fraction(1, 2)


@st.composite
def neighbours(draw, start, count):
    """Problems on one network, each with the fleet or one feature changed from an earlier one."""
    found = [start]
    for _ in range(count):
        base = draw(st.sampled_from(found))
        instance, variant = base.instance, base.variant
        other = draw(variants_for(instance, 8))
        name = draw(st.sampled_from(["fleet", *Variant.__dataclass_fields__]))
        if name == "fleet":
            sizes = [size + more for size in instance.capacities for more in (0, 2, -HALF)]
            most = max(2, start.instance.vehicles)
            fleet = draw(st.lists(st.sampled_from(sizes), min_size=1, max_size=most))
            instance = replace(instance, capacities=tuple(max(1, size) for size in fleet))
        else:
            value = getattr(other, name)
            value = getattr(Variant(), name) if value == getattr(variant, name) else value
            variant = replace(variant, **{name: value})
        found.append(Problem(instance, variant))
    return found


def cost_there(problem, plan):
    """What the checker says that the plan costs, under some numbering of its vehicles."""
    used = sorted({route.vehicle for route in plan.routes})
    for numbers in permutations(range(1, problem.instance.vehicles + 1), len(used)):
        routes = [replace(r, vehicle=numbers[used.index(r.vehicle)]) for r in plan.routes]
        if (found := check(problem, replace(plan, routes=routes))).valid:
            return found.cost
    return None
