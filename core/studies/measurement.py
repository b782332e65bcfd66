"""The measurements on one draw. `kernels.batches` makes the same ones on many draws at once."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import islice, product

from ..distributed import Run
from ..exact import Rays, balancing, ray_bounds
from ..network import ChannelModel, Complexes, Network, SolverError, Verdict
from ..region import baselines, best_point, improving_points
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

    def __init__(self, settings: StudySettings, draw: Draw, network: Network) -> None:
        self.settings, self.network = settings, network
        # Each draw has its own seed, and so loses different messages.
        self.backhaul = replace(settings.backhaul, seed=(settings.backhaul.seed << 32) + draw.draw)
        self._sinr_bounds, self._baselines = (
            cache(self._find_sinr_bounds),
            cache(partial(baselines, network)),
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
        """The max-min rate, and the best sum rate with its optimality gap."""
        search = improving_points(self.network, seconds=1e9, known=self._baselines())
        *_, best = islice(search, SUM_RATE_BATCHES)
        max_min = best_point(self.network, "max-min").value
        return [{"min_rate": max_min, "sum_rate": best.value, "sum_rate_gap": best.gap}]

    def baseline_rates(self) -> list[Record]:
        """The minimum and sum rates of each baseline that exists on this network."""
        return [
            {"method": name, "min_rate": float(rates.min()), "sum_rate": float(rates.sum())}
            for name, baseline in self._baselines().items()
            if (rates := baseline.rates) is not None
        ]


def measure(
    settings: StudySettings,
    draw: Draw,
    channels: Complexes | None,
    precomputed: Mapping[tuple[float, str], Record] | None = None,
) -> list[Record]:
    """Measure one draw, generating its channels if they are None.

    The result has a record for each target and method, and then, if the settings ask for rates, for
    the optimum and each baseline. Records already in `precomputed` are reused.
    """

    @cache
    def measurements() -> _DrawMeasurements:
        drawn = channels_of(settings, draw) if channels is None else channels
        return _DrawMeasurements(
            settings, draw, settings.variant.network(drawn, draw.power, settings.noise)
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
    if settings.rates:
        records += attempt({"method": "optimal"}, _DrawMeasurements.optimum)
        records += attempt({"method": "baselines"}, _DrawMeasurements.baseline_rates)
    return records
