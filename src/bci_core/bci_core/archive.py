"""A ZIP archive of one JSON header and plain arrays. Nothing in it can run, and its size is bounded."""

import io
import json
import math
import os
import struct
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_core.outputs import writing
from bci_core.text import printable, refuse_newer

HEADER = "model.json"
MOST_BYTES = 256 * 2**20
_MOST_HEADER_BYTES = 2**20
_MOST_MEMBERS = 1000
_MOST_COMMENT_BYTES = 2**16
_MOST_EMPTY_ROWS = 2**16
_END = struct.Struct("<10xHL6x")
_ZIP64_MARK = b"PK\x06\x07"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    TokenError,
    SyntaxError,
    EOFError,
    MemoryError,
    OverflowError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def write_archive(path: Path, header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> None:
    """The file appears whole or not at all, and equal content gives equal bytes."""
    if sum(np.asarray(array).nbytes for array in arrays.values()) > MOST_BYTES:
        raise BciError(f"{path} would be larger than any model ({MOST_BYTES >> 20} MiB); take fewer channels")
    with writing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(zipfile.ZipInfo(HEADER), json.dumps(header, indent=1, allow_nan=False))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                npy.write_array(member, np.asarray(array), version=(1, 0), allow_pickle=False)


def read_archive(path: Path, newest: int | None = None) -> tuple[Any, dict[str, NDArray[Any]]]:
    """A `version` in the header above `newest` is refused before the arrays, which may be of a new kind."""
    if not path.exists():
        raise BciError(f"{path}: no such model file; make one with bci train")
    if not path.is_file():
        raise BciError(f"{path} is a {'folder' if path.is_dir() else 'pipe or device'}, not a model file")
    if path.stat().st_size > MOST_BYTES:
        raise BciError(f"{path} is larger than any model ({MOST_BYTES >> 20} MiB); give what bci train wrote")
    with path.open("rb") as file:
        try:
            listed = _listed_members(file)
            with zipfile.ZipFile(file) as archive:
                names = archive.namelist()
                # Or an array that only some models have could go missing unnoticed.
                if not len(names) == len(set(names)) == listed:
                    raise ValueError("its list of contents is wrong")
                _check_members(archive.infolist())
                header = json.loads(_member(archive, HEADER))
                if newest and isinstance(header, dict):
                    refuse_newer(path, header.get("version"), newest)
                members = ((name, _member(archive, name)) for name in names)
                return header, {
                    name.removesuffix(".npy"): _array(content)
                    for name, content in members
                    if name.endswith(".npy")
                }
        except _DAMAGE as error:
            raise damaged(path, str(error)) from None


def damaged(path: Path, why: str) -> BciError:
    why = printable(" ".join(why.split()), 150)
    return BciError(f"{path} is not a model, or is damaged ({why}); copy it again or train anew")


def _listed_members(file: BinaryIO) -> int:
    """From the archive's last record, because `zipfile` reads a list of any length before it can be asked."""
    file.seek(max(file.seek(0, os.SEEK_END) - _END.size - _MOST_COMMENT_BYTES, 0))
    before, mark, record = file.read().rpartition(b"PK\x05\x06")
    if not mark or len(mark + record) < _END.size:
        raise ValueError("it is no ZIP archive, or is cut short")
    members, list_bytes = _END.unpack_from(mark + record)
    if members > _MOST_MEMBERS or list_bytes > _MOST_HEADER_BYTES or before[-20:].startswith(_ZIP64_MARK):
        raise ValueError("it unpacks to more than any model")
    return int(members)


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    headers = [member.file_size for member in members if member.filename == HEADER]
    if len(headers) != 1:
        raise ValueError(f"it needs one {HEADER}")
    total = sum(max(member.file_size, member.compress_size) for member in members)
    if total > MOST_BYTES or headers[0] > _MOST_HEADER_BYTES:
        raise ValueError("it unpacks to more than any model")
    # Reading these stops at the size that they declare; the other methods can swell past it.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise ValueError("it is compressed in an unknown way")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def _array(content: bytes) -> NDArray[Any]:
    """Unlike `numpy.load`, this never sets aside the memory that a false header asks for."""
    stream = io.BytesIO(content)
    if npy.read_magic(stream) != (1, 0):
        raise ValueError("an array is of an unknown version")
    shape, fortran_order, dtype = npy.read_array_header_1_0(stream)
    if dtype.kind not in "biuf" or math.prod(shape) * dtype.itemsize != len(content) - stream.tell():
        raise ValueError("an array holds something other than its numbers")
    if 0 in shape and math.prod(filter(None, shape)) > _MOST_EMPTY_ROWS:
        raise ValueError("an empty array claims to be huge")
    flat = np.frombuffer(content, dtype, offset=stream.tell()).copy()
    if not np.isfinite(flat).all():
        raise ValueError("an array holds NaN or infinity")
    return flat.reshape(shape, order="F" if fortran_order else "C")
