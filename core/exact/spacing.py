"""Choose where to sample a boundary, so that few points draw it well."""

from itertools import combinations
from math import comb

import numpy as np

from ..network import Reals


def _segment_weights(curve: Reals) -> Reals:
    """Weight each segment of a plane curve by its length and curvature, to share out points."""
    steps = np.diff(curve / np.maximum(curve.max(axis=0), 1e-300), axis=0)
    lengths = np.hypot(*steps.T)
    headings = np.arctan2(np.abs(steps[:, 1]), np.abs(steps[:, 0]))
    long_enough = lengths > 1e-7  # the heading of a shorter step is noise
    angles = np.abs(np.diff(headings)) * long_enough[1:] * long_enough[:-1]
    curvature = np.append(angles, 0) + np.append(0, angles)
    return 0.3 * lengths + np.sqrt(lengths * curvature) + 1e-12


def spread(positions: Reals, curve: Reals, count: int, keep: int) -> Reals:
    """Return `count` ≥ 3 positions that divide the curve into parts of equal weight.

    They include both ends and `positions[keep]`.
    """
    cumulative = np.append(0, np.cumsum(_segment_weights(curve)))
    before = int(np.clip(round((count - 1) * cumulative[keep] / cumulative[-1]), 1, count - 2))
    levels = np.linspace(0, cumulative[keep], before, endpoint=False)
    levels = np.append(levels, np.linspace(cumulative[keep], cumulative[-1], count - before))
    return np.interp(levels, cumulative, positions)


def refine(positions: Reals, curve: Reals, count: int) -> Reals:
    """Return the midpoints of the `count` segments with the greatest weight."""
    chosen = np.argsort(-_segment_weights(curve))[:count]
    return (positions[chosen] + positions[chosen + 1]) / 2


def lattice(users: int, divisions: int) -> Reals:
    """Return all rate profiles whose entries are multiples of 1 / divisions."""
    slots = divisions + users - 1
    bars = np.array(list(combinations(range(slots), users - 1)), int).reshape(
        comb(slots, users - 1), -1
    )
    return (np.diff(bars, prepend=-1, append=slots) - 1) / divisions


def simplex_profiles(users: int, count: int) -> Reals:
    """Return `count` rate profiles: the finest lattice that fits, then seeded random ones."""
    if users == 1 or count == 1:
        return np.full((count, users), 1 / users)
    divisions = 0
    while comb(divisions + users, users - 1) <= count:
        divisions += 1
    regular = lattice(users, divisions)[::-1] if divisions else np.empty((0, users))
    return np.vstack(
        (regular, np.random.default_rng(0).dirichlet([1] * users, count - len(regular)))
    )
