"""Get the bytes of a file, a pipe or a gzip stream, within a size limit."""

import gzip
import io
import os
import zlib
from pathlib import Path

from rkgrasp_core.errors import InputError

MAX_BYTES = 256 * 2**20
_CHUNK_BYTES = 2**20


def load(path: Path) -> bytes:
    """Return the file's bytes, unpacked. An `InputError` gives the cause without the file's name."""
    data = _read(path)
    return _unpack(data) if data.startswith(b"\x1f\x8b") else data


def _read(path: Path) -> bytes:
    try:
        # Windows reports a directory as "permission denied".
        if path.is_dir():
            raise InputError("this is a directory, not a file")
        with path.open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            # A pipe does not tell its size, so count while reading.
            data = io.BytesIO()
            while chunk := file.read(_CHUNK_BYTES):
                _check_size(data.tell() + len(chunk))
                data.write(chunk)
            return data.getvalue()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("this is not a valid file name") from None


def _unpack(data: bytes) -> bytes:
    try:
        # The size that a gzip file states may be false, so measure it first and keep nothing.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_CHUNK_BYTES):
                _check_size(stream.tell(), " when unpacked")
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short") from None


def _check_size(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB{state}")
