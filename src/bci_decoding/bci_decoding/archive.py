"""A ZIP archive of one JSON header and plain arrays. Nothing in it can run, and its size is bounded."""

import io
import json
import math
import os
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from bci_core.errors import BciError

HEADER = "model.json"
MOST_BYTES = 256 * 2**20
_MOST_HEADER_BYTES = 2**20
_MOST_MEMBERS = 1000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    TokenError,
    SyntaxError,
    EOFError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def write_archive(path: Path, header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> None:
    """The file appears whole or not at all, and equal content gives equal bytes."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with zipfile.ZipFile(partial, "w") as archive:
            archive.writestr(zipfile.ZipInfo(HEADER), json.dumps(header, indent=1, allow_nan=False))
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    npy.write_array(member, np.asarray(array), version=(1, 0), allow_pickle=False)
        partial.replace(path)
    except OSError as error:
        raise BciError(f"cannot write {path}: {error.strerror}") from None
    finally:
        partial.unlink(missing_ok=True)


def read_archive(path: Path) -> tuple[Any, dict[str, NDArray[Any]]]:
    if not path.is_file():
        raise BciError(f"{path}: no such model file; make one with bci train")
    if path.stat().st_size > MOST_BYTES:
        raise BciError(f"{path} is larger than any model ({MOST_BYTES >> 20} MiB); give what bci train wrote")
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                _check_members(archive.infolist())
                names = [name for name in archive.namelist() if name.endswith(".npy")]
                header = json.loads(_member(archive, HEADER))
                return header, {name.removesuffix(".npy"): _array(_member(archive, name)) for name in names}
        except _DAMAGE as error:
            raise damaged(path, str(error)) from None


def damaged(path: Path, why: str) -> BciError:
    return BciError(f"{path} is not a model, or is damaged ({why:.150}); copy it again or train anew")


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    headers = [member.file_size for member in members if member.filename == HEADER]
    if len(headers) != 1:
        raise ValueError(f"it needs one {HEADER}")
    total = sum(member.file_size for member in members)
    if len(members) > _MOST_MEMBERS or total > MOST_BYTES or headers[0] > _MOST_HEADER_BYTES:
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
    flat = np.frombuffer(content, dtype, offset=stream.tell()).copy()
    if not np.isfinite(flat).all():
        raise ValueError("an array holds NaN or infinity")
    return flat.reshape(shape, order="F" if fortran_order else "C")
