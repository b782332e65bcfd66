"""Boxes laid out by CSS; the classes are in layout.css."""

from typing import Any

import panel as pn

from .components import asset

# Children take the box's full width and their own height, unless a class says otherwise.
_CHILDREN = """
:host(:not(.line)) > * { align-self: stretch !important; }
:host > :not(.fill, .grow) { flex: none !important; }
:host > .fill { flex: 1 1 0 !important; height: auto !important; }
:host(.line) > * { align-self: center !important; }
:host > .grow { flex: 1 1 11em !important; }
@media (max-width: 900px) { :host > .tab, :host(.tab) > .columns { flex: none !important; } }
"""


def box(classes: str, *children: Any, **styles: str) -> pn.Column:
    """Keywords are CSS variables: `columns="1fr 2fr"` sets `--columns`."""
    return pn.Column(
        *children,
        css_classes=classes.split(),
        margin=0,
        stylesheets=[asset("layout.css"), _CHILDREN],
        styles={f"--{name.replace('_', '-')}": value for name, value in styles.items()},
    )


def columns(left: Any, right: Any, share: float = 1.0) -> pn.Column:
    """Two columns that fill the space, the left one `share` times as wide as the right."""
    return box("columns fill", left, right, columns=f"minmax(0, {share}fr) minmax(0, 1fr)")
