"""A small file cannot ask for much work, and a check that is given up accuses nobody."""

import json
import lzma
from dataclasses import replace

import pytest
from proof_cases import CLOSING, ONE, finding, text_of, written
from solving import benchmark
from typer.testing import CliRunner

import irpbench
from irpbench.cli import app
from irpbench.problem import DIMACS, limits
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.proof import Unchecked
from irpbench.verify.proofs import sets


def endless_tree(problem, depth):
    """Each node looks at all sets, and none is closed."""
    n, p = len(problem.instance.customers), problem.instance.periods
    inner = {"branch": [1, "entries", "1" * p, "1" * n, 0]}
    return written(problem, [inner] * depth + [{}] * (depth + 1), 10**6, "sets")


def long_rows(problem, count):
    n, periods = len(problem.instance.customers), range(1, problem.instance.periods + 1)
    row = ["window", [[t, "01" * (n // 2), 2] for t in periods]]
    return written(problem, [{"rows": [row] * count}], 10**6)


@pytest.mark.parametrize(
    ("name", "lines"), [("H3low-1n10", endless_tree), ("H6low-1n30", long_rows)]
)
def test_work_is_limited_in_proportion_to_the_file(name, lines, monkeypatch):
    problem = replace(benchmark(name), convention=DIMACS)
    text = text_of(lines(problem, 100))
    spent = finding(problem, text).work
    monkeypatch.setattr(limits, "PROOF_WORK", 0)
    monkeypatch.setattr(limits, "PROOF_WORK_PER_SET", 0)
    monkeypatch.setattr(limits, "PROOF_WORK_PER_BYTE", spent // len(text) + 1)
    assert finding(problem, text).violations[0].rule == "shortfall"
    with pytest.raises(Unchecked, match=r"a\.proof: .* steps of work .* --no-work-limit"):
        finding(problem, lzma.compress(text))


def test_the_limit_can_be_lifted(tmp_path, monkeypatch):
    instance, proof = tmp_path / "one.json", tmp_path / "one.proof"
    instance.write_text(problem_to_json(ONE), encoding="utf-8")
    proof.write_bytes(text_of(written(ONE, [CLOSING], 10)))
    monkeypatch.setattr(limits, "PROOF_WORK", 0)
    monkeypatch.setattr(limits, "PROOF_WORK_PER_BYTE", 0)
    words = ["verify", str(instance), str(proof), "--json"]
    stopped, lifted = (CliRunner().invoke(app, words + more) for more in ([], ["--no-work-limit"]))
    assert (stopped.exit_code, lifted.exit_code) == (2, 0)
    assert json.loads(stopped.stdout)[0]["violations"][0]["rule"] == "unchecked"
    assert irpbench.check_proof(ONE, proof, work_limit=False).lower_bound == 10


def test_running_out_of_memory_leaves_a_proof_unchecked(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(sets, "Scan", exhausted)
    with pytest.raises(Unchecked, match=r"a\.proof: the proof is left unchecked: memory ran out"):
        finding(ONE, written(ONE, [{}], 10, "sets"))
