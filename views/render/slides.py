"""A run as one HTML file with a round slider. It needs no server and no network."""

from html import escape

import numpy as np
from bokeh.embed import components
from bokeh.models import CustomJS
from bokeh.models.widgets.sliders import Slider
from bokeh.resources import Resources

from misobeam.core import Solution
from misobeam.core.network import rate_of
from misobeam.core.region import Slice

from ..pictures import convergence, rates
from ..pictures.drawing import Dots, Drawing, Line
from ..theme import Look
from ..widgets.screen import asset
from .legend import legend
from .live import filled_figure

# Each growing line is cut at the chosen row, and gets a dot at its tip.
_SCRUB = """
const row = slider.value
slider.title = `Round ${rounds[row]}`
for (const {lines, dots, growing} of plots) {
  lines.whole ??= {xs: [...lines.data.xs], ys: [...lines.data.ys]}
  const xs = [...lines.whole.xs], ys = [...lines.whole.ys]
  const x = [...dots.data.x], y = [...dots.data.y]
  growing.forEach((line, n) => {
    const kept = Math.max(xs[line].length - (rounds.length - 1 - row), 0)
    xs[line] = xs[line].slice(0, kept)
    ys[line] = ys[line].slice(0, kept)
    x[n] = xs[line][kept - 1] ?? NaN
    y[n] = ys[line][kept - 1] ?? NaN
  })
  lines.data = {...lines.data, xs, ys}
  dots.data = {...dots.data, x, y}
}
"""
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<title>{title}</title><link rel="icon" href="data:,">
<style>{css}
body {{ {variables} color: var(--ink); font: 16px/1.4 system-ui, sans-serif; margin: 16px; }}
main {{ display: flex; gap: 16px; height: max(320px, 100vh - 190px); margin-top: 8px; }}
section {{ display: flex; flex: 1; flex-direction: column; min-width: 0; }}
section > div:last-child {{ flex: 1; min-height: 0; }}
</style>{library}</head>
<body><h1>{title}</h1><p>{summary}</p>{slider}<main>{sections}</main>{script}</body></html>
"""


def _with_tips(drawing: Drawing) -> tuple[Drawing, list[int]]:
    lines = [mark for mark in drawing.marks if isinstance(mark, Line) and len(mark.x)]
    growing = [number for number, line in enumerate(lines) if line.grows]
    tips = [Dots(lines[n].x[-1:], lines[n].y[-1:], lines[n].color, lines[n].name) for n in growing]
    rest = [mark for mark in drawing.marks if not isinstance(mark, Dots) or mark.key]
    return drawing._replace(marks=[*tips, *rest]), growing


def slide_bytes(title: str, found: Solution, cut: Slice | None) -> bytes:
    trace, look = found.trace, Look(large=True)
    assert trace is not None
    drawings = [
        convergence.distances(trace),
        convergence.sinrs(trace.rounds.astype(float), trace.sinr, found.targets),
    ]
    if cut is not None:
        path = rates.trail(trace.rates[:, list(cut.pair)])
        drawings.append(rates.with_marks(rates.sliced(cut, rate_of(found.targets)), path))
    figures, plots = [], []
    for number, drawing in enumerate(drawings):
        shown, growing = _with_tips(drawing)
        figures.append(figure := filled_figure(f"plot{number}", shown, look))
        _, lines, dots, _ = (renderer.data_source for renderer in figure.renderers)
        plots.append({"lines": lines, "dots": dots, "growing": growing})
    last = len(trace.rounds) - 1
    slider = Slider(
        start=0,
        end=max(last, 1),
        value=last,
        disabled=not last,
        title=f"Round {found.rounds}",
        show_value=False,
        sizing_mode="stretch_width",
        styles={"font-size": "18px"},
    )
    arguments = {"slider": slider, "plots": plots, "rounds": np.asarray(trace.rounds).tolist()}
    slider.js_on_change("value", CustomJS(args=arguments, code=_SCRUB))
    script, (control, *places) = components([slider, *figures])
    # Not render_js(), which would add links to the scripts of Panel's own models.
    library = Resources(mode="inline", components=["bokeh", "bokeh-widgets"])
    return _PAGE.format(
        title=escape(title),
        summary=escape(found.summary()),
        css=asset("markup.css"),
        variables=" ".join(f"{name}: {value};" for name, value in look.styles().items()),
        library="".join(f"<script>{source}</script>" for source in library.js_raw),
        slider=control,
        sections="".join(
            f"<section><h2>{escape(drawing.title)}</h2><small>{escape(drawing.note)}</small>"
            f"{legend(drawing)}<div>{place}</div></section>"
            for drawing, place in zip(drawings, places, strict=True)
        ),
        script=script,
    ).encode()
