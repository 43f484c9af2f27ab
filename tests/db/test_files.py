import duckdb
import pytest
from records import new_store, run_of, shop, tamper

from irpbench.db import Store, StoreError


def foreign(folder):
    with duckdb.connect(folder / "other.duckdb") as connection:
        connection.execute("CREATE TABLE runs (distance INTEGER)")
    return folder / "other.duckdb"


def newer(folder):
    store = new_store(folder)
    tamper(store, "INSERT INTO irpbench_schema VALUES (99)")
    return store.path


def read_only(folder):
    path = new_store(folder).path
    path.chmod(0o444)
    return path


def truncated(folder):
    path = new_store(folder).path
    path.write_bytes(path.read_bytes()[:20_000])
    return path


def holding(data):
    def make(folder):
        (folder / "data.csv").write_bytes(data)
        return folder / "data.csv"

    return make


def orphaned_log(folder):
    (folder / "gone.duckdb.wal").write_bytes(b"log")
    return folder / "gone.duckdb"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (foreign, "not an irpbench store"),
        (newer, "newer irpbench"),
        (read_only, "read-only"),
        (truncated, "cannot read"),
        (holding(b"a,b\n1,2\n"), "not a DuckDB file"),
        (holding(b""), "not a DuckDB file"),
        (orphaned_log, "log of a store"),
        (lambda folder: folder, "not a file"),
    ],
)
def test_an_unusable_store_is_refused_and_left_alone(tmp_path, make, cause):
    path = make(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(StoreError, match=cause):
        Store(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_read_only_store_can_be_read(tmp_path):
    store = Store(read_only(tmp_path), read_only=True)
    assert len(store.sources()) == 1
    with pytest.raises(StoreError, match="read-only"):
        store.add_run(run_of(shop()))


def test_reading_creates_nothing(tmp_path):
    with pytest.raises(StoreError, match="there is no store"):
        Store(tmp_path / "typo.duckdb", read_only=True)
    assert not list(tmp_path.iterdir())
