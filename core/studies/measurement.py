"""What is measured on one draw, plainly. `batches` does the same for many."""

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

# A budget of batches, not of seconds, so that every machine finds the same sum rate.
SUM_RATE_BATCHES = 60
EFFORT = ("rounds", "messages", "numbers")


def channels_of(recipe: StudySettings, draw: Draw) -> Complexes:
    size, cells = (draw.users, draw.antennas), recipe.variant.cells
    return ChannelModel(recipe.model, *size, recipe.seed_of(draw), cells=cells).channels()


class _Measuring:
    """One network, with what its measurements share."""

    def __init__(self, recipe: StudySettings, draw: Draw, network: Network) -> None:
        self.recipe, self.network = recipe, network
        # Each draw loses other messages.
        self.backhaul = replace(recipe.backhaul, seed=(recipe.backhaul.seed << 32) + draw.draw)
        self._edge, self._baselines = cache(self._find_edge), cache(partial(baselines, network))

    def _find_edge(self) -> tuple[float, float]:
        """Equal targets all lie on one ray."""
        try:
            found = ray_bounds(self.network, Rays.of_sinr(1 + 0 * self.network.noise))
        except SolverError:
            return 0.0, float("inf")
        return found.lower[0], found.upper[0] * (1 + balancing.BOUND_MARGIN)

    def verdict(self, target: float, method: str) -> list[Record]:
        if method != "exact":
            rule = self.recipe.rule
            run = Run(self.network, target, self.recipe.method(method), backhaul=self.backhaul)
            found = run.solution(rule, run.run_to_verdict(rule, self.recipe.max_rounds))
            effort = {name: getattr(found, name) for name in EFFORT}
            return [{"outcome": str(found.verdict), **effort}]
        lower, upper = self._edge()
        if not lower < target <= upper:
            return [{"outcome": str(Verdict.INFEASIBLE if target > upper else Verdict.FEASIBLE)}]
        found = solve(self.network, target)
        if found.margin_db is None:
            raise RuntimeError(found.reason)
        return [{"outcome": str(found.verdict)}]

    def optimum(self) -> list[Record]:
        search = improving_points(self.network, seconds=1e9, known=self._baselines())
        *_, best = islice(search, SUM_RATE_BATCHES)
        fair = best_point(self.network, "max-min").value
        return [{"min_rate": fair, "sum_rate": best.value, "sum_rate_gap": best.gap}]

    def schemes(self) -> list[Record]:
        return [
            {"method": name, "min_rate": float(rates.min()), "sum_rate": float(rates.sum())}
            for name, found in self._baselines().items()
            if (rates := found.rates) is not None
        ]


def measure(
    recipe: StudySettings,
    draw: Draw,
    channels: Complexes | None,
    known: Mapping[tuple[float, str], Record] | None = None,
) -> list[Record]:
    """A record for each target and method that is not `known`, then one for each scheme's rates."""

    @cache
    def measuring() -> _Measuring:
        drawn = channels_of(recipe, draw) if channels is None else channels
        return _Measuring(recipe, draw, recipe.variant.network(drawn, draw.power, recipe.noise))

    def attempt(label: Record, job: Callable[[_Measuring], list[Record]]) -> list[Record]:
        try:
            found = job(measuring())
        except Exception as error:  # one bad draw must not end a night's run
            found = [{"outcome": "failed", "error": f"{type(error).__name__}: {error}"}]
        return [{**label, **record} for record in found]

    records = []
    for t, m in product(recipe.targets, recipe.methods):
        job = partial(_Measuring.verdict, target=t, method=m)
        records += (
            [known[t, m]] if known and (t, m) in known else attempt({"target": t, "method": m}, job)
        )
    if recipe.rates:
        records += attempt({"method": "optimal"}, _Measuring.optimum)
        records += attempt({"method": "baselines"}, _Measuring.schemes)
    return records
