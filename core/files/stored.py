"""An array in a file. Its shape is known at once, and its numbers are read only when wanted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .ambiguity import Ambiguity

Selection = Callable[[np.ndarray], np.ndarray]


class Unusable(NamedTuple):
    """A variable that cannot be channels. It is an error only if it is the one wanted."""

    reason: str
    damaged: bool = False  # probably the channels, so no other variable should be read instead


NOT_NUMERIC = Unusable("empty or not numeric")
SPARSE = Unusable("sparse; save it with full()")


@dataclass(frozen=True, eq=False)
class LazyArray:
    """A numeric array that is read on demand.

    `select` reads it through a function that picks the part wanted, which avoids a full copy.
    """

    shape: tuple[int, ...]
    is_complex: bool
    select: Callable[[Selection], np.ndarray]
    label: str = ""  # a heading or name that may tell what the numbers are
    axes: str | None = None  # the axis order, if the headings give it
    is_table: bool = False  # its rows may be the links
    phases: "LazyArray | None" = None  # set if the numbers are magnitudes with separate phases
    remarks: tuple[str, ...] = ()  # for the description of the reading
    ambiguities: tuple[Ambiguity, ...] = ()  # dropped if the variable is asked for by name
    on_request: bool = False  # another view of a variable, read only when asked for by name

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def read(self) -> np.ndarray:
        return self.select(lambda array: array)


# What a format's reader returns. A struct is a dict, and a cell array an array of objects.
Tree = LazyArray | Unusable | np.ndarray | dict[str, "Tree"]


def is_square(count: int) -> bool:
    """Whether `count` is a perfect square, so that many rows or columns can be the M² links."""
    return math.isqrt(count) ** 2 == count


def deferred(
    shape: tuple[int, ...], kind: str, load: Callable[[], np.ndarray]
) -> LazyArray | Unusable:
    """An array that calls `load` when it is read. `kind` is the `dtype.kind` of the result."""
    if kind not in "iufc" or 0 in shape:
        return NOT_NUMERIC
    return LazyArray(tuple(map(int, shape)), kind == "c", lambda selection: selection(load()))


def deferred_fields(
    shape: tuple[int, ...], dtype: np.dtype, load: Callable[[], np.ndarray]
) -> Tree:
    """Like `deferred`, but an array of records gives a variable for each field."""

    def field(name: str) -> LazyArray | Unusable:
        return deferred(shape + dtype[name].shape, dtype[name].base.kind, lambda: load()[name])

    if dtype.names:
        return {name: field(name) for name in dtype.names}
    return deferred(shape, dtype.kind, load)
