"""Why targets are infeasible, and what would make them feasible."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..exact import Rays, least_power_factor, ray_bounds, solve_exactly
from ..network import Network, Reals, SolverError, Verdict, check_network, checks, name_users, to_db
from ..sets import too_weak, weak_reason, weak_summary
from .deferred import completed, later
from .findings import Cause, Diagnosis
from .limits import highest_target

_MAX_EAGER_USERS = 16
_BINDING_LOAD = 1 - 1e-5  # a limit is binding if the power exceeds this fraction of it


def _verdict(network: Network, targets: Reals) -> Verdict:
    found = solve_exactly(network, targets)
    if found.margin_db is None:
        raise SolverError(found.reason)
    return found.verdict


def _minimal_conflict(network: Network, targets: Reals, shares: Reals) -> tuple[int, ...]:
    """A set of users who cannot all be served, but can be once any one of them is dropped.

    This is a deletion filter. Each user, from the smallest share up, is dropped if the remaining
    targets are still infeasible.
    """
    kept = np.array(targets)
    for user in np.argsort(shares):
        without_user = np.where(np.arange(len(kept)) == user, 0, kept)
        if kept[user] and _verdict(network, without_user) is Verdict.INFEASIBLE:
            kept = without_user
    return tuple(np.flatnonzero(kept).tolist())


def _power_increase_db(network: Network, targets: Reals) -> float | None:
    """The least common rise of all power limits that meets the targets, or None if none does."""
    served = targets > 0
    if not network.alone[served].all():
        return None
    factor = least_power_factor(network, targets)
    return None if factor is None else float(to_db(factor))


def _dual_shares(network: Network, targets: Reals) -> tuple[Reals, Reals, Reals]:
    """Each target's, each budget's and each antenna limit's share of the cost of raising targets.

    The shares come from the dual variables at the point where the targets, scaled together, reach
    the boundary. The targets' shares sum to 1, as do those of all the power limits.
    """
    antennas = np.zeros((network.stations, network.antennas))
    if not targets.any():
        return np.zeros_like(targets), antennas[:, 0], antennas
    found = ray_bounds(network, Rays.of_sinr(targets))
    weights = found.weights[0]
    if not found.lower[0]:
        return 1.0 * (weights > 0), 1.0 * (weights > 0) @ network.association.serves, antennas
    received = network.received(found.beams[0])
    costs = weights * (network.noise + (received * network.association.others).sum(axis=0))
    stations, antennas = found.proof(0).prices(network, found.ceiling[0])
    if network.antenna_power is not None:
        load = network.antenna_load(found.beams[0])
        if found.proofs[0] is None:
            # A single-user SNR ends the ray, so there are no dual variables for the antennas.
            antennas = stations[:, None] * (load > _BINDING_LOAD * network.antenna_power)
            stations = stations * (load.sum(axis=1) > _BINDING_LOAD * network.power)
        antennas = antennas * network.antenna_power
    stations = stations * network.power
    total = max(stations.sum() + antennas.sum(), 1e-300)
    return costs / costs.sum(), stations / total, antennas / total


def _cause(network: Network, targets: Reals, increase_db: float | None) -> Cause:
    """The most obvious cause of infeasibility."""
    if network.antenna_power is not None and increase_db is not None:
        unlimited = network.replace(antenna_power=None)
        if _verdict(unlimited, targets) is Verdict.FEASIBLE:
            return Cause.ANTENNA_LIMIT
    if network.error and increase_db is None:
        perfect_csi = network.replace(error=0.0)
        if _power_increase_db(perfect_csi, targets) is not None:
            return Cause.CHANNEL_ERROR
    if too_weak(network, targets).any():
        return Cause.WEAK_STATION
    return Cause.INTERFERENCE if increase_db is None else Cause.POWER


def _conflict(network: Network, targets: Reals, shares: Reals) -> tuple[int, ...]:
    """One user who is too weak even alone, or else a minimal set of users in conflict."""
    if (weak := too_weak(network, targets)).any():
        return (int(np.argmax(np.where(weak, 1 + shares, 0))),)
    return _minimal_conflict(network, targets, shares)


def _reason(
    network: Network,
    targets: Reals,
    cause: Cause,
    conflict: tuple[int, ...],
    increase_db: float | None,
) -> str:
    names = name_users(conflict)
    if cause is Cause.ANTENNA_LIMIT:
        return f"The stations' budgets would do, but the limits on antennas leave {names} short."
    if cause is Cause.CHANNEL_ERROR:
        return (
            f"With a channel error of {100 * network.error:.3g}%, more power cannot serve "
            f"{names}: the interference that the error lets through grows with it."
        )
    if cause is Cause.WEAK_STATION:
        return weak_reason(network, conflict[0], targets[conflict[0]])
    alone = "station could manage" if network.association.is_one_to_one else "user could be served"
    reason = f"Each {alone} alone, but {names} "
    if cause is Cause.INTERFERENCE:
        return f"{reason}get in each other's way, and no amount of power meets these targets."
    return f"{reason}cannot be served together. It takes {increase_db:.2f} dB more power."


def _obstacles(
    network: Network, targets: Reals, found: tuple[Cause, str], increase_db: float | None
) -> tuple[tuple[Cause, str], ...]:
    """Every cause that applies, each with its explanation, the most fundamental first.

    A weak station is the most obvious cause, but the targets may be infeasible even without it.
    """
    weak = np.flatnonzero(is_weak := too_weak(network, targets))
    obstacles = [found]
    if found[0] is Cause.WEAK_STATION:
        linked = np.where(network.alone > 0, targets, 0)
        interference_limited = (
            increase_db is None and linked.any() and _power_increase_db(network, linked) is None
        )
        if interference_limited:
            reason = (
                "The users get in each other's way, and no amount of power meets these targets."
            )
            obstacles.insert(0, (Cause.INTERFERENCE, reason))
        obstacles[-1] = found[0], weak_summary(network, targets)
        rest = np.where(is_weak, 0, targets)
        if not interference_limited and _verdict(network, rest) is Verdict.INFEASIBLE:
            obstacles.append(
                (Cause.POWER, "The other users, too, lack the power to be served together.")
            )
    elif len(weak):
        obstacles.append((Cause.WEAK_STATION, weak_summary(network, targets)))
    return tuple(obstacles)


def diagnose(network: Network, targets: ArrayLike) -> Diagnosis:
    """Find the targets' margin and, if they are infeasible, the cause and the remedies.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.

    Returns
    -------
    Diagnosis
        The margin in dB, the cause and the remedies, with the users in conflict and the binding
        constraints. Above 16 users, `conflict`, `reason`, `obstacles` and `highest_targets` are
        computed when they are first read, because they take a solve or two for each user.

    Examples
    --------
    >>> from misobeam import Scenario, diagnose
    >>> found = diagnose(Scenario.paper().network, [50, 40, 60])
    >>> print(found.cause, round(found.margin_db, 2))
    power -0.39
    """
    check_network(network)
    wanted = checks.sinr_targets(targets, network.users)
    exact = solve_exactly(network, wanted)
    if exact.margin_db is None:
        raise SolverError(exact.reason)
    target_shares, budget_shares, antenna_shares = _dual_shares(network, wanted)
    fails = exact.verdict is Verdict.INFEASIBLE
    increase_db = _power_increase_db(network, wanted) if fails else 0.0
    cause = _cause(network, wanted, increase_db) if fails else Cause.NONE

    # These four take a solve or two for each user.
    @cache
    def conflict() -> tuple[int, ...]:
        return _conflict(network, wanted, target_shares) if fails else ()

    def reason() -> str:
        return _reason(network, wanted, cause, conflict(), increase_db) if fails else exact.reason

    def obstacles() -> tuple[tuple[Cause, str], ...]:
        return _obstacles(network, wanted, (cause, reason()), increase_db) if fails else ()

    def highest() -> tuple[float | None, ...]:
        return tuple(highest_target(network, wanted, user) for user in range(network.users))

    found = Diagnosis(
        exact.verdict,
        exact.margin_db,
        cause,
        later(reason),
        wanted,
        increase_db,
        later(highest),
        later(conflict),
        target_shares,
        budget_shares,
        exact.beams,
        None if network.antenna_power is None else antenna_shares,
        network.serving,
        later(obstacles),
    )
    return completed(found) if network.users <= _MAX_EAGER_USERS else found
