import os
import subprocess
from pathlib import Path

import pytest
import toy_solver

from irpbench.db import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store.duckdb")


@pytest.fixture
def starts(tmp_path, monkeypatch):
    """The folder in which the toy solver leaves a file for each run that it begins."""
    folder = tmp_path / "starts"
    folder.mkdir()
    monkeypatch.setenv("TOY_STARTS", str(folder))
    return folder


@pytest.fixture
def launch(starts):
    """Start processes that can import the toy solver, and end them after the test."""
    children = []
    paths = [str(Path(toy_solver.__file__).parent), os.environ.get("PYTHONPATH")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}

    def start(command, **options):
        child = subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, text=True, **options
        )
        children.append(child)
        return child

    yield start
    for child in children:
        child.kill()
        child.wait()
        child.stdout.close()
