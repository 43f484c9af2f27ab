"""Loads groups of kernels from the cache, or else shares their compilation among processes."""

import gc
import os
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numba
from numba.core import event

from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.compiling.samples import GROUPS, groups_for
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.jit import NotCachedError, only_from_cache

_EVENTS: Any = event
_loaded: set[str] = set()


def load_for_run(incumbent: Incumbent, clock: Clock, relaxation: str | None) -> None:
    """Load what the heuristic and a relaxation need. The clock stands still, but heeds Ctrl-C."""
    seconds = clock.elapsed

    def report(share: float) -> None:
        if clock.interrupted:
            raise OutOfTimeError
        incumbent.announce(seconds, "compiling the solver, which is needed only once", share)

    with clock.paused():
        load_kernels(groups_for(incumbent.data, relaxation), report)


def load_kernels(names: Collection[str], report: Callable[[float], None] = lambda _: None) -> None:
    """Make these groups ready to call. While some are compiled, `report` is told the share that is
    done, and may raise an error to stop that."""
    missing = [name for name in GROUPS if name in names and not _load_cached(name)]
    counts, total = Counter[str](), sum(GROUPS[name].functions for name in missing)

    def show() -> None:
        report(sum(min(counts[name], GROUPS[name].functions) for name in missing) / total)

    if len(missing) > 1 and (cores := vars(numba.config)["NUMBA_DEFAULT_NUM_THREADS"]) > 1:
        _compile_elsewhere(missing, cores, counts, show)
    for name in missing:  # with whatever another process has failed to leave in the cache

        def count(name: str = name) -> None:
            counts[name] += 1
            show()

        compile_group(name, count)


def compile_group(name: str, after_each_function: Callable[[], None]) -> None:
    """Load or compile a group in this process."""

    class Listener(_EVENTS.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None: ...

        def on_end(self, _: object) -> None:
            after_each_function()

    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and collecting them slows it
    try:
        with _EVENTS.install_listener("numba:compile", Listener()):
            GROUPS[name].sample()
    finally:
        if collecting:
            gc.enable()
    _loaded.add(name)


def _load_cached(name: str) -> bool:
    try:
        if name not in _loaded:
            with only_from_cache():
                compile_group(name, lambda: None)
    except NotCachedError:
        return False
    return True


def _compile_elsewhere(
    names: list[str], cores: int, counts: Counter[str], show: Callable[[], None]
) -> None:
    """Compile each group in a process of its own, and count its functions."""
    stopped = threading.Event()
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}

    def follow(name: str) -> None:
        words = [sys.executable, "-P", "-m", "irpbench.solver.compiling", name]
        streams: Any = dict.fromkeys(("stdin", "stderr"), subprocess.DEVNULL)
        with subprocess.Popen(words, stdout=subprocess.PIPE, env=environment, **streams) as child:
            for _ in child.stdout or ():
                counts[name] += 1
                if stopped.is_set():
                    child.kill()

    pool = ThreadPoolExecutor(cores)
    try:
        children = [pool.submit(follow, name) for name in names]
        while wait(children, timeout=0.2).not_done:
            show()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
