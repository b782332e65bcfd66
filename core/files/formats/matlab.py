"""MATLAB files of versions 4 to 7, through SciPy, one variable at a time."""

import warnings
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np

from ..disk import Content, bytes_of, opened, size_of
from ..limits import SizeBudget
from ..stored import SPARSE, Tree, deferred
from .guards import reporting_damage
from .mat_outline import HEADER_BYTES, read_outlines

_FILE_TYPE = "MATLAB file"


def _load_all(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    with reporting_damage(_FILE_TYPE), warnings.catch_warnings(action="ignore"):
        loaded = loadmat(BytesIO(data))
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def _load_variable(content: Content, start: int, length: int) -> Any:
    """Load one variable, by giving SciPy only the file's header and that variable's bytes."""
    (value,) = _load_all(
        bytes_of(content, HEADER_BYTES) + bytes_of(content, length, start)
    ).values()
    return value


def read_mat(content: Content) -> dict[str, Tree]:
    with reporting_damage(_FILE_TYPE), opened(content) as file:
        variables = read_outlines(file, size_of(content), partial(_load_variable, content))
        return {name: tree for name, tree in variables if name and not name.startswith("__")}


def read_mat4(content: Content) -> dict[str, Tree]:
    """Read a version 4 file all at once. It holds only plain matrices, and is never compressed."""
    from scipy.io import whosmat

    budget = SizeBudget()
    with reporting_damage(_FILE_TYPE), opened(content) as file:
        for _, shape, kind in whosmat(file):
            budget.add(shape, 8 * (kind != "sparse"))
    return {
        name: deferred(value.shape, value.dtype.kind, partial(np.asarray, value))
        if isinstance(value, np.ndarray)
        else SPARSE
        for name, value in _load_all(bytes_of(content)).items()
    }
