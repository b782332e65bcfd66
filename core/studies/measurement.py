"""The measurements on one draw. `kernels.batches` makes the same ones on many draws at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice, product

import numpy as np

from ..distributed import Run
from ..exact import Rays, balancing, ray_bounds
from ..network import ChannelModel, Complexes, Network, SolverError, Verdict, checks
from ..region import (
    BASELINES,
    NOT_CONVERGED,
    Baselines,
    batch_baselines,
    best_point,
    improving_points,
)
from ..solver import solve
from .plan import Draw, Record, StudySettings

# The search is limited in batches, not in seconds, so that every machine finds the same sum rate.
SUM_RATE_BATCHES = 60
EFFORT = ("rounds", "messages", "numbers")


def channels_of(settings: StudySettings, draw: Draw) -> Complexes:
    """Generate a draw's channels from the study's channel model."""
    size, cells = (draw.users, draw.antennas), settings.variant.cells
    return ChannelModel(settings.model, *size, settings.seed_of(draw), cells=cells).channels()


class _DrawMeasurements:
    """The measurements on one draw's network, with a cache of the results that they share."""

    def __init__(
        self, settings: StudySettings, draw: Draw, network: Network, known: Baselines | None
    ) -> None:
        self.settings, self.network = settings, network
        # Each draw has its own seed, and so loses different messages.
        self.backhaul = replace(settings.backhaul, seed=(settings.backhaul.seed << 32) + draw.draw)
        self._sinr_bounds, self._baselines = (
            cache(self._find_sinr_bounds),
            cache(lambda: known or baselines_of(settings, [network])[0]),
        )

    def _find_sinr_bounds(self) -> tuple[float, float]:
        """Bounds on the largest SINR that all users can have at once."""
        try:
            bounds = ray_bounds(self.network, Rays.of_sinr(1 + 0 * self.network.noise))
        except SolverError:
            return 0.0, float("inf")
        return bounds.lower[0], bounds.upper[0] * (1 + balancing.BOUND_MARGIN)

    def verdict(self, target: float, method: str) -> list[Record]:
        """A method's verdict when all users have this target, and its effort if it iterates."""
        if method != "exact":
            rule = self.settings.rule
            run = Run(self.network, target, self.settings.method(method), backhaul=self.backhaul)
            solution = run.solution(rule, run.run_to_verdict(rule, self.settings.max_rounds))
            effort = {name: getattr(solution, name) for name in EFFORT}
            return [{"outcome": str(solution.verdict), **effort}]
        lower, upper = self._sinr_bounds()
        if not lower < target <= upper:
            return [{"outcome": str(Verdict.INFEASIBLE if target > upper else Verdict.FEASIBLE)}]
        solution = solve(self.network, target)
        if solution.margin_db is None:
            raise RuntimeError(solution.reason)
        return [{"outcome": str(solution.verdict)}]

    def optimum(self) -> list[Record]:
        """The max-min rate, and the best weighted sum rate with its optimality gap."""
        network, known = self.network, self._baselines()
        search = improving_points(network, weights=self.settings.weights, seconds=1e9, known=known)
        *_, best = islice(search, SUM_RATE_BATCHES)
        max_min = best_point(network, "max-min").value
        return [{"min_rate": max_min, "sum_rate": best.value, "sum_rate_gap": best.gap}]

    def baseline_rates(self) -> list[Record]:
        """The minimum and weighted sum rates of each baseline that exists on this network."""
        weights = np.array(self.settings.weights)
        return [
            {
                "method": name,
                "min_rate": float(rates.min()),
                "sum_rate": float(np.sum(weights * rates)),
            }
            | ({"outcome": "not converged"} if baseline.note == NOT_CONVERGED else {})
            for name, baseline in self._baselines().items()
            if (rates := baseline.rates) is not None and name in self.settings.schemes
        ]


def baselines_of(settings: StudySettings, networks: Sequence[Network]) -> list[Baselines]:
    """The chosen baselines, or all of them if the optimum needs them as its starting points."""
    shares = checks.shares("weights", settings.weights, networks[0].users)
    names = BASELINES if "optimal" in settings.schemes else settings.schemes
    return batch_baselines(networks, shares, names)


def measure(
    settings: StudySettings,
    draw: Draw,
    channels: Complexes | None,
    precomputed: Mapping[tuple[float, str], Record] | None = None,
    known: Baselines | None = None,
) -> list[Record]:
    """Measure one draw, generating its channels if they are None.

    The result has a record for each target and method, and then, if the settings ask for rates, for
    the optimum and each baseline. Records already in `precomputed` are reused, and so are `known`
    baselines.
    """

    @cache
    def measurements() -> _DrawMeasurements:
        drawn = channels_of(settings, draw) if channels is None else channels
        return _DrawMeasurements(
            settings, draw, settings.variant.network(drawn, draw.power, settings.noise), known
        )

    def attempt(label: Record, job: Callable[[_DrawMeasurements], list[Record]]) -> list[Record]:
        try:
            results = job(measurements())
        except Exception as error:  # one bad draw must not end a long study
            results = [{"outcome": "failed", "error": f"{type(error).__name__}: {error}"}]
        return [{**label, **record} for record in results]

    records = []
    for target, method in product(settings.targets, settings.methods):
        if precomputed and (target, method) in precomputed:
            records.append(precomputed[target, method])
        else:
            job = partial(_DrawMeasurements.verdict, target=target, method=method)
            records += attempt({"target": target, "method": method}, job)
    if settings.rates and "optimal" in settings.schemes:
        records += attempt({"method": "optimal"}, _DrawMeasurements.optimum)
    if settings.rates:
        records += attempt({"method": "baselines"}, _DrawMeasurements.baseline_rates)
    return records
