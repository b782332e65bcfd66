"""MATLAB v7.3 and other HDF5 files, through h5py in a child process."""

from dataclasses import replace
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np

from ..disk import Content
from ..limits import MEGABYTE, Allowance
from ..stored import NOT_NUMERIC, SPARSE, Stored, Tree, Unusable, deferred_fields
from .guards import Answer, in_child

_KIND = "HDF5 file"
# Small arrays come with the outline, since each further child process takes a third of a second.
_SMALL, _ALL_SMALL = 8 * MEGABYTE, 32 * MEGABYTE


def _numbers(dataset: Any, reverse: bool) -> np.ndarray:
    array = np.asarray(dataset[()])
    if array.dtype.names == ("real", "imag"):
        array = array["real"].astype(float) + 1j * array["imag"].astype(float)
    return array.T if reverse else array  # MATLAB stores its axes in reverse


def _is_matlab(file: BinaryIO) -> bool:
    return file.read(6) == b"MATLAB"


def outline(file: BinaryIO) -> Answer:
    """The file's groups, cells and datasets as JSON, with the small datasets' arrays."""
    import h5py

    allowance, reverse, arrays = Allowance(), _is_matlab(file), list[np.ndarray]()
    sent = 0

    def describe(node: Any, depth: int) -> dict[str, Any]:
        allowance.spend([], 0, depth)
        if "MATLAB_sparse" in node.attrs:
            return {"reason": SPARSE.reason}
        if isinstance(node, h5py.Group):
            # Only hard links: the others can lead to other files.
            kept = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
            return {"members": {k: describe(node[k], depth + 1) for k in kept if k[0] != "#"}}
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return {"reason": "stored outside this file"}
        foreign = node.attrs.get("MATLAB_class") in (b"char", b"logical", "char", "logical")
        marked = {"MATLAB_empty", "MATLAB_object_decode"} & {*node.attrs}
        if foreign or marked or node.shape is None:
            return {"reason": NOT_NUMERIC.reason}
        allowance.spend(node.shape, node.dtype.itemsize)
        if h5py.check_ref_dtype(node.dtype):
            cells = _numbers(node, reverse)
            inside = [describe(node.file[reference], depth + 1) for reference in cells.flat]
            return {"cells": inside, "shape": cells.shape}
        unit = node.attrs.get("units", node.attrs.get("unit"))
        unit = unit.decode(errors="replace") if isinstance(unit, bytes) else unit
        label = f"{node.name.rpartition('/')[2]} [{unit}]" if isinstance(unit, str) else ""
        return describe_numbers(node) | {"label": label}

    def describe_numbers(node: Any) -> dict[str, Any]:
        nonlocal sent
        if node.dtype.hasobject or (node.dtype.kind not in "iufc" and not node.dtype.names):
            return {"reason": NOT_NUMERIC.reason}
        if node.nbytes <= _SMALL and sent < _ALL_SMALL:
            sent += node.nbytes
            arrays.append(_plain(_numbers(node, reverse)))
            return {"array": len(arrays) - 1}
        dtype = complex if node.dtype.names == ("real", "imag") else _plain_type(node.dtype)
        return {
            "path": node.name,
            "shape": node.shape[::-1] if reverse else node.shape,
            "type": np.lib.format.dtype_to_descr(np.dtype(dtype)),
        }

    with h5py.File(file, "r") as root:
        return describe(root, 0), arrays


def _plain_type(dtype: np.dtype) -> np.dtype:
    return np.lib.format.drop_metadata(dtype)


def _plain(array: np.ndarray) -> np.ndarray:
    return array.view(_plain_type(array.dtype))


def fetch(file: BinaryIO, paths: list[str]) -> Answer:
    import h5py

    reverse = _is_matlab(file)
    with h5py.File(file, "r") as root:
        return None, [_plain(_numbers(root[path], reverse)) for path in paths]


def read_hdf5(content: Content) -> dict[str, Tree]:
    found, arrays = in_child(_KIND, outline, content)

    def fetched(paths: list[str]) -> dict[str, np.ndarray]:
        return dict(zip(paths, in_child(_KIND, fetch, content, paths)[1], strict=True))

    def build(node: dict[str, Any], siblings: Any = None) -> Any:
        if "members" in node:
            return {name: build(member) for name, member in node["members"].items()}
        if "cells" in node:
            together = cache(partial(fetched, [c["path"] for c in node["cells"] if "path" in c]))
            cells = (build(cell, together) for cell in node["cells"])
            return np.fromiter(cells, object).reshape(node["shape"])
        if "reason" in node:
            return Unusable(node["reason"])
        found = numbers(node, siblings)
        return replace(found, label=node["label"]) if isinstance(found, Stored) else found

    def numbers(node: dict[str, Any], siblings: Any) -> Tree:
        if "array" in node:
            array = arrays[node["array"]]
            return deferred_fields(array.shape, array.dtype, lambda: array)
        load = siblings or cache(partial(fetched, [node["path"]]))
        dtype = np.lib.format.descr_to_dtype(node["type"])
        return deferred_fields(tuple(node["shape"]), dtype, lambda: load()[node["path"]])

    return build(found)
