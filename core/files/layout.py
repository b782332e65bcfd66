"""Rearranges an array from any axis order to (draw, tx, rx, antenna).

The axis order and the size limits are checked from the shape alone, before any number is read.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..network import Complexes, InputError, checks, with_count
from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .limits import MAX_CHANNELS, check_bytes

Axes = str | Sequence[str | int]
ROLES = ("draw", "tx", "rx", "antenna", "part")
_FACTOR = re.compile(r"(-?\d+|[a-z]+)(?:[=:](\d+)|\((\d+)\))?")
_MAX_ALTERNATIVES = 4
_MAX_GUESSED_USERS = 64  # a larger number must be stated, as in tx=100*antenna


class Factor(NamedTuple):
    """One term of `axes`: a role such as "tx", or an index to select.

    An axis of the stored array holds one factor or several, as in "tx*antenna".
    """

    role: str | int
    size: int | None = None

    def __str__(self) -> str:
        return f"{self.role}={self.size}" if self.size else str(self.role)


Entries = list[tuple[Factor, ...]]


def format_entries(entries: Entries) -> list[str]:
    return ["*".join(map(str, entry)) for entry in entries]


def _parse_factor(word: str, roles: Sequence[str]) -> Factor:
    match = _FACTOR.fullmatch(word)
    if not match or (match[1].isalpha() and match[1] not in roles):
        hint = "; to take one draw, give its index in that place" * word.startswith("draw")
        raise InputError(f"axes takes {', '.join(roles)} or an index, got {word!r:.40}{hint}")
    size = match[2] or match[3]
    return Factor(
        match[1] if match[1].isalpha() else int(match[1]),
        checks.whole(f"in axes, the size of {match[1]}", int(size), 1) if size else None,
    )


def parse_axes(axes: Axes, draws: bool) -> Entries:
    """Return the factors of each axis, from text such as "0,rx,tx=3*antenna"."""
    roles = ROLES if draws else ROLES[1:]
    text = axes if isinstance(axes, str) else ",".join(map(str, axes))
    text = re.sub(r"\s*([*=:])\s*", r"\1", text.strip().lower().replace("×", "*"))
    entries = [
        tuple(_parse_factor(word, roles) for word in entry.split("*"))
        for entry in re.split(r"[,\s]+", text)
    ]
    named = [factor.role for entry in entries for factor in entry]
    for role in roles:
        if named.count(role) > 1 or (role not in named and role in ("draw", "rx")):
            raise InputError(f"axes must name {role} once, got {','.join(format_entries(entries))}")
    return entries


def _fit_shape(entries: Entries, shape: tuple[int, ...]) -> tuple[int, ...]:
    """Pad or trim the shape to one axis per entry, since MATLAB drops trailing axes of length 1."""
    extra_roles = {factor.role for entry in entries[len(shape) :] for factor in entry}
    if extra_roles - {0, "antenna", "draw"} or math.prod(shape[len(entries) :]) > 1:
        raise InputError(f"axes has {len(entries)} entries, but the shape {shape} has {len(shape)}")
    return (shape + (1,) * len(entries))[: len(entries)]


def _complete_sizes(
    entry: tuple[Factor, ...], length: int, known: dict[str | int, int]
) -> list[int]:
    """The factors' sizes, or [] unless at most one is unknown and their product is `length`."""
    sizes = [factor.size or known.get(factor.role, 0) for factor in entry]
    split = [size or length // math.prod(filter(None, sizes)) for size in sizes]
    return split if sizes.count(0) <= 1 and math.prod(split) == length else []


def _possible_splits(
    entry: tuple[Factor, ...], length: int, known: dict[str | int, int]
) -> list[list[int]]:
    """List the ways to split an axis among its factors.

    If the known sizes do not decide it, there are assumed to be as many stations as users.
    """
    if split := _complete_sizes(entry, length, known):
        return [split]
    given = known.get("tx") or known.get("rx")
    # One station would fit any length, so it is tried only if the axis has length 1 or holds
    # nothing but tx and rx.
    min_count = 1 if length == 1 or {factor.role for factor in entry} <= {"tx", "rx"} else 2
    counts = [given] if given else range(min_count, max(_MAX_GUESSED_USERS, math.isqrt(length)) + 1)
    return [w for n in counts if (w := _complete_sizes(entry, length, {"tx": n, "rx": n, **known}))]


def _infer_sizes(entries: Entries, shape: tuple[int, ...]) -> list[int]:
    """Infer the size of every factor, in order.

    The axes with the fewest factors are resolved first, because their sizes constrain the others.
    """
    stated: dict[str | int, int] = {
        f.role: f.size for e in entries for f in e if f.size and isinstance(f.role, str)
    }
    known: dict[str | int, int] = {"part": 2, **stated}
    found: dict[int, list[int]] = {}

    def difficulty(axis: int) -> tuple[int, int]:
        return len(entries[axis]), len(_possible_splits(entries[axis], shape[axis], known))

    while unresolved := [axis for axis in range(len(entries)) if axis not in found]:
        axis = min(unresolved, key=difficulty)
        entry, length, name = entries[axis], shape[axis], format_entries(entries)[axis]
        is_single = len(entry) == 1 and entry[0].size in (None, length)
        splits = [[length]] if is_single else _possible_splits(entry, length, known)
        if not splits:
            raise InputError(
                f"axis {axis + 1}, of length {length}, does not split into {name} with as many "
                "stations as users; state a size, as in tx=3*antenna"
            )
        if splits[1:]:
            cause = f"axis {axis + 1}, of length {length}, splits into {name} in several ways"
            alternatives = tuple(
                _alternative_with_sizes(entries, axis, split)
                for split in splits[:_MAX_ALTERNATIVES]
            )
            raise AmbiguityError(Ambiguity(cause, alternatives))
        found[axis] = splits[0]
        known |= {f.role: n for f, n in zip(entry, splits[0], strict=True) if f.role in ROLES}
    return [size for axis in sorted(found) for size in found[axis]]


def _alternative_with_sizes(entries: Entries, axis: int, sizes: list[int]) -> Alternative:
    """The alternative whose `axes` states these sizes for the factors of one axis."""
    sized = tuple(Factor(f.role, size) for f, size in zip(entries[axis], sizes, strict=True))
    stated = [*entries[:axis], sized, *entries[axis + 1 :]]
    return Alternative(" × ".join(map(str, sizes)), {"axes": ",".join(format_entries(stated))})


def _kept_indices(name: str, wanted: Sequence[int] | None, count: int) -> Sequence[int]:
    if wanted is None:
        return range(count)
    kept = [checks.whole(name, index, 0) for index in np.atleast_1d(wanted).tolist()]
    if not kept or max(kept) >= count or len(set(kept)) < len(kept):
        raise InputError(f"{name} must be chosen, without repeats, among the {count} that it holds")
    return kept


class Layout:
    """Where the channels lie in an array. With no axis for tx, there is one station."""

    def __init__(
        self,
        entries: Entries,
        shape: tuple[int, ...],
        users: Sequence[int] | None = None,
        stations: Sequence[int] | None = None,
    ) -> None:
        self.entries = entries
        self.roles = [factor.role for entry in entries for factor in entry]
        self._sizes = _infer_sizes(entries, _fit_shape(entries, shape))
        axes = [axis for axis, entry in enumerate(entries, 1) for _ in entry]
        for axis, role, length in zip(axes, self.roles, self._sizes, strict=True):
            if isinstance(role, int) and not -length <= role < length:
                raise InputError(
                    f"axes selects index {role} of axis {axis}, whose length is only {length}"
                )
            if role == "part" and length != 2:
                raise InputError(
                    f"an axis of real and imaginary parts must have length 2, but axis {axis} "
                    f"has length {length}"
                )
        size = dict.fromkeys(ROLES, 1) | dict(zip(map(str, self.roles), self._sizes, strict=True))
        self.lengths = size  # in the file, before any stations or users are left out
        self.draws, self.antennas = size["draw"], size["antenna"]

        if size["tx"] == size["rx"]:  # station i serves user i, so one list selects both
            users, stations = (
                (stations if users is None else users),
                (users if stations is None else stations),
            )
        self.tx, self.rx = (
            _kept_indices("stations", stations, size["tx"]),
            _kept_indices("users", users, size["rx"]),
        )
        self.stations, self.users = len(self.tx), len(self.rx)

    @property
    def size(self) -> str:
        if self.stations == self.users:
            return f"M = {self.users}, K = {self.antennas}"
        users = with_count(self.users, "user")
        return f"{with_count(self.stations, 'station')}, {users}, K = {self.antennas}"

    def check_limits(self) -> None:
        checks.check_size(self.stations, self.users, self.antennas)
        size = 16 * self.draws * self.stations * self.users * self.antennas
        check_bytes(size, MAX_CHANNELS, "its size as complex numbers")

    def arrange(self, array: np.ndarray) -> np.ndarray:
        """Return the array as (draws, stations, users, K), without a copy where possible."""
        taken = tuple(role if isinstance(role, int) else slice(None) for role in self.roles)
        named = [role for role in self.roles if isinstance(role, str)]
        absent = [role for role in ROLES if role not in named]
        order = [(named + absent).index(role) for role in ROLES]
        array = array.reshape(self._sizes)[taken][(..., *[None] * len(absent))].transpose(order)
        keeps_all = isinstance(self.tx, range) and isinstance(self.rx, range)
        kept = array if keeps_all else array[:, np.array(self.tx)[:, None], np.array(self.rx)]
        if "part" in named and np.iscomplexobj(kept):
            raise InputError(
                "its numbers are complex already, so no axis can hold real and imaginary parts"
            )
        return kept[..., 0] + 1j * kept[..., 1] if "part" in named else kept[..., 0]

    def check_finite(self, channels: Complexes) -> None:
        if not (finite := np.isfinite(channels)).all():
            draw, j, i, k = map(int, np.unravel_index(finite.argmin(), finite.shape))
            place = f"station {self.tx[j] + 1} to user {self.rx[i] + 1}, antenna {k + 1}"
            raise InputError(
                f"the link from {place}{f', draw {draw + 1}' if 'draw' in self.roles else ''} "
                "is NaN or infinite (counting from 1)"
            )
