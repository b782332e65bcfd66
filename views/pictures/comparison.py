"""Plots that compare several runs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from misobeam.core import Solution, Trace, Verdict

from .convergence import distance_axis, rounds_axis
from .drawing import Axis, Dots, Drawing, Line, Mark

_STYLES = (
    ("ink", "solid"),
    ("accent", "solid"),
    ("ink", "dashed"),
    ("accent", "dashed"),
    ("teal", "solid"),
    ("rose", "solid"),
)
_MIN_SHORTFALL = 1e-4


class ShownRun(NamedTuple):
    """A run's solution at its verdict and at its end, which is later on infeasible targets."""

    at_verdict: Solution
    at_end: Solution


def overlaid(traces: Mapping[str, Trace], title: str = "The iterate's movement") -> Drawing:
    """Plot the iterate's movement ‖x_n − x_{n−1}‖ in each round, with a line for each run."""
    y, floor = distance_axis(np.concatenate([[], *(t.movement for t in traces.values())]))
    x = rounds_axis(max((trace.rounds[-1] for trace in traces.values()), default=0))
    marks: list[Mark] = []
    for number, (name, trace) in enumerate(traces.items()):
        color, dash = _STYLES[number % len(_STYLES)]
        rounds, shown = trace.rounds[1:], np.maximum(trace.movement[1:], floor)
        marks += [
            Line(rounds, shown, color, name, True, dash, grows=True),
            Dots(rounds[-1:], shown[-1:], color, name),
        ]
    return Drawing(title, x, y._replace(label="Movement (√power)"), marks)


def _shortfall_axis(lower_bound: float) -> Axis:
    """Return an axis that ends just below `lower_bound`, the smallest possible shortfall."""
    label = "Worst user's shortfall"
    if lower_bound > 0.1:
        return Axis(label, max(lower_bound - 0.15, 0), 1.02)
    return Axis(label, max(lower_bound / 3, _MIN_SHORTFALL), 1.5, log=True)


def race(
    runs: Mapping[str, ShownRun | None], by_numbers: bool, lower_bound: float = 0.0
) -> Drawing:
    """Plot the worst user's shortfall from its target, with a line for each method's run.

    The x-axis counts rounds, or with `by_numbers` the real numbers sent. No beams can bring the
    shortfall below `lower_bound`. A method without a run still uses up a line style, so that the
    other methods keep theirs.
    """
    marks: list[Mark] = []
    first, last = np.inf, 1.0
    for number, (name, run) in enumerate(runs.items()):
        if not run:
            continue
        solution, trace = run.at_end, run.at_end.trace
        if not trace or not solution.rounds:
            continue
        color, dash = _STYLES[number % len(_STYLES)]
        rounds, is_active = trace.rounds[1:], solution.targets > 0
        shares = (trace.sinr[1:, is_active] / solution.targets[is_active]).min(axis=1, initial=1)
        shortfall = np.maximum(1 - shares, 1.3 * _MIN_SHORTFALL)
        cost = np.maximum(rounds * (solution.numbers / solution.rounds if by_numbers else 1), 1)
        first, last = min(first, cost[0]), max(last, cost[-1])
        marks.append(Line(cost, shortfall, color, name, True, dash, grows=True, labelled="end"))
        if verdict_round := run.at_verdict.rounds:
            verdict, row = solution.verdict, [int(np.searchsorted(rounds, verdict_round))]
            marker = {Verdict.FEASIBLE: "circle", Verdict.INFEASIBLE: "x"}.get(verdict, "square")
            label = f"{name}: {verdict}"
            marks.append(Dots(cost[row], shortfall[row], color, label, marker=marker, size=10))
    first = min(first, last)
    label = "Real numbers sent" if by_numbers else "Round"
    x = Axis(label, 0.9 * first, max(last * (last / first) ** 0.16, 10 * first), log=True)
    if lower_bound:
        name = "the least that any beams leave"
        marks.append(
            Line(
                [x.low, x.high],
                [lower_bound] * 2,
                "bad",
                name,
                True,
                "dotted",
                1.5,
                labelled="above",
            )
        )
    note = "The shortfall is a share of the target. ● feasible, ✕ infeasible, ■ undecided."
    return Drawing("The race to a verdict", x, _shortfall_axis(lower_bound), marks, note)


def so_far(drawing: Drawing, fraction: float) -> Drawing:
    """A comparison as it stands when its runs have crossed this fraction of the x-axis."""
    low, high = drawing.x.low, drawing.x.high
    scale = np.log if drawing.x.log else np.asarray
    edge = low * (high / low) ** fraction if drawing.x.log else low + (high - low) * fraction
    marks: list[Mark] = []
    for mark in drawing.marks:
        if isinstance(mark, Line) and mark.grows and len(mark.x):
            if mark.x[0] <= edge:
                x = np.append(mark.x[mark.x < edge], min(edge, mark.x[-1]))
                y = np.exp(np.interp(scale(x), scale(mark.x), np.log(mark.y)))
                marks.append(mark._replace(x=x, y=y))
        elif not isinstance(mark, Dots) or np.all(np.less_equal(mark.x, edge)):
            marks.append(mark)
    return drawing._replace(marks=marks)
