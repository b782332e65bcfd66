"""Reading a file within the size limit, and writing one atomically."""

import os
import secrets
import stat
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from ..network import InputError
from .ambiguity import prefix_errors
from .limits import MAX_UNPACKED, check_bytes

PathLike = str | os.PathLike[str]
# A regular file is passed by its path, so that it can be refused without loading it into memory.
Content = bytes | Path


def content_of(path: PathLike) -> Content:
    with prefix_errors(os.fspath(path)):
        try:
            with open(path, "rb") as file:
                status = os.fstat(file.fileno())
                check_bytes(status.st_size, MAX_UNPACKED, "the file")
                if stat.S_ISREG(status.st_mode):
                    return Path(path).resolve()
                data = file.read(MAX_UNPACKED + 1)  # a pipe has no size, and can be read only once
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        check_bytes(len(data), MAX_UNPACKED, "the file")
        return data


def opened(content: Content) -> BinaryIO:
    return BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def size_of(content: Content) -> int:
    return len(content) if isinstance(content, bytes) else content.stat().st_size


def bytes_of(content: Content, count: int = -1, start: int = 0) -> bytes:
    with opened(content) as file:
        file.seek(start)
        return file.read(count)


def write_atomically(path: PathLike, data: bytes) -> None:
    target = Path(path).resolve()
    temporary = target.with_name(f".misobeam-{secrets.token_hex(6)}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
