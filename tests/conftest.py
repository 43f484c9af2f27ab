import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
