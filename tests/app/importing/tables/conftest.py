import shutil

import pytest

from irpbench.db import Store
from irpbench.shipped.archive import read_archive
from irpbench.shipped.places import ARCHIVE


@pytest.fixture(scope="session")
def shipped_runs():
    return read_archive(ARCHIVE)


@pytest.fixture(scope="session")
def smallest(shipped_runs, tmp_path_factory):
    """The shipped results on five customers alone, which are quick to check again."""
    store = Store(tmp_path_factory.mktemp("smallest") / "store.duckdb")
    store.add_runs(run for run in shipped_runs if len(run.problem.instance.customers) == 5)
    return store.path


@pytest.fixture
def solved(smallest, tmp_path):
    return shutil.copy(smallest, tmp_path)
