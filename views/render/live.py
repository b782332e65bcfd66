"""Live plots: a blank Bokeh figure that is built once, and the data that fill it."""

import json
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from bokeh.core.properties import field, value
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJS, FixedTicker, HoverTool, Range1d
from bokeh.models.glyphs import MultiLine, Patches, Scatter, Text
from bokeh.plotting import figure

from ..pictures.drawing import BACKGROUND_ALPHA, Area, Axis, Dots, Drawing, Label, Line
from ..theme import Theme, owner

PLOT_NAME = "@plot"  # a placeholder, which the browser replaces with each plot's name
_NOTIFY_OF_LAYOUT = "document.dispatchEvent(new CustomEvent('misobeam-layout', {detail: cb_obj}))"
Columns = dict[str, Any]
FONT = "Helvetica, Arial, sans-serif"
# The value of each column in the invisible rows that `pad` adds.
_BLANK_ROW: dict[str, Any] = {
    **{
        "x": np.nan,
        "y": np.nan,
        "xs": [],
        "ys": [],
        "name": "",
        "handle": "",
        "user": -1,
        "text": "",
        "color": None,
    },
    **{"alpha": 0, "fill": 0, "width": 0, "size": 0, "dash": "solid", "marker": "circle"},
    **{"align": "left", "baseline": "top", "font_size": "1px", "gap": 0},
}


class FigureKind(NamedTuple):
    """The properties that cannot change once a figure is built. The pairs are for x and y."""

    log: tuple[bool, bool]
    diagram: bool
    ticks: tuple[bool, bool]


def figure_kind(drawing: Drawing) -> FigureKind:
    ticks = bool(drawing.x.ticks), bool(drawing.y.ticks)
    return FigureKind((drawing.x.log, drawing.y.log), drawing.diagram, ticks)


def layers(drawing: Drawing, theme: Theme) -> dict[str, Columns]:
    """Return the columns of the figure's four data sources: areas, lines, dots and labels."""
    scale = 1.35 if theme.large else 1.0
    areas = [mark for mark in drawing.marks if isinstance(mark, Area) and len(mark.x)]
    lines = [mark for mark in drawing.marks if isinstance(mark, Line) and len(mark.x)]
    labels = [mark for mark in drawing.marks if isinstance(mark, Label)]
    dots = [mark for mark in drawing.marks if isinstance(mark, Dots)]
    mark_of_dot = [mark for mark in dots for _ in range(len(mark.x))]

    def shapes(marks: list[Area] | list[Line]) -> Columns:
        return {
            "xs": [mark.x for mark in marks],
            "ys": [mark.y for mark in marks],
            "color": [theme.color(mark.color) for mark in marks],
            "alpha": [mark.alpha for mark in marks],
            "name": [mark.name for mark in marks],
            "user": [owner(mark.color) for mark in marks],
        }

    return {
        "areas": shapes(areas),
        "lines": {
            **shapes(lines),
            "dash": [mark.dash for mark in lines],
            "width": [mark.width * scale for mark in lines],
        },
        "dots": {
            "x": [float(x) for mark in dots for x in mark.x],
            "y": [float(y) for mark in dots for y in mark.y],
            "color": [theme.color(mark.color) for mark in mark_of_dot],
            "fill": [0 if mark.hollow else 1 for mark in mark_of_dot],
            "name": [mark.name for mark in mark_of_dot],
            "alpha": [1] * len(mark_of_dot),
            "user": [owner(mark.color) for mark in mark_of_dot],
            "handle": [mark.handle for mark in mark_of_dot],
            "marker": [mark.marker for mark in mark_of_dot],
            "size": [mark.size * scale for mark in mark_of_dot],
        },
        "labels": {
            "x": [float(mark.x) for mark in labels],
            "y": [float(mark.y) for mark in labels],
            "text": [mark.text for mark in labels],
            "color": [theme.color(mark.color) for mark in labels],
            "alpha": [1] * len(labels),
            "user": [owner(mark.color) for mark in labels],
            "fill": [BACKGROUND_ALPHA * mark.backed for mark in labels],
            "gap": [mark.gap for mark in labels],
            "align": [mark.align for mark in labels],
            "baseline": [mark.baseline for mark in labels],
            "font_size": [f"{theme.font_size + 2 * drawing.diagram}px"] * len(labels),
        },
    }


def pad(data: Columns, rows: int) -> int:
    """Pad the columns in place to at least `rows` rows, and return their length.

    BokehJS updates a glyph in stages, and fails if the glyph is read while its data shrink. So a
    data source never loses rows.
    """
    for name, column in data.items():
        column += [_BLANK_ROW[name]] * (rows - len(column))
    return len(data["color"])


