"""The least t ≥ 0 at which an increasing function reaches zero: safeguarded Newton steps.

SciPy's finders take no warm start, and their overhead alone exceeds a whole projection.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...network import Reals

# Returns the value, the slope, and whatever else the caller wants from the last evaluation.
Equation = Callable[[Any], tuple[Any, Any, Any]]

ZERO = 1e-12  # a value this small is a root: the SINR is then met to twelve digits
STALLED = 1e-14  # relative: a step this short is rounding
MAX_STEPS = 200  # enough for halving alone to get there
_LEAP = 1e3  # the most by which one step may multiply t
_FLAT = 1e-200  # stands for a slope of zero
_UNTRIED = -1.0  # a lower end that leaves t = 0 open


def larger(first: float, second: float) -> float:
    """`max`, in half its time. A round of the paper's problem calls it some thirty times."""
    return second if second > first else first


def first_root(equation: Equation, guess: float, scale: float) -> tuple[float, Any]:
    """For one equation in Python floats. `scale` is a plausible size of the root."""
    low, high, t = _UNTRIED, math.inf, guess
    for _ in range(MAX_STEPS):
        value, slope, extra = equation(t)
        if abs(value) <= ZERO or (value > 0 and t == 0):
            break
        if value < 0:
            low = t
        else:
            high = t
        ahead = larger(t - value / larger(slope, _FLAT), 0.0)
        if abs(ahead - t) <= STALLED * t or high - low <= STALLED * t:
            break
        leap = _LEAP * (t + scale)
        ceiling = leap if leap < high else high
        t = ahead if low < ahead < ceiling else (low + ceiling) / 2
    return t, extra


def first_roots(equation: Equation, guess: Reals, scale: Reals) -> tuple[Reals, Any]:
    """`first_root` for many equations at once."""
    low, high, t = np.full_like(scale, _UNTRIED), np.full_like(scale, np.inf), guess
    for _ in range(MAX_STEPS):
        value, slope, extra = equation(t)
        short = value < 0
        low, high = np.where(short, t, low), np.where(short, high, t)
        ahead = np.maximum(t - value / np.maximum(slope, _FLAT), 0.0)
        moving = np.minimum(np.abs(ahead - t), high - low) > STALLED * t
        moving &= np.abs(value) > ZERO
        if not moving.any():
            break
        ceiling = np.minimum(high, _LEAP * (t + scale))
        ahead = np.where((low < ahead) & (ahead < ceiling), ahead, (low + ceiling) / 2)
        t = np.where(moving, ahead, t)
    return t, extra
