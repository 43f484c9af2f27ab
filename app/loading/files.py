"""The files that a list of paths stands for: themselves, a folder's, or a zip archive's."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from os.path import isdir, isfile
from pathlib import Path, PurePosixPath

from irpbench.loading.bundles import File, Role, with_bundles_opened
from irpbench.problem import InputError
from irpbench.problem.formats.archives import SIGNATURES, open_archive, read_member
from irpbench.problem.formats.text import read_bytes


def files_in(
    paths: Iterable[str | os.PathLike[str]], role: Role | None = None
) -> Iterator[File | InputError]:
    """Each file in order of name, or the reason why a folder or an archive cannot be opened.

    Of a bundle, only the plans and proofs are given, or only the files with that `role`.
    """
    for path in map(Path, paths):
        for file in _walked(path) if isdir(path) else _unpacked(path):
            listed = file.listed if isinstance(file, File) else None
            if listed is None or role in (None, listed.role):
                yield file


def _walked(path: Path) -> Iterator[File | InputError]:
    errors: list[OSError] = []
    found: dict[PurePosixPath, File] = {}
    for folder, folders, names in os.walk(path, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        for name in sorted(name for name in names if not _is_litter(name)):
            file = Path(folder, name)
            found[PurePosixPath(file.as_posix())] = File(str(file), partial(_read_regular, file))
    for item in with_bundles_opened(found):
        if isinstance(item, InputError) or item.listed:
            yield item
        elif isfile(item.name):
            yield from _unpacked(Path(item.name))
        else:
            yield InputError("is not a regular file", item.name)
    yield from (InputError(f"cannot be read: {e.strerror}", str(e.filename)) for e in errors)


def _read_regular(path: Path) -> bytes:
    """A pipe in a folder would keep us waiting."""
    if not isfile(path):
        raise InputError("is not a regular file", str(path))
    return read_bytes(path)


def _is_litter(name: str) -> bool:
    """What operating systems and version control leave in folders and archives."""
    return (name.startswith(".") and name not in (".", "..")) or name in ("__MACOSX", "Thumbs.db")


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
        found: dict[PurePosixPath, File] = {}
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            inner = member.filename.replace("\\", "/")
            if not inner.endswith("/") and not any(map(_is_litter, inner.split("/"))):
                name = f"{path}/{inner}"
                file = File(name, partial(read_member, archive, member, name))
                if found.setdefault(PurePosixPath(inner), file) is not file:
                    yield file  # an archive may hold several files of one name
        yield from with_bundles_opened(found)


def _is_archive(path: Path) -> bool:
    """A pipe is not looked into, since that would use up its first bytes."""
    if not isfile(path):
        return False
    try:
        with path.open("rb") as stream:
            return stream.read(4) in SIGNATURES
    except OSError:
        return False  # reading it will say why
