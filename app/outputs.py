"""The one guard on the files that commands write: a slip of the hand must destroy nothing."""

import lzma
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from irpbench.problem import InputError
from irpbench.problem.formats.replacing import replace_file

_FORMATS = {
    # Each format's name for people, and the endings that it may take, the usual one first.
    "certificate": ("a JSON certificate", ".json"),
    "dimacs": ("a plan as DIMACS text", ".txt"),
    "proof": ("a proof", ".proof .xz"),
    "problem": ("a JSON instance", ".json"),
    "instance": ("an instance as text", ".dat .txt"),
    "archive": ("an archive of results", ".xz"),
    "csv": ("CSV", ".csv .txt .dat"),
    "tsv": ("tab-separated text", ".tsv .txt .dat"),
    "json": ("a JSON table", ".json .txt"),
    "latex": ("LaTeX", ".tex .latex .txt"),
    "markdown": ("Markdown", ".md .markdown .txt"),
    "text": ("plain text", ".txt .dat"),
    "solu": ("a .solu file", ".solu .txt"),
    "parquet": ("Parquet", ".parquet"),
    "zip": ("a zip archive", ".zip"),
    **{name: (name.upper(), f".{name}") for name in ("svg", "png", "pdf")},
}
_OTHER_ENDINGS = (
    ".duckdb .db .wal .sqlite .sql .xls .xlsx .xlsm .ods .docx .html .htm .xml .toml .yaml .yml "
    ".jsonl .py .gz .bz2 .tar .tgz .7z .jpg .jpeg .gif .eps .lp .mps .prp"
)
_PROMISING = {*_OTHER_ENDINGS.split(), *(e for _, ends in _FORMATS.values() for e in ends.split())}
_KINDS = {
    "certificate": "plan",
    "dimacs": "plan",
    "proof": "proof",
    "problem": "instance",
    "instance": "instance",
    "archive": "archive",
}


def require_destination(
    path: str | Path,
    format: str,
    *,
    option: str = "--output",
    inputs: Iterable[str | Path | None] = (),
) -> None:
    """Refuse to write `format` over a store or an input, or under a name whose ending promises
    another format. An instance, a plan or a proof is replaced only by its like.

    `inputs` are the files that the command reads, and its store, which need not exist yet.
    """
    path, (what, endings) = Path(path), _FORMATS[format]
    try:
        if path.is_file() and _is_store(path):
            raise InputError(f"{path} is a store; name another file with {option}")
        if any(_same(path, Path(file)) for file in inputs if file is not None):
            raise InputError(f"{path} is an input; name another file with {option}")
        held = _kind_in(path) if path.is_file() else None
        if held not in (None, _KINDS.get(format)):
            article = "an" if held in ("instance", "archive") else "a"
            raise InputError(f"{path} holds {article} {held}; name another file with {option}")
        ending = path.suffix.lower()
        # Earlier releases let a proof take any name, under which it must remain resumable.
        if held != "proof" and ending in _PROMISING and ending not in endings.split():
            raise InputError(
                f"{option} {path} would hold {what}, but its name ends in {path.suffix}; "
                f"end it in {endings.split()[0]}"
            )
    except OSError as error:
        raise _unwritable(path, error, option) from error


def write_file(
    path: str | Path,
    data: bytes,
    format: str,
    *,
    option: str = "--output",
    inputs: Iterable[str | Path | None] = (),
) -> None:
    """Pass `require_destination`, then replace the file in one step."""
    require_destination(path, format, option=option, inputs=inputs)
    try:
        replace_file(Path(path), data)
    except OSError as error:
        raise _unwritable(Path(path), error, option) from error


def require_folder(path: str | Path, *, option: str = "--output") -> None:
    """Refuse to make a folder where a file is, or under a name that promises a file."""
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where this says no
        return
    if os.path.lexists(path):
        raise InputError(f"{option} {path} is a file; name a folder")
    if path.suffix.lower() in _PROMISING:
        raise InputError(f"{option} {path} would be a folder, but its name ends in {path.suffix}")


def _unwritable(path: Path, error: OSError, option: str) -> InputError:
    cause = error.strerror or error
    return InputError(f"cannot write {path}: {cause}; name another place with {option}")


def _is_store(path: Path) -> bool:
    from irpbench.db.files import is_duckdb

    return is_duckdb(path)


def _same(path: Path, other: Path) -> bool:
    """A terminal or a pipe can be both read and written."""
    if path.exists():
        return path.is_file() and os.path.exists(other) and path.samefile(other)  # noqa: PTH110
    return os.path.realpath(path) == os.path.realpath(other)


def _kind_in(path: Path) -> str | None:
    from irpbench.problem.formats.detect import kind_of
    from irpbench.problem.formats.text import read_bytes

    kind = None
    with suppress(InputError):
        kind = kind_of(data := read_bytes(path))
    if kind == "proof":  # which every xz file means to be
        with suppress(lzma.LZMAError):
            if b'-results"' in lzma.LZMADecompressor().decompress(data, 50):
                return "archive"
    return kind
