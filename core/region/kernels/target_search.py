"""A kernel for whole boundaries by projections: one run on each ray, with a moving target.

Bisection waits for each trial's verdict, which is slow near the boundary. But in any round, the
iterate gives a lower bound, and the stations' multipliers t serve as the dual variables λ of a
`WeightCertificate`, which gives an upper bound. Every few rounds the target moves to a point
between the two. See docs/methods.md, "Bisection by projections".
"""

import numpy as np

from ...distributed import RULES, Driver, has_multipliers
from ...exact import Progress, Rays, Reduced, balancing
from ...network import Complexes, Network, Reals
from ...sets import budgets_of
from ..bisection import BisectionSettings

_MIN_RAYS = 16  # fewer rays are bisected, and so agree with `bisect` trial for trial
_ROUNDS_PER_TARGET = 6
_TARGET_FRACTION = 0.8  # the target lies this far towards the upper bound, usually the tighter one
_MAX_ROUNDS = 3000  # a ray that is unfinished after this many rounds is left to bisection


def supports(network: Network, rays: Rays, settings: BisectionSettings) -> bool:
    """Whether this kernel can replace bisection on these rays."""
    is_supported = (
        has_multipliers(settings.method) and RULES[settings.rule].proves and network.is_plain
    )
    return (
        is_supported
        and len(rays) >= _MIN_RAYS
        and network.link_snr.max() < balancing.MAX_KERNEL_SNR
    )


def _upper_bounds(channels: Complexes, rays: Rays, weights: Reals, lengths: Reals) -> Reals:
    """The least length of each ray that `weights` prove infeasible, at most `lengths[-1]`.

    `lengths` increases along its first axis. The certificate's slack is convex in the length, so it
    is negative beyond the point where one of its chords reaches zero.
    """
    targets = np.array([rays.targets(length)[0] for length in lengths])
    weights = weights * rays.served / (weights.max(axis=1, keepdims=True) + 1e-300)
    slack = balancing.certificate_slack(
        weights, balancing.budget_multipliers(channels, weights, targets)
    )
    decrease = np.maximum(slack[:-1] - slack[1:], 1e-300)
    fraction = np.clip(slack[:-1], 0, decrease) / decrease
    crossings = lengths[:-1] + fraction * np.diff(lengths, axis=0)
    return np.where(slack[1:] < 0, crossings, lengths[-1]).min(axis=0)


def search_targets(
    network: Network, rays: Rays, settings: BisectionSettings, progress: Progress
) -> tuple[Reals, Reals, Complexes]:
    """Lower and upper bounds on each ray's sum rate, and beams that reach the lower bounds."""
    channels = Reduced.of(network).channels
    lower, upper = np.zeros(len(rays)), rays.max_length_within(network.alone)
    best, budgets = np.zeros((len(rays), *network.beam_shape), complex), budgets_of(network)
    rows, sum_rates = np.arange(len(rays)), _TARGET_FRACTION * upper
    driver = Driver(network, rays.targets(sum_rates)[0], settings.method, best.copy())
    for _ in range(min(settings.max_rounds, _MAX_ROUNDS) // _ROUNDS_PER_TARGET):
        for _ in range(_ROUNDS_PER_TARGET):
            finished = next(driver)
            reached = rays.max_length_within(finished.sinr) * budgets.contains(finished.beams)
            better = reached > lower[rows]
            lower[rows[better]], best[rows[better]] = reached[better], finished.beams[better]
        lengths = np.sort([np.maximum(lower[rows], sum_rates / 2), sum_rates, upper[rows]], axis=0)
        upper[rows] = np.maximum(
            _upper_bounds(channels, rays, driver.multipliers, lengths), lower[rows]
        )
        kept = upper[rows] - lower[rows] > settings.width
        if progress and not kept.all():
            progress(int(np.count_nonzero(~kept)))
        if not kept.any():
            break
        rows, rays = rows[kept], rays[kept]
        sum_rates = lower[rows] + _TARGET_FRACTION * (upper[rows] - lower[rows])
        driver.restart(np.zeros_like(kept), kept, rays.targets(sum_rates)[0])
    return lower, upper, best
