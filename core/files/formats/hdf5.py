"""MATLAB v7.3, Octave's -hdf5 and other HDF5 files, through h5py in a child process."""

from dataclasses import replace
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np

from ...network import InputError
from ..disk import Content
from ..limits import MEGABYTE, SizeBudget
from ..stored import NOT_NUMERIC, SPARSE, LazyArray, Tree, Unusable, deferred_fields
from .guards import ChildResult, run_in_child
from .octave import NUMERIC_TYPE

_FILE_TYPE = "HDF5 file"
# Each child process takes a third of a second, so small datasets are read along with the outline.
_SMALL_DATASET_BYTES, _EAGER_TOTAL_BYTES = 8 * MEGABYTE, 32 * MEGABYTE


def _read_dataset(dataset: Any, reverse_axes: bool) -> np.ndarray:
    array = np.asarray(dataset[()])
    if array.dtype.names == ("real", "imag"):
        array = array["real"].astype(float) + 1j * array["imag"].astype(float)
    return array.T if reverse_axes else array


def _is_octave_variable(node: Any) -> bool:
    """Octave saves each variable, field and cell as a group that holds its `type` and `value`."""
    return "OCTAVE_NEW_FORMAT" in node.attrs


def _reverses_axes(file: BinaryIO, root: Any) -> bool:
    """MATLAB and Octave store their axes in reverse."""
    file.seek(0)
    if file.read(6) == b"MATLAB":
        return True
    members = (root.get(key) for key in _own_keys(root))  # None where one is damaged
    return any(member and _is_octave_variable(member) for member in members)


def _own_keys(group: Any) -> list[str]:
    """The hard links of a group. Soft and external links can lead to other files."""
    import h5py

    return [key for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)]


def _read_heading(group: Any, key: str) -> Any:
    """Read Octave's `type` or `dims`, which must be short and within this file."""
    dataset = group[key] if key in _own_keys(group) else None
    if dataset is None or dataset.nbytes > 1024 or dataset.external or dataset.is_virtual:
        raise ValueError(f"it has no valid '{key}'")
    return dataset[()]


def _missing_filter(dataset: Any) -> str | None:
    """Say if a dataset cannot be decompressed because h5py lacks one of its filters."""
    from h5py import h5z

    properties = dataset.id.get_create_plist()
    for code, *_ in map(properties.get_filter, range(properties.get_nfilters())):
        if dataset.size and not h5z.filter_avail(code):
            try:
                dataset[(0,) * dataset.ndim]  # an optional filter may not have been applied
            except OSError:
                return f"compressed with HDF5 filter {code}, which h5py lacks; save it with gzip"
    return None


