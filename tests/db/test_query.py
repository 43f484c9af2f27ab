import pytest
from records import new_store

from irpbench.problem import InputError


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = new_store(tmp_path_factory.mktemp("query"))
    (store.path.parent / "private.csv").write_text("a\n1\n")
    return store


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM claims",
        "SELECT 1; DROP TABLE claims",
        "EXPLAIN ANALYZE DELETE FROM claims",
        "CREATE TEMP TABLE t AS SELECT 1",
        "COPY claims TO '{folder}/out.csv'",
        "ATTACH '{folder}/new.duckdb'",
        "SET enable_external_access = true",
        "FROM read_csv('{folder}/private.csv')",
        "FROM '{folder}/private.csv'",
        "FROM glob('{folder}/*')",
        "FROM enable_logging(storage = 'file', storage_path = '{folder}/log.csv')",
        "FROM query('DELETE FROM claims')",
        "CREATE TEMP TABLE t AS PIVOT claims ON vehicles",
        "WITH p AS (PIVOT claims ON vehicles) DELETE FROM claims",
        "WITH gone AS (DELETE FROM claims RETURNING *) PIVOT gone ON vehicles",
        "COPY (PIVOT claims ON vehicles) TO '{folder}/out.csv'",
        "PIVOT '{folder}/private.csv' ON a",
        "PIVOT claims ON vehicles; SELECT 1",
        "",
        "SELEC 1",
        "FROM no_such_table",
    ],
)
def test_a_query_changes_nothing_and_reaches_no_file(store, sql):
    folder = store.path.parent
    before = {file: file.read_bytes() for file in folder.iterdir()}
    with pytest.raises(InputError):
        store.query(sql.format(folder=folder))
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_rows_keep_their_order_and_every_column(store):
    table = store.query("SELECT line AS n, -line AS n FROM claims ORDER BY line DESC LIMIT 2; -- x")
    assert table.dicts() == [{"n": 941, "n_1": -941}, {"n": 940, "n_1": -940}]


def test_times_with_a_zone_can_be_fetched(store):
    [(moment,)] = store.query("SELECT TIMESTAMPTZ '2020-06-15 12:00:00+00'; -- x").rows
    assert moment.startswith("2020-06-1")


PIVOT = "PIVOT (FROM claims WHERE vehicles < 3) ON vehicles USING count(*) GROUP BY source"


@pytest.mark.parametrize(
    "sql",
    [
        PIVOT,
        f"-- é;\n{PIVOT}; -- x",
        f"SELECT * FROM ({PIVOT}) WHERE source <> 'é;';;",
        f"WITH p AS ({PIVOT}) SELECT *, now() FROM p",
        f"FROM ({PIVOT}) UNION FROM ({PIVOT})",
    ],
)
def test_a_pivot_is_a_query_wherever_it_stands(store, sql):
    [row] = store.query(sql).dicts()
    counts = store.query("SELECT count_if(vehicles = 1), count_if(vehicles = 2) FROM claims")
    assert ((row["1"], row["2"]),) == counts.rows


def test_a_pivot_can_be_described(store):
    assert [row[0] for row in store.query(f"DESCRIBE {PIVOT}").rows] == ["source", "1", "2"]
