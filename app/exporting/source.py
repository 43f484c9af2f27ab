"""The part of irpbench's own source that a script needs, found by following its imports."""

import ast
from collections.abc import Iterator
from importlib.util import find_spec, resolve_name
from pathlib import Path

_PACKAGE = "irpbench"


def needed_by(script: bytes) -> dict[str, bytes]:
    """Each module that it may import, at once or later, unchanged and under its path.

    A package's `__init__.py` is left empty unless a name is taken from it.
    """
    files: dict[str, bytes] = {}
    waiting, seen = list(_imports(script, "")), set()
    while waiting:
        if (module := waiting.pop()) in seen or (file := _file(module)) is None:
            continue
        seen.add(module)
        parts, is_package = module.split("."), file.name == "__init__.py"
        source = file.read_bytes()
        files["/".join(parts) + ("/__init__.py" if is_package else ".py")] = source
        for depth in range(1, len(parts)):
            files.setdefault("/".join([*parts[:depth], "__init__.py"]), b"")
        waiting += _imports(source, module if is_package else module.rpartition(".")[0])
    return dict(sorted(files.items()))


def _imports(source: bytes, package: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            inner = (f"{base}.{alias.name}" for alias in node.names)
            yield from (name if _file(name) else base for name in inner)


def _file(module: str) -> Path | None:
    """None for other people's modules, and for a name that is no module."""
    if module.partition(".")[0] != _PACKAGE:
        return None
    try:
        spec = find_spec(module)
    except ModuleNotFoundError:
        return None
    return Path(spec.origin) if spec and spec.origin else None
