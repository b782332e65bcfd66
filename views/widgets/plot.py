"""A Bokeh plot that the browser builds, from a blank figure that all visitors share."""

from binascii import b2a_base64
from collections.abc import Callable
from typing import Any

import numpy as np

from ..pictures.drawing import Drawing
from ..render.live import blank_figure, figure_kind, layers, pad
from ..theme import Theme
from .nodes import Node, NodeProperty


def _to_base64(values: Any) -> str:
    """Encode numbers as base64 doubles. JSON would take ten times as long, and has no NaN."""
    return b2a_base64(np.asarray(values, "<f8").tobytes(), newline=False).decode()


class Plot(Node):
    """A live plot, which reports clicks and drags in data coordinates.

    `cover` is a message that is shown in place of the plot, or over it while it is out of date.
    """

    kind = "plot"
    figure, title, cover = NodeProperty(), NodeProperty(), NodeProperty()
    to_scale = NodeProperty(False)
    x, y, areas, lines, dots, labels = (
        NodeProperty(),
        NodeProperty(),
        NodeProperty(),
        NodeProperty(),
        NodeProperty(),
        NodeProperty(),
    )

    def __init__(
        self,
        name: str,
        clicked: Callable[[float, float], Any] | None = None,
        dragged: Callable[[str, float, float], Any] | None = None,
        dropped: Callable[[], Any] = lambda: None,
    ) -> None:
        super().__init__(name=name, clickable=bool(clicked), classes="fill", figure="", title="")
        self._clicked, self._dragged, self._dropped = clicked, dragged, dropped
        self._rows: dict[str, int] = {}

    def show(self, drawing: Drawing, theme: Theme) -> None:
        """Show a drawing. Only the axes and layers that changed are sent to the browser."""
        self.figure, self.title = blank_figure(figure_kind(drawing), theme), drawing.title
        self.to_scale = drawing.to_scale or drawing.diagram
        for side, axis in (("x", drawing.x), ("y", drawing.y)):
            span = [float(axis.low), float(axis.high)]
            ticks = axis.ticks and list(axis.ticks)
            setattr(self, side, {"label": axis.label, "range": span, "ticks": ticks})
        for layer, data in layers(drawing, theme).items():
            self._rows[layer] = pad(data, self._rows.get(layer, 0))
            for side in ("x", "y"):
                if side in data:
                    data[side] = _to_base64(data[side])
                else:
                    data[f"{side}s"] = list(map(_to_base64, data[f"{side}s"]))
            setattr(self, layer, data)

    def handle(self, message: dict[str, Any]) -> None:
        if "dragged" in message and self._dragged:
            self._dragged(message["dragged"], *message["point"])
        elif "dropped" in message:
            self._dropped()
        elif self._clicked:
            self._clicked(*message["point"])
