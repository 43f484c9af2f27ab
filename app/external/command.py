"""A solver's command line: its words, their placeholders, and the files that they name."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from irpbench.external.instances import INSTANCE_PLACEHOLDERS
from irpbench.problem import InputError

PLACEHOLDERS = (*INSTANCE_PLACEHOLDERS, "output", "bound", "seconds", "seed", "threads", "here")

_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z]\w*\})\}|(?<!\$)\{([A-Za-z][\w-]*)\}")
_OPTION = re.compile(r"(-*\w[\w-]*=)?(.*)", re.DOTALL)
_SHELL_OPERATOR = re.compile(r"[|&;]|&&|\|\||[12]?>>?(&[12]|\{\w+\})?|<(\{\w+\})?")


CommandLike = str | Sequence[str | os.PathLike[str]]


class Command:
    """A command whose paths start at `here`. It may use the `known` placeholders.

    Its `files` are looked for once, on this machine, and so it can be sent to another.
    """

    def __init__(self, given: CommandLike, here: Path, known: Sequence[str] = PLACEHOLDERS) -> None:
        self.words, self.here = _split(given), here
        self.placeholders = {m[2] for w in self.words for m in _PLACEHOLDER.finditer(w) if m[2]}
        if unknown := sorted(self.placeholders - set(known)):
            choices = ", ".join(f"{{{name}}}" for name in known)
            raise InputError(
                f"{{{unknown[0]}}} is not a placeholder; choose from {choices}, "
                "or double the braces to pass it on as it is"
            )
        self.files = _anchored(self.words, here)

    def line(self, values: Mapping[str, object]) -> list[str]:
        """The words with absolute paths, and with each value inside its word, whatever it holds."""
        values = {**values, "here": self.here}
        line = [_PLACEHOLDER.sub(lambda m: m[1] or str(values[m[2]]), word) for word in self.words]
        for position, (option, path) in self.files.items():
            line[position] = f"{option}{path}"
        return line

    def require_program(self) -> None:
        """Refuse a command that could not even start on this machine."""
        name, (_, path) = self.words[0], _anchored(self.words, self.here).get(0, ("", None))
        if shutil.which(path or name) and (path or os.sep not in name):
            return
        if path is not None:
            raise InputError(f"{name} is not executable; use chmod +x, or name its interpreter")
        beside = os.path.isfile(self.here / name)  # noqa: PTH113 - it may be too long to ask about
        hint = f"; write ./{name} for the file in {self.here}" if beside else ""
        raise InputError(f"there is no program {name}{hint}")


def _split(command: CommandLike) -> tuple[str, ...]:
    """The words, as a shell would split them. Nothing is expanded."""
    if not isinstance(command, str):
        words = tuple(os.fspath(word) for word in command)
    else:
        try:
            words = tuple(shlex.split(command.replace("\\", "\\\\" if os.name == "nt" else "\\")))
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}") from None
        if operator := next(filter(_SHELL_OPERATOR.fullmatch, words), None):
            raise InputError(
                f"the command runs without a shell, so {operator!r} means nothing; put it in a "
                "script. With no {instance} it reads standard input, and with no {output} its "
                "standard output is the plan"
            )
    if not words or not words[0] or any("\0" in word for word in words):
        raise InputError("the command must start with a program, and hold no zero byte")
    return words


def _anchored(words: Sequence[str], here: Path) -> dict[int, tuple[str, str]]:
    """By position, the words that name a file as seen from `here`: any `--option=`, and the path.

    The program runs in another folder. A bare word is more often a subcommand, a module or a
    number than a file, so a path needs a slash, or for an argument a dot.
    """
    found = {}
    for position, word in enumerate(words):
        match = _OPTION.fullmatch(word)
        assert match is not None
        option, text = match[1] or "", match[2].replace("{here}", str(here))
        path_like = "/" in text or os.sep in text or (position > 0 and "." in text)
        path = os.path.join(here, os.path.expanduser(text))  # noqa: PTH111, PTH118 - keeps a last /
        if path_like and not re.fullmatch(r"[\d.]*\d[\d.]*|\.", text) and os.path.exists(path):  # noqa: PTH110
            found[position] = option, path
    return found
