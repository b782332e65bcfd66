"""Plots of a two-user rate region, or of a two-user slice through a larger one."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from misobeam.core import BestPoint, time_sharing_hull
from misobeam.core.network import Flags, Reals, name_users, rate_of
from misobeam.core.region import OBJECTIVES, Baseline, Slice, Trial, flat_ends

from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, notice, round_up, xy
from .number_text import readable

_CLEARLY_OUTSIDE = 1.01  # a tolerance, since the boundary's straight segments cut its corners
_MAX_ASPECT = 3  # a longer region would be a sliver if both rates had one scale
# These are limited to the markers that the 3-D plot can draw too.
BASELINE_MARKERS = {
    "mrt": "circle",
    "zf": "square",
    "slnr": "diamond",
    "tdma": "x",
    "wmmse": "cross",
}
OPTIMUM_MARKERS = dict(zip(OBJECTIVES, ("circle", "square", "diamond", "plus"), strict=True))


ONE_USER = notice("Pareto boundary", "A boundary needs at least two users.")


def rate_label(user: int) -> str:
    return f"Rate of user {user + 1} (bit/s/Hz)"


def region(
    boundary: Reals, pair: Sequence[int], target: Reals | None = None, handle: str = ""
) -> Drawing:
    """Plot the rate region of a `pair` of users, with a star at the `target`.

    `boundary` (n, 2) runs from the first user's axis to the second's. With a `handle`, the star can
    be dragged.
    """
    reach = boundary.max(axis=0) if target is None else np.maximum(boundary.max(axis=0), target)
    x, y = (
        Axis(rate_label(user), 0, round_up(1.05 * top))
        for user, top in zip(pair, reach, strict=True)
    )
    marks: list[Mark] = [Area(*xy(np.vstack(([0, 0], boundary))), "muted", alpha=0.13)]
    first, last = flat_ends(boundary)
    marks.append(Line(*xy(boundary[first : last + 1]), "ink", "boundary", True, labelled="above"))
    for flat in (boundary[: first + 1], boundary[last:]):
        if np.ptp(flat, axis=0).max() > 0.02 * boundary.max():
            marks.append(Line(*xy(flat), "ink", "weakly optimal", True, "dashed", 1.5))
        elif len(flat) > 1:
            marks.append(Line(*xy(flat), "ink", "boundary"))
    if target is not None:
        marks.append(
            Dots(*xy(target), "accent", "target", True, "star", 17, labelled=True, handle=handle)
        )
    to_scale = bool(reach.max() <= _MAX_ASPECT * reach.min())
    return Drawing("Pareto boundary", x, y, marks, to_scale=to_scale)


def sliced(rate_slice: Slice, target: Reals, handle: str = "") -> Drawing:
    """Plot a slice of the rate region, with a note on how the other users are held.

    `target` holds the target rates of all the users.
    """
    others, star = _others(rate_slice), target[list(rate_slice.pair)]
    drawing = region(rate_slice.rates, rate_slice.pair, star, handle)
    if not others:
        return drawing
    who = name_users(others) if len(others) < 5 else "the other users"
    if rate_slice.scale == 1:
        held = "their targets" if others[1:] else "its target"
        return drawing._replace(note=f"A slice with {who} held at {held}.")
    note = (
        f"{who.capitalize()} cannot be served even with these two silent, so no point here is "
        f"feasible. The slice holds {'them' if others[1:] else 'it'} at "
        f"{readable(100 * rate_slice.scale, 2)}% of the target."
    )
    if is_outside(rate_slice, star[None])[0]:
        return drawing._replace(note=note)
    label = _label_above(drawing, star, f"infeasible because of\n{who}")
    return drawing._replace(note=note, marks=[*drawing.marks, label])


def _others(rate_slice: Slice) -> list[int]:
    return [user for user in range(len(rate_slice.held)) if user not in rate_slice.pair]


def _label_above(drawing: Drawing, point: Reals, text: str) -> Label:
    """Place a label above a point, aligned so that it extends towards the middle of the plot."""
    x, y = point.tolist()
    align = "center"
    if x < drawing.x.high / 3:
        align = "left"
    elif x > drawing.x.high / 1.5:
        align = "right"
    return Label(x, y + 0.06 * drawing.y.high, text, "bad", align, "bottom", backed=True)


def is_outside(rate_slice: Slice, points: Reals) -> Flags:
    """Whether each rate pair (n, 2) lies clearly beyond the slice's boundary."""
    boundary, extent = rate_slice.rates, np.maximum(rate_slice.rates.max(axis=0), 1e-12)
    boundary_angles, angles = (np.arctan2(*(p / extent).T[::-1]) for p in (boundary, points))
    reach = np.interp(angles, boundary_angles, np.hypot(*(boundary / extent).T))
    return np.hypot(*(points / extent).T) > _CLEARLY_OUTSIDE * reach


