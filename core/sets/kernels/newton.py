"""The least t ≥ 0 at which an increasing function reaches zero: safeguarded Newton steps.

SciPy's root finders take no warm start, and their overhead alone exceeds a whole projection.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...network import Reals

# An equation maps t to the value, the slope, and any extra results that the caller wants
# from the last evaluation.
Equation = Callable[[Any], tuple[Any, Any, Any]]

VALUE_TOLERANCE = 1e-12  # a value this small is a root: the SINR is then met to twelve digits
STEP_TOLERANCE = 1e-14  # relative: a step this short is only rounding error
MAX_STEPS = 200  # enough to converge by bisection alone
_MAX_GROWTH = 1e3  # the most by which one step may multiply t
_MIN_SLOPE = 1e-200  # replaces a slope of zero, to avoid dividing by it
_NO_LOWER_BOUND = -1.0  # negative, so that a step can still land on t = 0


def larger(first: float, second: float) -> float:
    """`max`, in half its time. A round of the paper's problem calls it some thirty times."""
    return second if second > first else first


def first_root(equation: Equation, guess: float, scale: float) -> tuple[float, Any]:
    """Solve one equation in Python floats, and return its root and its extra results.

    The search starts from `guess`. `scale` is a plausible size of the root.
    """
    low, high, t = _NO_LOWER_BOUND, math.inf, guess
    for _ in range(MAX_STEPS):
        value, slope, extra = equation(t)
        if abs(value) <= VALUE_TOLERANCE or (value > 0 and t == 0):
            break
        if value < 0:
            low = t
        else:
            high = t
        t_next = larger(t - value / larger(slope, _MIN_SLOPE), 0.0)
        if abs(t_next - t) <= STEP_TOLERANCE * t or high - low <= STEP_TOLERANCE * t:
            break
        growth_limit = _MAX_GROWTH * (t + scale)
        upper = growth_limit if growth_limit < high else high
        t = t_next if low < t_next < upper else (low + upper) / 2
    return t, extra


def first_roots(equation: Equation, guess: Reals, scale: Reals) -> tuple[Reals, Any]:
    """`first_root` for many equations at once."""
    low, high, t = np.full_like(scale, _NO_LOWER_BOUND), np.full_like(scale, np.inf), guess
    for _ in range(MAX_STEPS):
        value, slope, extra = equation(t)
        below_root = value < 0
        low, high = np.where(below_root, t, low), np.where(below_root, high, t)
        t_next = np.maximum(t - value / np.maximum(slope, _MIN_SLOPE), 0.0)
        active = np.minimum(np.abs(t_next - t), high - low) > STEP_TOLERANCE * t
        active &= np.abs(value) > VALUE_TOLERANCE
        if not active.any():
            break
        upper = np.minimum(high, _MAX_GROWTH * (t + scale))
        t_next = np.where((low < t_next) & (t_next < upper), t_next, (low + upper) / 2)
        t = np.where(active, t_next, t)
    return t, extra
