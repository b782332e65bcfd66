"""The baseline for Step: a button that adds a point to three plain Bokeh plots."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

LINES = 3
sources = [ColumnDataSource() for _ in range(3)]


def draw(points: int) -> None:
    x = np.arange(points)
    with pn.io.hold():
        for source in sources:
            source.data = {"x": x, **{f"y{n}": np.exp(-x / (20 + 10 * n)) for n in range(LINES)}}


draw(120)
plots = [figure(name=name, width=430, height=300) for name in ("distance", "sinr", "boundary")]
for plot, source in zip(plots, sources, strict=True):
    for line in range(LINES):
        plot.line("x", f"y{line}", source=source)
step = pn.widgets.Button(label="Step", on_click=lambda _: draw(len(sources[0].data["x"]) + 1))
pn.Column(step, pn.Row(*plots)).servable()
