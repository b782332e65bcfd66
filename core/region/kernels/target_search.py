"""A kernel for whole boundaries by projections: one run on each ray, whose target keeps moving.

Bisection waits for each trial's verdict, which is slow near the boundary. But in any round, the
iterate is a lower bound, and the stations' multipliers t are weights λ for a `WeightCertificate`,
and so give an upper bound. Every few rounds the target moves to a point between the two.
"""

import numpy as np

from ...distributed import RULES, Driver, has_multipliers
from ...exact import Progress, Rays, Reduced, balancing
from ...network import Complexes, Network, Reals
from ...sets import budgets_of
from ..bisection import BisectionSettings

_LEAST_RAYS = 16  # fewer are bisected, and so agree with `bisect` trial for trial
_STRETCH = 6  # rounds between moves of the target
_AIM = 0.8  # of the way from the lower bound to the upper, which tends to be the closer
_MOST_ROUNDS = 3000  # a ray that is still open then is left to bisection


def fits(network: Network, rays: Rays, search: BisectionSettings) -> bool:
    is_usual = has_multipliers(search.method) and RULES[search.rule].proves and network.is_plain
    return (
        is_usual and len(rays) >= _LEAST_RAYS and network.link_snr.max() < balancing.MAX_KERNEL_SNR
    )


def _proved(channels: Complexes, rays: Rays, weights: Reals, lengths: Reals) -> Reals:
    """The least length that these weights rule out, at most the last of the rising `lengths`.

    The spare price is convex in the length, so it is negative where a chord of it reaches zero.
    """
    targets = np.array([rays.targets(length)[0] for length in lengths])
    weights = weights * rays.served / (weights.max(axis=1, keepdims=True) + 1e-300)
    spare = balancing.certificate_slack(
        weights, balancing.budget_multipliers(channels, weights, targets)
    )
    fall = np.maximum(spare[:-1] - spare[1:], 1e-300)
    share = np.clip(spare[:-1], 0, fall) / fall
    chords = lengths[:-1] + share * np.diff(lengths, axis=0)
    return np.where(spare[1:] < 0, chords, lengths[-1]).min(axis=0)


def search_targets(
    network: Network, rays: Rays, search: BisectionSettings, progress: Progress
) -> tuple[Reals, Reals, Complexes]:
    """Each ray's lower and upper bound, and beams that reach the lower."""
    channels = Reduced.of(network).channels
    lower, upper = np.zeros(len(rays)), rays.covered_by(network.alone)
    best, budgets = np.zeros((len(rays), *network.beam_shape), complex), budgets_of(network)
    rows, aim = np.arange(len(rays)), _AIM * upper
    driver = Driver(network, rays.targets(aim)[0], search.method, best.copy())
    for _ in range(min(search.max_rounds, _MOST_ROUNDS) // _STRETCH):
        for _ in range(_STRETCH):
            finished = next(driver)
            reached = rays.covered_by(finished.sinr) * budgets.contains(finished.beams)
            better = reached > lower[rows]
            lower[rows[better]], best[rows[better]] = reached[better], finished.beams[better]
        lengths = np.sort([np.maximum(lower[rows], aim / 2), aim, upper[rows]], axis=0)
        upper[rows] = np.maximum(_proved(channels, rays, driver.multipliers, lengths), lower[rows])
        kept = upper[rows] - lower[rows] > search.width
        if progress and not kept.all():
            progress(int(np.count_nonzero(~kept)))
        if not kept.any():
            break
        rows, rays = rows[kept], rays[kept]
        aim = lower[rows] + _AIM * (upper[rows] - lower[rows])
        driver.restart(np.zeros_like(kept), kept, rays.targets(aim)[0])
    return lower, upper, best
