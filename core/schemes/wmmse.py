"""WMMSE (Shi, Razaviyayn, Luo and He, 2011): a local maximum of the weighted sum rate.

Each round finds the users' MMSE receivers u and weights e for the present beams, and then the next
beams from b = α e u and c = α e u². We extrapolate b and c as in Nesterov's method, and restart
when the rate falls. See "WMMSE" in docs/test-sets.md.
"""

from typing import NamedTuple

import numpy as np

from ..network import Complexes, Flags, NetworkBatch, Reals, check_cancelled, fit_to_limits
from .beam_steps import BeamStep, CoupledLimits, OneBudget, SeparateBudgets
from .clusters import Clusters
from .kernels.power_control import PowerControl
from .linear import slnr_beams
from .subspace import Subspace

MAX_ROUNDS = 20_000
_TOLERANCE = 1e-5  # on a round's relative gain times 1 + SINR, since gains shrink with 1 / SINR
_MAX_SLACKNESS = 1e-4
_MAX_GROWTH = 1.05  # a user whose power is tiny adds no rate yet, but may be on its way back
_SETTLED_ROUNDS = 2  # in a row, because the rate is also flat where an extrapolation turns
_MIN_SHRINK = 0.3  # an extrapolation keeps at least this fraction of each value
_COMPACT_AT = 0.75  # finished draws are dropped once no more than this fraction is open


class WmmseResult(NamedTuple):
    beams: Complexes
    value: Reals  # the objective, in nats
    converged: Flags

    def put(self, draws: np.ndarray, other: "WmmseResult") -> None:
        for array, values in zip(self, other, strict=True):
            array[draws] = values


class _Search:
    """The state of the iteration. Each attribute has the draws on its first axis."""

    def __init__(self, step: BeamStep, beams: Complexes, weights: Reals) -> None:
        count = len(weights)
        self.step, self.beams, self.weights = step, beams, weights
        self.draws, self.is_open = np.arange(count), np.ones(count, bool)
        self.best, self.best_value = beams, np.full(count, -np.inf)
        self.value, self.b, self.c = self.best_value, 0 * weights, 0 * weights  # of the last round
        self.since_restart, self.settled_for = np.full(count, -1), np.zeros(count, int)

    def keep(self, draws: np.ndarray) -> None:
        vars(self).update({name: part[draws] for name, part in vars(self).items()})

    def evaluate(self, fairness: int) -> tuple[Reals, Reals]:
        """Score the present beams, and return c and b, extrapolated, for the next."""
        signal, interference = self.step.signal_and_interference(self.beams)
        disturbance = 1 + interference
        sinr = signal / disturbance
        value, alpha = _utility(sinr, self.weights, fairness)
        self.best = np.where((value > self.best_value)[:, None, None, None], self.beams, self.best)
        self.best_value = np.maximum(value, self.best_value)
        b = alpha * np.sqrt(signal) / disturbance
        c = alpha * sinr / (disturbance + signal)

        if (slackness := self.step.slackness).any():
            # Judge the progress as if the limits were used in full, or multipliers that lag behind
            # the beams would cause a restart in nearly every round.
            value = _utility(signal / (disturbance - slackness[:, None]), self.weights, fairness)[0]
        gain = value - self.value
        is_settled = np.abs(gain) * (1 + np.einsum("nu->n", sinr)) <= _TOLERANCE * np.abs(value)
        is_settled &= (slackness < _MAX_SLACKNESS) & ~np.einsum("nu->n", b > _MAX_GROWTH * self.b)
        self.settled_for = (self.settled_for + 1) * is_settled
        self.since_restart = (self.since_restart + 1) * (gain >= 0)

        momentum = (self.since_restart / (self.since_restart + 3))[:, None]
        next_c = np.maximum(c + momentum * (c - self.c), _MIN_SHRINK * c)
        next_b = np.maximum(b + momentum * (b - self.b), _MIN_SHRINK * b)
        self.value, self.b, self.c = value, b, c
        return next_c, next_b


