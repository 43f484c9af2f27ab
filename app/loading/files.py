"""The files that a list of paths stands for: themselves, a folder's, or a zip archive's."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from irpbench.problem import InputError
from irpbench.problem.formats.archives import SIGNATURES, open_archive, read_member
from irpbench.problem.formats.text import read_bytes


@dataclass(frozen=True, slots=True)
class File:
    """`read` must be called before the next file is asked for, while its archive is open."""

    name: str
    read: Callable[[], bytes]


def files_in(paths: Iterable[str | os.PathLike[str]]) -> Iterator[File | InputError]:
    """Each file in order of name, or the reason why a folder or an archive cannot be opened."""
    for path in map(Path, paths):
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where this says no
            yield from _unpacked(path)
            continue
        errors: list[OSError] = []
        for folder, folders, names in os.walk(path, onerror=errors.append):
            folders[:] = sorted(name for name in folders if not _is_litter(name))
            for name in sorted(name for name in names if not _is_litter(name)):
                if _is_regular(file := Path(folder, name)):
                    yield from _unpacked(file)
                else:
                    yield InputError("is not a regular file", str(file))
        yield from (InputError(f"cannot be read: {e.strerror}", str(e.filename)) for e in errors)


def _is_litter(name: str) -> bool:
    """What operating systems and version control leave in folders and archives."""
    return (name.startswith(".") and name not in (".", "..")) or name in ("__MACOSX", "Thumbs.db")


def _is_regular(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _unpacked(path: Path) -> Iterator[File | InputError]:
    if not _is_archive(path):
        yield File(str(path), partial(read_bytes, path))
        return
    with path.open("rb") as stream:
        try:
            archive = open_archive(stream, str(path))
        except InputError as error:
            yield error
            return
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            inner = member.filename.replace("\\", "/")
            if not inner.endswith("/") and not any(map(_is_litter, inner.split("/"))):
                name = f"{path}/{inner}"
                yield File(name, partial(read_member, archive, member, name))


def _is_archive(path: Path) -> bool:
    """A pipe is not looked into, since that would use up its first bytes."""
    if not _is_regular(path):
        return False
    try:
        with path.open("rb") as stream:
            return stream.read(4) in SIGNATURES
    except OSError:
        return False  # reading it will say why
