"""The change to each a_j that a projection makes, once its multiplier t has been found.

The symbols are those of `SinrCone.moved`: each other station's a_j becomes a_j / (1 + t g_j²).
"""

from typing import Any

from ...network import Complexes, Reals


def shifts_in_floats(
    a: list[complex], t: float, leaking: list[tuple[int, float]], i: int, a_i: float
) -> list[complex]:
    """For one point. `leaking` holds (j, g_j²) for the other stations, and `a_i` is the new one."""
    shifts = [0j] * len(a)
    for j, g2 in leaking:
        shifts[j] = a[j] * (-t * g2 / (1 + t * g2))
    shifts[i] = a_i - a[i]
    return shifts


def shifts_in_arrays(a: Complexes, t: Reals, g2: Reals, i: int, a_i: Any) -> Complexes:
    """For n points, with the stations on the first axis: `a` is (M, n)."""
    damping = t * g2
    shifts = a * (-damping / (1 + damping))
    shifts[i] = a_i - a[i]
    return shifts
