"""The dashboard's plots as HoloViews DynamicMaps.

Each has a card that is not on any page. The card follows the state and draws as usual, and each of
its drawings becomes an overlay.
"""

import math
from typing import Any

import holoviews as hv
from bokeh.models.annotations.legends import Legend

from misobeam.core.network import checks

from .catalogue import CARDS
from .parts.plot_card import Chart
from .pictures.drawing import Axis, Drawing, Label, centred, notice
from .render.overlays import load_backends, overlay
from .state.session import State

_SINGLE = "distance sinr boundary network best-network best-sinr shares region feasibility compare"
_SINGLE += " geometry scheme pattern trials signal best-signal"
# For each plot, its card and its place among that card's charts.
PLOTS = {name: (name, 0) for name in _SINGLE.split()}
PLOTS |= {"conflict": ("why", 0), "received": ("why", 1), "power": ("beams", 1)}
_LOGARITHMIC = ("distance", "compare", "best-sinr", "signal", "best-signal")
_LEGEND_CORNERS = dict.fromkeys(("sinr", "shares", "feasibility"), "bottom_right")
_LEGEND_CORNERS |= dict.fromkeys(("distance", "compare"), "bottom_left")
_SMALL_LEGEND = {"label_text_font_size": "8pt", "spacing": -4, "background_fill_alpha": 0.7}
_SERVED_INLINE_SECONDS = 0.06


class ChartStream(hv.streams.Counter):
    """A stream that fires when its chart has a new drawing, at most once in a batch of changes."""

    def __init__(self, plot_name: str, chart: Chart, state: State) -> None:
        super().__init__()
        self.plot_name, self.chart, self._state, self._sent = plot_name, chart, state, chart.drawing
        chart.on_draw = self.flush
        state.jobs.displays.add(self)

    def flush(self) -> None:
        # HoloViews is too slow for provisional frames: drawing them would hold up the run.
        is_settled = not (self._state.busy or self._state.jobs.is_batching())
        if is_settled and self.chart.drawing is not self._sent:
            self._sent = self.chart.drawing
            self.event()


def chart_of(state: State, name: str) -> Chart:
    """A new chart of this plot, which follows the state."""
    card_name, index = PLOTS[name]
    with state.jobs.inline_for(_SERVED_INLINE_SECONDS if state.jobs.is_served else math.inf):
        state.playback.keep_up_to_date()
        card: Any = CARDS[card_name](state)
    state.jobs.awaited.add(card)
    return card.plot_cards[index]


def _stream(state: State, name: str) -> ChartStream:
    """The state's stream for this plot, which is made when it is first asked for."""
    for display in state.jobs.displays:
        if isinstance(display, ChartStream) and display.plot_name == name:
            return display
    return ChartStream(name, chart_of(state, name), state)


def _drawing(chart: Chart, is_logarithmic: bool) -> Drawing:
    """A plot cannot change its kind of axis, so even a message is drawn on the final kind."""
    drawing = chart.drawing or notice("", chart.plot.cover)
    if is_logarithmic and all(isinstance(mark, Label) for mark in drawing.marks):
        drawing = drawing._replace(y=Axis("", 0.1, 10, log=True))
        marks = [centred(drawing, mark.text) for mark in drawing.marks if isinstance(mark, Label)]
        return drawing._replace(marks=marks)
    return drawing


def _reserve_legend(plot: Any, _: Any) -> None:
    """BokehJS can fail if a legend is added while it lays out the page, so start with one."""
    if not plot.state.legend:
        plot.state.add_layout(Legend())


def live_plot(state: State, name: str) -> Any:
    stream = _stream(state, checks.one_of("plot", name, PLOTS))
    load_backends()
    corner = _LEGEND_CORNERS.get(name, "top_right")

    def draw(counter: int) -> Any:
        plot = overlay(_drawing(stream.chart, name in _LOGARITHMIC), state.theme, corner)
        return plot.opts(hooks=[_reserve_legend], legend_opts=_SMALL_LEGEND, backend="bokeh")

    return hv.DynamicMap(draw, streams=[stream])
