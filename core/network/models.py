"""Seeded channel models. Each link has its own random stream, so changing M or K keeps it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .association import round_robin
from .checks import (
    MAX_ANTENNAS,
    MAX_USERS,
    Complexes,
    Reals,
    check_size,
    finite,
    number,
    one_of,
    per_user,
    whole,
)
from .errors import InputError
from .units import from_db

MODEL_KINDS = ("rayleigh", "rician", "line-of-sight", "cellular", "cell-free")
GEOMETRIC_KINDS = ("rician", "line-of-sight", "cellular")  # their channels depend on the angles
PHYSICAL_KINDS = ("cellular", "cell-free")  # they include path loss, so they need watts
AREA_SIDE, _MAST_HEIGHT = 1000.0, 10.0  # metres, for cell-free networks
SITE_DISTANCE = 500.0  # metres between neighbouring stations
_MIN_DISTANCE = 10.0  # metres: the formula for path loss does not hold closer in
FADING, _PLACEMENT, _SHADOWING, _STATION_PLACEMENT = range(4)


def array_response(angles: ArrayLike, antennas: int) -> Complexes:
    """Response of a half-wavelength linear array on the x axis, to angles from that axis."""
    return np.exp(1j * np.pi * np.multiply.outer(np.cos(angles), np.arange(antennas)))


def beam_pattern(beams: Complexes, angles: Reals) -> Reals:
    """|a(θ)^H w_j|²: the power that each beam sends towards each angle."""
    return np.abs(beams @ array_response(angles, beams.shape[-1]).conj().T) ** 2


def _hexagonal_sites(count: int) -> Complexes:
    steps = np.arange(-10, 11)
    lattice = (steps[:, None] + steps * np.exp(1j * np.pi / 3)).ravel()
    angle = np.round(np.angle(lattice), 9) % (2 * np.pi)
    return SITE_DISTANCE * lattice[np.lexsort((angle, np.round(np.abs(lattice), 9)))][:count]


def _places(given: ArrayLike) -> tuple[tuple[int, float, float], ...]:
    rows = finite("places", given, float)
    if rows.size and (rows.shape[1:] != (3,) or (rows[:, 0] % 1).any()):
        raise InputError(f"places must have a row (user, x, y) for each user, got {given!r:.60}")
    by_user = {
        whole("a user in places", int(u), 0, MAX_USERS - 1): (x, y) for u, x, y in rows.tolist()
    }
    return tuple((user, *by_user[user]) for user in sorted(by_user))


@dataclass(frozen=True)
class ChannelModel:
    """A random model of the channels, with its seed.

    Parameters
    ----------
    kind
        The model's name: rayleigh, rician, line-of-sight, cellular or cell-free. The last scatters
        the stations and the users over a square kilometre.
    users, antennas
        The number of users, M, and the number of antennas at each station, K.
    seed
        The random seed. The same seed gives the same links, whatever M and K.
    cross_gain
        A linear factor on the power of the cross links, from a station to other stations' users. A
        cell-free network has none.
    k_factor
        The linear ratio of line-of-sight power to scattered power, for rician and cellular.
    shadowing_db
        The standard deviation of shadowing in dB, for cellular and cell-free.
    cells
        The number of stations, to which users are assigned in turn. By default, one each.
    places
        A row (user, x, y) for each user who stands at a chosen place on the map. Users are counted
        from 0, and x and y are in metres.

    Examples
    --------
    >>> from misobeam import ChannelModel
    >>> ChannelModel("cellular", users=7, antennas=8).channels().shape
    (7, 7, 8)
    """

    kind: str = "rayleigh"
    users: int = 3
    antennas: int = 4
    seed: int = 0
    cross_gain: float = 1.0
    k_factor: float = 10.0
    shadowing_db: float = 8.0
    cells: int | None = None
    places: tuple[tuple[int, float, float], ...] = ()

    def __post_init__(self) -> None:
        one_of("kind", self.kind, MODEL_KINDS)
        clean: dict[str, float] = {
            "users": whole("users", self.users, 1, MAX_USERS),
            "antennas": whole("antennas", self.antennas, 1, MAX_ANTENNAS),
            "seed": whole("seed", self.seed, 0),
        }
        if self.cells is not None:
            clean["cells"] = whole("cells", self.cells, 1, MAX_USERS)
        for name in ("cross_gain", "k_factor", "shadowing_db"):
            clean[name] = per_user(name, number(name, getattr(self, name)), 1).item()
        object.__setattr__(self, "places", _places(self.places))
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        check_size(self.stations, self.users, self.antennas)

    @property
    def has_geometry(self) -> bool:
        """Whether the channels depend on the angles from the stations to the users."""
        return self.kind in GEOMETRIC_KINDS

    @property
    def in_watts(self) -> bool:
        """Whether the channels include path loss, so that power and noise should be in watts."""
        return self.kind in PHYSICAL_KINDS

    @property
    def stations(self) -> int:
        """The number of stations."""
        return self.cells or self.users

    @property
    def serving(self) -> Any:
        """Each user's station, counted from 0, for `Network`. It is "all" if cell-free."""
        return "all" if self.kind == "cell-free" else round_robin(self.users, self.stations)

    def _stream(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _normals(self, purpose: int, count: int) -> Reals:
        users, stations = range(self.users), range(self.stations)
        return np.array(
            [[self._stream(purpose, j, i).standard_normal(count) for i in users] for j in stations]
        )

    def _uniform_pairs(self, purpose: int, count: int) -> Reals:
        return np.array([self._stream(purpose, n).random(2) for n in range(count)])

    def _scattered(self) -> tuple[Complexes, Complexes]:
        corner = AREA_SIDE * np.array([1, 1j])
        stations = self._uniform_pairs(_STATION_PLACEMENT, self.stations) @ corner
        return stations, self._uniform_pairs(_PLACEMENT, self.users) @ corner

    def _in_cells(self) -> tuple[Complexes, Complexes]:
        stations = _hexagonal_sites(self.stations)
        area, turns = self._uniform_pairs(_PLACEMENT, self.users).T
        nearest, farthest = 0.2 * SITE_DISTANCE, 0.5 * SITE_DISTANCE
        distance = np.sqrt(nearest**2 + area * (farthest**2 - nearest**2))
        return stations, stations[self.serving] + distance * np.exp(2j * np.pi * turns)

    def _shadowing_db(self) -> Reals:
        return self.shadowing_db * self._normals(_SHADOWING, 1)[..., 0]

    def positions(self) -> tuple[Complexes, Complexes]:
        """Compute where the stations and the users stand.

        Stations lie on a hexagonal grid, with each user in its cell. In a cell-free network, all
        are scattered.

        Returns
        -------
        stations, users
            The positions as complex numbers x + iy in metres, of shapes (stations,) and (users,).

        Examples
        --------
        >>> from misobeam import ChannelModel
        >>> stations, users = ChannelModel("cellular").positions()
        >>> stations.real.round()
        array([  0., 500., 250.])
        """
        stations, users = self._scattered() if self.kind == "cell-free" else self._in_cells()
        for user, x, y in self.places:
            users[user : user + 1] = complex(x, y)
        return stations, users

    def channels(self) -> Complexes:
        """Draw the channels. The same model always gives the same ones.

        Returns
        -------
        array
            The complex amplitude gains, of shape (stations, users, K).

        Examples
        --------
        >>> from misobeam import ChannelModel
        >>> ChannelModel(users=2, antennas=8).channels().shape
        (2, 2, 8)
        """
        links = self._normals(FADING, 2 * self.antennas).view(complex) / np.sqrt(2)
        if self.kind == "cell-free":
            stations, users = self.positions()
            distance = np.hypot(np.abs(users - stations[:, None]), _MAST_HEIGHT)
            path_loss_db = 30.5 + 36.7 * np.log10(distance)
            return links * np.sqrt(from_db(self._shadowing_db() - path_loss_db))[..., None]
        gain = np.where(np.eye(self.stations)[:, self.serving], 1.0, self.cross_gain)
        if self.has_geometry:
            stations, users = self.positions()
            offsets = users - stations[:, None]
            line_of_sight_share = (
                1.0 if self.kind == "line-of-sight" else self.k_factor / (1 + self.k_factor)
            )
            direct = array_response(np.angle(offsets), self.antennas)
            links = np.sqrt(line_of_sight_share) * direct + np.sqrt(1 - line_of_sight_share) * links
            if self.kind == "cellular":
                path_loss_db = 128.1 + 37.6 * np.log10(
                    np.maximum(np.abs(offsets), _MIN_DISTANCE) / 1000
                )
                gain = gain * from_db(self._shadowing_db() - path_loss_db)
        return links * np.sqrt(gain)[..., None]
