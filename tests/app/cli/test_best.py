import json

from records import checked, claim_of, new_store, run_of, shop
from samples import irpbench

from irpbench.problem.claim import Source


def test_best_shows_both_bounds_rounded_outwards_and_can_keep_to_open_problems(tmp_path):
    store, problem, solved = new_store(tmp_path), shop("100.004"), shop("50")
    store.add_claims(Source("lab-a"), [claim_of(problem, "100.00", "99.00")])
    store.add_plans([checked(problem), checked(solved)])
    store.add_runs([run_of(problem, bound=90.009), run_of(solved, bound=50.0)])
    words = "best", "shop", "--open", "--db", store.path
    [line] = irpbench(*words).stdout.splitlines()[2:]
    assert " ".join(line.split()) == (
        "shop 1 paper 100.01 yes 90.00 not checked 10.00 feasible "
        "99.00 published, unchecked 1.01 lab-a lab-a, lab-b"
    )
    [row] = json.loads(irpbench(*words, "--json").stdout)
    assert (row["best_bound"], row["best_bound_holders"]) == (99, ["lab-a"])
    [row] = json.loads(irpbench("best", "shop", "--json", "--db", store.path).stdout)[1:]
    assert row["best_bound_trust"] == "a solver's word here"
