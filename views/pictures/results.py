"""Results that have no rounds, as bars."""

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


def sinrs_against_targets(found: Solution) -> Drawing:
    marks = _bar_for_each_user(found.sinr)
    for i, target in enumerate(found.targets):
        marks.append(Line([i + 0.6, i + 1.4], [target] * 2, "ink", "target", True, "dashed"))
    y = Axis("SINR (linear)", 0, round_up(1.08 * max(found.sinr.max(), found.targets.max())))
    return Drawing(
        f"Each user's SINR: {found.verdict}", numbered("User", len(found.sinr)), y, marks
    )


def best_point_rates(found: BestPoint) -> Drawing:
    x, y = (
        numbered("User", len(found.rates)),
        Axis("Rate (bit/s/Hz)", 0, round_up(1.08 * found.rates.max())),
    )
    return Drawing(found.summary(), x, y, _bar_for_each_user(found.rates))


def baseline_rates(found: Baselines) -> Drawing:
    """A bar for each baseline that exists, with the users' rates stacked up to the sum rate."""
    rates = {scheme.label: scheme.rates for scheme in found.values() if scheme.rates is not None}
    marks: list[Mark] = []
    for n, own in enumerate(rates.values(), 1):
        for i, (top, rate) in enumerate(zip(np.cumsum(own), own, strict=True)):
            bar = rectangle(n - 0.3, n + 0.3, top - rate, top)
            marks.append(Area(*bar, user_color(i), f"user {i + 1}", True, 0.8))
    x = Axis("Baseline", 0.5, len(rates) + 0.5, ticks=dict(enumerate(rates, 1)))
    y = Axis("Sum rate (bit/s/Hz)", 0, round_up(1.08 * max(own.sum() for own in rates.values())))
    return Drawing("The baselines' rates", x, y, marks)
