from hypothesis import given, settings
from hypothesis import strategies as st
from neighbours import cost_there, neighbours
from records import checked
from strategies import solved_problems

from irpbench.verify import check
from irpbench.verify.claims.evidence import Evidence


@settings(max_examples=60)
@given(st.data())
def test_a_plan_counts_exactly_where_the_checker_accepts_it_at_its_cost_there(data):
    start, plan = data.draw(solved_problems(variants=True))
    problems = data.draw(neighbours(start, 8))
    stored = checked(data.draw(st.sampled_from(problems)), plan)
    evidence = Evidence([stored], [])
    for problem in problems:
        witness = evidence.witness(problem)
        if problem.fingerprint == stored.problem.fingerprint and not stored.check.valid:
            assert witness is None
            continue
        assert (witness and witness.cost) == cost_there(problem, plan)
        if witness:
            found = check(problem, witness.record.plan)
            assert (found.valid, found.breakdown) == (True, witness.record.check.breakdown)
            assert evidence.witnesses(problem) == evidence.witnesses(problem, witness.cost)
            assert evidence.witnesses(problem, witness.cost - 1) == []
