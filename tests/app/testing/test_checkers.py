import sys

import planted_checker
import pytest

from irpbench import InputError, check
from irpbench.problem.formats.text_instance import instance_to_dimacs
from irpbench.testing import Counterexample, assert_checker
from irpbench.testing.case import Case
from irpbench.testing.checkers import plan_file


def planted(fault):
    def accepts(problem, plan):
        text = plan_file(Case(problem, plan), as_json=False)
        return planted_checker.accepts(fault, instance_to_dimacs(problem.instance), text)

    return accepts


NOT_IN_TEXT = ["unknown-period", "transshipment"]


@pytest.mark.parametrize("fault", planted_checker.FAULTS)
def test_each_planted_fault_is_shrunk_to_one_customer(fault):
    with pytest.raises(Counterexample) as caught:
        assert_checker(planted(fault), skip_rules=NOT_IN_TEXT)
    assert len(caught.value.failure.case.problem.instance.customers) == 1


def test_a_sound_program_passes_and_is_shown_every_rule():
    words = [sys.executable, "-S", planted_checker.__file__, "none", "{instance}", "{plan}"]
    found = assert_checker(words, cases=80, time_limit=60)
    assert found.passed["accepted"] > 10 and len(found.passed) >= 7


def test_our_own_checker_passes_with_every_feature():
    switches = {"varying_demand": True, "decimals": True, "supplier_capacity": True}
    assert assert_checker(check, features="all", cases=100, **switches).cases == 100


def test_a_rule_that_a_checker_need_not_know_is_not_shown():
    def lenient(problem, plan):
        return {v.rule for v in check(problem, plan).violations} <= {"overload"}

    with pytest.raises(Counterexample, match="accepts this plan, which breaks overload"):
        assert_checker(lenient)
    assert_checker(lenient, skip_rules=["overload"], cases=60)
    with pytest.raises(InputError, match="is not a rule"):
        assert_checker(lenient, skip_rules=["overlode"])


def test_an_exception_is_a_rejection_and_none_is_no_answer():
    with pytest.raises(Counterexample, match=r"(?s)rejects this plan.*ZeroDivisionError"):
        assert_checker(lambda problem, plan: 1 / 0)
    with pytest.raises(InputError, match="returned None"):
        assert_checker(lambda problem, plan: None)
