"""How the solver's kernels are compiled, and kept on disk between runs.

numba's own cache watches only the file that defines a kernel, writes its index before its data,
and trusts what it reads. Here numba only chooses the folder and packs the machine code. Each file
is named after all that went into that code, and begins with a checksum.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from enum import EnumMeta
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, config, serialize

from irpbench.problem.formats.replacing import replace_file

F = TypeVar("F", bound=Callable[..., Any])

_NUMBA: Any = numba
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
_LOOSE = {"reassoc", "contract", "nnan", "nsz"}
_CHECKSUM_BYTES = 32
_FILE_NAME = re.compile(r"(\w+)\.(\w+)\.([\w-]+)\.([0-9a-f]{16})\.[0-9a-f]{16}\.nbc")
_only_from_cache = ContextVar("only_from_cache", default=False)


class NotCachedError(Exception):
    """A kernel would have to be compiled, and could then be kept on disk."""


@contextmanager
def only_from_cache() -> Iterator[None]:
    """Raise `NotCachedError` in place of compiling a kernel that another process could compile."""
    token = _only_from_cache.set(True)
    try:
        yield
    finally:
        _only_from_cache.reset(token)


def compiled(function: F, **options: Any) -> F:
    """Compile with `numba.njit(**options)`: once, and not for each constant that is passed."""
    dispatcher = _NUMBA.njit(no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    template, plain = dispatcher.get_call_template, _NUMBA.types.unliteral
    dispatcher.get_call_template = lambda types, named: template(tuple(map(plain, types)), named)
    return cast(F, dispatcher)


def cached(function: F, **options: Any) -> F:
    """Compile a module's function, free of the interpreter lock, and keep the result on disk."""
    dispatcher: Any = compiled(function, nogil=True, **options)
    dispatcher._cache = _Cache(dispatcher)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile a function of plain arrays."""
    return cached(function)


def lean_kernel(function: F) -> F:
    """Compile a function that allocates nothing, without the counting of references."""
    return cached(function, _nrt=False)


def inlined(function: F) -> F:
    """Make a short function part of each kernel that calls it."""
    return cast(F, _NUMBA.njit(inline="always")(function))


def loose_kernel(function: F) -> F:
    """Compile a function of finite numbers whose sums may be taken in any order."""
    return cached(function, fastmath=_LOOSE)


def lean_loose_kernel(function: F) -> F:
    """Compile a function that is both."""
    return cached(function, _nrt=False, fastmath=_LOOSE)


class _Cache(caching.NullCache):
    """One file for each signature and processor. Whatever fails here only costs a compilation."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            path = self._path(sig, target_context.codegen())
        except (OSError, RuntimeError):  # no folder can be written
            return None
        with suppress(Exception):
            stored = path.read_bytes()
            checksum, packed = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(packed).digest():  # damaged machine code would crash
                return self._packer.rebuild(target_context, pickle.loads(packed))
        if _only_from_cache.get():
            raise NotCachedError(path.name)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(OSError, RuntimeError):  # the second means that no folder can be written
            if self._packer.check_cachable(cres):
                path = self._path(sig, cres.codegen)
                packed = cast(Any, serialize).dumps(self._packer.reduce(cres))
                replace_file(path, hashlib.sha256(packed).digest() + packed)
                _sweep(path, self._dispatcher.py_func)

    @cached_property
    def _packer(self) -> Any:
        return cast(Any, caching).CompileResultCacheImpl(self._dispatcher.py_func)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._dispatcher.py_func
        parts = (
            Path(function.__code__.co_filename).stem,
            function.__name__,
            sys.implementation.cache_tag,
            _fingerprint(self._dispatcher),
            _digest([[_spelled(argument) for argument in signature], codegen.magic_tuple()]),
        )
        return Path(self._packer.locator.get_cache_path(), ".".join(parts) + ".nbc")


def _sweep(new: Path, function: Any) -> None:
    """Delete a kernel's older versions, those of kernels that are gone, and numba's own files."""
    module, name, python, version = new.name.split(".")[:4]
    source = Path(function.__code__.co_filename)
    for path in new.parent.glob("*.nb[ic]"):
        match = _FILE_NAME.fullmatch(path.name)
        if match is None:
            obsolete = True
        elif match[1] != module:
            obsolete = not source.with_stem(match[1]).exists()
        elif match[2] != name:
            obsolete = match[2] not in function.__globals__
        else:
            obsolete = match[3] == python and match[4] != version
        if obsolete:
            path.unlink(missing_ok=True)


def _fingerprint(dispatcher: Any) -> str:
    """A digest of a kernel and all that it uses, in any file. Comments and lines don't count.

    It follows names, so it cannot see the body of a `numba.extending.overload`.
    """
    settings = [getattr(config, name) for name in ("BOUNDSCHECK", "OPT")]
    digests, reached = [repr([_NUMBA.__version__, np.__version__, settings])], [dispatcher]
    for function in reached:
        digest, callees = _definition(function)
        digests.append(digest)
        reached += [callee for callee in callees if callee not in reached]
    return _digest(digests)


@cache
def _definition(made: Any) -> tuple[str, list[Any]]:
    """A digest of one function and its constants, and the functions of ours that it names."""
    function = getattr(made, "__wrapped__", made)
    names = sorted(set(_names(function.__code__)))
    callees: list[Any] = []

    def describe(value: Any, within: tuple[ModuleType, ...] = ()) -> object:
        if _is_ours(value):
            callees.extend([] if value in callees else [value])
            return value.__module__, value.__qualname__
        if isinstance(value, ModuleType):
            if value in within or value.__name__.partition(".")[0] in _LIBRARIES:
                return value.__name__
            members = vars(value)
            return [(n, describe(members[n], (*within, value))) for n in names if n in members]
        if isinstance(value, CodeType):
            constants = [
                None if isinstance(constant, str) and constant == function.__doc__ else constant
                for constant in value.co_consts
            ]
            arguments = value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]
            return value.co_code, value.co_names, arguments, describe(constants)
        if isinstance(value, np.ndarray):
            return repr(value.dtype), value.shape, value.tobytes()
        if isinstance(value, dict):
            return describe(sorted(value.items()))
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        if isinstance(value, tuple | list):
            return describe(type(value)), [describe(item) for item in value]
        if isinstance(value, EnumMeta):
            return repr(value.__members__)
        if hasattr(value, "__qualname__"):
            fields = [getattr(value, name, None) for name in ("_fields", "_field_defaults")]
            return value.__module__, value.__qualname__, fields
        return repr(value)

    ingredients = [
        function.__code__,
        function.__defaults__,
        function.__kwdefaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
        {name: function.__globals__[name] for name in names if name in function.__globals__},
        getattr(made, "targetoptions", None),
        getattr(made, "locals", None),
    ]
    return _digest([function.__module__, describe(ingredients)]), callees


def _is_ours(value: Any) -> bool:
    """Whether a value is a kernel, an intrinsic or a function from outside the libraries."""
    function = None if isinstance(value, ModuleType) else getattr(value, "__wrapped__", value)
    return (
        isinstance(function, FunctionType)
        and function.__module__.partition(".")[0] not in _LIBRARIES
    )


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _spelled(kind: Any) -> object:
    """A numba type. Its name omits the fields of a named tuple, which fix the layout too."""
    if isinstance(kind, _NUMBA.types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [_spelled(member) for member in kind]
    return str(kind)


def _digest(description: object) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:16]
