"""A run's numbers, round by round."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import Reals
from .tables import Tabular, by_user
from .units import rate_of


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Tabular):
    """A run's history, with a row for each round. A long run keeps only some of its rounds.

    Attributes
    ----------
    rounds
        The number of each row's round, of shape (n,) for n rows. Round 0 is the start.
    movement
        How far the beams moved in that round, in units of √power, of shape (n,). It is NaN at round
        0.
    distances
        How far each user's projection moved its input, of shape (n, users). They are in units of
        √power (under admm, relative to the noise amplitude), and NaN at round 0.
    sinr, rates
        Each user's linear SINR, and its rate in bit/s/Hz. Both have shape (n, users).

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> solve(Scenario.paper().network, 10, "apb").trace.sinr.shape
    (122, 3)
    """

    rounds: NDArray[np.int64]
    movement: Reals
    distances: Reals
    sinr: Reals

    @classmethod
    def of(cls, rows: list[Reals]) -> "Trace":
        """Build a trace from its rows.

        Parameters
        ----------
        rows
            A row of 2 + 2 × users numbers for each round: the round's number, the movement, each
            user's distance, and each user's linear SINR.

        Returns
        -------
        Trace
            The trace that has those rows.

        Examples
        --------
        >>> from misobeam import Trace
        >>> Trace.of([[1, 0.5, 0.4, 2.0]]).sinr
        array([[2.]])
        """
        table, middle = np.array(rows), len(rows[0]) // 2 + 1
        return cls(table[:, 0].astype(np.int64), table[:, 1], table[:, 2:middle], table[:, middle:])

    @property
    def rates(self) -> Reals:
        return rate_of(self.sinr)

    def summary(self) -> str:
        return f"{len(self.rounds)} rows over rounds 0 to {self.rounds[-1]}"

    def columns(self) -> dict[str, Any]:
        return {
            "round": self.rounds,
            "movement": self.movement,
            **by_user("distance", self.distances),
            **by_user("sinr", self.sinr),
            **by_user("rate", self.rates),
        }
