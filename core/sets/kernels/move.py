"""The change to each a_j that a projection makes, once its multiplier t has been found.

The symbols are those of `SinrCone.lagrangian_minimiser`: each other station's a_j becomes
a_j / (1 + t g_j²).
"""

from typing import Any

from ...network import Complexes, Reals


def shifts_in_floats(
    a: list[complex], t: float, interferers: list[tuple[int, float]], i: int, a_i: float
) -> list[complex]:
    """The change to each a_j of one point.

    `interferers` holds (j, g_j²) for the other stations, and `a_i` is the new value of a[i].
    """
    shifts = [0j] * len(a)
    for j, g2 in interferers:
        shifts[j] = a[j] * (-t * g2 / (1 + t * g2))
    shifts[i] = a_i - a[i]
    return shifts


def shifts_in_arrays(a: Complexes, t: Reals, g2: Reals, i: int, a_i: Any) -> Complexes:
    """The change to each a_j of n points. The stations are on the first axis: `a` is (M, n)."""
    damping = t * g2
    shifts = a * (-damping / (1 + damping))
    shifts[i] = a_i - a[i]
    return shifts
