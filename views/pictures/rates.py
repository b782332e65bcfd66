"""The rate region in a plane."""

from collections.abc import Mapping, Sequence

import numpy as np

from misobeam.core import BestPoint, time_sharing_hull
from misobeam.core.network import Flags, Reals, name_users, rate_of
from misobeam.core.region import OBJECTIVES, Baseline, Slice, Trial, flat_ends

from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, notice, round_up, xy

_CLEARLY_OUTSIDE = 1.01  # times the boundary, whose straight pieces cut its corners
# Only markers that the three-user surface can draw too.
BASELINE_MARKERS = {
    "mrt": "circle",
    "zf": "square",
    "slnr": "diamond",
    "tdma": "x",
    "wmmse": "cross",
}
OPTIMUM_MARKERS = dict(zip(OBJECTIVES, ("circle", "square", "diamond", "plus"), strict=True))


ONE_USER = notice("Pareto boundary", "A boundary takes two users or more.")


def rate_label(user: int) -> str:
    return f"Rate of user {user + 1} (bit/s/Hz)"


def region(
    edge: Reals, pair: Sequence[int], target: Reals | None = None, handle: str = ""
) -> Drawing:
    """`edge` (n, 2) runs from the first user's axis to the second's."""
    reach = edge.max(axis=0) if target is None else np.maximum(edge.max(axis=0), target)
    x, y = (
        Axis(rate_label(user), 0, round_up(1.05 * top))
        for user, top in zip(pair, reach, strict=True)
    )
    marks: list[Mark] = [Area(*xy(np.vstack(([0, 0], edge))), "muted", alpha=0.13)]
    first, last = flat_ends(edge)
    marks.append(Line(*xy(edge[first : last + 1]), "ink", "boundary", True))
    for flat in (edge[: first + 1], edge[last:]):
        if np.ptp(flat, axis=0).max() > 0.02 * edge.max():
            marks.append(Line(*xy(flat), "ink", "weakly optimal", True, "dashed", 1.5))
        elif len(flat) > 1:
            marks.append(Line(*xy(flat), "ink", "boundary"))
    if target is not None:
        marks.append(Dots(*xy(target), "accent", "target", True, "star", 17, handle=handle))
    return Drawing("Pareto boundary", x, y, marks)


def sliced(cut: Slice, target: Reals, handle: str = "") -> Drawing:
    """`target` holds every user's rate."""
    others, star = _others(cut), target[list(cut.pair)]
    drawing = region(cut.rates, cut.pair, star, handle)
    if not others:
        return drawing
    who = name_users(others) if len(others) < 5 else "the other users"
    if cut.scale == 1:
        held = "their targets" if others[1:] else "its target"
        return drawing._replace(note=f"A slice with {who} held at {held}.")
    note = (
        f"{who.capitalize()} cannot be served even with these two silent, so no point here is "
        f"feasible. The slice holds {'them' if others[1:] else 'it'} at {100 * cut.scale:.2g}% of "
        "the target."
    )
    if is_outside(cut, star[None])[0]:
        return drawing._replace(note=note)
    label = _label_above(drawing, star, f"infeasible because of\n{who}")
    return drawing._replace(note=note, marks=[*drawing.marks, label])


def _others(cut: Slice) -> list[int]:
    return [user for user in range(len(cut.held)) if user not in cut.pair]


def _label_above(drawing: Drawing, point: Reals, text: str) -> Label:
    """It runs towards the middle of the plot."""
    x, y = point.tolist()
    align = "left" if x < drawing.x.high / 3 else "right" if x > drawing.x.high / 1.5 else "center"
    return Label(x, y + 0.06 * drawing.y.high, text, "bad", align, "bottom", backed=True)


def is_outside(cut: Slice, points: Reals) -> Flags:
    """Whether each rate pair (n, 2) lies clearly beyond the slice's boundary."""
    edge, extent = cut.rates, np.maximum(cut.rates.max(axis=0), 1e-12)
    edge_angles, angles = (np.arctan2(*(p / extent).T[::-1]) for p in (edge, points))
    reach = np.interp(angles, edge_angles, np.hypot(*(edge / extent).T))
    return np.hypot(*(points / extent).T) > _CLEARLY_OUTSIDE * reach


