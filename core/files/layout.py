"""From an array in any axis order to (draw, tx, rx, antenna). All checks need only its shape."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..network import MAX_ANTENNAS, MAX_USERS, Complexes, checks, with_count
from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .limits import MAX_CHANNELS, check_bytes

Axes = str | Sequence[str | int]
ROLES = ("draw", "tx", "rx", "antenna", "part")
_FACTOR = re.compile(r"(-?\d+|[a-z]+)(?:[=:](\d+)|\((\d+)\))?")
_OFFERED = 4


class Factor(NamedTuple):
    """A role, or an index to take. One axis of a file holds one factor or several."""

    role: str | int
    size: int | None = None

    def __str__(self) -> str:
        return f"{self.role}={self.size}" if self.size else str(self.role)


Entries = list[tuple[Factor, ...]]


def spelled(entries: Entries) -> list[str]:
    return ["*".join(map(str, entry)) for entry in entries]


def _factor(word: str, roles: Sequence[str]) -> Factor:
    match = _FACTOR.fullmatch(word)
    if not match or (match[1].isalpha() and match[1] not in roles):
        hint = "; to take one draw, give its index in that place" * word.startswith("draw")
        raise ValueError(f"axes takes {', '.join(roles)} or an index, got {word!r:.40}{hint}")
    size = match[2] or match[3]
    return Factor(
        match[1] if match[1].isalpha() else int(match[1]),
        checks.whole(f"in axes, the size of {match[1]}", int(size), 1) if size else None,
    )


def parse_axes(axes: Axes, draws: bool) -> Entries:
    """An entry for each axis, from text such as "0,rx,tx=3*antenna"."""
    roles = ROLES if draws else ROLES[1:]
    text = axes if isinstance(axes, str) else ",".join(map(str, axes))
    text = re.sub(r"\s*([*=:])\s*", r"\1", text.strip().lower().replace("×", "*"))
    entries = [
        tuple(_factor(word, roles) for word in entry.split("*"))
        for entry in re.split(r"[,\s]+", text)
    ]
    named = [factor.role for entry in entries for factor in entry]
    for role in roles:
        if named.count(role) > 1 or (role not in named and role in ("draw", "rx")):
            raise ValueError(f"axes must name {role} once, got {','.join(spelled(entries))}")
    return entries


def _matched(entries: Entries, shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape with an axis for each entry. MATLAB drops last axes of length one."""
    spare = {factor.role for entry in entries[len(shape) :] for factor in entry}
    if spare - {0, "antenna", "draw"} or math.prod(shape[len(entries) :]) > 1:
        raise ValueError(f"axes has {len(entries)} entries, but the shape {shape} has {len(shape)}")
    return (shape + (1,) * len(entries))[: len(entries)]


