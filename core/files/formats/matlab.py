"""MATLAB files of versions 4 to 7, through SciPy, one variable at a time."""

import warnings
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np

from ..disk import Content, bytes_of, opened, size_of
from ..limits import Allowance
from ..stored import SPARSE, Tree, deferred
from .guards import damage_in
from .mat_outline import HEADER, outlines

_KIND = "MATLAB file"


def _variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    with damage_in(_KIND), warnings.catch_warnings(action="ignore"):
        loaded = loadmat(BytesIO(data))
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def _load(content: Content, start: int, length: int) -> Any:
    (value,) = _variables(bytes_of(content, HEADER) + bytes_of(content, length, start)).values()
    return value


def read_mat(content: Content) -> dict[str, Tree]:
    with damage_in(_KIND), opened(content) as file:
        found = outlines(file, size_of(content), partial(_load, content))
        return {name: tree for name, tree in found if name and not name.startswith("__")}


def read_mat4(content: Content) -> dict[str, Tree]:
    """Version 4 has only plain matrices, and no compression."""
    from scipy.io import whosmat

    allowance = Allowance()
    with damage_in(_KIND), opened(content) as file:
        for _, shape, kind in whosmat(file):
            allowance.spend(shape, 8 * (kind != "sparse"))
    return {
        name: deferred(value.shape, value.dtype.kind, partial(np.asarray, value))
        if isinstance(value, np.ndarray)
        else SPARSE
        for name, value in _variables(bytes_of(content)).items()
    }
