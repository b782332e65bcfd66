"""The incumbent of branch and bound, and the local searches that improve it early."""

from contextlib import suppress

import numpy as np

from ..exact import Rays, Reduced, ray_bounds
from ..network import Complexes, Network, NetworkBatch, Reals, SolverError, rate_of
from ..schemes import wmmse_from
from .objectives import Mean

_MAX_STARTS = 24
_MULTISTART_ROUNDS, _POLISH_ROUNDS = 20, 40  # WMMSE iterations
_FEW_USERS = 3  # with this many users or fewer, branch and bound is quicker without a multistart
_MAX_WORK = 1 << 18  # the limit on starts × users × K³, which bounds the time of an iteration


class Incumbent:
    """The best beams found so far, and their objective `value`, a lower bound on the optimum."""

    def __init__(self, network: Network, mean: Mean) -> None:
        self.network, self.mean = network, mean
        self.value, self.beams = 0.0, np.zeros(network.beam_shape, complex)
        self.reduced, self._polished_value = Reduced.of(network), 0.0

    @property
    def rates(self) -> Reals:
        return rate_of(self.network.unchecked_sinr(self.beams))

    def consider(self, beams: Complexes) -> None:
        """Keep the best of these candidates if it beats the incumbent.

        The candidates lie along the first axis, and each must be within the power limits.
        """
        values = self.mean(rate_of(self.network.unchecked_sinr(beams)))
        if len(values) and values.max() > self.value:
            self.value, self.beams = float(values.max()), beams[values.argmax()]

    def consider_reduced(self, beams: Complexes) -> None:
        """Like `consider`, with beams in the coordinates of the reduced network."""
        self.consider(self.reduced.to_original(beams))

    def _run_wmmse(self, starts: Complexes, rounds: int) -> None:
        """Run WMMSE from each of these stacked beams, on the objective's utility."""
        copies = NetworkBatch.of(self.network)[np.zeros(len(starts), int)]
        weights = np.tile(self.mean.weights, (len(starts), 1))
        found = wmmse_from(copies, starts, weights, self.mean.fairness, rounds)
        self.consider(self.network.association.unstack(found))

    def multistart(self) -> None:
        """Run WMMSE from seeded starts, each with a different set of users at high power.

        The starts differ in this way because the best point often switches some users off.
        """
        network = self.network
        if network.users > _FEW_USERS:
            entries = self.reduced.network.direct.shape[1]
            count = int(np.clip(_MAX_WORK // (network.users * entries**3), 1, _MAX_STARTS))
            rng = np.random.default_rng(0)
            is_on = rng.random((count, network.users)) < rng.uniform(0.2, 0.9, (count, 1))
            matched = network.association.stack(network.mrt())
            self._run_wmmse(matched * np.where(is_on, 1, 0.03)[..., None], _MULTISTART_ROUNDS)

    def polish(self) -> None:
        """Improve the best beams by WMMSE, then scale their rates out onto the boundary."""
        if self.value <= self._polished_value * (1 + 1e-4) or not self.rates.any():
            return
        self._run_wmmse(self.network.association.stack(self.beams)[None], _POLISH_ROUNDS)
        rates = np.where(self.rates > 1e-6 * self.rates.max(), self.rates, 0)
        with suppress(SolverError):  # if the solver fails, keep the current beams
            self.consider(ray_bounds(self.network, Rays.of_rates(rates)).beams)
        self._polished_value = self.value
