"""The overwrite rule.

An existing file is replaced only if it is recognisably our own output of the same kind. Anything
else needs `overwrite`. A store or an input is never replaced.
"""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from irpbench.outputs.endings import promises_a_format, require_ending
from irpbench.outputs.kinds import OutputKind
from irpbench.problem import InputError
from irpbench.problem.formats.replacing import is_standard_output, replace_file
from irpbench.problem.formats.text import read_bytes


@dataclass(frozen=True)
class Destination:
    """A file that a command is to write.

    `inputs` are the files that the command reads, and its store, which need not exist yet.
    `option` is the one that names the file, for messages.
    """

    path: Path
    kind: OutputKind
    overwrite: bool = False
    inputs: Collection[str | os.PathLike[str] | None] = ()
    option: str = "--output"

    def require(self, content: bytes | None = None) -> None:
        """Raise InputError unless the file may be written.

        A file that already holds the `content` to be written has nothing to lose.
        """
        from irpbench.db.files import is_duckdb

        path, other = self.path, f"name another file with {self.option}"
        with self._reporting():
            if path.is_file() and is_duckdb(path):
                raise InputError(f"{path} is a store, which is never replaced; {other}")
            if any(same_file(path, file) for file in self.inputs if file is not None):
                raise InputError(f"{path} is an input, which is never replaced; {other}")
            if self.kind.format is not None:
                require_ending(path, self.kind.format, self.kind.name, self.option)
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder; {other}")
            if not self.overwrite and self._would_lose(content):
                raise InputError(
                    f"{path} exists, and is not {self.kind.name} as irpbench wrote it; "
                    f"{other}, or replace it with --overwrite"
                )

    def require_writable(self) -> None:
        """`require`, and try the file, so that a long run does not end with nowhere to write."""
        self.require()
        with self._reporting():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            existed = os.path.lexists(self.path)
            if not self.path.is_fifo():  # closing a pipe would end its reader
                self.path.open("a").close()
            if not existed:
                self.path.unlink()

    def write(self, content: bytes) -> None:
        """`require`, and replace the file in one step."""
        write_all([(self, content)])

    def remove(self) -> None:
        """Delete the file, if it is there and is our own output as we wrote it."""
        if self.path.is_file() and self.kind.recognises(read_bytes(self.path)):
            self.path.unlink()

    def _would_lose(self, content: bytes | None) -> bool:
        if not self.path.is_file() or is_standard_output(self.path):
            return False
        old = _content_of(self.path)
        return old is None or not (old == content or not old.strip() or self.kind.recognises(old))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(
                f"cannot write {self.path}: {error.strerror or error}; "
                f"name another place with {self.option}"
            ) from error


def write_all(files: Iterable[tuple[Destination, bytes]]) -> list[Path]:
    """Write each content to its file, or nothing if one is refused. Returns their paths.

    A file that would not change is left alone, even if it is an input.
    """
    changed, files = [], list(files)
    for place, content in files:
        data = place.kind.marked(content)
        with place._reporting():
            alike = place.path.is_file() and place.path.stat().st_size == len(data)
            if not alike or _content_of(place.path) != data:
                place.require(content)
                changed.append((place, data))
    for place, data in changed:
        with place._reporting():
            replace_file(place.path, data)
    return [place.path for place, _ in files]


def require_folder(path: str | Path, *, option: str = "--output") -> None:
    """Refuse to make a folder where a file is, or under a name that promises a file."""
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where this says no
        return
    if os.path.lexists(path):
        raise InputError(f"{option} {path} is a file; name a folder")
    if promises_a_format(path):
        raise InputError(f"{option} {path} would be a folder, but its name ends in {path.suffix}")


def same_file(path: Path, other: str | os.PathLike[str]) -> bool:
    """Whether two names are, or would be, one ordinary file. A pipe can be read and written."""
    if os.path.exists(path):  # noqa: PTH110 - Path.exists raises where this says no
        return path.is_file() and os.path.exists(other) and path.samefile(other)  # noqa: PTH110
    return os.path.realpath(path) == os.path.realpath(other)


def _content_of(path: Path) -> bytes | None:
    """None for a file that cannot be read, or is past the limit on size."""
    try:
        return read_bytes(path)
    except InputError:
        return None
