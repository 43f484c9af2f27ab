import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from irpbench.db import schema, store

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public():
    """The folder of other people's instances, plans and claims, which is read in place."""
    folder = os.environ.get("IRPBENCH_PUBLIC_DATA")
    if not folder:
        pytest.skip("IRPBENCH_PUBLIC_DATA does not name the folder of public data")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def cycles_are_rarely_searched_for():
    """As in the command. With every test loaded, the searches would take a seventh of the time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with Ctrl-C ignored, and their children would inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="session", autouse=True)
def new_stores_are_copied():
    """Building one takes most of a second, so a process does it once for each schema."""
    build, built = store._build, {}

    def copy(path):
        if (key := schema.migrations()) not in built:
            build(path)
            built[key] = path.read_bytes()
        path.write_bytes(built[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "_build", copy)
        yield
