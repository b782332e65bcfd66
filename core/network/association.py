"""Which stations serve which user, and so which antenna sends each entry of a beam.

Under joint transmission a beam is (stations, K). The solvers take it *stacked*, as one row, so
that every network looks to them like the paper's: user u has the beam w_u, and user i hears
g_ui^H w_u.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .checks import Complexes, Flags, Reals, read_only, whole

Serving = str | Sequence[int | Sequence[int]] | np.ndarray | None


class _Unstated(tuple[int, ...]):
    """The default, which gives way when `replace` brings channels for another number of users."""


class Association:
    """`serves[u, s]` says that station s serves user u. Leading axes of beams are kept."""

    def __init__(self, serves: Flags, antennas: int, joint: bool) -> None:
        self.serves, self.antennas, self.joint = read_only(serves), antennas, joint
        self.users, self.stations = serves.shape
        self.station_of = serves.argmax(axis=1)  # under joint transmission, the first of them
        self.one_each = np.array_equal(serves, np.eye(self.users, dtype=bool))
        self.others = read_only(
            1 - np.eye(self.users)
        )  # one where beam j is interference to user i
        self.is_stated = not self.one_each and self.stations > 1
        self.shares_stations = bool(serves.sum(axis=0).max() > 1)
        self.beam_shape = (self.users, *[self.stations] * joint, antennas)

    @cached_property
    def serving(self) -> tuple[Any, ...]:
        """Each user's station; or its stations, once any user has several."""
        if self.joint:
            return tuple(tuple(np.flatnonzero(row).tolist()) for row in self.serves)
        return (tuple if self.is_stated else _Unstated)(self.station_of.tolist())

    @cached_property
    def hosts(self) -> list[int]:
        """The station that speaks for each user. Stations that serve together take turns."""
        own = map(np.flatnonzero, self.serves)
        return [int(stations[user % len(stations)]) for user, stations in enumerate(own)]

    def stack(self, beams: Complexes) -> Complexes:
        """This and its inverse leave alone beams that have the wanted form already."""
        is_split = self.joint and beams.shape[-1] == self.antennas
        return beams.reshape(*beams.shape[:-2], -1) if is_split else beams

    def unstack(self, beams: Complexes) -> Complexes:
        is_stacked = self.joint and beams.shape[-1] != self.antennas
        return beams.reshape(*beams.shape[:-2], *self.beam_shape) if is_stacked else beams

    def by_station(self, beams: Complexes) -> Complexes:
        """What each station sends for each user: (users, stations, K)."""
        parts = self.unstack(beams) if self.joint else beams[..., None, :]
        return parts * self.serves[..., None]

    def links(self, channels: Complexes) -> Complexes:
        """g_ui at [u, i]: the channels from user u's stations to user i, stacked."""
        if not self.joint:
            return channels if self.one_each else channels[self.station_of]
        return self.stack(channels.swapaxes(0, 1) * self.serves[:, None, :, None])

    def load(self, beams: Complexes) -> Reals:
        """The power that each antenna sends: (stations, K)."""
        if self.joint:
            return (np.abs(self.by_station(beams)) ** 2).sum(axis=-3)
        return self.serves.T @ np.abs(beams) ** 2

    def spread(self, values: Any) -> Any:
        """From a value for each antenna to one for each entry of the stacked beams.

        An entry on a station that does not serve its user gets zero.
        """
        if self.joint:
            return self.stack(values[..., None, :, :] * self.serves[..., None])
        return values[..., self.station_of, :]


def round_robin(users: int, stations: int) -> list[int]:
    """Users dealt to the stations in turn."""
    return [user % stations for user in range(users)]


def strongest(channels: Complexes) -> list[int]:
    """The station that each user hears best."""
    return np.linalg.norm(channels, axis=2).argmax(axis=0).tolist()


@lru_cache(64)
def _usual(users: int, stations: int, antennas: int) -> Association:
    return Association(np.eye(stations, dtype=bool)[round_robin(users, stations)], antennas, False)


def _mask(serving: Any, users: int, stations: int) -> Flags:
    if isinstance(serving, str) and serving == "all":
        return np.ones((users, stations), bool)
    if isinstance(serving, np.ndarray) and serving.shape == (users, stations):
        # A mask, unless each row lists different stations in order.
        is_list = serving.dtype != bool and (np.diff(serving) > 0).all() and stations > 1
        if not is_list and np.isin(serving, (0, 1)).all() and serving.any(axis=1).all():
            return serving.astype(bool)
    entries = serving.tolist() if isinstance(serving, np.ndarray) else serving
    if not isinstance(entries, list | tuple | range) or len(entries) != users:
        raise ValueError(
            f'serving must be "all", or give a station for each of the {users} users; '
            f"got {serving!r:.60}"
        )
    serves = np.zeros((users, stations), bool)
    for row, entry in zip(serves, entries, strict=True):
        own = list(entry) if isinstance(entry, list | tuple | set | range | np.ndarray) else [entry]
        row[[whole("each station in serving", s, 0, stations - 1) for s in own]] = True
        if not own or row.sum() < len(own):
            raise ValueError(f"serving must give each user different stations, got {entry!r:.60}")
    return serves


def associate(serving: Serving | Association, shape: tuple[int, ...]) -> Association:
    """For channels of this shape, or a ValueError that says why `serving` does not fit."""
    stations, users, antennas = shape
    if isinstance(serving, Association):
        return serving
    if serving is None or (isinstance(serving, _Unstated) and len(serving) != users):
        if stations not in (1, users):
            raise ValueError(
                f"channels of shape {shape} have {stations} stations and {users} users, so serving "
                f'must say whose each user is, as in serving={round_robin(users, stations)}, or be "all"'
            )
        return _usual(users, stations, antennas)
    serves = _mask(serving, users, stations)
    return Association(serves, antennas, bool(serves.sum(axis=1).max() > 1))


def parse_serving(name: str, text: str) -> Serving:
    """`1,1,2` or `all`, as people type it: counted from 1, with `1+2` for two stations."""
    if text.strip().lower() == "all":
        return "all"
    entries = [entry.replace("+", " ").split() for entry in text.split(",")]
    if not all(entry and all(n.isdecimal() and int(n) for n in entry) for entry in entries):
        raise ValueError(
            f"{name} takes each user's station, counted from 1, such as 1,1,2; 1+2 for two "
            f"stations; or all. Got {text!r:.60}"
        )
    return [[int(n) - 1 for n in entry] for entry in entries]


def format_serving(serving: Sequence[Any]) -> str:
    """The inverse of `parse_serving`."""
    return ",".join("+".join(str(s + 1) for s in np.atleast_1d(entry)) for entry in serving)


def check_parsed_serving(name: str, serving: Serving, users: int, stations: int) -> Serving:
    """As `associate` would, but in the words of someone who counts from 1."""
    if isinstance(serving, list):
        if len(serving) != users:
            raise ValueError(f"{name} names {len(serving)} users' stations, but there are {users}")
        if (last := max(map(np.max, serving)) + 1) > stations:
            raise ValueError(f"{name} names station {last}, but there are only {stations}")
    return serving
