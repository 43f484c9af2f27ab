"""The archive in the package bears out what docs/findings.md says of it."""

import csv
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import irpbench
from irpbench.db import Contents
from irpbench.loading.options import parse_variant_options
from irpbench.problem.appendix import appendix
from irpbench.shipped.archive import read_archive
from irpbench.shipped.choice import is_final
from irpbench.shipped.places import ARCHIVE, proof_folder
from irpbench.shipped.proofs import MOST_BYTES, offered_proofs, packed_runs
from irpbench.verify.claims.evidence import meets
from irpbench.verify.claims.knowledge import Knowledge

FINDINGS = Path(__file__).parents[2] / "docs" / "findings.md"


def customers(offer):
    return len(offer.problem.instance.customers)


@pytest.fixture(scope="module")
def runs():
    return read_archive(ARCHIVE)


def test_the_documented_verdicts_are_those_of_the_shipped_results(tmp_path):
    store = irpbench.Store(tmp_path / "shipped.duckdb")
    irpbench.import_shipped(store)
    audit = irpbench.audit(store)
    table = re.findall(r"^\| `(\w+)` (?:\| \d+ ){3}\| (\d+) \|$", FINDINGS.read_text("utf-8"), re.M)
    assert Counter(row.verdict for row in audit) == +Counter({v: int(n) for v, n in table})
    assert not audit.faults
    assert all(row.bound is not None for row in audit)
    without_plan = [row for row in audit if row.cost is None]
    assert {row.label for row in without_plan} == {"H6low-5n5", "H6high-5n5"}
    assert all(row.bound.infeasible for row in without_plan)


def test_every_shipped_bound_has_passed_the_proof_checker(runs):
    bounded = [r for r in runs if r.outcome.lower_bound is not None or r.status == "infeasible"]
    assert len(bounded) >= 940
    assert all(run.proof_digest and run.proof_size for run in bounded)


def test_the_shipped_proofs_are_those_that_the_archive_names(runs):
    offers = list(offered_proofs(ARCHIVE, runs))
    assert len(offers) == len(list(proof_folder(ARCHIVE).iterdir()))
    assert sum(len(offer.proof.data) for offer in offers) <= MOST_BYTES
    assert max(customers(o) for o in offers if o.proof.relaxation == "sets") <= 25
    optima = {claim.problem.fingerprint for claim in appendix() if claim.optimal}
    confirming = sum(run.problem.fingerprint in optima for run in packed_runs(ARCHIVE, runs))
    assert f"{len(offers)} small proofs, {confirming} of" in FINDINGS.read_text("utf-8")
    final = {run.proof_digest for run in runs if is_final(run)}
    assert all(o.proof.digest in final or o.proof.relaxation == "routes" for o in offers)
    for offer in [o for o in offers if o.proof.digest in final and customers(o) != 25][::40]:
        finding = irpbench.check_proof(offer.problem, offer.proof)
        assert finding.optimal or finding.infeasible


def test_the_list_of_variants_agrees_with_the_shipped_results_and_the_findings(runs):
    with FINDINGS.with_name("variants.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    evidence = Knowledge(Contents.of(runs)).evidence
    for row in rows:
        options = parse_variant_options(f"--vehicles {row['vehicles']} {row['options']}")
        cost = evidence.witness(problem := options.load(row["label"])).cost
        assert Fraction(row["cost"]) == cost
        proved = any(meets(bound, cost) for bound in evidence.bounds(problem))
        assert row["status"] == ("optimal" if proved else "feasible")
    proved = Counter(row["class"] for row in rows if row["status"] == "optimal")
    for name, count in Counter(row["class"] for row in rows).items():
        assert f"| `{name}` | {count} | {proved[name]} |" in FINDINGS.read_text("utf-8")


def test_the_list_of_records_agrees_with_the_shipped_results(runs):
    with FINDINGS.with_name("records.csv").open(encoding="utf-8") as file:
        records = list(csv.DictReader(file))
    assert records
    evidence = Knowledge(Contents.of(runs)).evidence
    for row in records:
        problem = irpbench.load(
            row["label"], vehicles=int(row["vehicles"]), convention=row["convention"]
        )
        cost = evidence.witness(problem).cost
        assert Fraction(row["cost"]) == cost
        assert int(row["proved"]) == any(meets(bound, cost) for bound in evidence.bounds(problem))
