import hashlib
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import duckdb
import pytest
from records import claim_of, run_of, shop

from irpbench.auditing import audit
from irpbench.db import Store, StoreError, schema
from irpbench.problem import DIMACS, InputError
from irpbench.problem.claim import Source

RELEASED = schema.migrations()


@pytest.fixture
def version_1(tmp_path):
    """A store as the first release wrote it. Its rows must never be regenerated."""
    path = tmp_path / "old.duckdb"
    with duckdb.connect(path) as connection:
        connection.execute(RELEASED[0])
        connection.execute((Path(__file__).parent / "version-1.sql").read_text(encoding="utf-8"))
    return path


def test_released_migrations_never_change():
    digests = [hashlib.sha256(script.encode()).hexdigest()[:16] for script in RELEASED[:4]]
    assert digests == [
        "148c948f7100427f",
        "143f34df44f524ec",
        "c923abf4519a663a",
        "30de181d209d4fcd",
    ]


def test_a_version_1_store_still_opens_and_takes_new_runs(version_1):
    store = Store(version_1)
    result = audit(store)
    assert [(row.verdict, row.cost) for row in result] == [("confirmed", 100), ("refuted", 93)]
    assert (result.plans, result.invalid_plans, result.warnings) == (3, 1, ())
    store.add_run(run_of(shop()))
    assert [run.status for run in store.runs()] == ["optimal", "feasible", "failed", "unknown"]
    assert store.runs()[1].cost == Fraction(301, 3)


def with_migration(monkeypatch, script):
    monkeypatch.setattr(schema, "migrations", lambda: (*RELEASED, script))


def test_an_old_store_is_migrated_for_writing_and_left_alone_for_reading(version_1, monkeypatch):
    with_migration(monkeypatch, "ALTER TABLE sources ADD COLUMN doi VARCHAR DEFAULT 'none'")
    before, sql = version_1.read_bytes(), "SELECT DISTINCT doi FROM sources"
    reader = Store(version_1, read_only=True)
    assert reader.query(sql).rows == (("none",),)
    assert reader.query("SELECT count(*) FROM best_known").rows == ((3,),)
    assert version_1.read_bytes() == before
    Store(version_1)
    with duckdb.connect(version_1) as connection:
        assert connection.execute(sql).fetchall() == [("none",)]


def test_a_failed_migration_leaves_the_old_version(version_1, monkeypatch):
    with_migration(monkeypatch, "DELETE FROM runs; SELECT error('disk full')")
    with pytest.raises(StoreError, match="disk full"):
        Store(version_1)
    monkeypatch.undo()
    assert len(Store(version_1).runs()) == 3


def test_a_version_1_store_learns_which_conventions_were_inferred(version_1):
    assert {claim.alternatives for claim in Store(version_1, read_only=True).claims()} == {()}
    store, other = Store(version_1), shop(capacity=Fraction(19, 2), convention=DIMACS)
    stated = claim_of(shop(), "100.00", source="new")
    inferred = replace(stated, alternatives=(other,))
    for claim, unchanged in ((inferred, 0), (stated, 1), (inferred, 1)):
        assert store.add_claims(Source("new"), [claim]).unchanged == unchanged
        assert store.claims()[-1] == claim


def test_a_query_on_an_old_store_is_read_only_too(version_1):
    reader = Store(version_1, read_only=True)
    assert reader.query("PIVOT runs ON status USING count(*) GROUP BY source").rows == (
        ("irpbench", 1, 1, 1),
    )
    with pytest.raises(InputError, match="read-only"):
        reader.query("WITH gone AS (DELETE FROM runs RETURNING *) SELECT count(*) FROM gone")
