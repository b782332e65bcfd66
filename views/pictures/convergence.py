"""Distances and SINRs over the rounds."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from misobeam.core import Solution, Verdict
from misobeam.core.distributed import Trace
from misobeam.core.network import Reals, to_db

from ..theme import user_color
from .drawing import Axis, Dots, Drawing, Label, Line, Mark, round_up

DECADES = 10  # of distance shown; smaller values, and zero, sit on the floor
LEGEND_USERS = 8
GHOST = 0.22  # the opacity of the last run
_GHOST_POINTS = 40
DISTANCES = "How far stations move the iterate"
_STYLES = (
    ("ink", "solid"),
    ("accent", "solid"),
    ("ink", "dashed"),
    ("accent", "dashed"),
    ("muted", "solid"),
    ("good", "solid"),
)
_LEAST_SHORTFALL = 1e-4
_LABEL_ROOM = 0.08  # of a plot's height
_BEFORE_LABEL = 0.955  # of its width


def rounds_axis(last: float) -> Axis:
    return Axis("Round", 0, round_up(max(last * 1.08, 10)))


def _distance_axis(values: Reals) -> tuple[Axis, float]:
    """A log axis on whole decades, and the floor for its data."""
    known = values[values > 0]
    if not known.size:
        return Axis("Distance (√power)", 1e-3, 10, log=True), 1.3e-3
    top = np.ceil(np.log10(known.max()) + 0.1)
    seen = np.log10(known[known > 10 ** (top - DECADES)].min())
    bottom = min(np.floor(seen - 0.2), top - 3)
    return Axis("Distance (√power)", 10.0**bottom, 10.0**top, log=True), 1.3 * 10.0**bottom


def _paper_stop(number: int | None, x: Axis, y: Axis, labelled: bool) -> list[Mark]:
    if not number or number > x.high:
        return []
    name = "paper's rule stops"
    marks: list[Mark] = [
        Line([number] * 2, [y.low, y.high], "muted", name, dash="dotted", width=1.5)
    ]
    if labelled:
        align = "left" if number < 0.6 * x.high else "right"
        marks.append(Label(number, y.high, " paper's rule \n stops ", "muted", align, "top"))
    return marks


def ghost(rounds: Reals, series: Reals, colors: Sequence[str]) -> list[Mark]:
    """The columns of `series`, faint and thinned."""
    rows = np.unique(np.geomspace(1, len(rounds), _GHOST_POINTS).round().astype(int) - 1)
    lines = zip(series[rows].T[: LEGEND_USERS + 1], colors, strict=False)
    return [Line(rounds[rows], y, color, "last run", width=1.5, alpha=GHOST) for y, color in lines]


def with_ghost(drawing: Drawing, marks: Sequence[Mark]) -> Drawing:
    key = [Line([], [], "ink", "last run", True, alpha=GHOST)] * bool(marks)
    return drawing._replace(marks=[*marks, *drawing.marks, *key])


def with_xi(drawing: Drawing, xi: float) -> Drawing:
    """The paper's rule takes a distance below this line for zero."""
    x, y = (
        drawing.x,
        drawing.y._replace(high=max(drawing.y.high, 2 * xi), low=min(drawing.y.low, xi / 2)),
    )
    line = Line([0, x.high], [xi] * 2, "bad", "ξ: below it counts as zero", True, "dashed", 1.5)
    return drawing._replace(y=y, marks=[line, *drawing.marks])


def distances(
    trace: Trace,
    paper_stop: int | None = None,
    title: str = DISTANCES,
    mover: str = "station",
    outlook: Trace | None = None,
) -> Drawing:
    """The axes are those of the `outlook`, if there is one."""
    whole = outlook or trace
    x = rounds_axis(whole.rounds[-1])
    y, floor = _distance_axis(np.append(whole.distances, whole.movement))
    rounds, users = trace.rounds[1:], trace.distances.shape[1]
    series = [
        (trace.distances[1:, i], user_color(i), f"{mover} {i + 1}", users <= LEGEND_USERS, 1.5)
        for i in range(users)
    ]
    series.append((trace.movement[1:], "ink", "iterate's movement", True, 2.5))
    marks = _paper_stop(paper_stop, x, y, labelled=True)
    for values, color, name, key, width in series:
        shown = np.maximum(values, floor)
        marks.append(Line(rounds, shown, color, name, key, width=width, grows=True))
        marks.append(Dots(rounds[-1:], shown[-1:], color, name, size=6))
    return Drawing(title, x, y, marks)


