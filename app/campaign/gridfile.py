"""A campaign written down in TOML. docs/campaigns.md describes the keys."""

import difflib
import glob
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from irpbench.campaign.grid import Grid, benchmark_names
from irpbench.external.solver import Solver
from irpbench.loading.options import ProblemOptions, parse_variant_options
from irpbench.problem import Convention, InputError, Settings
from irpbench.problem.formats.decoding import read_text
from irpbench.problem.record import OWN_SOURCE

_SETTINGS = {field.name: get_type_hints(Settings)[field.name] for field in fields(Settings)}
_SETTINGS["seeds"] = int
_SWITCHES = {"proofs": "proofs", "from_best": "from_best", "from-best": "from_best"}
_PARTS = ("name", "instances", "vehicles", "convention", "variants", "solvers", *_SWITCHES)
_PROBLEMS = (*_PARTS, "settings")


class _SolverTable(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    command: str | list[str] | None = None
    version: str | int | None = None
    grace: float = 0.0


def read_grid(path: str | Path) -> Grid:
    """Read a campaign from a TOML file. Relative paths in it start at that file's folder."""
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}", str(path)) from None
    return _GridReader(Path(path), text).grid(document)


class _GridReader:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text

    def grid(self, document: dict[str, Any]) -> Grid:
        grid = Grid((), name=self._path.stem)
        shared = {key: value for key, value in document.items() if key not in _PROBLEMS}
        with self._at("settings"):
            tables = _values(document.get("settings", {}), dict[str, Any])
        settings = [found for table in tables for found in self._settings(shared | table)]
        if "instances" not in document:
            raise InputError('needs instances, as in instances = ["H3low-?n5"]', str(self._path))
        # What a variant states wins over the fleet and convention given for all.
        for key in _PARTS:
            if key in document:
                with self._at(key):
                    grid = self._with(grid, key, document[key])
        return replace(grid, settings=settings)

    def _with(self, grid: Grid, key: str, value: object) -> Grid:
        if key == "name":
            return replace(grid, name=msgspec.convert(value, str))
        if key in _SWITCHES:
            switch: dict[str, Any] = {_SWITCHES[key]: msgspec.convert(value, bool)}
            return replace(grid, **switch)
        if key == "solvers":
            return replace(grid, solvers=list(map(self._solver, _values(value, dict[str, Any]))))
        if key == "vehicles":
            return grid.with_vehicles(*_values(value, int))
        texts = _values(value, str)
        if key == "instances":
            return replace(grid, instances=[self._located(text) for text in texts])
        if key == "variants":
            return grid.with_options(*map(parse_variant_options, texts))
        return grid.with_options(*(ProblemOptions(convention=Convention.named(t)) for t in texts))

    def _solver(self, keys: dict[str, Any]) -> Solver | None:
        for key in keys.keys() - {"name"}:
            if key.replace("-", "_") in (*_PROBLEMS, *_SETTINGS):
                raise InputError(
                    f"{key} belongs at the top of the file, above the first [[solvers]]"
                )
        if isinstance(keys.get("version"), float):
            raise InputError('put the version in quotes, as in version = "1.10"')
        table = msgspec.convert(keys, _SolverTable)
        if table.command is None:
            if table.name != OWN_SOURCE:
                raise InputError(f"{table.name} needs a command")
            return None
        version = None if table.version is None else str(table.version)
        try:
            return Solver(table.name, table.command, version, self._path.parent, table.grace)
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None

    def _located(self, pattern: str) -> str | Path:
        beside = self._path.parent / pattern
        if benchmark_names(pattern):
            return pattern
        if os.path.lexists(beside):
            return beside
        if set(pattern) & set("*?["):
            return str(Path(glob.escape(str(self._path.parent))) / pattern)
        return beside if beside.suffix else pattern

    def _settings(self, table: dict[str, Any]) -> list[Settings]:
        grid = Grid(())
        for key, value in table.items():
            with self._at(key):
                name = key.replace("-", "_")
                if name not in _SETTINGS:
                    raise InputError(_unknown(name))
                values = _values(value, _SETTINGS[name])
                grid = grid.with_setting("seed" if name == "seeds" else name, *values)
        return list(grid.settings)

    @contextmanager
    def _at(self, key: str) -> Iterator[None]:
        """Give a fault the key's name, and its line if the key stands in one place only."""
        try:
            yield
        except (InputError, msgspec.ValidationError) as error:
            stated = re.compile(rf"\s*(\[+\s*)?{re.escape(key)}\s*[=\]]")
            lines = [i for i, line in enumerate(self._text.split("\n"), 1) if stated.match(line)]
            line = lines[0] if len(lines) == 1 else None
            raise InputError(f"{key}: {error}", str(self._path), line) from None


def _values(value: object, kind: Any) -> list[Any]:
    """One value or a list of them, each of the given type."""
    if value == []:
        raise InputError("the list is empty")
    return [msgspec.convert(item, kind) for item in (value if isinstance(value, list) else [value])]


def _unknown(key: str) -> str:
    if key in _PROBLEMS:
        return "this key belongs at the top of the file, above the first [[settings]]"
    known = (*_PROBLEMS, *_SETTINGS)
    if nearest := difflib.get_close_matches(key[:40], known, n=1, cutoff=0.75):
        return f"unknown key; did you mean {nearest[0]}?"
    return f"unknown key; choose from {', '.join(known)}"
