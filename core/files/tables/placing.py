"""Map a table's rows to array positions by their indices. Missing or repeated rows are errors."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...network import InputError
from .sheet import Body


def _line_numbers(body: Body, *row_numbers: int) -> Iterator[int]:
    """Return the line number in the file of each of these rows."""
    return (next(islice(body.rows(), row_number, None)).line for row_number in row_numbers)


def flat_positions(indices: dict[str, np.ndarray]) -> tuple[np.ndarray, list[range]]:
    """Return each row's flat position, and the range of each index, which starts at 0 or 1."""
    link_base = min(indices["tx"].min(), indices["rx"].min(), 1)
    positions, ranges = np.zeros(len(indices["tx"]), np.int64), []
    for role, column in indices.items():
        base = link_base if role in ("tx", "rx") else min(column.min(), 1)
        ranges.append(range(base, int(column.max()) + 1))
        positions *= len(ranges[-1])
        positions += column - base
    return positions, ranges


def has_duplicates(positions: np.ndarray) -> bool:
    ordered = np.sort(positions)
    return bool((ordered[1:] == ordered[:-1]).any())


def row_positions(body: Body, indices: dict[str, np.ndarray]) -> tuple[np.ndarray, tuple[int, ...]]:
    """Return the rows' flat positions and the array's shape. Each position must occur once."""
    positions, ranges = flat_positions(indices)
    shape = tuple(map(len, ranges))

    def describe(position: int) -> str:
        axes = zip(indices, ranges, np.unravel_index(position, shape), strict=True)
        return ", ".join(f"{role} {index_range[index]}" for role, index_range, index in axes)

    ordered = np.sort(positions)
    if (duplicates := ordered[1:] == ordered[:-1]).any():
        position = ordered[duplicates.argmax()]
        first, second = _line_numbers(body, *np.flatnonzero(positions == position)[:2])
        raise InputError(f"{describe(position)} is repeated, on lines {first} and {second}")
    if len(positions) < math.prod(shape):
        gap = int((np.diff(ordered, prepend=-1, append=math.prod(shape)) > 1).argmax())
        raise InputError(f"{describe(gap)} is missing; give an absent link as zeros")
    return positions, shape