def _target_labels(levels: Reals, x: Axis, y: Axis) -> list[Mark]:
    """Each line's user, or one that settles on another's line would seem served."""
    order = [i for i in np.argsort(levels, kind="stable").tolist() if levels[i] > y.low]
    if len(levels) > LEGEND_USERS or len(set(levels)) < 2 or not order:
        return []
    steps = _LABEL_ROOM * (y.high - y.low) * np.arange(len(order))
    # Close ones part evenly: the mean of pushing them all up, and of pushing them all down.
    base = levels[order] - steps
    base = (np.maximum.accumulate(base) + np.minimum.accumulate(base[::-1])[::-1]) / 2
    margin = _LABEL_ROOM * (y.high - y.low) / 2
    places = np.clip(base, y.low + margin, y.high - margin - steps[-1]) + steps
    return [
        Label(x.high, place, str(i + 1), user_color(i), "right")
        for i, place in zip(order, places.tolist(), strict=True)
    ]


def sinrs(
    rounds: Reals,
    sinr: Reals,
    targets: Reals,
    decibels: bool = False,
    paper_stop: int | None = None,
    outlook: Trace | None = None,
) -> Drawing:
    x = rounds_axis(outlook.rounds[-1] if outlook else rounds[-1])
    top = max((outlook.sinr if outlook else sinr).max(), targets.max())
    if decibels:
        wanted = targets[targets > 0] if targets.any() else np.ones(1)
        low = 5 * math.floor(to_db(wanted.min()) / 5) - 15
        y = Axis("SINR (dB)", low, 5 * math.ceil(max(float(to_db(top)), low + 5) / 5 + 0.2))
        sinr, levels = (np.maximum(to_db(values), low) for values in (sinr, targets))
    else:
        y, levels = Axis("SINR (linear)", 0, round_up(1.08 * top)), targets
    marks, labels = _paper_stop(paper_stop, x, y, labelled=False), _target_labels(levels, x, y)
    span = [0, x.high * (_BEFORE_LABEL if labels else 1)]
    for i, level in enumerate(levels):
        color, name = user_color(i), f"user {i + 1}"
        # Equal targets would hide each other's lines, so they share a neutral one.
        shared = np.count_nonzero(levels == level) > 1
        tone, owner = ("muted", "target") if shared else (color, f"target of {name}")
        marks.append(Line(span, [level] * 2, tone, owner, dash="dashed", width=1.2))
        marks.append(Line(rounds, sinr[:, i], color, name, len(levels) <= LEGEND_USERS, grows=True))
        marks.append(Dots(rounds[-1:], sinr[-1:, i], color, name, size=7))
    marks += [Line([], [], "muted", "target", True, "dashed", 1.2), *labels]
    return Drawing("Each user's SINR against its target", x, y, marks)


def overlaid(traces: Mapping[str, Trace], title: str = "The iterate's movement") -> Drawing:
    """Several runs' ‖x_n − x_{n−1}‖."""
    y, floor = _distance_axis(np.concatenate([[], *(t.movement for t in traces.values())]))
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


def race(runs: Mapping[str, Solution | None], by_numbers: bool) -> Drawing:
    """How far the worst user is from its target. A method with no run keeps its line's style."""
    marks: list[Mark] = []
    spent = [1.0]
    for number, (name, run) in enumerate(runs.items()):
        if not (run and run.trace and run.rounds):
            continue
        color, dash = _STYLES[number % len(_STYLES)]
        asks = run.targets > 0
        shares = (run.trace.sinr[1:, asks] / run.targets[asks]).min(axis=1, initial=1)
        short = np.maximum(1 - shares, 1.3 * _LEAST_SHORTFALL)
        cost = np.maximum(run.trace.rounds[1:] * (run.numbers / run.rounds if by_numbers else 1), 1)
        spent += [cost[-1]]
        marker = {Verdict.FEASIBLE: "circle", Verdict.INFEASIBLE: "x"}.get(run.verdict, "square")
        marks += [
            Line(cost, short, color, name, True, dash),
            Dots(cost[-1:], short[-1:], color, f"{name}: {run.verdict}", marker=marker, size=10),
        ]
    first = min((mark.x[0] for mark in marks if isinstance(mark, Line)), default=1)
    label = "Real numbers sent" if by_numbers else "Round"
    x = Axis(label, 0.9 * first, max(1.3 * max(spent), 10 * first), log=True)
    y = Axis("Worst user's shortfall", _LEAST_SHORTFALL, 1.5, log=True)
    note = "The shortfall is a share of the target. ● feasible, ✕ infeasible, ■ undecided."
    return Drawing("The race to a verdict", x, y, marks, note)
