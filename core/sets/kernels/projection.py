"""Fast versions of `ServingSet.project`, for the repeated projections of a run.

For a point within the budgets, the search for the multiplier t needs only the M numbers a_j, so the
beams are built just once, at the end. Newton's method starts from the last t, which changes little
from one round to the next. The symbols are those of docs/methods.md, "Projections".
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

MAX_SCALAR_POINTS = 5  # up to this many points, a loop in Python floats is faster than NumPy
_NO_BUDGET = 1e200  # a budget so large that F_i is just the cone


def kernel_equation(
    c: Any,
    radius: float,
    a: Any,
    i: int,
    power: Any,
    interferers: list[Any],
    maximum: Callable[..., Any],
) -> Equation:
    """The equation c a_i / s − 1 = 0 for t, with c = g_i / √β_i. It is close to linear in t.

    A zero target has c = 0, and is met at any t. `power` is ‖w_i‖², and `radius` is √P_i.
    The equation is plain arithmetic, so it works on floats and arrays alike, given a `maximum`
    that suits them. Its extra results are the new a_i and the factor that scales w_i afterwards.
    """
    has_target = c > 0
    a_i_start = a[i].real * (has_target | (a[i].real > 0))
    across2 = maximum(power - abs(a[i]) ** 2, 0.0)
    leaks = [(g2, g2 * abs(a[j]) ** 2) for j, g2 in interferers]

    def equation(t: Any) -> tuple[Any, Any, Any]:
        s2, s_decline = 1.0, 0.0
        for g2, leak in leaks:
            shrink = 1 / (1 + t * g2)
            remaining = leak * shrink * shrink
            s2 = s2 + remaining
            s_decline = s_decline + remaining * g2 * shrink
        s, decay = s2**0.5, s_decline / s2  # decay is −d log s / dt
        rise_per_t = c * s
        a_i = a_i_start + t * rise_per_t
        a_i2 = a_i * a_i
        norm = maximum((a_i2 + across2) ** 0.5, radius)
        budget_scale = radius / norm  # scales w_i back into its budget
        scaling_slope = 1 - (norm > radius) * a_i2 / (norm * norm)
        factor = c * budget_scale / s
        # While a_i is negative the true slope can be too, which would mislead Newton's step.
        slope = factor * (rise_per_t * (1 - t * decay) * scaling_slope + (a_i > 0) * a_i * decay)
        return factor * a_i - has_target, slope, (a_i, budget_scale)

    return equation


class _Kernel:
    """The base of the kernels. It stores what does not change from round to round."""

    def __init__(self, serving: ServingSet) -> None:
        self.serving, (cone, budgets) = serving, serving
        self.i, self.directions, self.g2 = cone.user, cone.directions, cone.g2
        self.radius = float(budgets.power[self.i]) ** 0.5
        self.limits = (budgets.power * (1 + ROUNDING)).tolist()
        self.interferers = [(j, g2) for j, g2 in enumerate(self.g2.tolist()) if j != self.i and g2]


class FloatKernel(_Kernel):
    """Projects one point in Python floats. On so few numbers, NumPy's overhead would dominate."""

    def set_target(self, target: float) -> "FloatKernel":
        """Set the SINR target for the projections that follow."""
        self.target, self.c = target, math.sqrt(self.g2[self.i] / target) if target else 0.0
        return self

    def __call__(self, y: Complexes, guess: float) -> tuple[Complexes, float]:
        """The projection of y, and its multiplier t. The search for t starts from `guess`."""
        powers, c = squared_norm(y).tolist(), self.c
        if any(map(gt, powers, self.limits)):
            cone, budgets = self.serving
            return ServingSet(cone.with_target(self.target), budgets).project(y), guess
        a, i = np.vecdot(self.directions, y).tolist(), self.i
        equation = kernel_equation(c, self.radius, a, i, powers[i], self.interferers, larger)
        t, (a_i, budget_scale) = first_root(equation, guess * (c > 0), (1 / (c or 1)) ** 2)
        shift = shifts_in_floats(a, t, self.interferers, i, a_i)
        x = y + np.array(shift)[:, None] * self.directions
        if budget_scale < 1:
            x[i] *= budget_scale
        return x, t


class ArrayKernel(_Kernel):
    """Projects n points, of shape (n, M, K), at once. Each has a target of its own."""

    def __init__(self, serving: ServingSet) -> None:
        super().__init__(serving)
        self._single = FloatKernel(serving)

    def set_target(self, targets: Reals) -> "ArrayKernel":
        self.targets = targets.tolist()
        self.c = np.sqrt(self.g2[self.i] / np.where(targets > 0, targets, np.inf))
        self.scale = (1 / np.where(self.c > 0, self.c, 1)) ** 2
        return self

    def __call__(self, y: Complexes, guess: Reals) -> tuple[Complexes, Reals]:
        if len(y) <= MAX_SCALAR_POINTS or ((powers := squared_norm(y)) > self.limits).any():
            cases = zip(self.targets, y, guess.tolist(), strict=True)
            points, ts = zip(
                *(self._single.set_target(b)(one, t) for b, one, t in cases), strict=True
            )
            return np.array(points), np.array(ts)
        a, i = np.vecdot(self.directions, y), self.i
        equation = kernel_equation(
            self.c, self.radius, a.T, i, powers[:, i], self.interferers, np.maximum
        )
        t, (a_i, budget_scale) = first_roots(equation, guess * (self.c > 0), self.scale)
        shift = shifts_in_arrays(a.T, t, self.g2[:, None], i, a_i).T
        x = y + shift[..., None] * self.directions
        x[:, i] *= budget_scale[:, None]
        return x, t


class GenericKernel:
    """Calls the cone's own `project` on each point in turn, for cones with no fast kernel."""

    def __init__(self, cone: SinrCone) -> None:
        self.cone = cone

    def set_target(self, targets: Any) -> "GenericKernel":
        self.cones = [self.cone.with_target(t) for t in np.atleast_1d(targets).tolist()]
        return self

    def __call__(self, y: Complexes, guess: Any) -> tuple[Complexes, Any]:
        cases = zip(self.cones, y.reshape(-1, *y.shape[-2:]), strict=True)
        return np.reshape([cone.project(one) for cone, one in cases], y.shape), guess


def kernel_for(cone: SinrCone, budgets: AnyBudgets, many: bool) -> Any:
    """A kernel that projects onto F_i under the paper's budgets, and otherwise onto the cone alone.

    With `many`, it takes a batch of points.
    """
    if isinstance(cone, RobustCone):
        return GenericKernel(cone)
    if not isinstance(budgets, Budgets):
        budgets = Budgets(np.full(len(cone.g), _NO_BUDGET))
    return (ArrayKernel if many else FloatKernel)(ServingSet(cone, budgets))
