""".npy and .npz files. Nothing is unpickled."""

import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import IO

import numpy as np

from ..disk import Content, opened, size_of
from ..limits import Allowance
from ..stored import Tree, Unusable, deferred_fields
from .guards import damage_in

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@contextmanager
def _reading(open_file: Opener) -> Iterator[IO[bytes]]:
    # NumPy warns of a header written by Python 2, and then reads it well.
    with damage_in("NumPy file"), warnings.catch_warnings(action="ignore"), open_file() as file:
        yield file


def _load(open_file: Opener) -> np.ndarray:
    with _reading(open_file) as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _outline(open_file: Opener, size: int, allowance: Allowance) -> Tree:
    with _reading(open_file) as file:
        old = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(file)
        left = size - file.tell()
    if dtype.hasobject:
        return Unusable("pickled objects, which are never loaded; save a numeric array")
    allowance.spend(shape, dtype.itemsize)
    if math.prod(shape) * dtype.itemsize > left:
        raise ValueError(f"it is cut short: its header promises an array of shape {shape}")
    return deferred_fields(shape, dtype, partial(_load, open_file))


def read_npy(content: Content) -> dict[str, Tree]:
    open_file = partial(opened, content)
    return {"array": _outline(open_file, size_of(content), Allowance())}


def read_npz(content: Content) -> dict[str, Tree]:
    with damage_in("zip archive"):
        archive = zipfile.ZipFile(opened(content) if isinstance(content, bytes) else content)
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    Allowance().spend([sum(member.file_size for member in members)], 1)
    allowance = Allowance()
    return {
        member.filename.removesuffix(".npy"): _outline(
            partial(archive.open, member), member.file_size, allowance
        )
        for member in members
    }
