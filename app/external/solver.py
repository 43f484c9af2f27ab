"""Someone else's solver, as its user names it."""

import copy
import hashlib
import json
import math
import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from irpbench.external.command import Command, CommandLike
from irpbench.external.content import Content, Unfollowed, file_digest
from irpbench.external.function import Function, name_of, packed
from irpbench.problem import InputError
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.record import OWN_SOURCE, SHIPPED_SOURCE

_EXAMPLE = "--solver 'mine=./solve {instance} {output} {seconds} {seed}'"
_CODE = (".py", ".pyz", ".jl", ".jar", ".r", ".m", ".js", ".sh", ".dll", ".so", ".mod", ".gms")


@dataclass(frozen=True, init=False)
class Solver:
    """Someone else's solver, for a campaign or a test to run: a command or a Python function.

    Args:
        name: The source under which its runs are stored.
        command: A command line with placeholders such as `{instance}` and `{output}`, as text or as
            a list of words. Or a function of a problem, seconds and a seed, which returns or yields
            plans, or pairs of a plan and a lower bound.
        version: Its version. By default a digest of the command and its files, or of the function's
            code and values, so that a changed solver is run again. Programs that share a stated
            version are still told apart, by a digest of their code.
        folder: The folder that relative paths in the command start at.
        grace: Extra seconds before it is stopped, for a program that writes only at its end.
    """

    name: str
    words: tuple[str, ...]
    version: str
    build: str
    grace: float
    program: Command | None = field(repr=False, compare=False)
    function: bytes | None = field(repr=False, compare=False)
    _states: "dict[str, _FileState]" = field(repr=False, compare=False)

    def __init__(
        self,
        name: str,
        command: CommandLike | Function,
        version: str | None = None,
        folder: str | os.PathLike[str] = ".",
        grace: float = 0.0,
    ) -> None:
        if not re.fullmatch(r"\w[\w.+-]{0,99}", name):
            raise InputError(f"a solver's name is letters, digits and . _ + -, not {name!r}")
        if name.lower() in (OWN_SOURCE, SHIPPED_SOURCE, APPENDIX.name):
            raise InputError(f"the name {name} is reserved; give the solver another")
        if version is not None and not (version.strip() and version.isprintable()):
            raise InputError(f"a solver's version is printable text, not {version!r}")
        if callable(command):
            words: tuple[str, ...] = (name_of(command),)
            function, program = packed(command), None
            digest, watched = _content_of(command, stated=version is not None)
        else:
            function, program = None, Command(command, Path(folder).absolute())
            words, files = program.words, program.files
            on_path = None if 0 in files else shutil.which(words[0])
            named = (
                path
                for place, (_, path) in files.items()
                if not version or _is_program(place, path)
            )
            watched = [*filter(None, [on_path]), *named]
        states = {path: _FileState.of(path) for path in watched}
        if function is None:
            contents = b"".join(states[path].digest for path in watched)
            text = json.dumps(words).encode(errors="backslashreplace")
            digest = hashlib.sha256(text + contents).hexdigest()[:12]
        # A frozen class with an initialiser of its own has no other way to set its fields.
        vars(self).update(name=name, words=words, version=version or digest, program=program)
        vars(self).update(build=digest if version else "", function=function)
        vars(self).update(_states=states, grace=_checked_grace(grace))

    @staticmethod
    def parse(text: str) -> "Solver | None":
        """Read `NAME=COMMAND` or `NAME@VERSION=COMMAND`. `irpbench` alone is ours, and None."""
        if text.strip() == OWN_SOURCE:
            return None
        if not (match := re.fullmatch(r"\s*([^\s=@]+)(?:@([^=]+?))?\s*=(.*)", text, re.DOTALL)):
            raise InputError(f"--solver takes NAME=COMMAND, as in {_EXAMPLE}; not {text!r}")
        try:
            return Solver(match[1], match[3], match[2])
        except InputError as error:
            raise InputError(f"--solver {match[1]}: {error}") from None

    def with_grace(self, seconds: float) -> "Solver":
        other = copy.copy(self)
        vars(other).update(grace=_checked_grace(seconds))
        return other

    def require_program(self) -> None:
        """Refuse a command that could not even start on this machine."""
        try:
            if self.program is not None:
                self.program.require_program()
        except InputError as error:
            raise InputError(f"the solver {self.name} cannot start: {error}") from None

    def uses(self, placeholder: str) -> bool:
        return self.program is not None and placeholder in self.program.placeholders

    def changed_file(self) -> str | None:
        """One of its files that no longer holds what it did when this object was made."""
        for path, state in self._states.items():
            if (now := _FileState.of(path, state)).digest != state.digest:
                return path
            self._states[path] = now
        return None


@dataclass(frozen=True, slots=True)
class _FileState:
    """A file's content, and what the system says of it, which is far quicker to ask again."""

    stamp: tuple[int, ...]
    digest: bytes

    @staticmethod
    def of(path: str, earlier: "_FileState | None" = None) -> "_FileState":
        stamp: tuple[int, ...] = ()
        with suppress(OSError):
            status = Path(path).stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return (
            earlier if earlier and earlier.stamp == stamp else _FileState(stamp, file_digest(path))
        )


def _checked_grace(seconds: float) -> float:
    if not 0 <= seconds < math.inf:
        raise InputError(f"--grace is a finite number of seconds, from 0; not {seconds}")
    return float(seconds)


def _is_program(position: int, path: str) -> bool:
    """Any other file that a command names may be one that it writes to."""
    return position == 0 or path.lower().endswith(_CODE) or os.access(path, os.X_OK)


def _content_of(function: Function, stated: bool) -> tuple[str, list[str]]:
    """A function's digest, and the files that each run would load it from again."""
    content = Content(function, values=not stated)
    try:
        digest = content.digest(function)
    except Unfollowed as what:
        if not stated:
            raise InputError(
                f"the function holds {what}, so a change to it might go unseen; "
                "state its version, as in Solver(name, function, version='1')"
            ) from None
        digest = ""
    return digest, sorted(content.files)