def why_outside(rate_slice: Slice, rates: Reals) -> str:
    """Explain why some of these rates (n, M) lie outside the slice. Return "" if none does."""
    outside = rates[is_outside(rate_slice, rates[:, rate_slice.pair])]
    if not len(outside):
        return ""
    if (outside < rate_of(rate_slice.held)).any():
        return "The iterate lies outside it where the others get less than that."
    return "In the middle of a round, the beams can exceed their budgets."


def with_other_slice(drawing: Drawing, other: Slice, label: str) -> Drawing:
    """Add another network's slice to the drawing, as a dashed line."""
    if other.scale < 1:
        label += f" (others at {readable(100 * other.scale, 2)}%)"
    line = Line(*xy(other.rates), "accent", label, True, "dashed", 1.8)
    return with_axes_including(drawing, other.rates)._replace(marks=[*drawing.marks, line])


def with_axes_including(drawing: Drawing, points: Reals) -> Drawing:
    """Extend the drawing's axes to include these points (n, 2)."""
    tops = 1.03 * points.max(axis=0, initial=0)
    x, y = (
        a._replace(high=max(a.high, round_up(top) * bool(top)))
        for a, top in zip((drawing.x, drawing.y), tops, strict=True)
    )
    return drawing._replace(x=x, y=y)


def with_marks(drawing: Drawing, marks: Sequence[Mark]) -> Drawing:
    """Add marks to the drawing, and extend its axes to include their dots."""
    dots = [np.c_[mark.x, mark.y] for mark in marks if isinstance(mark, Dots)]
    return with_axes_including(drawing, np.vstack([np.zeros((1, 2)), *dots]))._replace(
        marks=[*drawing.marks, *marks]
    )


def trail(rates: Reals) -> list[Mark]:
    """Draw the path of the iterate's rates (n, 2) over the rounds."""
    return [
        Line(*xy(rates), "accent", "iterate's rates", True, width=1.5, alpha=0.8, grows=True),
        Dots(*xy(rates[:-1][:10]), "accent", "iterate", size=4),
        Dots(*xy(rates[-1:]), "ink", "iterate now", size=7),
    ]


def hull(boundary: Reals) -> list[Mark]:
    """Draw the boundary's convex hull, which time sharing achieves."""
    return [Line(*xy(time_sharing_hull(boundary)), "muted", "time sharing", True, "dotted", 1.5)]


def _z_coordinates(points: Reals) -> Reals | None:
    return points[:, 2] if points.shape[1] > 2 else None


def dots(
    points: Reals,
    color: str,
    name: str,
    marker: str = "circle",
    size: float = 8,
    hollow: bool = False,
) -> Dots:
    """Draw rate points (n, 2) or (n, 3), with an entry in the legend."""
    return Dots(
        points[:, 0], points[:, 1], color, name, True, marker, size, hollow, _z_coordinates(points)
    )


def best_points(
    baselines: Mapping[str, Baseline], optima: Mapping[str, BestPoint], shown: Collection[str]
) -> list[Dots]:
    """Draw the `shown` best points with filled markers, and baselines with hollow ones."""
    marks = [
        dots(best.rates[None], "ink", OBJECTIVES[name], OPTIMUM_MARKERS[name], 9)
        for name, best in optima.items()
        if name in shown
    ]
    return marks + [
        dots(baseline.rates[None], "ink", baseline.label, BASELINE_MARKERS[name], 12, hollow=True)
        for name, baseline in baselines.items()
        if baseline.rates is not None and name in shown
    ]


def bracket(
    profile: Reals, end: float | None, limit: float, trials: Sequence[Trial]
) -> list[Line | Dots]:
    """Draw a bisection's trials, and its current bracket, along the ray of a rate profile.

    The ray is drawn up to the sum rate `limit`. It meets the boundary at the sum rate `end`.
    """

    def segment(sums: tuple[float, float], name: str, width: float, alpha: float) -> Line:
        ends = np.outer(sums, profile)
        return Line(
            ends[:, 0],
            ends[:, 1],
            "accent",
            name,
            True,
            "solid",
            width,
            alpha,
            _z_coordinates(ends),
        )

    marks: list[Line | Dots] = [segment((0, limit), "rate profile", 1, 1)]
    if end is not None:
        marks.append(dots(end * profile[None], "accent", "chosen point", size=14, hollow=True))
    if trials:
        marks.append(segment((trials[-1].lower, trials[-1].upper), "bracket", 9, 0.35))
    for verdict, color, marker in (
        ("feasible", "good", "circle"),
        ("infeasible", "bad", "x"),
        ("undecided", "muted", "square"),
    ):
        if sums := [trial.sum_rate for trial in trials if trial.verdict == verdict]:
            marks.append(dots(np.outer(sums, profile), color, f"{verdict} trial", marker))
    return marks
