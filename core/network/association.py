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
from .errors import InputError

Serving = str | Sequence[int | Sequence[int]] | np.ndarray | None


class _Unstated(tuple[int, ...]):
    """The default `serving`. It is worked out again if `replace` changes the number of users."""


class Association:
    """The user association: `serves[u, s]` is true if station s serves user u.

    The methods that take beams also take many at once, on leading axes.
    """

    def __init__(self, serves: Flags, antennas: int, joint: bool) -> None:
        self.serves, self.antennas, self.joint = read_only(serves), antennas, joint
        self.users, self.stations = serves.shape
        self.station_of = serves.argmax(axis=1)  # under joint transmission, the first of them
        self.is_one_to_one = np.array_equal(serves, np.eye(self.users, dtype=bool))
        self.others = read_only(1 - np.eye(self.users))  # 1 where beam j interferes with user i
        self.is_stated = not self.is_one_to_one and self.stations > 1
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
        """The station that computes each user's projection. Cooperating stations share these."""
        own = map(np.flatnonzero, self.serves)
        return [int(stations[user % len(stations)]) for user, stations in enumerate(own)]

    def stack(self, beams: Complexes) -> Complexes:
        """Join each user's beams from all stations into one row, unless that is done already."""
        is_split = self.joint and beams.shape[-1] == self.antennas
        return beams.reshape(*beams.shape[:-2], -1) if is_split else beams

    def unstack(self, beams: Complexes) -> Complexes:
        """The inverse of `stack`."""
        is_stacked = self.joint and beams.shape[-1] != self.antennas
        return beams.reshape(*beams.shape[:-2], *self.beam_shape) if is_stacked else beams

    def by_station(self, beams: Complexes) -> Complexes:
        """What each station sends for each user: (users, stations, K)."""
        parts = self.unstack(beams) if self.joint else beams[..., None, :]
        return parts * self.serves[..., None]

    def links(self, channels: Complexes) -> Complexes:
        """g_ui at [u, i]: the channels from user u's stations to user i, stacked."""
        if not self.joint:
            return channels if self.is_one_to_one else channels[..., self.station_of, :, :]
        by_user = channels.swapaxes(-3, -2)[..., None, :, :, :]
        if self.serves.all():  # every beam has the same links, so a view saves memory
            stacked = self.stack(by_user)
            return np.broadcast_to(stacked, (*stacked.shape[:-3], self.users, *stacked.shape[-2:]))
        return self.stack(by_user * self.serves[:, None, :, None])

    def load(self, beams: Complexes) -> Reals:
        """The power that each antenna sends: (stations, K)."""
        if self.joint:
            return (np.abs(self.by_station(beams)) ** 2).sum(axis=-3)
        return self.serves.T @ np.abs(beams) ** 2

    def per_beam_entry(self, values: Any) -> Any:
        """Give each entry of the stacked beams the value of the antenna that sends it.

        An entry on a station that does not serve its user gets zero.
        """
        if self.joint:
            return self.stack(values[..., None, :, :] * self.serves[..., None])
        return values[..., self.station_of, :]


def round_robin(users: int, stations: int) -> list[int]:
    """Assign the users to the stations in turn: 0, 1, 2, 0, 1, and so on."""
    return [user % stations for user in range(users)]


def strongest(channels: Complexes) -> list[int]:
    """The station that each user hears best."""
    return np.linalg.norm(channels, axis=2).argmax(axis=0).tolist()


@lru_cache(64)
def _default_association(users: int, stations: int, antennas: int) -> Association:
    return Association(np.eye(stations, dtype=bool)[round_robin(users, stations)], antennas, False)


def _serving_mask(serving: Any, users: int, stations: int) -> Flags:
    if isinstance(serving, str) and serving == "all":
        return np.ones((users, stations), bool)
    if isinstance(serving, np.ndarray) and serving.shape == (users, stations):
        # A mask, unless each row lists different stations in order.
        is_list = serving.dtype != bool and (np.diff(serving) > 0).all() and stations > 1
        if not is_list and np.isin(serving, (0, 1)).all() and serving.any(axis=1).all():
            return serving.astype(bool)
    entries = serving.tolist() if isinstance(serving, np.ndarray) else serving
    if not isinstance(entries, list | tuple | range) or len(entries) != users:
        raise InputError(
            f'serving must be "all", or give a station for each of the {users} users; '
            f"got {serving!r:.60}"
        )
    serves = np.zeros((users, stations), bool)
    for row, entry in zip(serves, entries, strict=True):
        own = list(entry) if isinstance(entry, list | tuple | set | range | np.ndarray) else [entry]
        row[[whole("each station in serving", s, 0, stations - 1) for s in own]] = True
        if not own or row.sum() < len(own):
            raise InputError(f"serving must give each user different stations, got {entry!r:.60}")
    return serves


def associate(serving: Serving | Association, shape: tuple[int, ...]) -> Association:
    """The association for channels of this shape. It raises ValueError if `serving` is unfit."""
    stations, users, antennas = shape
    if isinstance(serving, Association):
        return serving
    if serving is None or (isinstance(serving, _Unstated) and len(serving) != users):
        if stations not in (1, users):
            raise InputError(
                f"channels of shape {shape} have {stations} stations and {users} users, so serving "
                f"must give each user's station, as in serving={round_robin(users, stations)}, "
                'or be "all" for joint transmission'
            )
        return _default_association(users, stations, antennas)
    serves = _serving_mask(serving, users, stations)
    return Association(serves, antennas, bool(serves.sum(axis=1).max() > 1))


def parse_serving(name: str, text: str) -> Serving:
    """Read `1,1,2` or `all`. Stations count from 1, and `1+2` is two for one user."""
    if text.strip().lower() == "all":
        return "all"
    entries = [entry.replace("+", " ").split() for entry in text.split(",")]
    if not all(entry and all(n.isdecimal() and int(n) for n in entry) for entry in entries):
        raise InputError(
            f"{name} takes each user's station, counted from 1, such as 1,1,2; 1+2 for two "
            f"stations; or all. Got {text!r:.60}"
        )
    return [[int(n) - 1 for n in entry] for entry in entries]


def format_serving(serving: Sequence[Any]) -> str:
    """The inverse of `parse_serving`."""
    return ",".join("+".join(str(s + 1) for s in np.atleast_1d(entry)) for entry in serving)


def check_parsed_serving(name: str, serving: Serving, users: int, stations: int) -> Serving:
    """Check the result of `parse_serving`, with messages that count stations from 1."""
    if isinstance(serving, list):
        if len(serving) != users:
            raise InputError(f"{name} lists {len(serving)} users, but the network has {users}")
        if (last := max(map(np.max, serving)) + 1) > stations:
            raise InputError(f"{name} names station {last}, but there are only {stations}")
    return serving
