"""Where feasibility ends when one target or one budget changes and all else stays."""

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
    room = ray_bounds(network, Rays.of_sinr(others)).lower[0] if others.any() else np.inf
    if room < 1 - 1e-6:
        return None
    # Others that sit on their own boundary get a little slack, or the ray has no interior.
    held = others * min(1, room * (1 - 3e-7))
    return float(ray_bounds(network, Rays.of_rates(direction, held)).sinr[0, user])


def least_power_change_db(
    network: Network, targets: Reals, stations: int | slice, lowest: float, highest: float
) -> float:
    """The lowest change to the budgets of `stations`, in dB, with which the targets are met.

    Other budgets and the antenna limits stay. The answer is −∞ if a change of `lowest` dB would
    still do, and +∞ if one of `highest` dB would not. The margin never falls as power rises, so
    a root finder on it gives the answer.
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
