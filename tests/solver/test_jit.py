"""Each `start` imports a small package of kernels anew, as a new process would."""

import errno
import importlib
import sys

import pytest
from numba.core import caching, config

from irpbench.solver import jit

SOURCES = {
    "__init__": "",
    "numbers": """
import numpy as np
from typing import NamedTuple
STEP = 1
LATE = 10
TABLE = np.array([100])
class Pair(NamedTuple):
    left: int
    right: int
""",
    "inner": """
from irpbench.solver.jit import kernel
from toy.numbers import STEP
@kernel
def step(x):
    "One step."
    return x + STEP
@kernel
def apart(x):
    return -x
""",
    "outer": """
from irpbench.solver.jit import kernel
from toy import numbers
from toy.inner import step
@kernel
def total(pair):
    return step(pair.left) + numbers.LATE + numbers.TABLE[0]
""",
}


class Toy:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, text in SOURCES.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def start(self):
        """What `total` returns, and the kernels that had to be compiled."""
        self.forget()
        importlib.invalidate_caches()
        inner, outer = (importlib.import_module(f"toy.{name}") for name in ("inner", "outer"))
        value = outer.total(outer.numbers.Pair(left=1000, right=2000))
        assert inner.apart(1) == -1
        kernels = (inner.apart, inner.step, outer.total)
        return value, " ".join(k.__name__ for k in kernels if k.stats.cache_misses)

    def files(self):
        return sorted(self.folder.glob("__pycache__/*"))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    package = Toy(tmp_path / "toy")
    yield package
    package.forget()


def test_an_edit_in_any_file_compiles_the_kernels_that_it_changes_and_no_others(toy):
    assert toy.start() == (1111, "apart step total")
    for edit, value, compiled in [
        (("inner", '"One step."', '"A step."  # moved\n'), 1111, ""),
        (("numbers", "STEP = 1", "UNUSED = 5\nSTEP = 1"), 1111, ""),
        (("numbers", "STEP = 1", "STEP = 2"), 1112, "step total"),
        (("inner", "x + STEP", "x - STEP"), 1108, "step total"),
        (("numbers", "LATE = 10", "LATE = 20"), 1118, "total"),
        (("numbers", "[100]", "[200]"), 1218, "total"),
    ]:
        toy.edit(*edit)
        assert toy.start() == (value, compiled)
        assert len(toy.files()) == 3
    toy.edit("numbers", "left: int\n    right: int", "right: int\n    left: int")
    assert toy.start() == (1218, "total")


def test_damaged_files_are_replaced(toy):
    toy.start()
    emptied, cut, flipped = toy.files()
    emptied.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:500])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 4] ^= 1
    flipped.write_bytes(content)
    assert toy.start() == (1111, "apart step total")
    assert toy.start() == (1111, "")


def test_a_full_disk_neither_stops_a_kernel_nor_revives_its_old_version(toy, monkeypatch):
    def full(path, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    toy.start()
    toy.edit("numbers", "LATE = 10", "LATE = 20")
    monkeypatch.setattr(jit, "replace_file", full)
    assert toy.start() == toy.start() == (1121, "total")


def test_kernels_run_where_no_folder_can_be_written(toy, monkeypatch):
    def refuse(locator):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert toy.start() == (1111, "apart step total")
    assert toy.files() == []


def test_files_of_kernels_that_are_gone_are_deleted(toy):
    tail = f"{'0' * 16}.{'0' * 16}.nbc"
    gone = [f"inner.old.cpython-311.{tail}", f"old.step.cpython-311.{tail}"]
    gone += ["inner.step-4.py311.nbi", "inner.step-4.py311.1.nbc"]
    kept = [f"inner.step.cpython-27.{tail}", "inner.cpython-27.pyc"]
    (toy.folder / "__pycache__").mkdir()
    for name in gone + kept:
        (toy.folder / "__pycache__" / name).touch()
    toy.start()
    assert {path.name for path in toy.files()} & {*gone, *kept} == set(kept)