def style_figure(plot: Any, theme: Theme) -> None:
    """Apply the theme's colours and fonts to a Bokeh figure."""
    size, muted, line = f"{theme.font_size}px", theme.color("muted"), theme.color("line")
    paper = theme.color("paper")  # a transparent border would let old axis labels show through
    plot.update(background_fill_color=paper, border_fill_color=paper, outline_line_color=None)
    for axis in plot.axis:
        axis.update(
            axis_label_text_color=muted,
            axis_label_text_font=FONT,
            axis_label_text_font_size=size,
            axis_label_text_font_style="normal",
            axis_line_color=line,
            major_label_text_color=muted,
            major_label_text_font=FONT,
            major_label_text_font_size=size,
            major_tick_line_color=line,
            minor_tick_line_color=None,
        )
    for grid in plot.grid:
        grid.update(grid_line_color=line, grid_line_alpha=0.6)


def _add_glyphs(
    plot: Any, name: str, kind: FigureKind, theme: Theme, data: dict[str, Columns]
) -> None:
    """Add a glyph and a data source for each layer, and the hover tools."""
    unmoved = [0] * len(data["labels"]["x"])  # labels.js sets these
    data = data | {"labels": data["labels"] | {"dx": unmoved, "dy": unmoved}}
    # The figure's own methods would build three glyphs for each of these.
    glyphs = {
        "areas": Patches(fill_color="color", fill_alpha="alpha", line_color=None),
        "lines": MultiLine(
            line_color="color",
            line_alpha="alpha",
            line_dash="dash",
            line_width="width",
            line_join="round",
        ),
        "dots": Scatter(
            marker="marker",
            size="size",
            line_color="color",
            fill_color="color",
            fill_alpha="fill",
            line_alpha="alpha",
            line_width=1.5,
        ),
        "labels": Text(
            text_color="color",
            text_alpha="alpha",
            text_align="align",
            text_baseline="baseline",
            text_font=value(FONT),
            x_offset=field("dx"),
            y_offset=field("dy"),
            text_font_size=field("font_size"),
            background_fill_color=theme.color("paper"),
            background_fill_alpha="fill",
        ),
    }
    areas, lines, dots, _ = (
        plot.add_glyph(ColumnDataSource(data[layer], name=f"{name}-{layer}"), glyph)
        for layer, glyph in glyphs.items()
    )
    values = "@name" if kind.diagram else "@name: $snap_x, $snap_y"
    plot.add_tools(
        HoverTool(renderers=[lines, dots], tooltips=values, line_policy="nearest", limit=2)
    )
    if kind.ticks[0]:  # areas have tooltips only where they are the data, as in heat maps
        plot.add_tools(HoverTool(renderers=[areas], tooltips="@name", limit=1))


def _figure(name: str, kind: FigureKind, theme: Theme, data: dict[str, Columns]) -> Any:
    ranges: dict[str, Any] = {
        "x_range": Range1d(start=0.1, end=1),
        "y_range": Range1d(start=0.1, end=1),
    }
    plot: Any = figure(
        name=name,
        tools="",
        toolbar_location=None,
        sizing_mode="stretch_both",
        x_axis_type="log" if kind.log[0] else "linear",
        y_axis_type="log" if kind.log[1] else "linear",
        min_border_right=5 if kind.diagram else 16,
        min_border_top=8,
        min_border_left=5 if kind.diagram else 4 * theme.font_size,  # room for later ticks
        **ranges,
    )
    _add_glyphs(plot, name, kind, theme, data)
    for axis, grid, ticked in zip(plot.axis, plot.grid, kind.ticks, strict=True):
        axis.visible, grid.visible = not kind.diagram, not (kind.diagram or ticked)
        if ticked:
            axis.ticker = FixedTicker()
    style_figure(plot, theme)
    return plot


def as_json(plot: Any) -> str:
    """Return the figure as JSON for plot.js, which it tells whenever its frame changes size."""
    notify = CustomJS(code=_NOTIFY_OF_LAYOUT)
    for size in ("inner_width", "inner_height"):
        plot.js_on_change(size, notify)
    return json.dumps(json_item(plot, theme=None))


@cache
def blank_figure(kind: FigureKind, theme: Theme) -> str:
    """Return the JSON of an empty figure, which all plots of this kind and theme share."""
    empty = Drawing("", Axis("", 0, 1), Axis("", 0, 1), [])
    return as_json(_figure(PLOT_NAME, kind, theme, layers(empty, theme)))


def filled_figure(name: str, drawing: Drawing, theme: Theme) -> Any:
    """Build a figure with its data, for a page with no server. Custom ticks are not supported."""
    plot = _figure(name, figure_kind(drawing), theme, layers(drawing, theme))
    for axis_range, bokeh_axis, axis in zip(
        (plot.x_range, plot.y_range), plot.axis, (drawing.x, drawing.y), strict=True
    ):
        axis_range.update(start=float(axis.low), end=float(axis.high))
        bokeh_axis.axis_label = axis.label
    return plot
