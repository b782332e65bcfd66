"""The beams of the baselines. Under CSI error, they treat the channel estimates as exact."""

import numpy as np

from ..exact import Reduced
from ..network import (
    Complexes,
    Network,
    Reals,
    name_users,
    squared_norm,
    unit,
)
from ..sets import shared_budgets
from .wmmse import covariance_eigh, wmmse_iterations


class NoSuchBeamsError(Exception):
    """A scheme does not exist on this network. Its message says why."""


def _equal_powers(network: Network) -> Reals:
    """Each user's power, when a station divides its budget equally."""
    serves = network.association.serves
    return serves @ (network.power / np.maximum(serves.sum(axis=0), 1))


def _at_full_power(network: Network, directions: Complexes) -> Complexes:
    """Beams along `directions` with equal shares of the budgets, scaled to the power limits.

    Each beam is scaled as a whole, so that it keeps its direction.
    """
    association = network.association
    beams = unit(directions) * np.sqrt(_equal_powers(network))[:, None]
    load = association.load(beams)
    utilisation = load.sum(axis=1) / network.power
    if network.antenna_power is not None:
        utilisation = np.maximum(utilisation, (load / network.antenna_power).max(axis=1))
    peak = (association.serves * utilisation).max(axis=1, keepdims=True)
    return association.unstack(beams / np.sqrt(np.where(peak > 0, peak, 1)))


def zero_forcing(network: Network) -> Complexes:
    """Full-power beams along each direct channel's component orthogonal to its cross links."""
    directions = np.empty_like(network.direct)
    for j, direct in enumerate(network.direct):
        cross = unit(np.delete(network.links[j], j, axis=0)).T
        directions[j] = direct - cross @ np.linalg.lstsq(cross, direct, rcond=1e-12)[0]
    blocked = np.flatnonzero(squared_norm(directions) < 1e-20 * squared_norm(network.direct))
    if not blocked.size:
        return _at_full_power(network, directions)
    antennas, users = network.antennas, network.users
    min_antennas = antennas * network.association.serves.sum(axis=1).min()
    if min_antennas >= users:
        who = name_users(blocked, "station" if network.association.is_one_to_one else "beam")
        raise NoSuchBeamsError(
            f"{who} cannot null the interference without also nulling the wanted signal"
        )
    if network.association.joint:
        raise NoSuchBeamsError(
            f"it needs each beam to use at least {users} antennas, one for each user, "
            f"and here a beam has only {min_antennas}"
        )
    raise NoSuchBeamsError(f"it needs K ≥ M, and here K = {antennas} and M = {users}")


def _slnr(network: Network) -> Complexes:
    """The maximum-SLNR beams of a network with unit noise, in stacked form."""
    eigenvalues, eigenvectors = covariance_eigh(
        network.links, _equal_powers(network)[:, None] * network.association.others
    )
    coordinates = np.vecdot(eigenvectors.mT, network.direct[:, None]) / (1 + eigenvalues)
    directions = (eigenvectors @ coordinates[..., None])[..., 0]
    return network.association.stack(_at_full_power(network, directions))


def max_slnr(network: Network) -> Complexes:
    """Full-power beams that maximise the signal-to-leakage-plus-noise ratio (SLNR).

    The power that reaches each user is measured relative to that user's noise.
    """
    reduced = Reduced.of(network)
    return network.association.unstack(reduced.to_original(_slnr(reduced.network)))


def has_wmmse(network: Network) -> bool:
    """Whether the WMMSE update has a closed form on this network."""
    return not network.association.joint and network.antenna_power is None


def wmmse(network: Network, weights: Reals, max_rounds: int = 500) -> Complexes:
    """Beams at a local maximum of the weighted sum rate, by WMMSE from the maximum-SLNR beams."""
    if not has_wmmse(network):
        what = "joint transmission" if network.association.joint else "antenna limits"
        raise NoSuchBeamsError(f"its update has no closed form under {what}")
    reduced = Reduced.of(network)
    nominal = reduced.network.replace(error=0.0)
    beams = wmmse_iterations(nominal, _slnr(nominal), lambda _: weights, max_rounds)
    return reduced.to_original(shared_budgets(nominal).project(beams))
