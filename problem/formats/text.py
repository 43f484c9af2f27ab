"""Files as bytes, and text as numbered lines, each within its limit of size."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irpbench.problem import limits
from irpbench.problem.errors import InputError, IrpbenchError
from irpbench.problem.formats.replacing import replace_file

_LINE = re.compile(rf"([^\r\n]{{0,{limits.LINE_CHARACTERS + 1}}})(?:\r*\n|\r)?")


def read_bytes(path: str | Path) -> bytes:
    """Read a file or a pipe, up to the limit on size."""
    try:
        with Path(path).open("rb") as stream:
            limits.check_file_size(os.fstat(stream.fileno()).st_size, str(path))
            data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
    limits.check_file_size(len(data), str(path))
    return data


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 with Unix line ends in one step, creating the folder if need be."""
    try:
        replace_file(Path(path), text.encode(errors="replace"))
    except OSError as error:
        raise IrpbenchError(f"cannot write {path}: {error.strerror or error}") from None


def lines(text: str, file: str | None) -> Iterator[tuple[int, str]]:
    """Number the lines from 1, one at a time, so that a refusal does not wait for the rest."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if len(match[1]) > limits.LINE_CHARACTERS:
            cause = f"the line is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            raise InputError(cause, file, number)
        if match[0]:
            yield number, match[1]


@contextmanager
def located(file: str | None, line: int | None = None) -> Iterator[None]:
    """Give a place to each `InputError` that has none yet."""
    try:
        yield
    except InputError as error:
        error.file, error.line = error.file or file, error.line or line
        error.args = error.cause, error.file, error.line
        raise
