"""Where each row of a table belongs, by its indices. Gaps and repeats are refused."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from .sheet import Body


def rows_at(body: Body, *numbers: int) -> Iterator[int]:
    """The lines of these rows."""
    return (next(islice(body.rows(), number, None)).line for number in numbers)


def flat_places(indices: dict[str, np.ndarray]) -> tuple[np.ndarray, list[range]]:
    """Each row's position in the array that the indices span. They count from 0 or 1."""
    link_base = min(indices["tx"].min(), indices["rx"].min(), 1)
    places, spans = np.zeros(len(indices["tx"]), np.int64), []
    for role, column in indices.items():
        base = link_base if role in ("tx", "rx") else min(column.min(), 1)
        spans.append(range(base, int(column.max()) + 1))
        places *= len(spans[-1])
        places += column - base
    return places, spans


def has_repeats(places: np.ndarray) -> bool:
    ordered = np.sort(places)
    return bool((ordered[1:] == ordered[:-1]).any())


def place_rows(body: Body, indices: dict[str, np.ndarray]) -> tuple[np.ndarray, tuple[int, ...]]:
    """The rows' flat positions, and the shape that they fill."""
    places, spans = flat_places(indices)
    shape = tuple(map(len, spans))

    def named(place: int) -> str:
        at = zip(indices, spans, np.unravel_index(place, shape), strict=True)
        return ", ".join(f"{role} {span[index]}" for role, span, index in at)

    ordered = np.sort(places)
    if (again := ordered[1:] == ordered[:-1]).any():
        place = ordered[again.argmax()]
        first, second = rows_at(body, *np.flatnonzero(places == place)[:2])
        raise ValueError(f"{named(place)} is repeated, on lines {first} and {second}")
    if len(places) < math.prod(shape):
        gap = int((np.diff(ordered, prepend=-1, append=math.prod(shape)) > 1).argmax())
        raise ValueError(f"{named(gap)} is missing; give an absent link as zeros")
    return places, shape
