"""How beams are fitted into a station's budget and its antennas' limits."""

from typing import Any

import numpy as np

from .association import Association
from .checks import Complexes, Reals
from .vectors import unit


def usable_power(power: Reals, limits: Reals | None) -> Reals:
    """The most that each station can send."""
    return power if limits is None else np.minimum(power, limits.sum(axis=-1))


def largest_factor(load: Reals, limits: Any, budget: Any) -> Reals:
    """The largest c with Σ_k min(limits_k, c · load_k) ≤ budget, on the last axis; it may be ∞.

    Entries reach their limits in the order of limits / load. If the first n have done so, then
    c = (budget − their limits) / (the load of the rest). The answer is the largest of these.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if limits is None:
            return budget / load.sum(axis=-1)
        limits = np.where(load > 0, limits, 0)
        order = np.argsort(np.where(load > 0, limits / load, 0), axis=-1)
        capped_limits, rest = (np.take_along_axis(part, order, axis=-1) for part in (limits, load))
        left = np.asarray(budget)[..., None] - (capped_limits.cumsum(axis=-1) - capped_limits)
        factors = left / rest[..., ::-1].cumsum(axis=-1)[..., ::-1]
        return np.where(limits.sum(axis=-1) <= budget, np.inf, factors.max(axis=-1))


def _gains(load: Reals, limits: Reals | None, factor: Reals) -> Reals:
    """The factor on each antenna's amplitude that turns its load into min(limit, factor · load)."""
    with np.errstate(divide="ignore", over="ignore"):
        gains = (
            factor[..., None] if limits is None else np.minimum(factor[..., None], limits / load)
        )
    return np.sqrt(np.where(np.isfinite(gains), gains, 0))


def fit_to_limits(
    beams: Complexes,
    association: Association,
    power: Reals,
    limits: Reals | None,
    max_factor: float,
) -> Complexes:
    """Stacked beams, with the norm r_k on each antenna changed to min(√p_k, c · r_k).

    Each station takes the largest c² ≤ `max_factor` that keeps its budget.
    """
    load = association.load(beams)
    factor = np.minimum(largest_factor(load, limits, power), max_factor)
    gains = np.broadcast_to(_gains(load, limits, factor), load.shape)
    return association.stack(beams) * association.per_beam_entry(gains)


def matched_beams(
    direct: Complexes, association: Association, power: Reals, limits: Reals | None
) -> Complexes:
    """Stacked maximum-ratio beams at full power, which a station shares equally among its users."""
    matched = association.stack(unit(association.unstack(direct)))
    return fit_to_limits(matched, association, power, limits, np.inf)


def single_user_amplitude(
    direct: Complexes, power: Reals, limits: Reals | None, error: float
) -> Reals:
    """The largest signal amplitude that each user can get with every antenna to itself.

    `direct` is (users, stations, K), and zero on the stations of others. The beam is matched to
    the channel, and fitted as above. Under channel error, c stops where more power would add
    more error than signal, which is at ‖w‖ / c = error · ‖h‖.
    """
    squares = np.abs(direct) ** 2
    uncertainty = error**2 * squares.sum(axis=-1)
    factor = largest_factor(squares, limits, power)
    if error and limits is not None:
        least_inverse = largest_factor(np.broadcast_to(limits, squares.shape), squares, uncertainty)
        factor = np.minimum(factor, 1 / np.maximum(least_inverse, np.finfo(float).tiny))
    beams = np.abs(direct) * _gains(squares, limits, factor)
    signal = (beams * np.abs(direct)).sum(axis=-1) - np.sqrt(uncertainty * (beams**2).sum(axis=-1))
    return signal.sum(axis=-1)
