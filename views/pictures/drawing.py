"""A plot as plain data. The renderers turn it into Bokeh, HoloViews or a file."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Line(NamedTuple):
    """A line through the points (x, y).

    As with `Area` and `Dots`, its `name` appears on hover, and also in the legend if `key` is set.
    """

    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    dash: str = "solid"
    width: float = 2.0
    alpha: float = 1.0
    z: Any = None  # used only in the 3-D plot of a three-user rate region
    grows: bool = False  # whether the line gains a point with each round
    labelled: str = (
        ""  # where the page writes the name: at the line's "end", or "above" its left end
    )


class Area(NamedTuple):
    """A filled polygon with the corners (x, y)."""

    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    alpha: float = 0.12


class Dots(NamedTuple):
    """A marker at each of the points (x, y)."""

    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    marker: str = "circle"
    size: float = 8.0
    hollow: bool = False
    z: Any = None
    labelled: bool = False  # whether the page writes the name beside the marker
    handle: str = ""  # if set, a single dot can be dragged, and its drag events carry this name


class Label(NamedTuple):
    """Text at the point (x, y)."""

    x: float
    y: float
    text: str
    color: str = "ink"
    align: str = "center"
    baseline: str = "middle"
    backed: bool = False  # whether it has a background, so that lines do not strike it through
    gap: float = 0.0  # pixels to the right; the browser keeps labels with a gap apart


Mark = Line | Area | Dots | Label
BACKGROUND_ALPHA = 0.85  # the opacity of a backed label's background
# Each marker's Matplotlib code, and its filled and hollow characters for the HTML legend.
MARKERS = {
    "circle": ("o", "●○"),
    "square": ("s", "■□"),
    "triangle": ("^", "▲△"),
    "diamond": ("d", "◆◇"),
    "star": ("*", "★☆"),
    "plus": ("P", "✚✚"),
    "cross": ("+", "++"),
    "x": ("x", "✕✕"),
}


class Axis(NamedTuple):
    """An axis and its range. `ticks` maps positions to labels, in place of automatic ticks."""

    label: str
    low: float
    high: float
    log: bool = False
    ticks: dict[float, str] | None = None


class Drawing(NamedTuple):
    """A complete plot: its title, axes and marks, and a note for the reader.

    `to_scale` gives both axes the same scale. `diagram` does so too, and also hides the axes.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    note: str = ""
    diagram: bool = False
    to_scale: bool = False


def xy(points: Any) -> tuple[Any, Any]:
    """Split one point (2,) or many points (n, 2) into a mark's x and y."""
    x, y = np.reshape(points, (-1, 2)).T
    return x, y


def numbered(label: str, count: int) -> Axis:
    """Return an axis for items numbered from 1 to `count`, such as users."""
    every = 1 + count // 17
    return Axis(label, 0.5, count + 0.5, ticks={n: str(n) for n in range(1, count + 1, every)})


def centred(drawing: Drawing, text: str) -> Label:
    """Return a label at the centre of the drawing."""
    x, y = (
        math.sqrt(axis.low * axis.high) if axis.log else (axis.low + axis.high) / 2
        for axis in (drawing.x, drawing.y)
    )
    return Label(x, y, text, "muted")


def rectangle(
    left: float, right: float, bottom: float, top: float
) -> tuple[list[float], list[float]]:
    """Return the x and y of a rectangle's corners."""
    return [left, right, right, left], [bottom, bottom, top, top]


def round_up(
    value: float, steps: Sequence[float] = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
) -> float:
    """Round up to one of `steps` times a power of ten.

    An axis that ends on such a number seldom changes while a run plays.
    """
    if not 0 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value * (1 - 1e-12))


def notice(title: str, text: str) -> Drawing:
    """Return a drawing that shows only a message, in place of a plot."""
    span = Axis("", 0, 1)
    return Drawing(title, span, span, [Label(0.5, 0.5, text, "muted")], diagram=True)
