"""Where to put points on a boundary, so that few of them draw it well."""

from itertools import combinations
from math import comb

import numpy as np

from ..network import Reals


def _effort(curve: Reals) -> Reals:
    """How many points each segment of a plane curve deserves: for its length, and for its bend."""
    steps = np.diff(curve / np.maximum(curve.max(axis=0), 1e-300), axis=0)
    lengths = np.hypot(*steps.T)
    headings = np.arctan2(np.abs(steps[:, 1]), np.abs(steps[:, 0]))
    real = lengths > 1e-7  # the heading of a shorter step is noise
    turns = np.abs(np.diff(headings)) * real[1:] * real[:-1]
    bends = np.append(turns, 0) + np.append(0, turns)
    return 0.3 * lengths + np.sqrt(lengths * bends) + 1e-12


def spread(positions: Reals, curve: Reals, count: int, keep: int) -> Reals:
    """`count` ≥ 3 positions of equal effort that include both ends and `positions[keep]`."""
    total = np.append(0, np.cumsum(_effort(curve)))
    before = int(np.clip(round((count - 1) * total[keep] / total[-1]), 1, count - 2))
    marks = np.linspace(0, total[keep], before, endpoint=False)
    marks = np.append(marks, np.linspace(total[keep], total[-1], count - before))
    return np.interp(marks, total, positions)


def refine(positions: Reals, curve: Reals, count: int) -> Reals:
    """Midpoints of the `count` segments that most deserve another point."""
    chosen = np.argsort(-_effort(curve))[:count]
    return (positions[chosen] + positions[chosen + 1]) / 2


def lattice(users: int, divisions: int) -> Reals:
    """All profiles whose entries are multiples of 1 / divisions."""
    slots = divisions + users - 1
    bars = np.array(list(combinations(range(slots), users - 1)), int).reshape(
        comb(slots, users - 1), -1
    )
    return (np.diff(bars, prepend=-1, append=slots) - 1) / divisions


def simplex_profiles(users: int, count: int) -> Reals:
    """Exactly `count` profiles: the finest lattice that fits, then seeded ones in between."""
    if users == 1 or count == 1:
        return np.full((count, users), 1 / users)
    divisions = 0
    while comb(divisions + users, users - 1) <= count:
        divisions += 1
    regular = lattice(users, divisions)[::-1] if divisions else np.empty((0, users))
    return np.vstack(
        (regular, np.random.default_rng(0).dirichlet([1] * users, count - len(regular)))
    )
