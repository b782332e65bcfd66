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
        Beams meet them.
    INFEASIBLE
        No beams can.
    UNDECIDED
        Neither was shown.

    Examples
    --------
    >>> from misobeam.core import Verdict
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
        A `Verdict`, and a sentence on it.
    feasible
        The verdict as True or False, or None while it is undecided.
    targets
        The linear SINRs that were asked for.
    beams, sinr, rates, total_power
        The solution if feasible, and otherwise the last or best attempt.
    certificate
        The proof of an infeasible verdict; `verify(network, targets)` checks it.
    rounds, messages, numbers, lost
        A distributed method's rounds, the messages sent, the real numbers in them, and the
        messages that the backhaul dropped.
    margin_db
        From the exact solver: how far all targets could rise; negative if they must fall.
    trace
        A projection method's distances and SINRs by round.

    Examples
    --------
    >>> from misobeam.core import Scenario, solve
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
        """True or False, or None while the verdict is undecided."""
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
