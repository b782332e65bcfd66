"""Plots of a run's convergence: its projection distances and SINRs in each round."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from misobeam.core import Scenario, Trace
from misobeam.core.distributed import METHODS
from misobeam.core.network import Reals, to_db

from ..theme import user_color
from .drawing import Axis, Dots, Drawing, Label, Line, Mark, round_up

DECADES = 10  # the range of a distance axis; smaller values, and zero, are drawn at its bottom
LEGEND_USERS = 8  # with more users than this, the legend does not list them
PREVIOUS_RUN_ALPHA = 0.22  # the opacity of the previous run's lines
_PLATEAU_DECADES = 4  # a shorter range for infeasible targets, so that the plateau is clear
# These lengthen the rounds axis, to make room for the labels, and for the shortfall bars too.
_LABEL_STRETCH, _SHORTFALL_STRETCH = 1.3, 1.55
_AXIS_STEPS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10)
_SHORTFALLS_START = 0.84  # as a fraction of the plot's width
_MIN_SINR = 1e-8  # times the lowest target; the axis is not extended to show a lower SINR
_FAINT_LINE_POINTS = 40
DISTANCES = "How far stations move the iterate"
_LABEL_HEIGHT = 0.08  # as a fraction of the plot's height
_TARGET_LINE_END = 0.955  # as a fraction of the plot's width; the labels take the rest


class Annotations(NamedTuple):
    """What a run's plots mark besides its curves. Each is None where it does not apply."""

    paper_stop: int | None = None  # the round at which the paper's rule stops
    proof: int | None = None  # the round that proves the targets infeasible
    best: Reals | None = None  # on infeasible targets, the SINRs of the exact solver's beams


_NO_ANNOTATIONS = Annotations()


def distance_names(scenario: Scenario) -> tuple[str, str]:
    """The title of the plot of distances, and whose each distance is."""
    if not METHODS[scenario.method].projects_beams:
        return "How far the stations disagree on each user's interference", "user"
    if scenario.network.association.is_one_to_one:
        return DISTANCES, "station"
    return "How far each user's set moves the iterate", "user"


def rounds_axis(last: float, notes: Annotations = _NO_ANNOTATIONS) -> Axis:
    """Return an axis from round 0 to beyond round `last`, with room for labels."""
    room = _LABEL_STRETCH if notes.best is None else _SHORTFALL_STRETCH
    return Axis("Round", 0, round_up(max(last * room, 10), _AXIS_STEPS))


def distance_axis(values: Reals) -> tuple[Axis, float]:
    """Return a log axis that spans whole decades, and the floor to clip its data to."""
    positive = values[values > 0]
    if not positive.size:
        return Axis("Distance (√power)", 1e-3, 10, log=True), 1.3e-3
    top = np.ceil(np.log10(positive.max()) + 0.1)
    smallest = np.log10(positive[positive > 10 ** (top - DECADES)].min())
    bottom = min(np.floor(smallest - 0.2), top - 3)
    return Axis("Distance (√power)", 10.0**bottom, 10.0**top, log=True), 1.3 * 10.0**bottom


def _plateau_axis(trace: Trace) -> tuple[Axis, float]:
    """Return the distance axis and its floor for a run on infeasible targets.

    The floor is below the axis, so a curve that falls to zero leaves the plot. Clipped inside the
    plot, it would look like a plateau.
    """
    axis, _ = distance_axis(np.append(trace.distances, trace.movement))
    if (plateau := trace.distances[-1].max()) > 0:
        low = min(axis.high / 10**_PLATEAU_DECADES, 10 ** np.floor(np.log10(plateau) - 1))
        # Above the plateau there must be room for its label and that of the paper's stop.
        high = max(axis.high, 10 ** np.ceil(np.log10(15 * plateau)))
        axis = axis._replace(low=low, high=high)
    return axis, axis.low / 10


def _stop_lines(notes: Annotations, x: Axis, y: Axis, labelled: bool) -> list[Mark]:
    """Mark the rounds at which the paper's rule stops and infeasibility is proved."""
    stops = (
        (notes.paper_stop or None, "paper's rule stops", " paper's rule \n stops ", "muted", "top"),
        (notes.proof, "proved infeasible", " proved \n infeasible ", "bad", "bottom"),
    )
    marks: list[Mark] = []
    for number, name, text, color, edge in stops:
        if number is None or number > x.high:
            continue
        marks.append(Line([number] * 2, [y.low, y.high], color, name, dash="dotted", width=1.5))
        if labelled:
            align = "left" if number < (0.6 if edge == "top" else 0.4) * x.high else "right"
            text = text if number else " proved infeasible\n before round 1"
            marks.append(
                Label(number, y.high if edge == "top" else y.low, text, color, align, edge, True)
            )
    return marks


