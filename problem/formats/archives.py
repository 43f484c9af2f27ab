"""Zip archives, Excel workbooks included, unpacked in memory and within the limit on size."""

import zipfile
import zlib
from typing import IO

from irpbench.problem import limits
from irpbench.problem.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def open_archive(stream: IO[bytes], file: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(stream)
    except _DAMAGE as error:
        raise InputError(f"the archive is damaged or cut off: {error}", file) from None


def check_member(member: zipfile.ZipInfo, file: str) -> None:
    """Refuse a member from its entry alone. `zipfile` never gives more than the entry declares."""
    limits.check_file_size(member.file_size, file)
    if member.flag_bits & 1:
        raise InputError("is encrypted; unpack the archive first", file)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks the other methods in one piece, however large that turns out to be.
        raise InputError("is not compressed with deflate; unpack the archive first", file)


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> bytes:
    check_member(member, file)
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _DAMAGE as error:
        raise InputError(f"cannot be unpacked: {error}", file) from None
