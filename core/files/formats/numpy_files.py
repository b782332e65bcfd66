""".npy and .npz files. Nothing is unpickled."""

import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import IO

import numpy as np

from ...network import InputError
from ..disk import Content, opened, size_of
from ..limits import SizeBudget
from ..stored import Tree, Unusable, deferred_fields
from .guards import reporting_damage

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@contextmanager
def _reading(open_file: Opener) -> Iterator[IO[bytes]]:
    # NumPy warns about a header written by Python 2, although it reads it correctly.
    with (
        reporting_damage("NumPy file"),
        warnings.catch_warnings(action="ignore"),
        open_file() as file,
    ):
        yield file


def _load(open_file: Opener) -> np.ndarray:
    with _reading(open_file) as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _read_outline(open_file: Opener, size: int, budget: SizeBudget) -> Tree:
    with _reading(open_file) as file:
        is_version_1 = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0
            if is_version_1
            else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(file)
        data_bytes = size - file.tell()
    if dtype.hasobject:
        return Unusable("pickled objects, which are never loaded; save a numeric array")
    budget.add(shape, dtype.itemsize)
    if math.prod(shape) * dtype.itemsize > data_bytes:
        raise InputError(
            f"it is truncated: it has too little data for the shape {shape} in its header"
        )
    return deferred_fields(shape, dtype, partial(_load, open_file))


def read_npy(content: Content) -> dict[str, Tree]:
    open_file = partial(opened, content)
    return {"array": _read_outline(open_file, size_of(content), SizeBudget())}


def read_npz(content: Content) -> dict[str, Tree]:
    with reporting_damage("zip archive"):
        archive = zipfile.ZipFile(opened(content) if isinstance(content, bytes) else content)
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    SizeBudget().add([sum(member.file_size for member in members)], 1)
    budget = SizeBudget()
    return {
        member.filename.removesuffix(".npy"): _read_outline(
            partial(archive.open, member), member.file_size, budget
        )
        for member in members
    }
