"""Several runs in one plot."""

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
    ("muted", "solid"),
    ("good", "solid"),
)
_LEAST_SHORTFALL = 1e-4


class ShownRun(NamedTuple):
    """A run at its verdict, and at its end, which comes later if the targets are infeasible."""

    at_verdict: Solution
    at_end: Solution


def overlaid(traces: Mapping[str, Trace], title: str = "The iterate's movement") -> Drawing:
    """Several runs' ‖x_n − x_{n−1}‖."""
    y, floor = distance_axis(np.concatenate([[], *(t.movement for t in traces.values())]))
    x = rounds_axis(max((trace.rounds[-1] for trace in traces.values()), default=0))
    marks: list[Mark] = []
    for number, (name, trace) in enumerate(traces.items()):
        color, dash = _STYLES[number % len(_STYLES)]
        rounds, shown = trace.rounds[1:], np.maximum(trace.movement[1:], floor)
        marks += [
            Line(rounds, shown, color, name, True, dash),
            Dots(rounds[-1:], shown[-1:], color, name),
        ]
    return Drawing(title, x, y._replace(label="Movement (√power)"), marks)


def _shortfall_axis(least: float) -> Axis:
    """Where no beams come closer than `least`, the axis ends just below that."""
    label = "Worst user's shortfall"
    if least > 0.1:
        return Axis(label, max(least - 0.15, 0), 1.02)
    return Axis(label, max(least / 3, _LEAST_SHORTFALL), 1.5, log=True)


def race(runs: Mapping[str, ShownRun | None], by_numbers: bool, least: float = 0.0) -> Drawing:
    """How far the worst user is from its target, which no beams bring below `least`.

    A method with no run keeps its line's style.
    """
    marks: list[Mark] = []
    first, last = np.inf, 1.0
    for number, (name, run) in enumerate(runs.items()):
        if not (run and (trace := (whole := run.at_end).trace) and whole.rounds):
            continue
        color, dash = _STYLES[number % len(_STYLES)]
        rounds, asks = trace.rounds[1:], whole.targets > 0
        shares = (trace.sinr[1:, asks] / whole.targets[asks]).min(axis=1, initial=1)
        short = np.maximum(1 - shares, 1.3 * _LEAST_SHORTFALL)
        cost = np.maximum(rounds * (whole.numbers / whole.rounds if by_numbers else 1), 1)
        first, last = min(first, cost[0]), max(last, cost[-1])
        marks.append(Line(cost, short, color, name, True, dash))
        if verdict_round := run.at_verdict.rounds:
            verdict, row = whole.verdict, [int(np.searchsorted(rounds, verdict_round))]
            marker = {Verdict.FEASIBLE: "circle", Verdict.INFEASIBLE: "x"}.get(verdict, "square")
            label = f"{name}: {verdict}"
            marks.append(Dots(cost[row], short[row], color, label, marker=marker, size=10))
    first = min(first, last)
    label = "Real numbers sent" if by_numbers else "Round"
    x = Axis(label, 0.9 * first, max(1.3 * last, 10 * first), log=True)
    if least:
        name = "the least that any beams leave"
        marks.append(Line([x.low, x.high], [least] * 2, "bad", name, True, "dotted", 1.5))
    note = "The shortfall is a share of the target. ● feasible, ✕ infeasible, ■ undecided."
    return Drawing("The race to a verdict", x, _shortfall_axis(least), marks, note)