def read_outline(file: BinaryIO) -> ChildResult:
    """Describe the file's groups, cell arrays and datasets as JSON, and read the small datasets."""
    import h5py

    budget, arrays, eager_bytes = SizeBudget(), list[np.ndarray](), 0

    def member(group: Any, key: Any, depth: int) -> dict[str, Any]:
        """One member that cannot be read must not keep the others from being read."""
        try:
            return describe(group[key], depth) if key else {"reason": NOT_NUMERIC.reason}
        except InputError:  # past a limit
            raise
        except (OSError, KeyError, TypeError, ValueError) as error:
            return {"reason": f"damaged, or of a type that h5py cannot read: {error!s:.100}"}

    def describe(node: Any, depth: int) -> dict[str, Any]:
        budget.add([], 0, depth)
        if "MATLAB_sparse" in node.attrs:
            return {"reason": SPARSE.reason}
        if isinstance(node, h5py.Group):
            keys = _own_keys(node)
            if _is_octave_variable(node) and {"type", "value"} <= {*keys}:
                return describe_octave_variable(node, depth)
            return {"members": {k: member(node, k, depth + 1) for k in keys if k[0] != "#"}}
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return {"reason": "stored outside this file"}
        is_char_or_logical = node.attrs.get("MATLAB_class") in (
            b"char",
            b"logical",
            "char",
            "logical",
        )
        is_empty_or_object = {"MATLAB_empty", "MATLAB_object_decode"} & {*node.attrs}
        if is_char_or_logical or is_empty_or_object or node.shape is None:
            return {"reason": NOT_NUMERIC.reason}
        budget.add(node.shape, node.dtype.itemsize)
        if h5py.check_ref_dtype(node.dtype):
            cells = _read_dataset(node, reverse_axes)
            if not any(cells.flat):
                return {"reason": NOT_NUMERIC.reason}
            children = [member(node.file, reference, depth + 1) for reference in cells.flat]
            return {"cells": children, "shape": cells.shape}
        unit = node.attrs.get("units", node.attrs.get("unit"))
        unit = unit.decode(errors="replace") if isinstance(unit, bytes) else unit
        label = f"{node.name.rpartition('/')[2]} [{unit}]" if isinstance(unit, str) else ""
        return describe_dataset(node) | {"label": label}

    def describe_octave_variable(node: Any, depth: int) -> dict[str, Any]:
        kind, value = _read_heading(node, "type").decode(), node["value"]
        if "sparse" in kind:
            return {"reason": SPARSE.reason}
        is_usable = NUMERIC_TYPE.fullmatch(kind) or kind in ("cell", "struct", "scalar struct")
        if not is_usable or "OCTAVE_EMPTY_MATRIX" in node.attrs:
            return {"reason": NOT_NUMERIC.reason}
        if kind != "cell":
            return describe(value, depth)
        # The cells are named _0, _1 and so on, in column-major order.
        keys = sorted({*_own_keys(value)} - {"dims"}, key=lambda key: int(key[1:]))
        cells = np.reshape(keys, _read_heading(value, "dims")).T
        children = [member(value, str(key), depth + 1) for key in cells.flat]
        return {"cells": children, "shape": cells.shape}

    def describe_dataset(node: Any) -> dict[str, Any]:
        nonlocal eager_bytes
        if node.dtype.hasobject or (node.dtype.kind not in "iufc" and not node.dtype.names):
            return {"reason": NOT_NUMERIC.reason}
        if reason := _missing_filter(node):
            return {"reason": reason}
        if node.nbytes <= _SMALL_DATASET_BYTES and eager_bytes < _EAGER_TOTAL_BYTES:
            eager_bytes += node.nbytes
            arrays.append(_without_metadata(_read_dataset(node, reverse_axes)))
            return {"array": len(arrays) - 1}
        dtype = (
            complex if node.dtype.names == ("real", "imag") else _dtype_without_metadata(node.dtype)
        )
        return {
            "path": node.name,
            "shape": node.shape[::-1] if reverse_axes else node.shape,
            "type": np.lib.format.dtype_to_descr(np.dtype(dtype)),
        }

    with h5py.File(file, "r") as root:
        reverse_axes = _reverses_axes(file, root)
        return describe(root, 0), arrays


def _dtype_without_metadata(dtype: np.dtype) -> np.dtype:
    return np.lib.format.drop_metadata(dtype)


def _without_metadata(array: np.ndarray) -> np.ndarray:
    return array.view(_dtype_without_metadata(array.dtype))


def read_datasets(file: BinaryIO, paths: list[str]) -> ChildResult:
    import h5py

    with h5py.File(file, "r") as root:
        reverse_axes = _reverses_axes(file, root)
        return None, [_without_metadata(_read_dataset(root[path], reverse_axes)) for path in paths]


def read_hdf5(content: Content) -> dict[str, Tree]:
    outline, arrays = run_in_child(_FILE_TYPE, read_outline, content)

    def load_datasets(paths: list[str]) -> dict[str, np.ndarray]:
        return dict(
            zip(paths, run_in_child(_FILE_TYPE, read_datasets, content, paths)[1], strict=True)
        )

    def build(node: dict[str, Any], load_siblings: Any = None) -> Any:
        if "members" in node:
            return {name: build(member) for name, member in node["members"].items()}
        if "cells" in node:
            load_cells = cache(
                partial(load_datasets, [c["path"] for c in node["cells"] if "path" in c])
            )
            cells = (build(cell, load_cells) for cell in node["cells"])
            return np.fromiter(cells, object).reshape(node["shape"])
        if "reason" in node:
            return Unusable(node["reason"])
        tree = build_dataset(node, load_siblings)
        return replace(tree, label=node["label"]) if isinstance(tree, LazyArray) else tree

    def build_dataset(node: dict[str, Any], load_siblings: Any) -> Tree:
        if "array" in node:
            array = arrays[node["array"]]
            return deferred_fields(array.shape, array.dtype, lambda: array)
        load = load_siblings or cache(partial(load_datasets, [node["path"]]))
        dtype = np.lib.format.descr_to_dtype(node["type"])
        return deferred_fields(tuple(node["shape"]), dtype, lambda: load()[node["path"]])

    return build(outline)
