"""The network: the paper's MISO interference channel, and its more general forms."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .association import Association, Serving, associate, format_serving
from .checks import MAX_ANTENNAS, MAX_ENTRIES, MAX_SNR, Complexes, Reals, read_only
from .errors import InputError
from .models import ChannelModel
from .noise_warning import warn_maker_if_below_noise
from .power import matched_beams, single_user_amplitude
from .tables import Tabular, with_count
from .units import rate_of, to_db
from .vectors import squared_norm, unit


def clean_channels(channels: ArrayLike) -> Complexes:
    if isinstance(channels, np.ndarray) and channels.ndim == 3:
        checks.check_size(*channels.shape)  # before any copy
    array = checks.finite("channels", channels, complex)
    if array.ndim != 3:
        raise InputError(
            f"channels must have three axes, as in (M, M, K): station, user, antenna; "
            f"got shape {array.shape}"
        )
    checks.check_size(*array.shape)
    return array


def check_combination(association: Association, has_antenna_limits: bool, error: float) -> None:
    """Refuse what has no exact answer, or is too large to solve."""
    if error and (association.joint or association.shares_stations):
        what, remedy = "several users on a station", "give each user a station of its own"
        if association.joint:
            what, remedy = "joint transmission", "switch joint transmission off"
        raise InputError(
            f"channel error has no exact answer with {what}; {remedy}, or set error to 0"
        )
    antennas = association.stations * association.antennas
    if (association.joint or has_antenna_limits) and antennas > MAX_ANTENNAS:
        what = "joint transmission" if association.joint else "antenna_power"
        raise InputError(f"{what} takes at most {MAX_ANTENNAS} antennas in all, got {antennas}")
    # Each user's beam has links of its own to all users, unless all beams use the same antennas.
    entries = antennas if association.joint else association.antennas
    most = MAX_ENTRIES * (16 if association.serves.all() else 1)
    if association.users**2 * entries > most:
        raise InputError(
            f"users² × the antennas of a beam must be at most {most:,}, or the solvers would run "
            f"out of memory; got {association.users} users and {entries} antennas"
        )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Network(Tabular):
    """M stations with K antennas, each serving one user. Immutable, in linear units.

    The last three arguments make it more general than that, the paper's problem.

    Parameters
    ----------
    channels
        Complex (stations, users, K). `channels[j, i]` is h_ji, from station j to user i, who
        hears h_ji^H w of each beam w that the station sends.
    power
        Each station's budget: one number, or one per station.
    noise
        Each user's noise power: one number, or one per user.
    serving
        Each user's station, or list of stations, counted from 0; "all" is joint transmission.
        A Boolean array (users, stations) will do too. By default user i has station i, or the
        only station. Beams are (users, K), or (users, stations, K) once a user has several.
    antenna_power
        A limit on each antenna, which broadcasts to (stations, K).
    error
        The CSI error. Each true channel lies within error · ‖h‖ of the given one, and SINRs are
        those of the worst case. Each user must have a station to itself.

    Examples
    --------
    >>> from misobeam.core import Network
    >>> Network([[[1], [0.1]], [[0.1], [1]]], power=10)
    <Network: M = 2 stations with K = 1 antennas>
    >>> Network([[[1, 0], [0, 1]]], power=10, antenna_power=6)
    <Network: 1 station with K = 2 antennas and 2 users, antenna limits>
    """

    channels: Complexes
    power: Reals
    noise: Reals
    serving: tuple[Any, ...]
    antenna_power: Reals | None
    error: float
    association: Association = field(init=False)

    def __init__(
        self,
        channels: ArrayLike,
        power: ArrayLike,
        noise: ArrayLike = 1.0,
        *,
        serving: Serving | Association = None,
        antenna_power: ArrayLike | None = None,
        error: float = 0.0,
    ) -> None:
        self._set_parts(
            read_only(clean_channels(channels)), power, noise, serving, antenna_power, error
        )

    def _set_parts(
        self,
        channels: Complexes,
        power: Any,
        noise: Any,
        serving: Any,
        antenna_power: Any,
        error: Any,
    ) -> None:
        stations, users, antennas = channels.shape
        vars(self).update(
            channels=channels,
            association=(association := associate(serving, channels.shape)),
            serving=association.serving,
            power=checks.per_user("power", power, stations, positive=True, owner="station"),
            noise=checks.per_user("noise", noise, users, positive=True),
            antenna_power=None
            if antenna_power is None
            else checks.per_antenna(antenna_power, stations, antennas),
            error=checks.fraction("error", error),
        )
        check_combination(self.association, antenna_power is not None, self.error)
        with np.errstate(over="ignore", invalid="ignore"):
            strongest = self.link_snr.max()
        if not strongest <= MAX_SNR:
            raise InputError(
                f"power × channel gain / noise must be at most {to_db(MAX_SNR):.0f} dB, got "
                f"{to_db(strongest):.0f} dB; check the units of channels, power and noise"
            )
        warn_maker_if_below_noise(strongest, __name__)

    @classmethod
    def rayleigh(
        cls,
        users: int = 3,
        antennas: int = 4,
        power: ArrayLike = 1.0,
        noise: ArrayLike = 1.0,
        seed: int = 0,
        *,
        cross_gain: float = 1.0,
        cells: int | None = None,
    ) -> "Network":
        """A network of independent CN(0, 1) channels.

        Parameters
        ----------
        users, antennas
            M and K.
        power, noise
            One number, or one for each station and for each user.
        seed
            The same seed gives the same links, whatever M and K.
        cross_gain
            Scales the power of the cross links.
        cells
            The number of stations, to which users are assigned in turn. By default, one each.

        Returns
        -------
        Network
            With those channels.

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network.rayleigh(users=2, antennas=4, power=10).channels.shape
        (2, 2, 4)
        """
        model = ChannelModel("rayleigh", users, antennas, seed, cross_gain, cells=cells)
        return cls(model.channels(), power, noise, serving=model.serving)

    @property
    def stations(self) -> int:
        return self.channels.shape[0]

    @property
    def users(self) -> int:
        return self.channels.shape[1]

    @property
    def antennas(self) -> int:
        return self.channels.shape[2]

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem."""
        return self.association.is_one_to_one and self.antenna_power is None and not self.error

    @property
    def beam_shape(self) -> tuple[int, ...]:
        return self.association.beam_shape

    @cached_property
    def links(self) -> Complexes:
        """g_ui at [u, i]: the channel from user u's stacked beam to user i; h_ui in the paper."""
        return read_only(self.association.links(self.channels))

    @property
    def direct(self) -> Complexes:
        """The direct channels h_ii, or g_ii, with a row for each user."""
        return self.links.diagonal().T

    @property
    def link_snr(self) -> Reals:
        """The SNR of each link at full power: P_j ‖h_ji‖² / σ_i², at [j, i]."""
        return self.power[:, None] * squared_norm(self.channels) / self.noise

    @cached_property
    def alone(self) -> Reals:
        """Each user's single-user SNR: the most that it can get while the others are silent."""
        if self.is_plain:
            return self.link_snr.diagonal()
        direct = self.association.by_station(self.direct)
        signal = single_user_amplitude(direct, self.power, self.antenna_power, self.error)
        return read_only(signal**2 / self.noise)

    def replace(self, **changes: Any) -> "Network":
        """A copy in which the given arguments are changed.

        Parameters
        ----------
        changes
            Any of the arguments of `Network`.

        Returns
        -------
        Network
            The copy.

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network.rayleigh().replace(power=5).power
        array([5., 5., 5.])
        """
        parts = {"power": self.power, "noise": self.noise, **self._general_parts(), **changes}
        if len(parts) > 5:
            return Network(**{"channels": self.channels, **parts})
        copy = object.__new__(Network)  # it shares the channels, which may be large
        copy._set_parts(self.channels, *parts.values())
        return copy

    def _general_parts(self) -> dict[str, Any]:
        return {"serving": self.serving, "antenna_power": self.antenna_power, "error": self.error}

    def check_beams(self, beams: ArrayLike, name: str = "beams", many: bool = False) -> Complexes:
        """Refuse beams that do not fit this network.

        Parameters
        ----------
        beams
            Complex, of the network's `beam_shape`.
        name
            What the error calls them.
        many
            Whether leading axes are allowed.

        Returns
        -------
        array
            A complex copy.

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network([[[3, 4]]], power=1).check_beams([[1, 0]])
        array([[1.+0.j, 0.+0.j]])
        """
        array, shape = checks.finite(name, beams, complex), self.beam_shape
        if (array.shape[-len(shape) :] if many else array.shape) != shape:
            axes = "(users, stations, K)" if self.association.joint else "(M, K)"
            raise InputError(f"{name} must have shape {axes} = {shape}, got {array.shape}")
        return array

    def received(self, beams: Complexes) -> Reals:
        """|h_ji^H w_j|²: the power that user i hears of beam j.

        With channel error, the signal's amplitude falls by error · ‖h_ji‖ ‖w_j‖, and that of each
        interfering beam rises by as much.

        Parameters
        ----------
        beams
            A complex array of beams, or many on leading axes.

        Returns
        -------
        array
            With that power at [..., j, i].

        Examples
        --------
        >>> from misobeam.core import Network
        >>> network = Network([[[2], [1]], [[1], [2]]], power=1)
        >>> network.received(network.mrt()).tolist()
        [[4.0, 1.0], [1.0, 4.0]]
        """
        beams = self.association.stack(beams)
        heard = np.abs(np.vecdot(self.links, beams[..., None, :]))
        if self.error:
            uncertainty = self.error * np.sqrt(
                squared_norm(self.links) * squared_norm(beams)[..., None]
            )
            heard = np.maximum(heard + uncertainty * (1 - 2 * np.eye(self.users)), 0)
        return heard**2

    def unchecked_sinr(self, beams: Complexes) -> Reals:
        """The same as `sinr`, but quicker, because it does not check its argument.

        Parameters
        ----------
        beams
            A complex array that is known to fit.

        Returns
        -------
        array
            Linear SINRs, (..., M).

        Examples
        --------
        >>> from misobeam.core import Network
        >>> network = Network([[[2], [1]], [[1], [2]]], power=1)
        >>> network.unchecked_sinr(network.mrt())
        array([2., 2.])
        """
        heard = self.received(beams)
        # Subtracting the signal from the total would lose weak interference to rounding.
        interference = np.vecdot(heard.mT, self.association.others)
        return heard.diagonal(0, -2, -1) / (interference + self.noise)

    def sinr(self, beams: ArrayLike) -> Reals:
        """|h_ii^H w_i|² / (σ_i² + Σ_{j≠i} |h_ji^H w_j|²).

        Parameters
        ----------
        beams
            Complex, of the network's `beam_shape`: (M, K) in the paper. Or many, on leading axes.

        Returns
        -------
        array
            Linear SINRs, (..., M).

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network([[[2], [1]], [[1], [2]]], power=1).sinr([[1], [1]])
        array([2., 2.])
        """
        array = self.check_beams(beams, many=True)
        if self.association.joint and array[..., ~self.association.serves, :].any():
            raise InputError("beams must be zero on the stations that do not serve their user")
        return self.unchecked_sinr(array)

    def rates(self, beams: ArrayLike) -> Reals:
        """log2(1 + SINR).

        Parameters
        ----------
        beams
            Complex, of the network's `beam_shape`: (M, K) in the paper. Or many, on leading axes.

        Returns
        -------
        array
            Rates in bit/s/Hz, (..., M).

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network([[[1]]], power=1).rates([[1]])
        array([1.])
        """
        return rate_of(self.sinr(beams))

    def mrt(self) -> Complexes:
        """Maximum-ratio beams at full power, which a station shares equally among its users.

        Returns
        -------
        array
            Complex, of the network's `beam_shape`.

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network([[[3, 4]]], power=1).mrt().real
        array([[0.6, 0.8]])
        """
        if self.is_plain:
            return unit(self.direct) * np.sqrt(self.power)[:, None]
        beams = matched_beams(self.direct, self.association, self.power, self.antenna_power)
        return self.association.unstack(beams)

    def antenna_load(self, beams: ArrayLike) -> Reals:
        """The power that each antenna sends.

        Parameters
        ----------
        beams
            Complex, of the network's `beam_shape`.

        Returns
        -------
        array
            (stations, K). A row sums to what that station uses of its budget.

        Examples
        --------
        >>> from misobeam.core import Network
        >>> Network([[[1, 0], [0, 1]]], power=10).antenna_load([[1, 0], [1, 2]]).tolist()
        [[2.0, 4.0]]
        """
        return self.association.load(self.check_beams(beams, many=True))

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        general: dict[str, Any] = self._general_parts() | {"serving": list(self.serving)}
        return partial(Network, **general), (self.channels, self.power, self.noise)

    def summary(self) -> str:
        size = f"M = {self.users} stations with K = {self.antennas} antennas"
        if not self.association.is_one_to_one:
            size = f"{with_count(self.stations, 'station')} with K = {self.antennas} antennas"
            size += f" and {with_count(self.users, 'user')}"
        features = {
            "joint transmission": self.association.joint,
            "antenna limits": self.antenna_power is not None,
            f"channel error {100 * self.error:g}%": self.error,
        }
        return ", ".join([size, *(name for name, is_on in features.items() if is_on)])

    def columns(self) -> dict[str, Any]:
        stations = {"station": format_serving(self.serving).split(",")}
        return {
            "user": np.arange(1, self.users + 1),
            **({} if self.association.is_one_to_one else stations),
            "power": self.association.serves @ self.power,
            "noise": self.noise,
            "sinr_alone": self.alone,
        }


def check_network(network: object) -> None:
    """Refuse anything but a Network. It is easy to pass bare channels or a scenario instead."""
    checks.instance("network", network, Network, "Network(channels, power) or scenario.network")
