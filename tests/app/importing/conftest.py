import shutil

import pytest

from irpbench.db import Store


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("empty") / "store.duckdb").path


@pytest.fixture
def db(empty_store, tmp_path):
    return shutil.copy(empty_store, tmp_path)
