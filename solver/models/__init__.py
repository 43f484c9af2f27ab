"""The Pyomo models. Each constraint is a named function that cites the paper's equation."""

import importlib
import sys
from types import ModuleType

_UNUSED = ("scipy.integrate", "scipy.stats")


def _import_pyomo() -> None:
    """Import Pyomo without the parts of SciPy that it would load in advance.

    They take a fifth of a small solve's time, and SciPy loads them on first use anyway.
    """
    importlib.import_module("scipy")
    absent = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        importlib.import_module("pyomo.common.dependencies")
    finally:
        for name in absent:
            del sys.modules[name]


_import_pyomo()
