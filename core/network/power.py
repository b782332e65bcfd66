"""How beams are fitted into a station's budget and its antennas' limits."""

from typing import Any

import numpy as np

from .association import Association
from .checks import Complexes, Reals


def usable_power(power: Reals, caps: Reals | None) -> Reals:
    """The most that each station can send."""
    return power if caps is None else np.minimum(power, caps.sum(axis=1))


def largest_factor(wanted: Reals, caps: Any, budget: Any) -> Reals:
    """The largest c with Σ_k min(caps_k, c · wanted_k) ≤ budget, on the last axis; it may be ∞.

    Entries reach their caps in the order of caps / wanted. With the first n of them capped,
    c = (budget − their caps) / what the rest want, and the true c is the largest of these.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if caps is None:
            return budget / wanted.sum(axis=-1)
        caps = np.where(wanted > 0, caps, 0)
        order = np.argsort(np.where(wanted > 0, caps / wanted, 0), axis=-1)
        capped, rest = (np.take_along_axis(part, order, axis=-1) for part in (caps, wanted))
        left = np.asarray(budget)[..., None] - (capped.cumsum(axis=-1) - capped)
        factors = left / rest[..., ::-1].cumsum(axis=-1)[..., ::-1]
        return np.where(caps.sum(axis=-1) <= budget, np.inf, factors.max(axis=-1))


def _gains(load: Reals, caps: Reals | None, factor: Reals) -> Reals:
    """The factor on each antenna's amplitude that turns its load into min(cap, factor · load)."""
    with np.errstate(divide="ignore", over="ignore"):
        gains = factor[..., None] if caps is None else np.minimum(factor[..., None], caps / load)
    return np.sqrt(np.where(np.isfinite(gains), gains, 0))


def fit_to_limits(
    beams: Complexes, association: Association, power: Reals, caps: Reals | None, most: float
) -> Complexes:
    """Stacked beams, with the norm r_k on each antenna changed to min(√p_k, c · r_k).

    Each station takes the largest c² ≤ `most` that keeps its budget.
    """
    load = association.load(beams)
    factor = np.minimum(largest_factor(load, caps, power), most)
    gains = np.broadcast_to(_gains(load, caps, factor), load.shape)
    return association.stack(beams) * association.spread(gains)


def lone_signal(direct: Complexes, power: Reals, caps: Reals | None, error: float) -> Reals:
    """The largest signal amplitude that each user can get with every antenna to itself.

    `direct` is (users, stations, K), and zero on the stations of others. The beam is matched to
    the channel, and fitted as above. Under channel error, c stops where a louder beam would add
    more error than signal: at ‖w‖ / c = error · ‖h‖.
    """
    squares = np.abs(direct) ** 2
    blur = error**2 * squares.sum(axis=-1)
    factor = largest_factor(squares, caps, power)
    if error and caps is not None:
        worthwhile = largest_factor(np.broadcast_to(caps, squares.shape), squares, blur)
        factor = np.minimum(factor, 1 / np.maximum(worthwhile, np.finfo(float).tiny))
    beams = np.abs(direct) * _gains(squares, caps, factor)
    signal = (beams * np.abs(direct)).sum(axis=-1) - np.sqrt(blur * (beams**2).sum(axis=-1))
    return signal.sum(axis=-1)
