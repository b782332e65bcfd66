"""The beams of least total power, for targets that are known to be feasible."""

from contextlib import suppress

import numpy as np

from ..network import (
    Complexes,
    Network,
    Reals,
    SolverError,
    beam_power,
    check_cancelled,
    squared_norm,
    unit,
)
from ..sets import minimise
from .accuracy import ACCURACY, TARGET_TOLERANCE
from .conic import NoiseMarginSocp
from .scaling import Reduced, Scaled

_MAX_STEPS = 100  # the iteration converges like Newton's method, usually in about five steps


def _directions_without_limits(
    network: Network, targets: Reals, costs: Reals, beams: Complexes
) -> Complexes:
    """From feasible beams, find the directions that are optimal if no power limit is active.

    Two steps alternate. The first finds the uplink powers λ with which the directions meet the
    targets exactly. The second sets each direction to v_u = (diag(costs) + Σ_{i≠u} λ_i g_ui
    g_ui^H)⁻¹ g_uu. By duality, Σλ is the total power. See "Least power" in docs/networks.md.
    """
    links, cross, total = network.links, network.association.others, np.inf
    for _ in range(_MAX_STEPS):
        check_cancelled()
        received = network.received(beams)
        coupling = np.diag(received.diagonal() / targets) - received * cross
        weights = np.linalg.solve(coupling, squared_norm(beams * np.sqrt(costs)))
        if (weights <= 0).any():
            raise np.linalg.LinAlgError
        if total - (total := weights.sum()) < ACCURACY**2 * total:
            break
        covariance = (links.mT * (weights * cross)[:, None]) @ links.conj()
        covariance += np.where(costs > 0, costs, 1)[..., None] * np.eye(links.shape[2])
        beams = unit(np.linalg.solve(covariance, network.direct[..., None])[..., 0].astype(complex))
    return beams


def _solve_socp(problem: NoiseMarginSocp, targets: Reals, costs: Reals, scale: float) -> Complexes:
    """Minimise the total power with Clarabel.

    `scale` is the norm of some feasible beams. Solving in that unit keeps the optimum near one.
    """
    constraints = [
        constraint._replace(offsets=constraint.offsets / scale)
        for constraint in problem.constraints(targets)
    ]
    found = minimise(constraints, np.zeros(1), costs.repeat(2))
    if not found.is_solved:
        raise SolverError(
            f"Clarabel could not minimise the power: it ended with status {found.status}"
        )
    return problem.extract_beams(scale * found.x)


def _shrink_budgets(
    network: Network, targets: Reals, start: Complexes
) -> tuple[Network, Complexes]:
    """Return the network with smaller budgets, and `start` scaled down to just meet the targets.

    Budgets far above the power that is needed would cost precision. They are capped at twice the
    total power of the scaled-down beams, which leaves the optimum unchanged.
    """
    served = targets > 0
    received = network.received(start)[np.ix_(served, served)].T
    factors, matrix = np.zeros(network.users), -received
    np.fill_diagonal(matrix, received.diagonal() / targets[served])
    factors[served] = np.linalg.solve(matrix, network.noise[served]) * (1 + TARGET_TOLERANCE)
    if (factors[served] <= 0).any():
        return network, start
    beams = (start.T * np.sqrt(np.minimum(factors, 1))).T
    return network.replace(power=np.minimum(network.power, 2 * beam_power(beams).sum())), beams


def least_power_beams(network: Network, targets: Reals, start: Complexes) -> Complexes:
    """Return the beams of least total power. The beams in `start` must meet the targets."""
    with suppress(np.linalg.LinAlgError):
        network, start = _shrink_budgets(network, targets, start)
    served = targets > 0
    scaled, served_targets = Scaled(network, served), targets[served]
    reduced = Reduced(scaled)
    problem, reduced_start = NoiseMarginSocp(reduced.network), reduced.from_original(start)
    costs = reduced.network.association.per_beam_entry(
        scaled.costs.repeat(reduced.network.antennas, 1)
    )

    def rescale_within_limits(beams: Complexes) -> Complexes | None:
        rescaled = problem.rescale_to_targets(beams, served_targets)
        return rescaled if rescaled is not None and problem.budgets.contains(rescaled) else None

    best = None
    if not network.error:
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            best = rescale_within_limits(
                _directions_without_limits(reduced.network, served_targets, costs, reduced_start)
            )
    if best is None:
        found = _solve_socp(problem, served_targets, costs, float(np.linalg.norm(reduced_start)))
        best = found if (rescaled := rescale_within_limits(found)) is None else rescaled
    beams = network.association.unstack(reduced.to_original(best))
    if not (network.unchecked_sinr(beams) >= targets * (1 - TARGET_TOLERANCE)).all():
        raise SolverError(
            "The least-power beams that were found miss a target by more than rounding"
        )
    return beams
