"""The three-user rate region, as a Plotly figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from misobeam.core.region import Mesh

from ..theme import Theme, user_color
from .drawing import Dots, Line

_STROKE_MARKERS = {"plus": "cross", "cross": "cross", "x": "x"}  # these have no hollow form
_SHADES = [[0, "#31688e"], [0.45, "#21a5a0"], [0.8, "#8fd264"], [1, "#fde725"]]  # by sum rate
_HOVER = "%{x:.2f}, %{y:.2f}, %{z:.2f} bit/s/Hz"


def _xyz(columns: Any) -> dict[str, list[float]]:
    return dict(zip("xyz", np.round(columns, 5).tolist(), strict=True))


def _trace(mark: Line | Dots, theme: Theme) -> dict[str, Any]:
    """Convert a mark to a Plotly trace."""
    color = theme.color(mark.color)
    trace = {"type": "scatter3d", **_xyz(np.array([mark.x, mark.y, mark.z]))}
    if isinstance(mark, Line):
        line = {"color": color, "width": 2 + 1.5 * mark.width}
        return {**trace, "mode": "lines", "line": line, "opacity": mark.alpha, "hoverinfo": "skip"}
    symbol = _STROKE_MARKERS.get(mark.marker, f"{mark.marker}-open" if mark.hollow else mark.marker)
    size = mark.size * (0.25 if mark.marker == "x" else 0.45)
    return {
        **trace,
        "mode": "markers+text" if mark.labelled else "markers",
        "marker": {"color": color, "size": size, "symbol": symbol},
        "text": mark.name,
        "textposition": "bottom center",
        "textfont": {"color": color, "size": theme.font_size + 2},
        "hovertemplate": f"{mark.name}: {_HOVER}<extra></extra>",
    }


def scene(mesh: Mesh, marks: Sequence[Line | Dots], theme: Theme) -> dict[str, Any]:
    """Return the Plotly data and layout for the Pareto boundary's mesh and the marks on it."""
    data: list[dict[str, Any]] = [
        {
            "type": "mesh3d",
            **_xyz(mesh.rates.T),
            **dict(zip("ijk", mesh.triangles.T.tolist(), strict=True)),
            "intensity": np.round(mesh.rates.sum(axis=1), 4).tolist(),
            "colorscale": _SHADES,
            "showscale": False,
            "opacity": 0.55,
            "lighting": {"ambient": 0.8, "diffuse": 0.45, "specular": 0.15},
            "hovertemplate": f"{_HOVER}<extra></extra>",
        }
    ]
    data += [_trace(mark, theme) for mark in marks]
    axes = {
        f"{axis}axis": {
            "title": {"text": f"User {user + 1} (bit/s/Hz)", "font": {"color": user_color(user)}},
            "gridcolor": theme.color("line"),
            "zerolinecolor": theme.color("muted"),
            "rangemode": "tozero",
            "showspikes": False,
        }
        for user, axis in enumerate("xyz")
    }
    camera = {"eye": {"x": 1.85, "y": 1.05, "z": 0.75}, "center": {"x": 0, "y": 0, "z": -0.15}}
    layout = {
        "scene": {**axes, "aspectmode": "cube", "camera": camera},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "font": {"color": theme.color("muted"), "size": theme.font_size},
        "margin": dict.fromkeys("lrtb", 0),
        "showlegend": False,
    }
    return {"data": data, "layout": layout}
