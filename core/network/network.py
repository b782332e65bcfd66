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
    """A network of stations with K antennas and single-antenna users, with its channels and limits.

    By default it is the paper's problem, in which each of M stations serves one user. The last
    three arguments make it more general. A network is immutable, and keeps each argument as an
    attribute.

    All quantities are linear, not in dB. `power`, `noise` and `antenna_power` share one unit of
    power, such as watts. A beam w is in units of √power, so that ‖w‖² is the power that it sends.

    Parameters
    ----------
    channels
        The complex amplitude gains, of shape (stations, users, K). `channels[j, i]` is h_ji, from
        station j to user i, who hears h_ji^H w of each beam w that the station sends.
    power
        Each station's power budget: one number, or shape (stations,).
    noise
        Each user's noise power: one number, or shape (users,).
    serving
        Each user's station, or list of stations, counted from 0; "all" gives each user every
        station. A Boolean array of shape (users, stations) will do too. By default user i has
        station i, or the only station. If any user has several stations, which is joint
        transmission, beams have shape (users, stations, K) and not (users, K).
    antenna_power
        The power limit of each antenna, which broadcasts to (stations, K). None means no limits.
    error
        The CSI error, as a fraction below 1. Each true channel lies within error · ‖h‖ of the given
        one, and SINRs are those of the worst case. Each user must have a station to itself.

    Attributes
    ----------
    association
        The user association. Its Boolean array `serves`, of shape (users, stations), says which
        stations serve each user.

    Examples
    --------
    >>> from misobeam import Network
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
        """Draw a network with Rayleigh fading, whose channel entries are independent CN(0, 1).

        Parameters
        ----------
        users, antennas
            The number of users, M, and the number of antennas at each station, K.
        power, noise
            The power budgets and noise powers, linear and in one unit. Each is one number, or has
            shape (stations,) and (users,) respectively.
        seed
            The random seed. The same seed gives the same links, whatever M and K.
        cross_gain
            A linear factor on the power of the cross links, from a station to other stations'
            users.
        cells
            The number of stations, to which users are assigned in turn. By default, one each.

        Returns
        -------
        Network
            The new network, whose channels have shape (stations, users, K).

        Examples
        --------
        >>> from misobeam import Network
        >>> Network.rayleigh(users=2, antennas=4, power=10).channels.shape
        (2, 2, 4)
        """
        model = ChannelModel("rayleigh", users, antennas, seed, cross_gain, cells=cells)
        return cls(model.channels(), power, noise, serving=model.serving)

    @property
    def stations(self) -> int:
        """The number of stations."""
        return self.channels.shape[0]

    @property
    def users(self) -> int:
        """The number of users, M."""
        return self.channels.shape[1]

    @property
    def antennas(self) -> int:
        """The number of antennas at each station, K."""
        return self.channels.shape[2]

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem.

        In that problem station i serves only user i, with no antenna limits and no CSI error.
        """
        return self.association.is_one_to_one and self.antenna_power is None and not self.error

    @property
    def beam_shape(self) -> tuple[int, ...]:
        """The shape of a set of beams, which is (users, K) unless transmission is joint.

        Under joint transmission, where some user has several stations, it is (users, stations, K).
        """
        return self.association.beam_shape

    @cached_property
    def links(self) -> Complexes:
        """The complex channels from each user's beam to each user, of shape (users, users, K).

        Entry [u, i] is g_ui, which carries user u's beam to user i; it is h_ui in the paper. Under
        joint transmission the stations are stacked, so the last axis has length stations × K.
        """
        return read_only(self.association.links(self.channels))

    @property
    def direct(self) -> Complexes:
        """The complex channel from each user's beam to that user, of shape (users, K).

        Row i is `links[i, i]`. Under joint transmission the shape is (users, stations × K).
        """
        return self.links.diagonal().T

    @property
    def link_snr(self) -> Reals:
        """The linear SNR of each link at full power, of shape (stations, users).

        Entry [j, i] is P_j ‖h_ji‖² / σ_i², from station j to user i.
        """
        return self.power[:, None] * squared_norm(self.channels) / self.noise

    @cached_property
    def alone(self) -> Reals:
        """Each user's linear single-user SNR, of shape (users,).

        It is the highest SINR that the user can get while the others are silent.
        """
        if self.is_plain:
            return self.link_snr.diagonal()
        direct = self.association.by_station(self.direct)
        signal = single_user_amplitude(direct, self.power, self.antenna_power, self.error)
        return read_only(signal**2 / self.noise)

    def replace(self, **changes: Any) -> "Network":
        """Copy the network, with some of its arguments changed.

        Parameters
        ----------
        changes
            New values for any of the arguments of `Network`, by name.

        Returns
        -------
        Network
            The changed copy.

        Examples
        --------
        >>> from misobeam import Network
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
            Complex beams in units of √power, of shape (users, K), or (users, stations, K) under
            joint transmission.
        name
            What the error message calls the beams.
        many
            Whether to allow several sets of beams, on leading axes.

        Returns
        -------
        array
            A complex copy of the beams, of the same shape.

        Examples
        --------
        >>> from misobeam import Network
        >>> Network([[[3, 4]]], power=1).check_beams([[1, 0]])
        array([[1.+0.j, 0.+0.j]])
        """
        array, shape = checks.finite(name, beams, complex), self.beam_shape
        if (array.shape[-len(shape) :] if many else array.shape) != shape:
            axes = "(users, stations, K)" if self.association.joint else "(M, K)"
            raise InputError(f"{name} must have shape {axes} = {shape}, got {array.shape}")
        return array

    def received(self, beams: Complexes) -> Reals:
        """Compute the power that each user receives from each beam.

        User i receives |h_ji^H w_j|² from beam j. With CSI error, the signal's amplitude falls by
        error · ‖h_ji‖ ‖w_j‖, and that of each interfering beam rises by as much.

        Parameters
        ----------
        beams
            A complex array of shape (..., users, K), or (..., users, stations, K) under joint
            transmission. Any leading axes hold several sets of beams.

        Returns
        -------
        array
            The received powers in the unit of `noise`, of shape (..., users, users). Entry
            [..., j, i] is what user i receives from user j's beam.

        Examples
        --------
        >>> from misobeam import Network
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
        """Compute the SINRs as `sinr` does, but faster, without checking the beams.

        Parameters
        ----------
        beams
            A complex array of shape (..., users, K), or (..., users, stations, K) under joint
            transmission. Any leading axes hold several sets of beams.

        Returns
        -------
        array
            Each user's linear SINR, of shape (..., users).

        Examples
        --------
        >>> from misobeam import Network
        >>> network = Network([[[2], [1]], [[1], [2]]], power=1)
        >>> network.unchecked_sinr(network.mrt())
        array([2., 2.])
        """
        heard = self.received(beams)
        # Subtracting the signal from the total would lose weak interference to rounding.
        interference = np.vecdot(heard.mT, self.association.others)
        return heard.diagonal(0, -2, -1) / (interference + self.noise)

    def sinr(self, beams: ArrayLike) -> Reals:
        """Compute each user's signal-to-interference-plus-noise ratio (SINR) with the given beams.

        User i's SINR is |h_ii^H w_i|² / (σ_i² + Σ_{j≠i} |h_ji^H w_j|²).

        Parameters
        ----------
        beams
            Complex beams of shape (..., users, K), or (..., users, stations, K) under joint
            transmission. Any leading axes hold several sets of beams.

        Returns
        -------
        array
            Each user's linear SINR, of shape (..., users).

        Examples
        --------
        >>> from misobeam import Network
        >>> Network([[[2], [1]], [[1], [2]]], power=1).sinr([[1], [1]])
        array([2., 2.])
        """
        array = self.check_beams(beams, many=True)
        if self.association.joint and array[..., ~self.association.serves, :].any():
            raise InputError("beams must be zero on the stations that do not serve their user")
        return self.unchecked_sinr(array)

    def rates(self, beams: ArrayLike) -> Reals:
        """Compute each user's rate with the given beams, which is log2(1 + SINR).

        Parameters
        ----------
        beams
            Complex beams of shape (..., users, K), or (..., users, stations, K) under joint
            transmission. Any leading axes hold several sets of beams.

        Returns
        -------
        array
            Each user's rate in bit/s/Hz, of shape (..., users).

        Examples
        --------
        >>> from misobeam import Network
        >>> Network([[[1]]], power=1).rates([[1]])
        array([1.])
        """
        return rate_of(self.sinr(beams))

    def mrt(self) -> Complexes:
        """Compute the maximum ratio transmission (MRT) beams at full power.

        A station shares its power equally among its users.

        Returns
        -------
        array
            Complex beams in units of √power, of shape (users, K), or (users, stations, K) under
            joint transmission.

        Examples
        --------
        >>> from misobeam import Network
        >>> Network([[[3, 4]]], power=1).mrt().real
        array([[0.6, 0.8]])
        """
        if self.is_plain:
            return unit(self.direct) * np.sqrt(self.power)[:, None]
        beams = matched_beams(self.direct, self.association, self.power, self.antenna_power)
        return self.association.unstack(beams)

    def antenna_load(self, beams: ArrayLike) -> Reals:
        """Compute the power that each antenna sends with the given beams.

        Parameters
        ----------
        beams
            Complex beams of shape (..., users, K), or (..., users, stations, K) under joint
            transmission. Any leading axes hold several sets of beams.

        Returns
        -------
        array
            The antennas' powers in the unit of `power`, of shape (..., stations, K). A row sums to
            what that station uses of its budget.

        Examples
        --------
        >>> from misobeam import Network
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
