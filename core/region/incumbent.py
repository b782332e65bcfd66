"""The best beams found so far, and the local searches that find good ones early."""

from contextlib import suppress

import numpy as np

from ..exact import Rays, Reduced, ray_bounds
from ..network import Complexes, Network, Reals, SolverError, rate_of, unit
from ..sets import shared_budgets
from .objectives import Mean
from .schemes import has_wmmse
from .wmmse import ascend

_STARTS, _FIRST_ROUNDS, _POLISH_ROUNDS = 24, 20, 40
_FEW_USERS = 3  # up to here the search itself finds the best point sooner than local ones would
_WORK = 1 << 18  # starts × users × K³, which bounds the time of a round


class Incumbent:
    def __init__(self, network: Network, mean: Mean) -> None:
        self.network, self.mean = network, mean
        self.value, self.beams = 0.0, np.zeros(network.beam_shape, complex)
        self.reduced, self._polished = Reduced.of(network), 0.0

    @property
    def rates(self) -> Reals:
        return rate_of(self.network.unchecked_sinr(self.beams))

    def offer(self, beams: Complexes) -> None:
        """Several candidates, each within the limits."""
        worth = self.mean(rate_of(self.network.unchecked_sinr(beams)))
        if len(worth) and worth.max() > self.value:
            self.value, self.beams = float(worth.max()), beams[worth.argmax()]

    def offer_reduced(self, beams: Complexes) -> None:
        self.offer(self.reduced.to_original(beams))

    def _ascend(self, starts: Complexes, rounds: int) -> None:
        mean, known = self.mean, self.reduced.network.replace(error=0.0)

        def priority(rates: Reals) -> Reals:
            slopes = mean.slopes(np.maximum(rates, 1e-6)) if mean.fairness else mean.weights
            return slopes / slopes.sum(axis=-1, keepdims=True)

        self.offer_reduced(shared_budgets(known).project(ascend(known, starts, priority, rounds)))

    def explore(self) -> None:
        """Seeded starts in which different users are loud, since the best point silences some."""
        network = self.reduced.network
        if has_wmmse(network) and network.users > _FEW_USERS:
            count = int(np.clip(_WORK // (network.users * network.antennas**3), 1, _STARTS))
            rng = np.random.default_rng(0)
            loud = rng.random((count, network.users)) < rng.uniform(0.2, 0.9, (count, 1))
            starts = unit(network.direct) * np.where(loud, 1, 0.03)[..., None]
            self._ascend(shared_budgets(network).project(starts), _FIRST_ROUNDS)

    def polish(self) -> None:
        """Climb from the best beams, and then push their rates out onto the boundary."""
        if self.value <= self._polished * (1 + 1e-4) or not self.rates.any():
            return
        if has_wmmse(self.network):
            self._ascend(self.reduced.from_original(self.beams)[None], _POLISH_ROUNDS)
        rates = np.where(self.rates > 1e-6 * self.rates.max(), self.rates, 0)
        with suppress(SolverError):  # the beams so far stand
            self.offer(ray_bounds(self.network, Rays.of_rates(rates)).beams)
        self._polished = self.value
