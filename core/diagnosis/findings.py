"""The result types of `diagnose`."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from ..network import Complexes, Reals, Tabular, Verdict
from .deferred import WithDeferredFields

BINDING_SHARE = 1e-4  # a constraint with a smaller share of the dual cost is not binding


class Cause(StrEnum):
    """Why targets are infeasible. Each member equals its name in lower case, with " " for "_".

    Attributes
    ----------
    NONE
        The targets are feasible.
    WEAK_STATION
        A user's target exceeds its single-user SNR, so it cannot be served even alone.
    POWER
        The targets could be met with more power.
    INTERFERENCE
        The users interfere so much that no amount of power meets the targets.
    ANTENNA_LIMIT
        The targets could be met without the per-antenna power limits.
    CHANNEL_ERROR
        No amount of power meets the targets, but enough power would if there were no CSI error.

    Examples
    --------
    >>> from misobeam import Cause, Scenario, diagnose
    >>> diagnose(Scenario.paper().network, [50, 40, 60]).cause is Cause.POWER
    True
    """

    NONE = "none"
    WEAK_STATION = "weak station"
    POWER = "power"
    INTERFERENCE = "interference"
    ANTENNA_LIMIT = "antenna limit"
    CHANNEL_ERROR = "channel error"


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(WithDeferredFields, Tabular):
    """Whether targets are feasible and why not, as `diagnose` returns it.

    Users, stations and antennas are counted from 0, except in the sentences and the table.

    Attributes
    ----------
    verdict, cause, reason
        A `Verdict`, a `Cause`, and a sentence that explains them.
    targets
        The linear SINRs that were asked for, of shape (users,).
    margin_db
        How far all targets could rise together, in dB. It is negative if they must fall.
    power_increase_db
        The least common rise of all budgets and antenna limits that meets the targets, in dB. It is
        0 if they are already feasible, and None if no amount of power meets them.
    highest_targets
        A tuple of the highest linear SINR target that each user could have if the others kept
        theirs. An entry is None if the others cannot be served even with that user switched off.
    conflict
        A tuple of users that cannot all be served, though they can once any one is dropped. It is
        empty if the targets are feasible.
    target_shares, budget_shares, antenna_shares
        Each constraint's fraction of the cost of raising all targets, from the dual variables at
        the point where the scaled targets reach the boundary. The shapes are (users,), (stations,)
        and (stations, K). `antenna_shares` is None if the network has no antenna limits.
    beams
        The complex beams at that boundary point, of shape (users, K), or (users, stations, K) under
        joint transmission.
    stations
        The station or stations that serve each user: the network's `serving`.
    obstacles
        A pair (`Cause`, sentence) for every cause that applies, the most fundamental first. `cause`
        is the most obvious of them.

    Examples
    --------
    >>> from misobeam import Scenario, diagnose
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
    antenna_shares: Reals | None = None
    stations: tuple[Any, ...] | None = None
    obstacles: tuple[tuple[Cause, str], ...] = ()

    @property
    def binding_targets(self) -> tuple[int, ...]:
        """The users whose SINR targets are binding, counted from 0."""
        return tuple(np.flatnonzero(self.target_shares > BINDING_SHARE).tolist())

    @property
    def binding_budgets(self) -> tuple[int, ...]:
        """The stations whose power budgets are binding, counted from 0."""
        return tuple(np.flatnonzero(self.budget_shares > BINDING_SHARE).tolist())

    @property
    def binding_antennas(self) -> tuple[tuple[int, int], ...]:
        """The antennas whose limits are binding, as (station, antenna) pairs counted from 0."""
        shares = np.zeros((0, 0)) if self.antenna_shares is None else self.antenna_shares
        return tuple((s, k) for s, k in np.argwhere(shares > BINDING_SHARE).tolist())

    def summary(self) -> str:
        reasons = " ".join(reason for _, reason in self.obstacles)
        return f"{self.verdict.capitalize()}. {reasons or self.reason}"

    def columns(self) -> dict[str, Any]:
        users = np.arange(len(self.targets))
        own = users if self.stations is None else self.stations
        return {
            "user": users + 1,
            "target": self.targets,
            "highest_target": np.array(self.highest_targets, float),
            "in_conflict": np.isin(users, self.conflict),
            "target_share": self.target_shares,
            "budget_share": np.array([self.budget_shares[np.array(s)].sum() for s in own]),
        }
