import pytest

from irpbench.db import Store


@pytest.fixture
def db(tmp_path):
    return str(Store(tmp_path / "store.duckdb").path)
