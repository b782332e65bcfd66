"""A drawing as a HoloViews overlay of ordinary elements, styled for Bokeh and for Matplotlib."""

from functools import cache
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np

from ..notebook import prepare_notebook
from ..pictures.drawing import MARKERS, Area, Dots, Drawing, Label, Line, Mark
from ..theme import Theme

Options = dict[str, Any]


@cache
def load_backends() -> None:
    """Load both backends. Bokeh becomes the current one, unless the program has chosen its own."""
    import_module("holoviews.plotting.bokeh")
    if hv.Store.current_backend not in hv.Store.loaded_backends():
        hv.Store.set_current_backend("bokeh")
    import_module("holoviews.plotting.mpl")
    prepare_notebook()


def _element(mark: Mark, dimensions: list[Any]) -> Any:
    """A series of data is a Curve. Any other line, such as a target, is a Path."""
    if isinstance(mark, Label):
        align = {"halign": mark.align, "valign": mark.baseline.replace("middle", "center")}
        return hv.Text(mark.x, mark.y, mark.text, kdims=dimensions, fontsize=9, **align)
    points, label = np.column_stack((mark.x, mark.y)), mark.name if mark.key else ""
    if isinstance(mark, Area):
        return hv.Polygons([points], kdims=dimensions, label=label)
    if isinstance(mark, Dots):
        return hv.Scatter(points, *dimensions, label=label)
    if mark.key or mark.grows:
        return hv.Curve(points, *dimensions, label=mark.name)
    return hv.Path([points], kdims=dimensions)


def _bokeh_style(mark: Mark, color: str) -> Options:
    if isinstance(mark, Label):
        return {"text_color": color}
    if isinstance(mark, Area):
        return {"fill_color": color, "fill_alpha": mark.alpha, "line_color": None}
    if isinstance(mark, Dots):
        shape = {"marker": mark.marker, "size": mark.size, "fill_alpha": 0 if mark.hollow else 1}
        return {"color": color, "hover_tooltips": f"{mark.name}: $snap_x, $snap_y", **shape}
    return {"color": color, "line_dash": mark.dash, "line_width": mark.width, "alpha": mark.alpha}


def _matplotlib_style(mark: Mark, color: str) -> Options:
    if isinstance(mark, Label):
        return {"color": color}
    if isinstance(mark, Area):
        # Matplotlib 3.9 cannot put a collection of patches in a legend.
        return {"color": color, "alpha": mark.alpha, "linewidth": 0, "show_legend": False}
    if isinstance(mark, Dots):
        face = (
            {"facecolors": "none", "edgecolors": color}
            if mark.hollow
            else {"color": color, "edgecolors": None}
        )
        return {"marker": MARKERS[mark.marker][0], "s": (0.6 * mark.size) ** 2, **face}
    return {"color": color, "linestyle": mark.dash, "linewidth": mark.width, "alpha": mark.alpha}


def _marks(drawing: Drawing) -> list[Mark]:
    """Marks with nothing to draw are only entries of the page's legend. A series is always kept."""
    return [
        mark
        for mark in drawing.marks
        if isinstance(mark, Label)
        or (mark.grows or len(mark.x) > 1 if isinstance(mark, Line) else len(mark.x))
    ]


def _axes(drawing: Drawing) -> Options:
    """The options that both backends share."""
    x, y = drawing.x, drawing.y
    is_picture = drawing.diagram and not all(isinstance(mark, Label) for mark in drawing.marks)
    return {
        "xlim": (x.low, x.high),
        "ylim": (y.low, y.high),
        "logx": x.log,
        "logy": y.log,
        "xticks": list(x.ticks.items()) if x.ticks else None,
        "yticks": list(y.ticks.items()) if y.ticks else None,
        "show_grid": not (x.ticks or is_picture),
        "framewise": True,
        **({"xaxis": None, "yaxis": None} if is_picture else {}),
    }


def _styled(drawing: Drawing, theme: Theme, options: dict[str, Options]) -> Any:
    """`options` are by backend. They go on the elements, since `*` drops those of an overlay."""
    dimensions = [hv.Dimension(drawing.x.label or "x"), hv.Dimension(drawing.y.label or "y")]
    styles, axes = {"bokeh": _bokeh_style, "matplotlib": _matplotlib_style}, _axes(drawing)
    elements = []
    for mark in _marks(drawing) or [Line([], [], "ink")]:
        elements.append(element := _element(mark, dimensions))
        legend = {} if isinstance(mark, Label) else {"show_legend": mark.key}
        for backend, own in options.items():
            style = styles[backend](mark, theme.color(mark.color))
            element.opts(**axes | legend | style | own, backend=backend)
    return hv.Overlay(elements)


def overlay(drawing: Drawing, theme: Theme, legend_position: str = "right") -> Any:
    """Convert a drawing to an overlay with its own title and legend. See `load_backends`."""
    common = {"title": drawing.title, "bgcolor": theme.color("paper")}
    options: dict[str, Options] = {
        "bokeh": {**common, "width": 560, "height": 340, "shared_axes": False},
        "matplotlib": {**common, "aspect": "auto", "fig_inches": (5.2, 3.6)},
    }
    plot = _styled(drawing, theme, options)
    for backend in options:
        plot.opts(legend_position=legend_position, backend=backend)
    return plot
