"""The least power that meets SINR targets: in total, or as a common factor on all limits."""

from contextlib import suppress
from functools import partial

import numpy as np

from ..network import Complexes, Network, Reals, SolverError, beam_power
from ..sets import minimise
from . import power_duality
from .accuracy import TARGET_TOLERANCE
from .conic import NoiseMarginSocp
from .scaling import Reduced, Scaled
from .shared_duality import shared_channels

_CLARABEL_DEFAULT_TOLERANCE = 1e-8


def _solve_socp(network: Network, targets: Reals, costs: Reals, scale: float) -> Complexes:
    """Minimise the total power with Clarabel.

    `scale` is the norm of some feasible beams. Solving in that unit keeps the optimum near one.
    """
    problem = NoiseMarginSocp(network)
    constraints = [
        constraint._replace(offsets=constraint.offsets / scale)
        for constraint in problem.constraints(targets)
    ]
    solve, found = partial(minimise, constraints, np.zeros(1), costs.repeat(2)), None
    with suppress(SolverError):
        found = solve()
    if found is None or not found.is_solved:  # the last digits can end in a numerical error
        found = solve(tolerance=_CLARABEL_DEFAULT_TOLERANCE)
    if not found.is_solved:
        raise SolverError(
            f"Clarabel could not minimise the power: it ended with status {found.status}"
        )
    beams = problem.extract_beams(scale * found.x)
    rescaled = problem.rescale_to_targets(beams, targets)
    return rescaled if rescaled is not None and problem.budgets.contains(rescaled) else beams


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
    small, reduced_start = reduced.network, reduced.from_original(start)
    costs = small.association.per_beam_entry(scaled.costs.repeat(small.antennas, 1))
    best = None
    if not network.error:
        found, solved = power_duality.cheapest_beams(
            shared_channels(small), served_targets[None], costs[None], reduced_start[None]
        )
        best = found[0] if solved[0] else None
    if best is None:
        best = _solve_socp(small, served_targets, costs, float(np.linalg.norm(reduced_start)))
    beams = network.association.unstack(reduced.to_original(best))
    if not (network.unchecked_sinr(beams) >= targets * (1 - TARGET_TOLERANCE)).all():
        raise SolverError(
            "The least-power beams that were found miss a target by more than rounding"
        )
    return beams


def least_power_factor(network: Network, targets: Reals) -> float | None:
    """The least factor on all limits that makes the targets feasible, or None if none does."""
    served = targets > 0
    small = Reduced.of(network, served).network
    if not network.error and (
        factor := power_duality.least_power_factor(shared_channels(small), targets[served])
    ):
        return factor
    return NoiseMarginSocp(small).least_power_factor(targets[served])
