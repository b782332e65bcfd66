"""Why targets fail, and what would mend them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..exact import ConeProblem, Rays, Reduced, Scaled, reach, solve_exactly
from ..network import (
    Complexes,
    Network,
    Reals,
    SolverError,
    Tabular,
    Verdict,
    checks,
    name_users,
    to_db,
)
from ..sets import budget_prices, too_weak, weak_reason

BINDING_SHARE = 1e-4  # a constraint with less of the total price is slack


class Cause(StrEnum):
    """Why targets fail. Each member equals its name in lower case, with a space for "_".

    Attributes
    ----------
    NONE
        They do not.
    WEAK_STATION
        One user cannot be served even alone.
    POWER
        More power would do.
    INTERFERENCE
        No power would.

    Examples
    --------
    >>> from misobeam.core import Cause, Scenario, diagnose
    >>> diagnose(Scenario.paper().network, [50, 40, 60]).cause is Cause.POWER
    True
    """

    NONE = "none"
    WEAK_STATION = "weak station"
    POWER = "power"
    INTERFERENCE = "interference"


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Tabular):
    """Why targets fail, as `diagnose` returns it. Users count from 0.

    Attributes
    ----------
    verdict, cause, reason
        A `Verdict`, a `Cause`, and a sentence on them.
    targets, margin_db
        What was asked, and how far it could all rise; negative if it must fall.
    power_increase_db
        The least rise of all budgets that would do: 0 if none is needed, None if none helps.
    highest_targets
        For each user, its most with the others unchanged; None if they fail without it.
    conflict
        Users that cannot all be served, though they can once any one is dropped.
    target_shares, budget_shares, beams
        With the targets scaled onto the boundary: each constraint's part of the price, and
        the beams there.

    Examples
    --------
    >>> from misobeam.core import Scenario, diagnose
    >>> diagnose(Scenario.paper().network, [1, 1, 1000]).conflict
    (2,)
    """

    verdict: Verdict
    margin_db: float
    cause: Cause
    reason: str
    targets: Reals
    power_increase_db: float | None
    highest_targets: tuple[float | None, ...]
    conflict: tuple[int, ...]
    target_shares: Reals
    budget_shares: Reals
    beams: Complexes

    @property
    def binding_targets(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.target_shares > BINDING_SHARE).tolist())

    @property
    def binding_budgets(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.budget_shares > BINDING_SHARE).tolist())

    def summary(self) -> str:
        return f"{self.verdict.capitalize()}. {self.reason}"

    def columns(self) -> dict[str, Any]:
        users = np.arange(len(self.targets))
        return {
            "user": users + 1,
            "target": self.targets,
            "highest_target": np.array(self.highest_targets, float),
            "in_conflict": np.isin(users, self.conflict),
            "target_share": self.target_shares,
            "budget_share": self.budget_shares,
        }


def _verdict(network: Network, targets: Reals) -> Verdict:
    found = solve_exactly(network, targets)
    if found.margin_db is None:
        raise SolverError(found.reason)
    return found.verdict


def _highest_target(network: Network, targets: Reals, user: int) -> float | None:
    direction = np.eye(network.users)[user]
    others = targets * (1 - direction)
    room = reach(network, Rays.of_sinr(others)).lower[0] if others.any() else np.inf
    if room < 1 - 1e-6:
        return None
    # Others that sit on their own boundary get a hair of slack, or the ray has no interior.
    held = others * min(1, room * (1 - 3e-7))
    return float(reach(network, Rays.of_rates(direction, held)).sinr[0, user])


def _conflict(network: Network, targets: Reals, shares: Reals) -> tuple[int, ...]:
    """Drop users one by one, the least involved first, as long as the rest still fail."""
    kept = np.array(targets)
    for user in np.argsort(shares):
        fewer = np.where(np.arange(len(kept)) == user, 0, kept)
        if kept[user] and _verdict(network, fewer) is Verdict.INFEASIBLE:
            kept = fewer
    return tuple(np.flatnonzero(kept).tolist())


def _power_increase_db(network: Network, targets: Reals) -> float | None:
    served = targets > 0
    if not network.link_snr.diagonal()[served].all():
        return None
    channels = Reduced(Scaled(network, served).channels).channels
    factor = ConeProblem(channels).least_power_factor(targets[served])
    return None if factor is None else float(to_db(factor))


def _shares(network: Network, targets: Reals) -> tuple[Reals, Reals]:
    """Each target's and each budget's part of the cost of raising all targets together."""
    if not targets.any():
        return np.zeros_like(targets), np.zeros_like(targets)
    found = reach(network, Rays.of_sinr(targets))
    weights = found.weights[0]
    if not found.lower[0]:
        return 1.0 * (weights > 0), 1.0 * (weights > 0)
    heard = network.received(found.beams[0])
    costs = weights * (network.noise + (heard * (1 - np.eye(network.users))).sum(axis=0))
    prices = budget_prices(network.channels, weights, found.ceiling[0]) * network.power
    return costs / costs.sum(), prices / max(prices.sum(), 1e-300)


def diagnose(network: Network, targets: ArrayLike) -> Diagnosis:
    """The margin of the targets, the cause if they fail, and each remedy.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        Linear SINRs: one number, or one per user. A target of 0 switches a user off.

    Returns
    -------
    Diagnosis
        With the users in conflict and the constraints that bind.

    Examples
    --------
    >>> from misobeam.core import Scenario, diagnose
    >>> found = diagnose(Scenario.paper().network, [50, 40, 60])
    >>> print(found.cause, round(found.margin_db, 2))
    power -0.39
    """
    wanted = checks.sinr_targets(targets, network.users)
    exact = solve_exactly(network, wanted)
    if exact.margin_db is None:
        raise SolverError(exact.reason)
    target_shares, budget_shares = _shares(network, wanted)
    cause, reason = Cause.NONE, exact.reason
    increase: float | None = 0.0
    conflict: tuple[int, ...] = ()
    if exact.verdict is Verdict.INFEASIBLE:
        increase = _power_increase_db(network, wanted)
        if (weak := too_weak(network, wanted)).any():
            user = int(np.argmax(np.where(weak, 1 + target_shares, 0)))
            cause, conflict = Cause.WEAK_STATION, (user,)
            reason = weak_reason(network, user, wanted[user])
        else:
            conflict = _conflict(network, wanted, target_shares)
            cause = Cause.INTERFERENCE if increase is None else Cause.POWER
            reason = f"Each station could manage alone, but {name_users(conflict)} "
            if increase is None:
                reason += "get in each other's way, and no amount of power meets these targets."
            else:
                reason += f"cannot be served together. It takes {increase:.2f} dB more power."
    highest = tuple(_highest_target(network, wanted, user) for user in range(network.users))
    return Diagnosis(
        exact.verdict,
        exact.margin_db,
        cause,
        reason,
        wanted,
        increase,
        highest,
        conflict,
        target_shares,
        budget_shares,
        exact.beams,
    )