def _filled(entry: tuple[Factor, ...], length: int, known: dict[str | int, int]) -> list[int]:
    """The factors' sizes, if at most one is unknown and they make up the length."""
    sizes = [factor.size or known.get(factor.role, 0) for factor in entry]
    way = [size or length // math.prod(filter(None, sizes)) for size in sizes]
    return way if sizes.count(0) <= 1 and math.prod(way) == length else []


def _split(entry: tuple[Factor, ...], length: int, known: dict[str | int, int]) -> list[list[int]]:
    """The ways to share an axis among its factors: if need be, with as many stations as users."""
    if way := _filled(entry, length, known):
        return [way]
    given = known.get("tx") or known.get("rx")
    # One station fits any length, so it is no guess unless the axis holds nothing else.
    least = 1 if length == 1 or {factor.role for factor in entry} <= {"tx", "rx"} else 2
    counts = [given] if given else range(least, max(MAX_USERS, math.isqrt(length)) + 1)
    return [w for n in counts if (w := _filled(entry, length, {"tx": n, "rx": n, **known}))]


def _sizes(entries: Entries, shape: tuple[int, ...]) -> list[int]:
    """The size of every factor, in order. Axes that hold one factor tell the most, so go first."""
    stated: dict[str | int, int] = {
        f.role: f.size for e in entries for f in e if f.size and isinstance(f.role, str)
    }
    known: dict[str | int, int] = {"part": 2, **stated}
    found: dict[int, list[int]] = {}

    def openness(axis: int) -> tuple[int, int]:
        return len(entries[axis]), len(_split(entries[axis], shape[axis], known))

    while left := [axis for axis in range(len(entries)) if axis not in found]:
        axis = min(left, key=openness)
        entry, length, name = entries[axis], shape[axis], spelled(entries)[axis]
        alone = len(entry) == 1 and entry[0].size in (None, length)
        ways = [[length]] if alone else _split(entry, length, known)
        if not ways:
            raise ValueError(
                f"axis {axis + 1}, of length {length}, does not split into {name} with as many "
                "stations as users; state a size, as in tx=3*antenna"
            )
        if ways[1:]:
            cause = f"axis {axis + 1}, of length {length}, splits into {name} in several ways"
            offers = tuple(_stating(entries, axis, way) for way in ways[:_OFFERED])
            raise AmbiguityError(Ambiguity(cause, offers))
        found[axis] = ways[0]
        known |= {f.role: n for f, n in zip(entry, ways[0], strict=True) if f.role in ROLES}
    return [size for axis in sorted(found) for size in found[axis]]


def _stating(entries: Entries, axis: int, sizes: list[int]) -> Alternative:
    sized = tuple(Factor(f.role, size) for f, size in zip(entries[axis], sizes, strict=True))
    stated = [*entries[:axis], sized, *entries[axis + 1 :]]
    return Alternative(" × ".join(map(str, sizes)), {"axes": ",".join(spelled(stated))})


def _keep(name: str, wanted: Sequence[int] | None, count: int) -> Sequence[int]:
    if wanted is None:
        return range(count)
    kept = [checks.whole(name, index, 0) for index in np.atleast_1d(wanted).tolist()]
    if not kept or max(kept) >= count or len(set(kept)) < len(kept):
        raise ValueError(f"{name} must pick different ones among the {count} that it holds")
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
        self._sizes = _sizes(entries, _matched(entries, shape))
        axes = [axis for axis, entry in enumerate(entries, 1) for _ in entry]
        for axis, role, length in zip(axes, self.roles, self._sizes, strict=True):
            if isinstance(role, int) and not -length <= role < length:
                raise ValueError(
                    f"axes takes index {role} of axis {axis}, whose length is {length}"
                )
            if role == "part" and length != 2:
                raise ValueError(f"part is real and imaginary, but axis {axis} has length {length}")
        size = dict.fromkeys(ROLES, 1) | dict(zip(map(str, self.roles), self._sizes, strict=True))
        self.draws, self.antennas = size["draw"], size["antenna"]

        if size["tx"] == size["rx"]:  # already paired, so one list picks both
            users, stations = (
                (stations if users is None else users),
                (users if stations is None else stations),
            )
        self.tx, self.rx = (
            _keep("stations", stations, size["tx"]),
            _keep("users", users, size["rx"]),
        )
        self.stations, self.users = len(self.tx), len(self.rx)

    @property
    def size(self) -> str:
        if self.stations == self.users:
            return f"M = {self.users}, K = {self.antennas}"
        users = with_count(self.users, "user")
        return f"{with_count(self.stations, 'station')}, {users}, K = {self.antennas}"

    @property
    def is_within_limits(self) -> bool:
        return max(self.stations, self.users) <= MAX_USERS and self.antennas <= MAX_ANTENNAS

    def check_limits(self) -> None:
        checks.check_size(self.stations, self.users, self.antennas)
        size = 16 * self.draws * self.stations * self.users * self.antennas
        check_bytes(size, MAX_CHANNELS, "its size as complex numbers")

    def arrange(self, array: np.ndarray) -> np.ndarray:
        """(draws, stations, users, K), and a view of the array where that is possible."""
        taken = tuple(role if isinstance(role, int) else slice(None) for role in self.roles)
        named = [role for role in self.roles if isinstance(role, str)]
        absent = [role for role in ROLES if role not in named]
        order = [(named + absent).index(role) for role in ROLES]
        array = array.reshape(self._sizes)[taken][(..., *[None] * len(absent))].transpose(order)
        keeps_all = isinstance(self.tx, range) and isinstance(self.rx, range)
        kept = array if keeps_all else array[:, np.array(self.tx)[:, None], np.array(self.rx)]
        if "part" in named and np.iscomplexobj(kept):
            raise ValueError("its numbers are complex already, so no axis can be part")
        return kept[..., 0] + 1j * kept[..., 1] if "part" in named else kept[..., 0]

    def check_finite(self, channels: Complexes) -> None:
        if not (finite := np.isfinite(channels)).all():
            draw, j, i, k = map(int, np.unravel_index(finite.argmin(), finite.shape))
            place = f"station {self.tx[j] + 1} to user {self.rx[i] + 1}, antenna {k + 1}"
            raise ValueError(
                f"the link from {place}{f', draw {draw + 1}' if 'draw' in self.roles else ''} "
                "is NaN or infinite (counting from 1)"
            )
