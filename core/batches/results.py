"""What `beamform` and `evaluate` return."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Complexes, Reals, Tabular, by_user, with_count

SOLVED, NOT_CONVERGED, INFEASIBLE = "solved", "not converged", "infeasible"
OVER_BUDGET, INVALID, FAILED = "over budget", "invalid", "failed"
STATUS_TYPE = f"U{len(NOT_CONVERGED)}"


@dataclass(frozen=True, eq=False, repr=False)
class BeamformingResult(Tabular):
    """The beams and scores of many draws, as `beamform` and `evaluate` return them.

    Every array keeps the channels' leading axes, written `...` here.

    Attributes
    ----------
    beams
        Complex beams in units of √power, of shape (..., users, K), or (..., users, stations, K) if
        any user has several stations.
    sinr, rates
        Each user's linear SINR, and its rate in bit/s/Hz. Both have shape (..., users).
    sum_rate, total_power
        The unweighted sum of the rates in bit/s/Hz, and the power of all beams together in the unit
        of `power`. Both have shape (...).
    status
        A string for each draw, of shape (...): solved; not converged, with the best beams found;
        over budget, if given beams break a limit; infeasible, if the scheme has no beams there;
        invalid, if the draw's input is; or failed, if a solver did. After the last three, the
        draw's numbers are NaN.
    upper
        For the scheme sum-rate, an upper bound on the weighted sum rate of any beams, in bit/s/Hz,
        of shape (...). It is None for the other schemes.

    Examples
    --------
    >>> import numpy as np
    >>> from misobeam import beamform
    >>> beamform(np.ones((5, 1, 1, 3)), power=1, scheme="mrt")
    <BeamformingResult: 5 draws, 5 solved; mean sum rate 2.0000 bit/s/Hz>
    """

    beams: Complexes
    sinr: Reals
    rates: Reals
    sum_rate: Reals
    total_power: Reals
    status: np.ndarray
    upper: Reals | None = None

    def arrays(self) -> dict[str, Any]:
        """Collect the fields by name, as `misobeam beamform` saves them.

        Returns
        -------
        dict
            Each field that is not None, ready for `numpy.savez` or `scipy.io.savemat`.

        Examples
        --------
        >>> from misobeam import beamform
        >>> list(beamform([[[1]]], power=1).arrays())
        ['beams', 'sinr', 'rates', 'sum_rate', 'total_power', 'status']
        """
        return {name: array for name, array in vars(self).items() if array is not None}

    def summary(self) -> str:
        counts = Counter(self.status.ravel().tolist()).most_common()
        text = ", ".join(
            [with_count(self.status.size, "draw"), *(f"{n:,} {name}" for name, n in counts)]
        )
        rates = self.sum_rate[np.isfinite(self.sum_rate)]
        over = f" over the {rates.size:,} with beams" * (rates.size < self.status.size)
        return f"{text}; mean sum rate {rates.mean():.4f} bit/s/Hz{over}" if rates.size else text

    def columns(self) -> dict[str, Any]:
        users = self.sinr.shape[-1]
        scalars = ("status", "sum_rate", "total_power", *["upper"] * (self.upper is not None))
        return {
            "draw": np.arange(self.status.size),
            **{name: getattr(self, name).ravel() for name in scalars},
            **by_user("sinr", self.sinr.reshape(-1, users)),
            **by_user("rates", self.rates.reshape(-1, users)),
        }
