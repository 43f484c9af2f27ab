"""From bytes to lines: the one place that knows about encodings, line ends and file sizes."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irpbench.problem import limits
from irpbench.problem.errors import InputError, IrpbenchError
from irpbench.problem.formats.numerals import parse_number
from irpbench.problem.formats.replacing import replace_file

__all__ = ["decode", "lines", "located", "parse_number", "read_bytes", "read_text", "write_text"]

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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


def read_text(path: str | Path) -> str:
    """Read a text file in whatever encoding it was saved."""
    return decode(read_bytes(path), str(path))


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 with Unix line ends in one step, creating the folder if need be."""
    try:
        replace_file(Path(path), text.encode(errors="replace"))
    except OSError as error:
        raise IrpbenchError(f"cannot write {path}: {error.strerror or error}") from None


def decode(data: bytes, file: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252.

    Legacy code pages agree on digits and keywords, so a wrong guess can garble a name,
    but never a number.
    """
    limits.check_file_size(len(data), file)
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeDecodeError as error:
        if wide:
            cause = f"is {wide.upper()} that is damaged or cut off at byte {error.start}"
            raise InputError(cause, file) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file: it holds zero bytes", file)
    # Files that were joined together have marks in the middle; DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd) * 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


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
        raise InputError(error.cause, error.file or file, error.line or line) from None