def faint_lines(rounds: Reals, series: Reals, colors: Sequence[str]) -> list[Mark]:
    """Draw each column of `series` as a faint line, through a subsample of the rounds."""
    rows = np.unique(np.geomspace(1, len(rounds), _FAINT_LINE_POINTS).round().astype(int) - 1)
    lines = zip(series[rows].T[: LEGEND_USERS + 1], colors, strict=False)
    return [
        Line(rounds[rows], y, color, "last run", width=1.5, alpha=PREVIOUS_RUN_ALPHA)
        for y, color in lines
    ]


def with_previous_run(drawing: Drawing, marks: Sequence[Mark]) -> Drawing:
    """Add the previous run's `marks` behind the drawing, with an entry in the legend."""
    key = [Line([], [], "ink", "last run", True, alpha=PREVIOUS_RUN_ALPHA)] if marks else []
    return drawing._replace(marks=[*marks, *drawing.marks, *key])


def with_xi(drawing: Drawing, xi: float) -> Drawing:
    """Add a line at the threshold ξ, below which the paper's rule treats a distance as zero."""
    x = drawing.x
    y = drawing.y._replace(high=max(drawing.y.high, 2 * xi), low=min(drawing.y.low, xi / 2))
    line = Line([0, x.high], [xi] * 2, "bad", "ξ: below it counts as zero", True, "dashed", 1.5)
    return drawing._replace(y=y, marks=[line, *drawing.marks])


def distances(
    trace: Trace,
    notes: Annotations = _NO_ANNOTATIONS,
    title: str = DISTANCES,
    mover: str = "station",
    whole_run: Trace | None = None,
) -> Drawing:
    """Plot each projection's distance, and the iterate's movement, in each round.

    `mover` is the legend's word for whoever projects. `whole_run` is the trace of the whole run. If
    it is given, it sets the axes, so that they stay still while the run plays.
    """
    whole_run = whole_run or trace
    x = rounds_axis(whole_run.rounds[-1], notes)
    y, floor = distance_axis(np.append(whole_run.distances, whole_run.movement))
    if notes.best is not None:
        y, floor = _plateau_axis(whole_run)
    rounds, users = trace.rounds[1:], trace.distances.shape[1]
    series = [
        (trace.distances[1:, i], user_color(i), f"{mover} {i + 1}", users <= LEGEND_USERS, 1.5)
        for i in range(users)
    ]
    series.append((trace.movement[1:], "ink", "iterate", True, 2.5))
    marks = _stop_lines(notes, x, y, labelled=True)
    for values, color, name, key, width in series:
        shown = np.maximum(values, floor)
        marks.append(
            Line(rounds, shown, color, name, key, width=width, grows=True, labelled="end" * key)
        )
        marks.append(Dots(rounds[-1:], shown[-1:], color, name, size=6))
    return Drawing(title, x, y, marks)


def plateau_label(trace: Trace) -> Label:
    """Return the label for a run whose distances have settled above zero."""
    beneath = trace.rounds >= trace.rounds[-1] / 4  # about the rounds that the text spans
    height = 1.15 * max(trace.distances[beneath].max(), trace.movement[beneath].max())
    return Label(trace.rounds[-1], height, "settled above zero", "bad", "left", "bottom", gap=7)


def best_share_text(best: Reals, targets: Reals) -> str:
    """Return the percentage of every target that the exact solver reaches, rounded down."""
    served = best > 0
    share = 100 * np.min(best[served] / targets[served], initial=1) * served.any()
    return f"{math.floor(10 * share) / 10:g}%" if share >= 0.1 else "under 0.1%"


