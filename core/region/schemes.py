"""The beams of the usual heuristics. Under channel error, they take the estimates for true."""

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
from .wmmse import ascend, covariances


class NoSuchBeamsError(Exception):
    """A scheme does not exist on this network. Its message says why."""


def _shares(network: Network) -> Reals:
    """Each user's power, when a station divides its budget equally."""
    serves = network.association.serves
    return serves @ (network.power / np.maximum(serves.sum(axis=0), 1))


def _at_full_power(network: Network, directions: Complexes) -> Complexes:
    """Equal shares of the budgets, each beam turned down as a whole to fit its stations' limits."""
    association = network.association
    beams = unit(directions) * np.sqrt(_shares(network))[:, None]
    load = association.load(beams)
    strain = load.sum(axis=1) / network.power
    if network.antenna_power is not None:
        strain = np.maximum(strain, (load / network.antenna_power).max(axis=1))
    worst = (association.serves * strain).max(axis=1, keepdims=True)
    return association.unstack(beams / np.sqrt(np.where(worst > 0, worst, 1)))


def zero_forcing(network: Network) -> Complexes:
    """Each direct channel, less its part in the span of the beam's cross links."""
    directions = np.empty_like(network.direct)
    for j, direct in enumerate(network.direct):
        cross = unit(np.delete(network.links[j], j, axis=0)).T
        directions[j] = direct - cross @ np.linalg.lstsq(cross, direct, rcond=1e-12)[0]
    blocked = np.flatnonzero(squared_norm(directions) < 1e-20 * squared_norm(network.direct))
    if not blocked.size:
        return _at_full_power(network, directions)
    antennas, users = network.antennas, network.users
    fewest = antennas * network.association.serves.sum(axis=1).min()
    if fewest >= users:
        who = name_users(blocked, "station" if network.association.one_each else "beam")
        raise NoSuchBeamsError(f"{who} cannot null the others and be heard")
    if network.association.joint:
        raise NoSuchBeamsError(
            f"it needs an antenna a user, and here {fewest} serve one of {users}"
        )
    raise NoSuchBeamsError(f"it needs K ≥ M, and here K = {antennas} and M = {users}")


def _slnr(network: Network) -> Complexes:
    """At unit noise."""
    levels, axes = covariances(
        network.links, _shares(network)[:, None] * network.association.others
    )
    parts = np.vecdot(axes.mT, network.direct[:, None]) / (1 + levels)
    return network.association.stack(_at_full_power(network, (axes @ parts[..., None])[..., 0]))


def max_slnr(network: Network) -> Complexes:
    """Full-power beams of greatest signal over noise plus leakage, each over its hearer's noise."""
    reduced = Reduced.of(network)
    return network.association.unstack(reduced.to_original(_slnr(reduced.network)))


def has_wmmse(network: Network) -> bool:
    return not network.association.joint and network.antenna_power is None


def wmmse(network: Network, priority: Reals, max_rounds: int = 500) -> Complexes:
    """From maximum SLNR."""
    if not has_wmmse(network):
        what = "joint transmission" if network.association.joint else "antenna limits"
        raise NoSuchBeamsError(f"its step has no closed form under {what}")
    reduced = Reduced.of(network)
    known = reduced.network.replace(error=0.0)
    beams = ascend(known, _slnr(known), lambda _: priority, max_rounds)
    return reduced.to_original(shared_budgets(known).project(beams))
