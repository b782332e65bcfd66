"""The feasibility map, whose axes scale all the power budgets (x) and all the targets (y)."""

from typing import NamedTuple

import numpy as np

from misobeam.core.diagnosis import FeasibilityFrontier
from misobeam.core.network import Flags, Reals

from .convergence import PREVIOUS_RUN_ALPHA
from .drawing import Area, Axis, Dots, Drawing, Label, Line, Mark

TITLE = "Feasibility map"
HANDLE = "the present settings"
_MORE_POWER = "more power\nwould do"  # this zone is often a thin band
_CLEARANCE = 0.07  # the space kept around the star and labels, as a fraction of the plot
_MIN_THICKNESS = 0.01  # as a fraction of the plot; a thinner zone is invisible, so has no label
_GRID_POINTS = 41  # along each side of the grid of candidate positions for a label
_LABEL_WIDTH, _LABEL_HEIGHT = 0.26, 0.08  # as fractions of the plot
_LEADER_LENGTH = 0.1  # of the line from a label to a thin zone, as a fraction of the plot


class Window(NamedTuple):
    """The ranges of the map's axes, in dB."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def shifted(self, x: float, y: float) -> "Window":
        return Window(self.left + x, self.right + x, self.bottom + y, self.top + y)


class Zone(NamedTuple):
    """A region of the map, between a lower and an upper curve."""

    text: str
    color: str
    lower: Reals
    upper: Reals
    alpha: float = 0.16

    @property
    def name(self) -> str:
        return self.text.replace("\n", " ")


def shifted(frontier: FeasibilityFrontier, x: float, y: float) -> FeasibilityFrontier:
    """Return the frontier relative to settings with powers `x` dB and targets `y` dB lower."""
    return frontier._replace(
        power_db=frontier.power_db + x,
        margin_db=frontier.margin_db + y,
        single_user_db=frontier.single_user_db + y - x,
        ceiling_db=frontier.ceiling_db + y,
    )


def _zones(frontier: FeasibilityFrontier, x: Reals, window: Window) -> list[Zone]:
    """Divide the window into zones by verdict and cause, leaving out the empty ones."""
    edge = np.interp(x, frontier.power_db, frontier.margin_db)
    single_user, ceiling = x + frontier.single_user_db, np.full_like(x, frontier.ceiling_db)
    bottom, top = (np.full_like(x, end) for end in (window.bottom, window.top))
    zones = [
        Zone("feasible", "good", bottom, edge),
        Zone(_MORE_POWER, "caution", edge, np.minimum(single_user, ceiling), 0.3),
        Zone("a station is\ntoo weak alone", "muted", single_user, ceiling),
        Zone("no power\nwould do", "bad", ceiling, single_user),
        Zone(
            "too weak alone, and\nno power would do",
            "bad",
            np.maximum(single_user, ceiling),
            top,
            0.28,
        ),
    ]
    clipped = []
    for zone in zones:
        lower = np.clip(zone.lower, bottom, top)
        clipped.append(zone._replace(lower=lower, upper=np.clip(zone.upper, lower, top)))
    return [zone for zone in clipped if (zone.upper - zone.lower).max() > 1e-3]


def _label_inside(zone: Zone, x: Reals, window: Window, occupied: list[Reals]) -> Label | None:
    """Place a label where the zone has most room, clear of the `occupied` points, if it fits."""
    from scipy.ndimage import distance_transform_edt

    y = np.linspace(window.bottom, window.top, _GRID_POINTS)[:, None]
    is_free: Flags = (zone.lower <= y) & (y <= zone.upper)
    for at_x, at_y in occupied:
        is_free &= np.hypot((x - at_x) / window.width, (y - at_y) / window.height) > _CLEARANCE
    cell = 2 / (_GRID_POINTS * _LABEL_HEIGHT), 2 / (_GRID_POINTS * _LABEL_WIDTH)
    room = distance_transform_edt(np.pad(is_free, 1), cell)[1:-1, 1:-1]
    row, column = np.unravel_index(room.argmax(), room.shape)
    return Label(float(x[column]), y[row, 0], zone.text, zone.color) if room.max() >= 1 else None


def _label_below(zone: Zone, x: Reals, window: Window, point: Reals) -> tuple[Label, Line] | None:
    """Place a label below a thin zone, with a leader line to the zone's widest part."""
    middle = (zone.lower + zone.upper) / 2
    label_x, label_y = x + _LEADER_LENGTH * window.width, middle - _LEADER_LENGTH * window.height
    fits = (
        (np.abs(label_x - point[0]) > _LABEL_WIDTH / 1.5 * window.width)
        & (label_x > window.left + _LABEL_WIDTH / 2 * window.width)
        & (label_x < window.right - _LABEL_WIDTH / 2 * window.width)
        & (label_y > window.bottom + _LABEL_HEIGHT * window.height)
    )
    thickness = (zone.upper - zone.lower) * fits
    if not thickness[n := int(thickness.argmax())] > _MIN_THICKNESS * window.height:
        return None
    label = Label(label_x[n], label_y[n], zone.text, zone.color, baseline="top", backed=True)
    return label, Line([x[n], label.x], [middle[n], label.y], zone.color, width=1)


def _labels(zones: list[Zone], x: Reals, window: Window, point: Reals) -> list[Mark]:
    """Label the zones. A zone with no room for a label gets an entry in the legend instead."""
    marks: list[Mark] = []
    occupied = [point]
    for zone in sorted(zones, key=lambda zone: zone.text != _MORE_POWER):
        if label := _label_inside(zone, x, window, occupied):
            marks.append(label)
        elif zone.text == _MORE_POWER and (below := _label_below(zone, x, window, point)):
            marks += below
            occupied.append(np.array(below[0][:2]))
        elif (zone.upper - zone.lower).max() > _MIN_THICKNESS * window.height:
            marks.append(Area([], [], zone.color, zone.name, True, zone.alpha))
    return marks


def feasibility_map(
    frontier: FeasibilityFrontier,
    window: Window,
    point: Reals,
    before: FeasibilityFrontier | None,
    note: str,
) -> Drawing:
    """Plot the feasibility map.

    `point` marks the present settings, and `before` is the frontier before the last change.
    """
    x = np.linspace(window.left, window.right, _GRID_POINTS)
    zones = _zones(frontier, x, window)
    marks: list[Mark] = [
        Area(
            np.append(x, x[::-1]),
            np.append(zone.lower, zone.upper[::-1]),
            zone.color,
            zone.name,
            alpha=zone.alpha,
        )
        for zone in zones
    ]
    ends = x[[0, -1]]
    marks.append(
        Line(ends, ends + frontier.single_user_db, "muted", "weakest station alone", width=1)
    )
    if np.isfinite(frontier.ceiling_db):
        name = "ceiling set by interference"
        marks.append(Line(ends, [frontier.ceiling_db] * 2, "bad", name, dash="dashed", width=1.2))
    if before:
        name = "before the last change"
        marks.append(
            Line(before.power_db, before.margin_db, "ink", name, True, alpha=PREVIOUS_RUN_ALPHA)
        )
    marks.append(Line(frontier.power_db, frontier.margin_db, "ink", "frontier", True))
    marks += _labels(zones, x, window, point)
    marks.append(
        Dots(point[:1], point[1:], "accent", "present settings", True, "star", 17, handle=HANDLE)
    )
    x_axis = Axis("All powers, in dB from now", window.left, window.right)
    y_axis = Axis("All targets, in dB from now", window.bottom, window.top)
    return Drawing(TITLE, x_axis, y_axis, marks, note)