def _shortfalls(best: Reals, levels: Reals, x: Axis, name: str) -> list[Mark]:
    """Draw a bar from each user's best SINR up to its target, to the right of the run."""
    positions = x.high * np.linspace(_SHORTFALLS_START, _TARGET_LINE_END, len(best) + 2)[1:-1]
    marks: list[Mark] = [Dots([], [], "muted", name, True, "diamond")]
    for i, at in enumerate(positions.tolist()):
        color, who = user_color(i), f"user {i + 1}"
        ends = [at, at], [best[i], levels[i]]
        marks.append(Line(*ends, color, f"shortfall of {who}", width=4, alpha=0.4))
        marks.append(
            Dots([at], [best[i]], color, f"exact best for {who}", marker="diamond", size=11)
        )
    return marks


def _target_labels(levels: Reals, x: Axis, y: Axis) -> list[Mark]:
    """Label each target line with its user's number, if the targets differ.

    Without labels, a user whose SINR settles on another user's target would appear to be served.
    """
    order = [i for i in np.argsort(levels, kind="stable").tolist() if levels[i] > y.low]
    if len(levels) > LEGEND_USERS or len(set(levels)) < 2 or not order:
        return []
    steps = _LABEL_HEIGHT * (y.high - y.low) * np.arange(len(order))
    # Spread close labels evenly, by averaging their positions when pushed up and when pushed down.
    base = levels[order] - steps
    base = (np.maximum.accumulate(base) + np.minimum.accumulate(base[::-1])[::-1]) / 2
    margin = _LABEL_HEIGHT * (y.high - y.low) / 2
    positions = np.clip(base, y.low + margin, y.high - margin - steps[-1]) + steps
    return [
        Label(x.high, position, str(i + 1), user_color(i), "right")
        for i, position in zip(order, positions.tolist(), strict=True)
    ]


def sinrs(
    rounds: Reals,
    sinr: Reals,
    targets: Reals,
    decibels: bool = False,
    notes: Annotations = _NO_ANNOTATIONS,
    whole_run: Trace | None = None,
) -> Drawing:
    """Plot each user's SINR in each round, against its target. `whole_run` is as in `distances`."""
    x = rounds_axis(whole_run.rounds[-1] if whole_run else rounds[-1], notes)
    top = max((whole_run.sinr if whole_run else sinr).max(), targets.max())
    y = Axis("SINR (linear)", 0, round_up(1.08 * top))
    if decibels:
        active_targets = targets[targets > 0] if targets.any() else np.ones(1)
        low = 5 * math.floor(to_db(active_targets.min()) / 5) - 15
        if notes.best is not None:  # the run and the exact solver may both end far lower
            ends = np.append(notes.best, (whole_run.sinr if whole_run else sinr)[-1])
            lowest = ends[ends > _MIN_SINR * active_targets.min()].min(initial=active_targets.min())
            low = min(low, 5 * math.floor(to_db(lowest) / 5) - 5)
        y = Axis("SINR (dB)", low, 5 * math.ceil(max(float(to_db(top)), low + 5) / 5 + 0.2))

    def on_axis(values: Reals) -> Reals:
        return np.maximum(to_db(values), y.low) if decibels else values

    sinr, levels = on_axis(sinr), on_axis(targets)
    marks, labels = _stop_lines(notes, x, y, labelled=False), _target_labels(levels, x, y)
    span = [0, x.high * _TARGET_LINE_END]
    if not labels and notes.best is None:  # the users' names stand where their lines end, on it
        span[1] = max((whole_run.rounds if whole_run else rounds)[-1], x.high / 2)
    for i, level in enumerate(levels):
        color, name = user_color(i), f"user {i + 1}"
        # Equal targets would hide each other's lines, so they share a neutral one.
        shared = np.count_nonzero(levels == level) > 1
        target_color, target_name = ("muted", "target") if shared else (color, f"target of {name}")
        marks.append(Line(span, [level] * 2, target_color, target_name, dash="dashed", width=1.2))
        key = len(levels) <= LEGEND_USERS
        marks.append(Line(rounds, sinr[:, i], color, name, key, grows=True, labelled="end" * key))
        marks.append(Dots(rounds[-1:], sinr[-1:, i], color, name, size=7))
    name = "targets" if labels else "target"
    marks += [
        Line([0], [levels.max()], "muted", name, True, "dashed", 1.2, labelled="above"),
        *labels,
    ]
    if notes.best is not None:
        name = f"exact best: {best_share_text(notes.best, targets)} of target"
        marks += _shortfalls(on_axis(notes.best), levels, x, name)
    return Drawing("Each user's SINR against its target", x, y, marks)
