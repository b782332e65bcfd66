"""Where feasibility ends when one target or one budget changes and everything else is fixed."""

from functools import cache

import numpy as np

from ..exact import Rays, ray_bounds
from ..network import Network, Reals, from_db, to_db

_POWER_ACCURACY_DB = 2e-4


def margin_db(network: Network, targets: Reals) -> float:
    """How far all targets could rise together and still be met. It is negative if they fail."""
    if not targets.any():
        return np.inf
    return float(to_db(ray_bounds(network, Rays.of_sinr(targets)).lower[0]))


def highest_target(network: Network, targets: Reals, user: int) -> float | None:
    """The highest target that `user` could have if the others kept theirs.

    It is None if the others cannot be served even with this user switched off.
    """
    direction = np.eye(network.users)[user]
    others = targets * (1 - direction)
    max_factor = ray_bounds(network, Rays.of_sinr(others)).lower[0] if others.any() else np.inf
    if max_factor < 1 - 1e-6:
        return None
    # If the others' targets lie on the boundary, lower them slightly to keep strict feasibility.
    held = others * min(1, max_factor * (1 - 3e-7))
    return float(ray_bounds(network, Rays.of_rates(direction, held)).sinr[0, user])


def least_power_change_db(
    network: Network, targets: Reals, stations: int | slice, lowest: float, highest: float
) -> float:
    """The lowest change to the budgets of `stations`, in dB, with which the targets are met.

    The other budgets and the antenna limits are fixed. The answer is −∞ if the targets are met
    even with a change of `lowest` dB, and +∞ if they are not met with one of `highest` dB.
    The margin never falls as power rises, so a root finder on it gives the answer.
    """
    from scipy.optimize import brentq

    @cache
    def margin(change_db: float) -> float:
        power = np.array(network.power)
        power[stations] *= from_db(change_db)
        return margin_db(network.replace(power=power), targets)

    if margin(highest) < 0:
        return np.inf
    if margin(lowest) >= 0:
        return -np.inf
    # Rounded up, so that the targets are met there.
    return brentq(margin, lowest, highest, xtol=_POWER_ACCURACY_DB) + 2 * _POWER_ACCURACY_DB
