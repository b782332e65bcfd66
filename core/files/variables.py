"""A file's arrays by name: a struct's fields as s.H, and a cell as H{2}."""

import re

import numpy as np

from ..network import InputError
from .pieces import from_cells, joined_links, joined_parts, joined_polar
from .stored import LazyArray, Tree, Unusable

_CELL = re.compile(r"([^{]+)\{([\d, ]+)\}(.*)")
_STRUCT_ELEMENT = re.compile(r"(.+)\(([\d, ]+)\)(\..+)")


class Variables:
    """The variables of a file, by name.

    `whole` leaves out the pieces that were joined into other arrays, but `find` can return them.
    """

    def __init__(self, tree: dict[str, Tree]) -> None:
        self._all: dict[str, LazyArray | Unusable] = {}
        self.cells: dict[str, np.ndarray] = {}
        self._flatten("", tree)
        self.whole = dict(self._all)
        for join in (joined_parts, joined_polar, joined_links):
            for stem, joined, pieces in list(join(self.whole)):
                name = f"{stem} (joined)" if stem in self._all else stem
                self._all[name] = self.whole[name] = joined
                for piece in pieces:
                    self.whole.pop(piece, None)

    def _flatten(self, name: str, value: Tree) -> None:
        if isinstance(value, dict):
            for key, member in value.items():
                self._flatten(f"{name}.{key}" if name else key, member)
        elif not isinstance(value, np.ndarray):
            self._all[name] = value
        elif value.size == 1:
            self._flatten(name, value.flat[0])
            self.cells.setdefault(name, value)
        else:
            self._all[name], self.cells[name] = from_cells(value), value

    @property
    def arrays(self) -> dict[str, LazyArray]:
        return {name: value for name, value in self.whole.items() if isinstance(value, LazyArray)}

    def find(self, name: str) -> LazyArray | Unusable | None:
        if name in self._all:
            return self._all[name]
        match = _CELL.fullmatch(_STRUCT_ELEMENT.sub(r"\1\3{\2}", name))  # s(2).H is s.H{2}
        if not match or match[1] not in self.cells:
            return None
        inside = Variables({"cell": _cell(match[1], self.cells[match[1]], match[2])})
        return inside.find(f"cell{match[3]}")


def _cell(name: str, cells: np.ndarray, subscripts: str) -> Tree:
    """Select a cell as MATLAB does: from 1, and in column-major order for a single subscript."""
    place = [int(number) - 1 for number in subscripts.replace(",", " ").split()]
    grid = cells.ravel(order="F") if len(place) == 1 else cells
    if len(place) != grid.ndim or not all(
        0 <= index < length for index, length in zip(place, grid.shape, strict=True)
    ):
        size = " × ".join(map(str, cells.shape))
        raise InputError(f"{name} has {size} cells, counted from 1, and none is {{{subscripts}}}")
    return grid[tuple(place)]
