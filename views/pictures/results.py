"""Bar charts of results that have no rounds to plot."""

import numpy as np

from misobeam.core import Baselines, BestPoint, Solution
from misobeam.core.network import Reals

from ..theme import user_color
from .drawing import Area, Axis, Drawing, Line, Mark, numbered, rectangle, round_up


def _bar_for_each_user(values: Reals) -> list[Mark]:
    return [
        Area(*rectangle(i + 0.7, i + 1.3, 0, value), user_color(i), f"user {i + 1}", alpha=0.8)
        for i, value in enumerate(values)
    ]


def sinrs_against_targets(result: Solution) -> Drawing:
    """Plot a bar for each user's SINR, with a line at its target."""
    marks = _bar_for_each_user(result.sinr)
    for i, target in enumerate(result.targets):
        marks.append(Line([i + 0.6, i + 1.4], [target] * 2, "ink", "target", True, "dashed"))
    y = Axis("SINR (linear)", 0, round_up(1.08 * max(result.sinr.max(), result.targets.max())))
    return Drawing(
        f"Each user's SINR: {result.verdict}", numbered("User", len(result.sinr)), y, marks
    )


def best_point_rates(result: BestPoint) -> Drawing:
    """Plot a bar for each user's rate at a best point."""
    x, y = (
        numbered("User", len(result.rates)),
        Axis("Rate (bit/s/Hz)", 0, round_up(1.08 * result.rates.max())),
    )
    return Drawing(result.summary(), x, y, _bar_for_each_user(result.rates))


def baseline_rates(result: Baselines) -> Drawing:
    """Plot a bar for each baseline that exists, stacking the users' rates up to the sum rate."""
    rates = {scheme.label: scheme.rates for scheme in result.values() if scheme.rates is not None}
    marks: list[Mark] = []
    for n, user_rates in enumerate(rates.values(), 1):
        for i, (top, rate) in enumerate(zip(np.cumsum(user_rates), user_rates, strict=True)):
            bar = rectangle(n - 0.3, n + 0.3, top - rate, top)
            marks.append(Area(*bar, user_color(i), f"user {i + 1}", True, 0.8))
    x = Axis("Baseline", 0.5, len(rates) + 0.5, ticks=dict(enumerate(rates, 1)))
    y = Axis(
        "Sum rate (bit/s/Hz)",
        0,
        round_up(1.08 * max(user_rates.sum() for user_rates in rates.values())),
    )
    return Drawing("The baselines' rates", x, y, marks)
