"""A drawing's legend as HTML, which wraps and costs the plot no layout."""

from collections.abc import Callable
from html import escape

from ..pictures.drawing import MARKERS, Area, Dots, Drawing, Label, Line
from ..theme import LIGHT, owner

_DASHES = {"solid": "none", "dashed": "5 3", "dotted": "2 3"}


def _swatch(mark: Line | Area | Dots) -> str:
    color = f"var(--{mark.color})" if mark.color in LIGHT else mark.color
    if isinstance(mark, Dots):
        sign = MARKERS[mark.marker][1][mark.hollow]
        return f'<span style="color:{color}" aria-hidden="true">{sign}</span> '
    width, dashes = (
        (12, "none") if isinstance(mark, Area) else (mark.width + 0.5, _DASHES[mark.dash])
    )
    style = (
        f"stroke:{color};stroke-width:{width};stroke-dasharray:{dashes};opacity:{mark.alpha + 0.1}"
    )
    return f'<svg viewBox="0 0 18 12" aria-hidden="true"><path d="M0 6H18" style="{style}"/></svg>'


def _entry(html: str, mark: Line | Area | Dots) -> str:
    whose = f' data-user="{owner(mark.color)}"' * (owner(mark.color) >= 0)
    return f"<span{whose}>{_swatch(mark)}{html}</span>"


def legend(drawing: Drawing, as_html: Callable[[str], str] = escape) -> str:
    keyed = {mark.name: mark for mark in drawing.marks if not isinstance(mark, Label) and mark.key}
    entries = "".join(_entry(as_html(name), mark) for name, mark in keyed.items())
    return f'<div class="row legend">{entries}</div>'
