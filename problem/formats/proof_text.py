"""The text of a proof: its lines, unpacked within the limits, and the one way to spell each value.

Other documents are read as people save them. Two checkers must agree on what a proof says.
"""

import io
import json
import lzma
import re
from collections.abc import Iterator
from typing import Any

from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.formats.documents import distinct
from irpbench.problem.formats.numerals import quote

XZ = b"\xfd7zXZ\x00"
BLANKS = b" \t\r"

_CHUNK = 2**18
_NUMBER = re.compile(r"-?\d+(\.\d+|/\d+)?", re.ASCII)
_AMOUNTS = {
    "capacities",
    "quantity",
    "transshipment",
    "quantity_consistency",
    "min_fill",
    "driver_penalty",
}


def plain_text(line: bytes) -> str:
    """A head or a plan as text, unless it spells a value as the specification does not."""
    try:
        text = line.decode()
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} of the line is not UTF-8") from None
    if text.startswith("\ufeff"):
        raise InputError("a byte-order mark may stand only at the start of the file")
    try:
        json.loads(text, object_pairs_hook=_require_plain, parse_constant=_refuse_constant)
    except InputError:
        raise
    except (ValueError, RecursionError):
        pass  # the reader of the document says what is wrong
    return text


def require_distinct_keys(line: bytes) -> None:
    try:
        json.loads(line, object_pairs_hook=distinct)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"the node is malformed: {str(error)[:200]}") from None


def _require_plain(pairs: list[tuple[str, Any]]) -> None:
    distinct(pairs)
    for key, whole in pairs:
        values = [whole]
        while values:
            value = values.pop()
            if type(value) is list:
                values += value
            elif type(value) is float and key not in _AMOUNTS:
                raise InputError(f"{quote(key)} takes no number with a point or an exponent")
            elif type(value) is str and key == "scale":
                raise InputError(f"the scale must be a positive whole number, not {quote(value)}")
            elif (
                type(value) is str and key in {*_AMOUNTS, "bound"} and not _NUMBER.fullmatch(value)
            ):
                raise InputError(f"{quote(key)} takes a decimal or a fraction, not {quote(value)}")


def _refuse_constant(name: str) -> None:
    raise InputError(f"{name} is not a JSON value")


def lines_of(data: bytes, file: str | None) -> Iterator[bytes]:
    """Lines, unpacked a little at a time, so that a refusal does not wait for the rest."""
    number, rest = 0, b""
    for chunk in _chunks(data, file):
        *whole, rest = (rest + chunk).split(b"\n")
        if len(whole[0] if whole else rest) > limits.PROOF_LINE_BYTES:
            cause = f"the line is longer than the limit of {limits.PROOF_LINE_BYTES // 2**20} MB"
            raise InputError(cause, file, number + 1)
        number += len(whole)
        yield from whole
    if rest:
        yield rest


def _chunks(data: bytes, file: str | None) -> Iterator[bytes]:
    if not data.startswith(XZ):
        stream = io.BytesIO(data)
        yield from iter(lambda: stream.read(_CHUNK), b"")
        return
    unpacker = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=limits.PROOF_XZ_BYTES)
    packed, left = data, most_unpacked(data)
    while not unpacker.eof:
        if unpacker.needs_input and not packed:
            raise InputError("the compressed file is cut off", file)
        try:
            chunk, packed = unpacker.decompress(packed, _CHUNK), b""
        except lzma.LZMAError as error:
            raise InputError(f"the compressed file cannot be unpacked: {error}", file) from None
        if (left := left - len(chunk)) < 0:
            cause = f"the file unpacks to more than the limit of {most_unpacked(data):,} bytes"
            raise InputError(cause, file)
        yield chunk
    if unpacker.unused_data:
        raise InputError("the file goes on after the end of its compressed data", file)


def most_unpacked(data: bytes) -> int:
    return limits.PROOF_LINE_BYTES + limits.PROOF_PACKING * len(data)
