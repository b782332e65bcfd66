"""Which of a file's variables holds the channels."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..network import InputError
from . import names
from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .stored import LazyArray, Unusable
from .variables import Variables

_MAX_LISTED, _MAX_ALTERNATIVES = 12, 4
_MAX_MASK_SIZE = 100_000  # entries; larger arrays are not read just to be ruled out


class Candidate(NamedTuple):
    name: str
    array: LazyArray

    @property
    def is_multidimensional(self) -> bool:
        """Whether it is more than a scalar or a vector."""
        shape = self.array.shape
        return len(shape) > 2 or (len(shape) == 2 and min(shape) > 1)

    @property
    def has_three_axes(self) -> bool:
        """Whether it has at least three axes."""
        return len(self.array.shape) > 2

    @property
    def is_square(self) -> bool:
        return len(set(self.array.shape[:2])) == 1

    @property
    def has_channel_name(self) -> bool:
        return bool(self.array.axes) or names.is_channel_name(names.base_name(self.name))

    @property
    def is_complex(self) -> bool:
        """Whether it has phases. Beamformers do too, so they are excluded by their names."""
        has_phases = self.array.is_complex or self.array.phases is not None
        return has_phases and not names.names_beams(names.base_name(self.name))

    @property
    def is_other_quantity(self) -> bool:
        """Whether it is a mask of zeros and ones, or is named after another quantity."""
        if (
            not self.has_channel_name
            and not self.array.is_complex
            and self.array.size <= _MAX_MASK_SIZE
        ):
            with suppress(ValueError):  # a read error matters only in the chosen variable
                if np.isin(self.array.read(), (0, 1)).all():
                    return True
        return not self.has_channel_name and names.is_other_name(names.base_name(self.name))


def ranked_candidates(variables: Variables) -> list[Candidate]:
    return sorted(
        (Candidate(*item) for item in variables.arrays.items()),
        key=lambda c: (
            not c.array.on_request,
            c.is_multidimensional,
            c.is_complex,
            c.has_channel_name,
            c.has_three_axes,
        ),
        reverse=True,
    )


def describe_variables(variables: Variables) -> str:
    """List the variables for an error message, the likeliest channels first."""
    unusable = {n: v for n, v in variables.whole.items() if isinstance(v, Unusable)}
    arrays = ranked_candidates(variables)
    entries, multidimensional_count = (
        [f"{c.name} {c.array.shape}" for c in arrays],
        sum(c.is_multidimensional for c in arrays),
    )
    for name, value in unusable.items():
        named = names.is_channel_name(names.base_name(name))
        position = 0 if named else multidimensional_count if value.damaged else len(entries)
        entries.insert(position, f"{name} ({value.reason})")
    if len(entries) > _MAX_LISTED:
        entries[_MAX_LISTED:] = [f"and {len(entries) - _MAX_LISTED:,} more"]
    return "; ".join(entries) or "nothing"


def _alternatives(candidates: list[Candidate]) -> tuple[Alternative, ...]:
    return tuple(
        Alternative(f"{name}, {' × '.join(map(str, array.shape))}", {"variable": name})
        for name, array in candidates[:_MAX_ALTERNATIVES]
    )


def _plausible(variables: Variables) -> list[Candidate]:
    """The variables that could be channels. A filter that would remove them all is skipped."""
    arrays = [
        candidate for candidate in ranked_candidates(variables) if not candidate.array.on_request
    ]
    candidates = [c for c in arrays if c.is_multidimensional]
    if not candidates:
        return arrays if len(variables.whole) == 1 else [c for c in arrays if c.array.is_table]
    named = any(c.has_channel_name for c in candidates)
    filters: list[Callable[[Candidate], bool]] = [
        lambda c: (
            c.is_complex and (c.has_channel_name or c.has_three_axes or (c.is_square and not named))
        ),
        lambda c: not c.is_other_quantity,
    ]
    for predicate in filters:
        if len(candidates) > 1:
            candidates = list(filter(predicate, candidates)) or candidates
    return candidates


def _best_candidate(candidates: list[Candidate]) -> Candidate | None:
    """The one candidate that stands out by its shape or name, if there is one."""
    three_dimensional = [c for c in candidates if c.has_three_axes]
    fitting = [c for c in candidates if c.has_three_axes or c.is_square]
    named = [c for c in candidates if c.has_channel_name]
    if len(three_dimensional) == 1 and three_dimensional[0].is_square:
        return three_dimensional[0]
    if len(fitting) == 1 and (fitting[0].has_three_axes or fitting[0].is_complex):
        return fitting[0]
    return named[0] if len(named) == 1 else candidates[0] if len(candidates) == 1 else None


def _first_cells(variables: Variables) -> list[Candidate]:
    """The first cell of each cell array, for cells that cannot be stacked (of unequal sizes)."""
    firsts = [(f"{name}{{1}}", c.flat[0]) for name, c in variables.cells.items() if c.size > 1]
    found = [Candidate(name, cell) for name, cell in firsts if isinstance(cell, LazyArray)]
    return [candidate for candidate in found if candidate.is_multidimensional]


def _rivals(chosen: Candidate, plausible: list[Candidate], variables: Variables) -> list[Candidate]:
    """The variables with a better claim than the chosen one's, by their name or their phases."""

    def is_rival(other: Candidate) -> bool:
        name = names.base_name(other.name)
        if chosen.has_channel_name:
            return name == "H" != names.base_name(chosen.name).upper() and not other.is_complex
        if other.name in (candidate.name for candidate in plausible):
            return other.has_channel_name or other.is_complex > chosen.is_complex
        return other.has_channel_name and not names.in_decibels(name)  # a path loss goes with it

    others = (c for c in ranked_candidates(variables) if c.name != chosen.name)
    return [c for c in others if c.is_multidimensional and not c.array.on_request and is_rival(c)]


def choose(variables: Variables) -> tuple[Candidate, list[Ambiguity]]:
    candidates = _plausible(variables)
    chosen = _best_candidate(candidates)
    unreadable = [
        name
        for name, value in variables.whole.items()
        if isinstance(value, Unusable) and (value.damaged or names.base_name(name) in ("H", "G"))
    ]
    # If the file has unreadable channels, a lone real matrix is probably some other quantity.
    if chosen is None or (
        unreadable and not (chosen.is_complex or chosen.has_channel_name or chosen.has_three_axes)
    ):
        candidates = candidates or _first_cells(variables)
        cause = f"it holds {describe_variables(variables)}"
        if not candidates:
            cause += "; none of these can be channels"
        raise AmbiguityError(Ambiguity(cause, _alternatives(candidates)))
    ambiguities = list(chosen.array.ambiguities)
    if rivals := _rivals(chosen, candidates, variables):
        cause = f"{chosen.name} was read, but {rivals[0].name} may be the channels"
        ambiguities.append(Ambiguity(cause, _alternatives([*rivals[:3], chosen])))
    elif not chosen.has_channel_name and any(map(names.is_channel_name, unreadable)):
        cause = f"{chosen.name} was read, but the file holds {describe_variables(variables)}"
        ambiguities.append(Ambiguity(cause, _alternatives([chosen])))
    return chosen, ambiguities


def choose_by_name(variables: Variables, name: str) -> Candidate:
    found = variables.find(name)
    if not isinstance(found, LazyArray):
        rest = f" ({found.reason})" if found else f"; it holds {describe_variables(variables)}"
        raise InputError(f"it has no numeric variable {name!r}{rest}")
    return Candidate(name, found)
