"""The paper's problems, written plainly in CVXPY: slow, readable, and the tests' oracle.

Each problem is built once, with parameters. Do not share one between threads.
"""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from misobeam.core import Network, SolverError
from misobeam.core.network import Complexes, Reals, checks, rate_of, sinr_for


def _serves(network: Network, user: int, root_target: Any, beams: Any, noise: Any) -> list[Any]:
    """√β_i ‖(h_ji^H w_j for j ≠ i, σ_i)‖ ≤ h_ii^H w_i, which is real. Both sides over σ_i."""
    incoming = network.channels[:, user] / np.sqrt(network.noise[user])
    heard = [incoming[j].conj() @ beams[j] for j in range(network.users)]
    signal = heard.pop(user)
    disturbance = cp.norm(cp.hstack([*heard, noise]))
    return [root_target * disturbance <= cp.real(signal), cp.imag(signal) == 0]


def _budgets(network: Network, beams: Any) -> list[Any]:
    return [cp.norm(beams[j]) <= np.sqrt(network.power[j]) for j in range(network.users)]


def _solve(problem: cp.Problem) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(solver=cp.CLARABEL)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"CVXPY ended with status {problem.status}")


class Projection:
    """One station's subproblem: minimise ‖x − y‖ over F_user."""

    def __init__(self, network: Network, user: int, target: float) -> None:
        shape = network.users, network.antennas
        self._beams: Any = cp.Variable(shape, complex=True)
        self._point = cp.Parameter(shape, complex=True)
        self._problem = cp.Problem(
            cp.Minimize(cp.norm(self._beams - self._point, "fro")),
            _serves(network, user, np.sqrt(target), self._beams, 1.0)
            + _budgets(network, self._beams),
        )

    def __call__(self, point: Complexes) -> Complexes:
        self._point.value = point
        _solve(self._problem)
        return self._beams.value


class Feasibility:
    """The cone problem, with the noise amplitude τ maximised so that it always has a solution.

    The targets are feasible when τ ≥ 1.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._root_targets = cp.Parameter(network.users, nonneg=True)
        beams = cp.Variable((network.users, network.antennas), complex=True)
        noise = cp.Variable(nonneg=True)
        constraints = _budgets(network, beams)
        for user in range(network.users):
            constraints += _serves(network, user, self._root_targets[user], beams, noise)
        self._problem = cp.Problem(cp.Maximize(noise), constraints)

    def headroom(self, targets: ArrayLike) -> float:
        wanted: Reals = checks.sinr_targets(targets, self._network.users)
        if not wanted.any():
            return np.inf
        self._root_targets.value = np.sqrt(wanted)
        _solve(self._problem)
        return float(self._problem.value)

    def sum_rate(self, profile: ArrayLike, tolerance: float = 1e-4) -> float:
        """The paper's bisection on the sum rate along a rate profile."""
        share = checks.shares("profile", profile, self._network.users)
        alone = rate_of(self._network.link_snr.diagonal())
        low, high = 0.0, float(np.min(alone[share > 0] / share[share > 0]))
        while high - low > tolerance:
            middle = (low + high) / 2
            if self.headroom(sinr_for(share * middle)) >= 1:
                low = middle
            else:
                high = middle
        return (low + high) / 2
