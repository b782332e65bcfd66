"""A drawing's legend as HTML, which wraps and, unlike Bokeh's, needs no layout in the plot."""

from collections.abc import Callable
from html import escape

from ..pictures.drawing import MARKERS, Area, Dots, Drawing, Label, Line
from ..theme import LIGHT, owner

_DASHES = {"solid": "none", "dashed": "5 3", "dotted": "2 3"}


def _swatch(mark: Line | Area | Dots) -> str:
    """Return a small sample of the mark's colour and style."""
    color = f"var(--{mark.color})" if mark.color in LIGHT else mark.color
    if isinstance(mark, Dots):
        symbol = MARKERS[mark.marker][1][mark.hollow]
        return f'<span style="color:{color}" aria-hidden="true">{symbol}</span> '
    width, dashes = (
        (12, "none") if isinstance(mark, Area) else (mark.width + 0.5, _DASHES[mark.dash])
    )
    style = (
        f"stroke:{color};stroke-width:{width};stroke-dasharray:{dashes};opacity:{mark.alpha + 0.1}"
    )
    return f'<svg viewBox="0 0 18 12" aria-hidden="true"><path d="M0 6H18" style="{style}"/></svg>'


def _entry(html: str, mark: Line | Area | Dots) -> str:
    user_attribute = f' data-user="{owner(mark.color)}"' if owner(mark.color) >= 0 else ""
    return f"<span{user_attribute}>{_swatch(mark)}{html}</span>"


def legend(drawing: Drawing, as_html: Callable[[str], str] = escape) -> str:
    """Return the legend's HTML. `as_html` converts each name to HTML, and must escape it."""
    keyed = {mark.name: mark for mark in drawing.marks if not isinstance(mark, Label) and mark.key}
    entries = "".join(_entry(as_html(name), mark) for name, mark in keyed.items())
    return f'<div class="row legend">{entries}</div>'
