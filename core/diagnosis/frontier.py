"""Where feasibility ends when all powers change by one factor and all targets by another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..network import MAX_SNR, Network, Reals, from_db, to_db
from .limits import margin_db

_COARSE_POINTS, _FINE_POINTS = 6, 21
_NOISE_FREE_DB = 60  # noise is negligible this far above the power needed without interference
_SATURATION_DB = 0.02  # a margin that gains less than this from 10 dB more power has saturated


class FeasibilityFrontier(NamedTuple):
    """The targets' margin as a function of power.

    All values are in dB, and relative to the powers and targets that were given.

    With every budget and antenna limit raised by `power_db[n]`, all targets could rise by
    `margin_db[n]`. Above `single_user_db + power_db`, some station is too weak even alone. Above
    `ceiling_db`, no amount of power overcomes the interference. It is infinite if no such ceiling
    was found. `complete` is false for the coarse frontier, and true for the fine one.
    """

    power_db: Reals
    margin_db: Reals
    single_user_db: float
    ceiling_db: float
    complete: bool


def with_more_power(network: Network, change_db: float) -> Network:
    """The network with every budget and antenna limit raised by the same number of decibels."""
    factor, limits = from_db(change_db), network.antenna_power
    return network.replace(
        power=factor * network.power, antenna_power=None if limits is None else factor * limits
    )


def max_power_change_db(network: Network) -> float:
    """The largest common rise in power that a `Network` accepts, less a little for rounding."""
    return float(to_db(MAX_SNR) - to_db(network.link_snr.max())) - 0.01


def _ceiling_db(network: Network, targets: Reals, power_db: float) -> float:
    """The margin with `power_db` more power if it has saturated there, and otherwise infinity."""
    power_db = min(power_db, max_power_change_db(network))
    lower_margin, upper_margin = (
        margin_db(with_more_power(network, power_db - d), targets) for d in (10, 0)
    )
    return (
        max(lower_margin, upper_margin) if upper_margin - lower_margin < _SATURATION_DB else np.inf
    )


def feasibility_frontier(
    network: Network, targets: Reals, power_span: tuple[float, float], highest_db: float
) -> Iterator[FeasibilityFrontier]:
    """Yield the frontier over `power_span`, first on a coarse grid and then on a fine one.

    The search for a ceiling covers margins up to `highest_db`. At least one user must have a
    target, and every user who has one must have a direct channel.
    """
    served = targets > 0
    single_user = float(to_db(np.min(network.alone[served] / targets[served])))
    ceiling = _ceiling_db(network, targets, highest_db - single_user + _NOISE_FREE_DB)
    power = np.linspace(*power_span, _FINE_POINTS)
    margin = np.full(_FINE_POINTS, np.nan)
    for stride in ((_FINE_POINTS - 1) // (_COARSE_POINTS - 1), 1):
        for n in range(0, _FINE_POINTS, stride):
            if np.isnan(margin[n]):
                margin[n] = margin_db(with_more_power(network, power[n]), targets)
        yield FeasibilityFrontier(
            power[::stride], margin[::stride].copy(), single_user, ceiling, stride == 1
        )