def _utility(sinr: Reals, weights: Reals, fairness: int) -> tuple[Reals, Reals]:
    """The α-fair utility of the rates, and its gradient, which WMMSE takes as the weights α."""
    rates = np.log1p(sinr)
    if not fairness:
        return np.einsum("nu,nu->n", weights, rates), weights
    rates = np.maximum(rates, 1e-6)
    utilities = np.log(rates) if fairness == 1 else -1 / rates
    return np.vecdot(weights, utilities), weights / rates**fairness


def iterate(
    step: BeamStep, beams: Complexes, weights: Reals, fairness: int, max_rounds: int
) -> WmmseResult:
    """Run WMMSE from beams in cluster form, and return the best that each draw has seen."""
    search, count = _Search(step, beams, weights), len(weights)
    result = WmmseResult(np.zeros(beams.shape, complex), np.zeros(count), np.zeros(count, bool))
    for number in range(max_rounds + 1):
        check_cancelled()
        c, b = search.evaluate(fairness)
        converged = search.settled_for >= _SETTLED_ROUNDS
        if (done := search.is_open & (converged | (number == max_rounds))).any():
            found = WmmseResult(search.best[done], search.best_value[done], converged[done])
            result.put(search.draws[done], found)
            search.is_open &= ~done
            if not (draws := np.flatnonzero(search.is_open)).size:
                break
            if len(draws) <= _COMPACT_AT * len(done):
                search.keep(draws)
                c, b = c[draws], b[draws]
        search.beams = search.step.beams(c, b)
    return result


def beam_step(clusters: Clusters) -> BeamStep:
    if clusters.association.joint or clusters.antenna_power is not None:
        return CoupledLimits(clusters)
    if len(clusters.index.members) == 1:
        return OneBudget(clusters)
    if clusters.antennas == 1 and clusters.association.is_one_to_one:
        return PowerControl(clusters)
    return SeparateBudgets(clusters)


def wmmse_from(
    batch: NetworkBatch, start: Complexes, weights: Reals, fairness: int, max_rounds: int
) -> Complexes:
    """Improve stacked beams for the α-fair utility with α = `fairness`, which is 0, 1 or 2."""
    subspace = Subspace(batch)
    start = fit_to_limits(start, batch.association, batch.power, batch.antenna_power, 1.0)
    clusters = Clusters(subspace.batch)
    start = clusters.from_stacked(subspace.reduce(start))
    found = iterate(beam_step(clusters), start, weights, fairness, max_rounds)
    return subspace.restore(clusters.to_stacked(found.beams))


def _random_amplitudes(start: int, users: int) -> Reals:
    """The same for every draw, so that no result depends on the draws beside it."""
    return np.random.default_rng(start).random(users) ** 2


def wmmse(
    batch: NetworkBatch, weights: Reals, starts: int = 1, max_rounds: int = MAX_ROUNDS
) -> WmmseResult:
    """Stacked beams at the best local maximum of Σ weights × rate that `starts` starts reach."""
    subspace = Subspace(batch)
    step = beam_step(clusters := Clusters(subspace.batch))
    result = iterate(step, first := step.start(), weights, 0, max_rounds)

    def try_from(beams: Complexes, draws: np.ndarray) -> None:
        found = iterate(beam_step(clusters[draws]), beams[draws], weights[draws], 0, max_rounds)
        better = found.value > result.value[draws]
        result.put(draws[better], WmmseResult(*(part[better] for part in found)))

    if clusters.index.members.shape[1] > 1:  # the start was another, but SLNR must never win
        signal, interference = step.signal_and_interference(first := slnr_beams(clusters))
        value = _utility(signal / (1 + interference), weights, 0)[0]
        if (beaten := np.flatnonzero(value > result.value)).size:
            try_from(first, beaten)
    for number in range(1, starts):
        amplitudes = clusters.by_cluster(_random_amplitudes(number, clusters.users)[None])
        try_from(first * amplitudes[..., None], np.arange(len(batch)))
    return result._replace(beams=subspace.restore(clusters.to_stacked(result.beams)))
