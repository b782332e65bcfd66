"""Certificates of infeasibility from projections: proofs that the sets F_i have no common point.

See docs/methods.md, "Stopping rules".
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, checks, inner, with_count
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

    The y_i are the `inputs`, and the x_i their `projections`. For any feasible x, Re⟨D, x⟩ is at
    least the left side and at most the right side, so the inequality proves that there is none.
    Where beams share budgets, the budgets' support function replaces the sum on the left.
    If `weights` are given, each d_i is multiplied by its weight.
    """
    d = inputs - projections if weights is None else (inputs - projections) * weights[:, None, None]
    gap = -budgets.support(d.sum(axis=0)) - np.vecdot(d, projections).real.sum(axis=(0, -1))
    if not np.count_nonzero(gap > 0):
        return gap > 0
    total = budgets.total
    move_size = np.sqrt(total * inner(d, d)).sum(axis=0)
    return gap > _SUM_ERROR * len(d) * total + _PROJECTION_ERROR * move_size


@dataclass(frozen=True, eq=False, repr=False)
class SeparationCertificate:
    """A proof of infeasibility from one round of projections.

    Each projection gives a half-space that contains user i's feasible set F_i. The certificate
    shows that these half-spaces have no common point within the budgets. For networks beyond the
    paper's problem, the projections are onto the users' SINR cones alone.

    Attributes
    ----------
    inputs
        The complex beams that were projected, `inputs[i]` onto F_i, of shape (users, users, K), or
        (users, users, stations, K) under joint transmission.
    projections
        The projection of each input, in an array of the same shape as `inputs`.

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> solve(Scenario.paper().network, [50, 40, 60], "cpb").certificate
    <SeparationCertificate: 3 projections>
    """

    inputs: Complexes
    projections: Complexes

    def __repr__(self) -> str:
        return f"<SeparationCertificate: {with_count(len(self.inputs), 'projection')}>"

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        """Check the proof. The inputs are projected again, so nothing is taken on trust.

        Parameters
        ----------
        network
            The channels, power budgets and noise.
        targets
            The linear SINR targets: one number, or shape (users,).

        Returns
        -------
        bool
            True if the certificate proves that no beams meet the targets. False means only that
            it does not prove this, so the targets may still be infeasible.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> certificate = solve(network, [50, 40, 60], "cpb").certificate
        >>> certificate.verify(network, [50, 40, 60]), certificate.verify(network, 1)
        (True, False)
        """
        wanted = checks.sinr_targets(targets, network.users)
        if self.inputs.shape != (network.users, *network.beam_shape):
            return False
        if too_weak(network, wanted).any():
            return True
        return _reproject_and_check(network, wanted, range(network.users), self.inputs)


@dataclass(frozen=True, eq=False, repr=False)
class CutsCertificate:
    """A proof of infeasibility from the cutting planes of many rounds, as `cuts` finds it.

    Each projection gives a cut: a half-space that contains one user's set. As in a
    `SeparationCertificate`, a weighted sum of the cuts excludes every point within the budgets.

    Attributes
    ----------
    users
        The user onto whose set each cut's input was projected, counted from 0, of shape (cuts,).
    inputs
        The complex beams that were projected for each cut, of shape (cuts, users, K), or
        (cuts, users, stations × K) under joint transmission.
    weights
        Each cut's non-negative multiplier in the sum, of shape (cuts,).

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> certificate = solve(Scenario.paper().network, [50, 40, 60], "cuts").certificate
    >>> type(certificate).__name__, sorted(set(certificate.users.tolist()))
    ('CutsCertificate', [0, 1, 2])
    """

    users: np.ndarray
    inputs: Complexes
    weights: Reals

    def __repr__(self) -> str:
        return f"<CutsCertificate: {with_count(len(self.users), 'cut')}>"

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        """Check the proof. The inputs are projected again, so nothing is taken on trust.

        Parameters
        ----------
        network
            The channels, power budgets and noise.
        targets
            The linear SINR targets: one number, or shape (users,).

        Returns
        -------
        bool
            True if the certificate proves that no beams meet the targets. False means only that
            it does not prove this, so the targets may still be infeasible.

        Examples
        --------
        >>> from misobeam import Scenario, solve
        >>> network = Scenario.paper().network
        >>> certificate = solve(network, [50, 40, 60], "cuts").certificate
        >>> certificate.verify(network, [50, 40, 60]), certificate.verify(network, 1)
        (True, False)
        """
        wanted, count = checks.sinr_targets(targets, network.users), len(self.users)
        inputs_fit = self.inputs.shape == (count, *network.direct.shape)
        fits = inputs_fit and self.weights.shape == (count,)
        if not (
            fits and (self.weights >= 0).all() and set(self.users) <= set(range(network.users))
        ):
            return False
        if too_weak(network, wanted).any():
            return True
        weights = self.weights / self.weights.max()  # the rounding allowance assumes weights ≤ 1
        return _reproject_and_check(network, wanted, self.users.tolist(), self.inputs, weights)


def _reproject_and_check(
    network: Network, targets: Reals, users: Iterable[int], inputs: Complexes, weights: Any = None
) -> bool:
    def projected(i: int, y: Complexes) -> Complexes:
        if network.is_plain:
            return project(network, i, targets[i], y)
        return cone_of(network, i, targets[i]).project(y)

    inputs = network.association.stack(inputs)
    points = np.array(list(map(projected, users, inputs)))
    return bool(separates(inputs, points, budgets_of(network), weights))
