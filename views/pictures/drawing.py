"""A plot as plain data. The renderers turn it into Bokeh, HoloViews or a file."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Line(NamedTuple):
    """`name` shows on hover; with `key`, it is in the legend as well. So for all marks."""

    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    dash: str = "solid"
    width: float = 2.0
    alpha: float = 1.0
    z: Any = None  # only on the three-user surface
    grows: bool = False  # it gains a point with each round


class Area(NamedTuple):
    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    alpha: float = 0.12


class Dots(NamedTuple):
    x: Any
    y: Any
    color: str
    name: str = ""
    key: bool = False
    marker: str = "circle"
    size: float = 8.0
    hollow: bool = False
    z: Any = None
    labelled: bool = False  # on the surface, its name stands beside it
    handle: str = ""  # the name under which a single dot can be dragged


class Label(NamedTuple):
    x: float
    y: float
    text: str
    color: str = "ink"
    align: str = "center"
    baseline: str = "middle"
    backed: bool = False  # by the plot's own colour, so that lines do not strike it through


Mark = Line | Area | Dots | Label
# Each marker's Matplotlib code, and a character that looks like it.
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
    label: str
    low: float
    high: float
    log: bool = False
    ticks: dict[float, str] | None = None


class Drawing(NamedTuple):
    """`to_scale` keeps both axes at one scale. So does a `diagram`, which hides them."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    note: str = ""
    diagram: bool = False
    to_scale: bool = False


def xy(points: Any) -> tuple[Any, Any]:
    """A mark's coordinates, from one point (2,) or many (n, 2)."""
    x, y = np.reshape(points, (-1, 2)).T
    return x, y


def numbered(label: str, count: int) -> Axis:
    every = 1 + count // 17
    return Axis(label, 0.5, count + 0.5, ticks={n: str(n) for n in range(1, count + 1, every)})


def centred(drawing: Drawing, text: str) -> Label:
    x, y = (
        math.sqrt(axis.low * axis.high) if axis.log else (axis.low + axis.high) / 2
        for axis in (drawing.x, drawing.y)
    )
    return Label(x, y, text, "muted")


def rectangle(
    left: float, right: float, bottom: float, top: float
) -> tuple[list[float], list[float]]:
    return [left, right, right, left], [bottom, bottom, top, top]


def round_up(
    value: float, steps: Sequence[float] = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
) -> float:
    """The next round number. Axes that end on one seldom move while a run plays."""
    if not 0 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value * (1 - 1e-12))


def notice(title: str, text: str) -> Drawing:
    """Words in the place of a plot."""
    span = Axis("", 0, 1)
    return Drawing(title, span, span, [Label(0.5, 0.5, text, "muted")], diagram=True)
