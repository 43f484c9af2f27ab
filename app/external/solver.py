"""Someone else's solver, as its user names it."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from irpbench.external import command as commands
from irpbench.external.function import Function, name_of, packed, text_of
from irpbench.problem import InputError
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.record import OWN_SOURCE, SHIPPED_SOURCE

_EXAMPLE = "--solver 'mine=./solve {instance} {output} {seconds} {seed}'"


@dataclass(frozen=True, init=False)
class Solver:
    """A command or a Python function, whose runs are stored under the source `name`.

    A command is text, which is split into words once, or a list of words. Its paths start at
    `folder`, by default the current one. Without a `version`, a digest of the command and its
    files serves, or of the function's source, so that a changed solver is run again.
    """

    name: str
    words: tuple[str, ...]
    version: str
    folder: Path = field(repr=False, compare=False)
    function: bytes | None = field(repr=False, compare=False)
    _anchored: dict[int, tuple[str, str]] = field(repr=False, compare=False)

    def __init__(
        self,
        name: str,
        command: str | Sequence[str | os.PathLike[str]] | Function,
        version: str | None = None,
        folder: str | os.PathLike[str] = ".",
    ) -> None:
        if not re.fullmatch(r"\w[\w.+-]{0,99}", name):
            raise InputError(f"a solver's name is letters, digits and . _ + -, not {name!r}")
        if name.lower() in (OWN_SOURCE, SHIPPED_SOURCE, APPENDIX.name):
            raise InputError(f"the name {name} is reserved; give the solver another")
        if version is not None and not (version.strip() and version.isprintable()):
            raise InputError(f"a solver's version is printable text, not {version!r}")
        here = Path(folder).absolute()
        if callable(command):
            words: tuple[str, ...] = (name_of(command),)
            function, files = packed(command), {}
            version = version or _digest(text_of(command), [])
        else:
            words, function = commands.split(command), None
            files = commands.anchored(words, here)
            on_path = None if 0 in files else shutil.which(words[0])
            named = [*filter(None, [on_path]), *(path for _, path in files.values())]
            version = version or _digest(json.dumps(words), named)
        # A frozen class with an initialiser of its own has no other way to set its fields.
        vars(self).update(name=name, words=words, version=version, folder=here)
        vars(self).update(function=function, _anchored=files)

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

    def require_program(self) -> None:
        """Refuse a command that could not even start on this machine."""
        try:
            if self.function is None:
                commands.require_program(self.words, self.folder)
        except InputError as error:
            raise InputError(f"the solver {self.name} cannot start: {error}") from None

    def command_line(self, values: dict[str, object]) -> list[str]:
        """The words with their placeholders filled and their paths made absolute."""
        words = [commands.filled(word, values | {"here": self.folder}) for word in self.words]
        for position, (option, path) in self._anchored.items():
            words[position] = f"{option}{path}"
        return words


def _digest(text: str, files: list[str]) -> str:
    digest = hashlib.sha256(text.encode(errors="backslashreplace"))
    for path in map(Path, files):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as stream:
                    digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:12]
