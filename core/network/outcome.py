"""What a solver returns: a verdict, with its evidence."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .checks import Complexes, Reals
from .network import Network
from .tables import Tabular
from .trace import Trace
from .units import rate_of
from .vectors import beam_power


class Verdict(StrEnum):
    """Whether targets can be met. Each member equals its name in lower case.

    Attributes
    ----------
    FEASIBLE
        Some beams meet the targets within the power limits.
    INFEASIBLE
        No beams meet the targets within the power limits.
    UNDECIDED
        The solver showed neither.

    Examples
    --------
    >>> from misobeam import Verdict
    >>> Verdict.FEASIBLE == "feasible"
    True
    """

    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"


class Certificate(Protocol):
    def verify(self, network: Network, targets: ArrayLike) -> bool:
        """Whether this proves that no beams meet the targets."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Tabular):
    """A verdict with its evidence, as `solve` returns it.

    Attributes
    ----------
    verdict, reason
        A `Verdict`, and a sentence that explains it.
    feasible
        The verdict as True or False, or None while it is undecided.
    targets
        The linear SINRs that were asked for, of shape (users,).
    beams
        Complex beams in units of √power, of shape (users, K), or (users, stations, K) under joint
        transmission. They meet the targets if the verdict is feasible, and are otherwise the last
        or best attempt. With the exact solver, `solve` returns the beams for the targets scaled by
        `margin_db`, so their SINRs can far exceed the targets.
    sinr, rates
        Each user's linear SINR with these beams, and its rate in bit/s/Hz. Both have shape
        (users,).
    total_power
        The power of all the beams together, in the unit of the network's `power`.
    certificate
        The proof of an infeasible verdict, or None. Its `verify(network, targets)` checks it.
    rounds, messages, numbers, lost
        The counts of a distributed method's rounds, the messages sent, the real numbers in them,
        and the messages that the backhaul dropped. They are 0 for the exact solver.
    margin_db
        How far all targets could rise together, in dB. It is negative if they must fall, and None
        unless the exact solver computed it.
    trace
        The `Trace` of a distributed method's rounds, or None for the exact solver.

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> network = Scenario.paper().network
    >>> found = solve(network, [50, 40, 60])
    >>> print(found.verdict, found.certificate.verify(network, found.targets))
    infeasible True
    """

    verdict: Verdict
    reason: str
    targets: Reals
    beams: Complexes
    sinr: Reals
    certificate: Certificate | None = None
    rounds: int = 0
    messages: int = 0
    numbers: int = 0
    margin_db: float | None = None
    trace: Trace | None = None
    lost: int = 0

    @property
    def feasible(self) -> bool | None:
        """Whether the targets can be met, or None while the verdict is undecided."""
        return None if self.verdict is Verdict.UNDECIDED else self.verdict is Verdict.FEASIBLE

    @property
    def rates(self) -> Reals:
        return rate_of(self.sinr)

    @property
    def total_power(self) -> float:
        return float(beam_power(self.beams).sum())

    def summary(self) -> str:
        return f"{self.verdict.capitalize()}. {self.reason}"

    def columns(self) -> dict[str, Any]:
        return {
            "user": np.arange(1, len(self.sinr) + 1),
            "target": self.targets,
            "sinr": self.sinr,
            "rate": self.rates,
            "power_used": beam_power(self.beams),
        }