def why_outside(cut: Slice, rates: Reals) -> str:
    """A sentence on why some of these rates (n, M) lie outside the slice, if any do."""
    outside = rates[is_outside(cut, rates[:, cut.pair])]
    if not len(outside):
        return ""
    if (outside < rate_of(cut.held)).any():
        return "The iterate lies outside it where the others get less than that."
    return "In the middle of a round, the beams can exceed their budgets."


def beside(drawing: Drawing, other: Slice, label: str) -> Drawing:
    """With another network's slice as a line."""
    if other.scale < 1:
        label += f" (others at {100 * other.scale:.2g}%)"
    line = Line(*xy(other.rates), "accent", label, True, "dashed", 1.8)
    return holding(drawing, other.rates)._replace(marks=[*drawing.marks, line])


def holding(drawing: Drawing, points: Reals) -> Drawing:
    """On axes that have grown to hold these points (n, 2)."""
    tops = 1.03 * points.max(axis=0, initial=0)
    x, y = (
        a._replace(high=max(a.high, round_up(top) * bool(top)))
        for a, top in zip(drawing[1:3], tops, strict=True)
    )
    return drawing._replace(x=x, y=y)


def with_marks(drawing: Drawing, marks: Sequence[Mark]) -> Drawing:
    """More marks, on axes that hold their dots."""
    dots = [np.c_[mark.x, mark.y] for mark in marks if isinstance(mark, Dots)]
    return holding(drawing, np.vstack([np.zeros((1, 2)), *dots]))._replace(
        marks=[*drawing.marks, *marks]
    )


def trail(rates: Reals) -> list[Mark]:
    return [
        Line(*xy(rates), "accent", "iterate's rates", True, width=1.5, alpha=0.8, grows=True),
        Dots(*xy(rates[:-1][:10]), "accent", "iterate", size=4),
        Dots(*xy(rates[-1:]), "ink", "iterate now", size=7),
    ]


def hull(edge: Reals) -> list[Mark]:
    return [Line(*xy(time_sharing_hull(edge)), "muted", "time sharing", True, "dotted", 1.5)]


def _third(points: Reals) -> Reals | None:
    return points[:, 2] if points.shape[1] > 2 else None


def dots(
    points: Reals,
    color: str,
    name: str,
    marker: str = "circle",
    size: float = 8,
    hollow: bool = False,
) -> Dots:
    """Rate points (n, 2) or (n, 3), with an entry in the legend."""
    return Dots(points[:, 0], points[:, 1], color, name, True, marker, size, hollow, _third(points))


def best_points(
    baselines: Mapping[str, Baseline], optima: Mapping[str, BestPoint]
) -> list[Line | Dots]:
    """Best points, filled, and baselines, hollow."""
    marks: list[Line | Dots] = [
        dots(best.rates[None], "ink", OBJECTIVES[name], OPTIMUM_MARKERS[name], 9)
        for name, best in optima.items()
    ]
    return marks + [
        dots(found.rates[None], "muted", found.label, BASELINE_MARKERS[name], 12, hollow=True)
        for name, found in baselines.items()
        if found.rates is not None
    ]


def bracket(
    profile: Reals, end: float | None, limit: float, trials: Sequence[Trial]
) -> list[Line | Dots]:
    """The profile's ray up to `limit`, its exact `end`, and the bisection's progress along it."""

    def stretch(sums: tuple[float, float], name: str, width: float, alpha: float) -> Line:
        ends = np.outer(sums, profile)
        return Line(
            ends[:, 0], ends[:, 1], "accent", name, True, "solid", width, alpha, _third(ends)
        )

    marks: list[Line | Dots] = [stretch((0, limit), "rate profile", 1, 1)]
    if end is not None:
        marks.append(dots(end * profile[None], "accent", "chosen point", size=14, hollow=True))
    if trials:
        marks.append(stretch((trials[-1].lower, trials[-1].upper), "bracket", 9, 0.35))
    for verdict, color, marker in (
        ("feasible", "good", "circle"),
        ("infeasible", "bad", "x"),
        ("undecided", "muted", "square"),
    ):
        if sums := [trial.sum_rate for trial in trials if trial.verdict == verdict]:
            marks.append(dots(np.outer(sums, profile), color, f"{verdict} trial", marker))
    return marks
