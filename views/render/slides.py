"""A run as one HTML file with Play and a round slider. It needs no server and no network."""

import json
from html import escape
from importlib.resources import files

from bokeh.embed import components
from bokeh.resources import Resources

from misobeam.core import Scenario, Solution
from misobeam.core.distributed import METHODS
from misobeam.core.network import rate_of
from misobeam.core.region import Slice

from ..pictures import convergence, rates
from ..pictures.drawing import Dots, Drawing, Line
from ..theme import Theme
from ..widgets.screen import asset
from .legend import legend
from .live import filled_figure

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<title>{title}</title><link rel="icon" href="data:,">
<style>{css}
body {{ {variables} color: var(--ink); font: 16px/1.4 system-ui, sans-serif; margin: 16px; }}
main {{ display: flex; gap: 16px; height: max(320px, 100vh - 190px); margin-top: 8px; }}
section {{ display: flex; flex: 1; flex-direction: column; min-width: 0; }}
section > div:last-child {{ flex: 1; min-height: 0; }}
#play {{ font: inherit; width: 5em; }}
#label {{ min-width: 7em; }}
</style>{library}</head>
<body><h1>{title}</h1><p id="summary" role="status">&nbsp;</p>
<div class="row tight"><button id="play" title="Play or pause (space)">Play</button>
<input id="round" class="grow" type="range" max="{last}" value="0" aria-label="Round">
<b id="label"></b></div><main>{sections}</main>{script}<script>{control}</script></body></html>
"""


def _is_fixed(dots: Dots) -> bool:
    """Whether these dots stay in place, unlike the plain ones that follow a growing line."""
    return dots.key or dots.marker != "circle"


def _with_end_dots(drawing: Drawing) -> tuple[Drawing, list[int]]:
    """Put a dot at the end of each growing line, and return those lines' indices as well.

    The new dots come first and in the order of their lines, which slide.js relies on.
    """
    lines = [mark for mark in drawing.marks if isinstance(mark, Line) and len(mark.x)]
    growing = [number for number, line in enumerate(lines) if line.grows]
    end_dots = [
        Dots(lines[n].x[-1:], lines[n].y[-1:], lines[n].color, lines[n].name) for n in growing
    ]
    rest = [mark for mark in drawing.marks if not isinstance(mark, Dots) or _is_fixed(mark)]
    return drawing._replace(marks=[*end_dots, *rest]), growing


def slide_bytes(
    scenario: Scenario, solution: Solution, rate_slice: Slice | None, notes: convergence.Annotations
) -> bytes:
    """Return an HTML file that plays the run's distances, its SINRs and any rate slice."""
    title = f"{METHODS[scenario.method].label} on {scenario.name or scenario.network.summary()}"
    trace, theme = solution.trace, Theme(large=True)
    assert trace is not None
    drawings = [
        convergence.distances(trace, notes, *convergence.distance_names(scenario)),
        convergence.sinrs(trace.rounds.astype(float), trace.sinr, solution.targets, notes=notes),
    ]
    if rate_slice is not None:
        path = rates.trail(trace.rates[:, list(rate_slice.pair)])
        drawings.append(rates.with_marks(rates.sliced(rate_slice, rate_of(solution.targets)), path))
    figures, plots = [], []
    for number, drawing in enumerate(drawings):
        shown, growing = _with_end_dots(drawing)
        figures.append(filled_figure(f"plot{number}", shown, theme))
        plots.append({"name": f"plot{number}", "growing": growing})
    verdict = solution.summary(), solution.rounds if notes.proof is None else notes.proof
    arguments = json.dumps([trace.rounds.tolist(), plots, *verdict]).replace("<", r"\u003c")
    script, divs = components(figures)
    # render_js() is avoided, because it would add the URLs of Panel's own scripts.
    library = Resources(mode="inline", components=["bokeh"])
    return _PAGE.format(
        title=escape(title),
        last=len(trace.rounds) - 1,
        css=asset("markup.css"),
        variables=" ".join(f"{name}: {value};" for name, value in theme.styles().items()),
        library="".join(f"<script>{source}</script>" for source in library.js_raw),
        control=files(__package__).joinpath("slide.js").read_text(encoding="utf-8")
        + f"control(...{arguments})",
        sections="".join(
            f"<section><h2>{escape(drawing.title)}</h2><small>{escape(drawing.note)}</small>"
            f"{legend(drawing)}<div>{place}</div></section>"
            for drawing, place in zip(drawings, divs, strict=True)
        ),
        script=script,
    ).encode()
