"""`ServingSet.project`, tuned for a run.

Within the budgets, the whole move depends on t through M numbers, and t changes little from one
round to the next. So Newton's method starts from the last t, and the beams are built just once.
"""

import math
from collections.abc import Callable
from operator import gt
from typing import Any

import numpy as np

from ...network import Complexes, Reals, squared_norm
from ..budgets import ROUNDING, Budgets
from ..cone import SinrCone
from ..robust_cone import RobustCone
from ..serving import ServingSet
from ..shared_budgets import AnyBudgets
from .move import shifts_in_arrays, shifts_in_floats
from .newton import Equation, first_root, first_roots, larger

FEW = 5  # up to this many points, projecting each in Python floats beats NumPy
_NO_BUDGET = 1e200  # with it, F_i is the cone alone


def kernel_equation(
    c: Any,
    radius: float,
    a: Any,
    i: int,
    power: Any,
    leaking: list[Any],
    maximum: Callable[..., Any],
) -> Equation:
    """c a_i / s − 1 as a function of t, with c = g_i / √β_i. It is close to linear.

    A zero target has c = 0, and is met at any t. `power` is ‖w_i‖², and `radius` is √P_i.
    This is plain arithmetic, so it serves floats and arrays alike.
    """
    wanted = c > 0
    start = a[i].real * (wanted | (a[i].real > 0))
    across = maximum(power - abs(a[i]) ** 2, 0.0)
    leaks = [(g2, g2 * abs(a[j]) ** 2) for j, g2 in leaking]

    def equation(t: Any) -> tuple[Any, Any, Any]:
        s2, falling = 1.0, 0.0
        for g2, leak in leaks:
            shrink = 1 / (1 + t * g2)
            left = leak * shrink * shrink
            s2 = s2 + left
            falling = falling + left * g2 * shrink
        s, decay = s2**0.5, falling / s2  # decay is −d log s / dt
        push = c * s
        a_i = start + t * push
        square = a_i * a_i
        length = maximum((square + across) ** 0.5, radius)
        fit = radius / length  # scales w_i back into its budget
        turning = 1 - (length > radius) * square / (length * length)
        factor = c * fit / s
        # While a_i is negative the true slope can be too, which would mislead Newton's step.
        slope = factor * (push * (1 - t * decay) * turning + (a_i > 0) * a_i * decay)
        return factor * a_i - wanted, slope, (a_i, fit)

    return equation


class _Kernel:
    """It keeps what does not change from round to round."""

    def __init__(self, serving: ServingSet) -> None:
        self.serving, (cone, budgets) = serving, serving
        self.i, self.directions, self.g2 = cone.user, cone.directions, cone.g2
        self.radius = float(budgets.power[self.i]) ** 0.5
        self.limits = (budgets.power * (1 + ROUNDING)).tolist()
        self.leaking = [(j, g2) for j, g2 in enumerate(self.g2.tolist()) if j != self.i and g2]


class FloatKernel(_Kernel):
    """For one point, in Python floats: on so few numbers, NumPy's overhead is most of the cost."""

    def aim(self, target: float) -> "FloatKernel":
        self.target, self.c = target, math.sqrt(self.g2[self.i] / target) if target else 0.0
        return self

    def __call__(self, y: Complexes, guess: float) -> tuple[Complexes, float]:
        """The projection of y, and its t. `guess` is a t to start from."""
        powers, c = squared_norm(y).tolist(), self.c
        if any(map(gt, powers, self.limits)):
            cone, budgets = self.serving
            return ServingSet(cone.with_target(self.target), budgets).project(y), guess
        a, i = np.vecdot(self.directions, y).tolist(), self.i
        equation = kernel_equation(c, self.radius, a, i, powers[i], self.leaking, larger)
        t, (a_i, fit) = first_root(equation, guess * (c > 0), (1 / (c or 1)) ** 2)
        shift = shifts_in_floats(a, t, self.leaking, i, a_i)
        x = y + np.array(shift)[:, None] * self.directions
        if fit < 1:
            x[i] *= fit
        return x, t


class ArrayKernel(_Kernel):
    """For n points (n, M, K) at once, each with a target of its own."""

    def __init__(self, serving: ServingSet) -> None:
        super().__init__(serving)
        self._single = FloatKernel(serving)

    def aim(self, targets: Reals) -> "ArrayKernel":
        self.targets = targets.tolist()
        self.c = np.sqrt(self.g2[self.i] / np.where(targets > 0, targets, np.inf))
        self.scale = (1 / np.where(self.c > 0, self.c, 1)) ** 2
        return self

    def __call__(self, y: Complexes, guess: Reals) -> tuple[Complexes, Reals]:
        if len(y) <= FEW or ((powers := squared_norm(y)) > self.limits).any():
            each = zip(self.targets, y, guess.tolist(), strict=True)
            points, ts = zip(*(self._single.aim(b)(one, t) for b, one, t in each), strict=True)
            return np.array(points), np.array(ts)
        a, i = np.vecdot(self.directions, y), self.i
        equation = kernel_equation(
            self.c, self.radius, a.T, i, powers[:, i], self.leaking, np.maximum
        )
        t, (a_i, fit) = first_roots(equation, guess * (self.c > 0), self.scale)
        shift = shifts_in_arrays(a.T, t, self.g2[:, None], i, a_i).T
        x = y + shift[..., None] * self.directions
        x[:, i] *= fit[:, None]
        return x, t


class PlainKernel:
    """For a cone that has no tuned form: its own projection, on one point after another."""

    def __init__(self, cone: SinrCone) -> None:
        self.cone = cone

    def aim(self, targets: Any) -> "PlainKernel":
        self.cones = [self.cone.with_target(t) for t in np.atleast_1d(targets).tolist()]
        return self

    def __call__(self, y: Complexes, guess: Any) -> tuple[Complexes, Any]:
        each = zip(self.cones, y.reshape(-1, *y.shape[-2:]), strict=True)
        return np.reshape([cone.project(one) for cone, one in each], y.shape), guess


def kernel_for(cone: SinrCone, budgets: AnyBudgets, many: bool) -> Any:
    """The projection onto F_i for the paper's budgets, and otherwise onto the cone alone."""
    if isinstance(cone, RobustCone):
        return PlainKernel(cone)
    if not isinstance(budgets, Budgets):
        budgets = Budgets(np.full(len(cone.g), _NO_BUDGET))
    return (ArrayKernel if many else FloatKernel)(ServingSet(cone, budgets))
