"""Files as the releases wrote them. They must never be regenerated."""

import lzma
from pathlib import Path

import duckdb
import pytest
from records import checked, delivery, new_store, shop

from irpbench.comparing import comparable, compare
from irpbench.db import Store
from irpbench.importing.stores import import_store

DATA = Path(__file__).parents[1] / "data"
FILES = {1: "interrupted-0.1.0.duckdb.xz", 4: "store-schema-4.duckdb.xz"}


def released(folder, version):
    path = folder / "old.duckdb"
    path.write_bytes(lzma.decompress((DATA / FILES[version]).read_bytes()))
    return path


def cells(path):
    """Each column of each table, read without irpbench."""
    with duckdb.connect(path, read_only=True) as connection:
        found = {}
        names = "SELECT schema_name || '.' || table_name FROM duckdb_tables()"
        for (table,) in connection.execute(names).fetchall():
            rows = connection.execute(f"FROM {table} ORDER BY rowid").fetchall()
            for i, (column, *_) in enumerate(connection.description):
                found[table, column] = [row[i] for row in rows]
        return found


@pytest.mark.parametrize("version", FILES)
def test_migration_keeps_every_cell(tmp_path, version):
    path = released(tmp_path, version)
    before = cells(path)
    assert before.pop(("main.irpbench_schema", "version"))[-1] == version
    Store(path)
    after = cells(path)
    assert {key: after[key] for key in before} == before
    assert after["main.runs", "made_here"] == [o == "local" for o in before["main.runs", "origin"]]


def test_a_version_4_store_reads_the_same_before_and_after_migration(tmp_path):
    path = released(tmp_path, 4)
    old = Store(path, read_only=True).contents()
    store = Store(path)
    assert store.contents() == old
    assert [(run.origin, run.status, run.cost, run.external) for run in old.runs] == [
        ("local", "optimal", 100, None),
        ("imported", "feasible", 101, None),
        ("shipped", "feasible", 100, None),
        ("local", "failed", None, None),
    ]
    assert store.finished_tasks() == {"a"}
    assert len(store.proof_file(old.proofs[0].digest)) == old.proofs[0].size
    assert store.add_plans([checked(shop(), delivery(7))]) == 0


@pytest.mark.parametrize("version", FILES)
def test_it_is_compared_as_it_will_be_after_migration_and_is_left_as_it_is(tmp_path, version):
    path = released(tmp_path, version)
    before, names = path.read_bytes(), [contender.name for contender in comparable(path)]
    found = compare(path, names, union=True).table("instances")
    assert path.read_bytes() == before
    assert any(row["mean"] for row in found)
    assert compare(Store(path), names, union=True).table("instances") == found


def test_a_version_4_store_can_be_merged(tmp_path):
    done = import_store(new_store(tmp_path), released(tmp_path, 4))
    assert (done.runs, done.plans, done.claims, done.proofs, done.refusals) == (4, 3, 1, 1, ())
