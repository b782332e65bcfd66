"""The proof, from one round of projections, that the sets F_i have no common point."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, checks, inner
from .projection import project
from .robust_cone import cone_of
from .serving import too_weak
from .shared_budgets import AnyBudgets, budgets_of

_SUM_ERROR = 1e-14  # relative, of each station's term
_PROJECTION_ERROR = 1e-10  # relative; a hundred times what the root finder allows


def separates(
    inputs: Complexes, projections: Complexes, budgets: AnyBudgets, weights: Reals | None = None
) -> Any:
    """Whether −Σ_j √P_j ‖D_j‖ > Σ_i Re⟨d_i, x_i⟩, with d_i = y_i − x_i and D = Σ_i d_i.

    Any feasible x has Re⟨D, x⟩ at least the left side and at most the right side. Where
    beams share budgets, the sum on the left is their support function. Each d_i may have a weight.
    """
    d = inputs - projections if weights is None else (inputs - projections) * weights[:, None, None]
    lead = -budgets.support(d.sum(axis=0)) - np.vecdot(d, projections).real.sum(axis=(0, -1))
    if not np.count_nonzero(lead > 0):
        return lead > 0
    total = budgets.total
    moved = np.sqrt(total * inner(d, d)).sum(axis=0)
    return lead > _SUM_ERROR * len(d) * total + _PROJECTION_ERROR * moved


@dataclass(frozen=True, eq=False)
class SeparationCertificate:
    """M points whose projections, `inputs[i]` onto F_i, show that the sets have no common point.

    Beyond the paper's problem, the projections are onto the cones alone.
    """

    inputs: Complexes
    projections: Complexes

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        """Project the inputs afresh, so that nothing from the run is taken on trust."""
        wanted = checks.sinr_targets(targets, network.users)
        if self.inputs.shape != (network.users, *network.beam_shape):
            return False
        if too_weak(network, wanted).any():
            return True
        return _afresh(network, wanted, range(network.users), self.inputs)


@dataclass(frozen=True, eq=False)
class CutsCertificate:
    """The same from many rounds: `inputs[n]` is projected for `users[n]`, and has `weights[n]`."""

    users: np.ndarray
    inputs: Complexes
    weights: Reals

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        wanted, count = checks.sinr_targets(targets, network.users), len(self.users)
        fits = self.inputs.shape == (count, *network.direct.shape) and self.weights.shape == (
            count,
        )
        if not (
            fits and (self.weights >= 0).all() and set(self.users) <= set(range(network.users))
        ):
            return False
        if too_weak(network, wanted).any():
            return True
        moves = self.weights / self.weights.max()  # the room for rounding assumes at most one
        return _afresh(network, wanted, self.users.tolist(), self.inputs, moves)


def _afresh(
    network: Network, targets: Reals, users: Iterable[int], inputs: Complexes, weights: Any = None
) -> bool:
    def projected(i: int, y: Complexes) -> Complexes:
        if network.is_plain:
            return project(network, i, targets[i], y)
        return cone_of(network, i, targets[i]).project(y)

    inputs = network.association.stack(inputs)
    points = np.array(list(map(projected, users, inputs)))
    return bool(separates(inputs, points, budgets_of(network), weights))
