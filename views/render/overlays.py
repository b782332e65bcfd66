"""A drawing as a HoloViews overlay, for notebooks and studies."""

from threading import Lock
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.document import Document
from holoviews.plotting.bokeh import BokehRenderer

from ..pictures.drawing import Area, Dots, Drawing, Label, Mark
from ..theme import Theme
from .live import as_json, style_figure

_RENDER_LOCK = Lock()  # HoloViews keeps options in global tables


def _element(mark: Mark, dimensions: list[Any], theme: Theme, legend: bool) -> Any:
    """Convert a mark to a HoloViews element."""
    color = theme.color(mark.color)
    if isinstance(mark, Label):
        text = hv.Text(mark.x, mark.y, mark.text, halign=mark.align, kdims=dimensions, fontsize=9)
        return text.opts(text_color=color, text_baseline=mark.baseline, backend="bokeh")
    points = np.column_stack((mark.x, mark.y))
    label = mark.name if mark.key else ""
    common = {"show_legend": legend and mark.key, "backend": "bokeh"}
    hover = {"hover_tooltips": f"{mark.name}: $snap_x, $snap_y"}
    if isinstance(mark, Area):
        shape = hv.Polygons([points], kdims=dimensions, label=label)
        return shape.opts(fill_color=color, fill_alpha=mark.alpha, line_color=None, **common)
    if isinstance(mark, Dots):
        dots = hv.Scatter(points, *dimensions, label=label)
        shape = {"marker": mark.marker, "size": mark.size, "fill_alpha": 0 if mark.hollow else 1}
        return dots.opts(color=color, **shape, **hover, **common)
    line = hv.Curve(points, *dimensions, label=label)
    return line.opts(
        color=color, line_dash=mark.dash, line_width=mark.width, alpha=mark.alpha, **common
    )


def overlay(drawing: Drawing, theme: Theme, in_card: bool = False) -> Any:
    """Convert a drawing to a HoloViews overlay.

    With `in_card`, the title, the legend and the size are left to the card that shows it.
    """
    x, y = drawing.x, drawing.y
    dimensions = [hv.Dimension(axis.label or name) for axis, name in ((x, "x"), (y, "y"))]
    marks = [mark for mark in drawing.marks if isinstance(mark, Label) or len(mark.x)]
    elements = [_element(mark, dimensions, theme, not in_card) for mark in marks]
    standalone_options = {
        "title": drawing.title,
        "frame_width": 400,
        "frame_height": 280,
        "legend_position": "right",
    }
    card_options = {
        "title": "",
        "responsive": True,
        "toolbar": None,
        "show_legend": False,
        "active_tools": [],
    }
    return hv.Overlay(elements or [hv.Curve([], *dimensions)]).opts(
        xlim=(x.low, x.high),
        ylim=(y.low, y.high),
        logx=x.log,
        logy=y.log,
        xticks=list(x.ticks.items()) if x.ticks else None,
        yticks=list(y.ticks.items()) if y.ticks else None,
        show_grid=not x.ticks,
        shared_axes=False,
        hooks=[lambda plot, _: style_figure(plot.state, theme)],
        backend="bokeh",
        **(card_options if in_card else standalone_options),
    )


def card_figure(name: str, drawing: Drawing, theme: Theme) -> str:
    """Render the overlay as a Bokeh figure in JSON. This is slow, but safe in a worker thread."""
    with _RENDER_LOCK:
        # Without a new document, HoloViews would restyle the current one, which is some visitor's.
        renderer = BokehRenderer.instance(mode="server")
        figure = renderer.get_plot(overlay(drawing, theme, in_card=True), doc=Document()).state
        figure.name = name
        return as_json(figure)
