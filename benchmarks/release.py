"""One timed solve by another installation of irpbench, such as an earlier release.

`exact.py --against PYTHON` runs this file with that interpreter, so it uses only released names.
"""

import json
import subprocess
import sys
from dataclasses import replace

import irpbench
from irpbench.problem import Problem, generate
from irpbench.problem.formats.json_problem import problem_from_json, problem_to_json


def solved_by(python: str, problem: Problem, limit: float) -> dict[str, object]:
    command = [python, __file__, str(limit)]
    text = problem_to_json(problem)
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True)
    return dict(json.loads(done.stdout))


def solve(problem: Problem, limit: float) -> "irpbench.Result":
    """With a proof, if this installation has them for the problem."""
    try:
        return irpbench.solve(problem, time_limit=limit, proof=True)
    except irpbench.IrpbenchError:
        return irpbench.solve(problem, time_limit=limit)


def main() -> None:
    problem = problem_from_json(sys.stdin.read())
    small = replace(generate(3, 3, "low", 1), capacities=problem.instance.capacities)
    solve(replace(problem, instance=small), 5.0)  # what is imported on first use is not timed
    result = solve(problem, float(sys.argv[1]))
    facts = {
        "optimal": result.status == "optimal",
        "seconds": result.seconds,
        "cost": None if result.cost is None else float(result.cost),
        "bound": result.lower_bound,
        "formulation": result.formulation,
        "nodes": int(result.run.outcome.statistics.get("nodes", 0)),
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main()
