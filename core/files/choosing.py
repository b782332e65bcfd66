"""Which of a file's variables holds the channels."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from . import names
from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .stored import Stored, Unusable
from .variables import Variables

_LISTED, _OFFERED = 12, 4
_LARGEST_MASK = 100_000  # entries; larger arrays are not read just to be ruled out


class Candidate(NamedTuple):
    name: str
    array: Stored

    @property
    def is_grid(self) -> bool:
        shape = self.array.shape
        return len(shape) > 2 or (len(shape) == 2 and min(shape) > 1)

    @property
    def is_solid(self) -> bool:
        return len(self.array.shape) > 2

    @property
    def is_square(self) -> bool:
        return len(set(self.array.shape[:2])) == 1

    @property
    def is_named(self) -> bool:
        return bool(self.array.axes) or names.names_channels(names.own_name(self.name))

    @property
    def is_complex(self) -> bool:
        """Beams are complex too, but are no channels."""
        has_phases = self.array.is_complex or self.array.phases is not None
        return has_phases and not names.names_beams(names.own_name(self.name))

    @property
    def is_something_else(self) -> bool:
        if not self.is_named and not self.array.is_complex and self.array.size <= _LARGEST_MASK:
            with suppress(ValueError):  # a fault matters only in the variable that is read
                if np.isin(self.array.read(), (0, 1)).all():
                    return True
        return not self.is_named and names.names_something_else(names.own_name(self.name))


def likely_first(variables: Variables) -> list[Candidate]:
    return sorted(
        (Candidate(*item) for item in variables.arrays.items()),
        key=lambda c: (not c.array.on_request, c.is_grid, c.is_complex, c.is_named, c.is_solid),
        reverse=True,
    )


def listing(variables: Variables) -> str:
    unusable = {n: v for n, v in variables.whole.items() if isinstance(v, Unusable)}
    arrays = likely_first(variables)
    entries, grids = [f"{c.name} {c.array.shape}" for c in arrays], sum(c.is_grid for c in arrays)
    for name, value in unusable.items():
        named = names.names_channels(names.own_name(name))
        place = 0 if named else grids if value.damaged else len(entries)
        entries.insert(place, f"{name} ({value.reason})")
    if len(entries) > _LISTED:
        entries[_LISTED:] = [f"and {len(entries) - _LISTED:,} more"]
    return "; ".join(entries) or "nothing"


def _offers(candidates: list[Candidate]) -> tuple[Alternative, ...]:
    return tuple(
        Alternative(f"{name}, {' × '.join(map(str, array.shape))}", {"variable": name})
        for name, array in candidates[:_OFFERED]
    )


def _plausible(variables: Variables) -> list[Candidate]:
    """Each test narrows the field, unless it would leave nothing."""
    arrays = [candidate for candidate in likely_first(variables) if not candidate.array.on_request]
    field = [c for c in arrays if c.is_grid]
    if not field:
        return arrays if len(variables.whole) == 1 else [c for c in arrays if c.array.is_table]
    named = any(c.is_named for c in field)
    tests: list[Callable[[Candidate], bool]] = [
        lambda c: c.is_complex and (c.is_named or c.is_solid or (c.is_square and not named)),
        lambda c: not c.is_something_else,
    ]
    for test in tests:
        if len(field) > 1:
            field = list(filter(test, field)) or field
    return field


def _favourite(field: list[Candidate]) -> Candidate | None:
    solid = [c for c in field if c.is_solid]
    fitting = [c for c in field if c.is_solid or c.is_square]
    named = [c for c in field if c.is_named]
    if len(solid) == 1 and solid[0].is_square:
        return solid[0]
    if len(fitting) == 1 and (fitting[0].is_solid or fitting[0].is_complex):
        return fitting[0]
    return named[0] if len(named) == 1 else field[0] if len(field) == 1 else None


def _first_cells(variables: Variables) -> list[Candidate]:
    """Of cell arrays that cannot be stacked, such as draws of several sizes."""
    firsts = [(f"{name}{{1}}", c.flat[0]) for name, c in variables.cells.items() if c.size > 1]
    found = [Candidate(name, cell) for name, cell in firsts if isinstance(cell, Stored)]
    return [candidate for candidate in found if candidate.is_grid]


def choose(variables: Variables) -> tuple[Candidate, list[Ambiguity]]:
    field = _plausible(variables)
    chosen = _favourite(field)
    meant = any(
        isinstance(value, Unusable) and (value.damaged or names.own_name(name) in ("H", "G"))
        for name, value in variables.whole.items()
    )
    # Beside channels that cannot be read, a lone real matrix is more likely something else.
    if chosen is None or (meant and not (chosen.is_complex or chosen.is_named or chosen.is_solid)):
        field = field or _first_cells(variables)
        cause = f"it holds {listing(variables)}" + "; none can be channels" * (not field)
        raise AmbiguityError(Ambiguity(cause, _offers(field)))
    ambiguities = list(chosen.array.ambiguities)
    if not chosen.is_named:
        rivals = [
            c for c in field if c is not chosen and (c.is_named or c.is_complex > chosen.is_complex)
        ]
        if rivals:
            cause = f"{chosen.name} was read, but {rivals[0].name} may be the channels"
            ambiguities.append(Ambiguity(cause, _offers([chosen, *rivals])))
    return chosen, ambiguities


def by_name(variables: Variables, name: str) -> Candidate:
    found = variables.find(name)
    if not isinstance(found, Stored):
        rest = f" ({found.reason})" if found else f"; it holds {listing(variables)}"
        raise ValueError(f"it has no numeric variable {name!r}{rest}")
    return Candidate(name, found)
