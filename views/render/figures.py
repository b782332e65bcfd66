"""Vector figures for papers, through Matplotlib."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure

from misobeam.core.network import checks
from misobeam.core.region import Mesh

from ..pictures.drawing import BACKGROUND_ALPHA, MARKERS, Area, Dots, Drawing, Label, Line, Mark
from ..theme import Theme

SIZE = (4.6, 3.3)  # inches; scaled to one column of a paper, the type is about 8 points
_color = Theme().color
rcParams["pdf.fonttype"] = 42  # publishers refuse the default Type 3 fonts


def _coordinates(mark: Line | Dots) -> list[Any]:
    return [mark.x, mark.y] if mark.z is None else [mark.x, mark.y, mark.z]


def _draw_label(axes: Any, label: Label) -> None:
    background = {"facecolor": _color("paper"), "alpha": BACKGROUND_ALPHA, "linewidth": 0, "pad": 0}
    axes.text(
        label.x,
        label.y,
        label.text,
        color=_color(label.color),
        ha=label.align,
        va=label.baseline.replace("middle", "center"),
        size=8,
        bbox=background if label.backed else None,
        zorder=2.4,  # Matplotlib draws lines at 2 and the axes at 2.5
    )


def _draw(axes: Any, mark: Mark, label: str | None) -> None:
    """Draw one mark on Matplotlib axes. `label` is its entry in the legend, if it has one."""
    color = _color(mark.color)
    if isinstance(mark, Label):
        _draw_label(axes, mark)
    elif isinstance(mark, Area):
        axes.fill(mark.x, mark.y, color=color, alpha=mark.alpha, lw=0, label=label)
    elif isinstance(mark, Dots):
        face = "none" if mark.hollow else color
        marker = MARKERS[mark.marker][0]
        axes.plot(
            *_coordinates(mark), marker, ms=0.6 * mark.size, color=color, mfc=face, label=label
        )
    else:
        width = 0.7 * mark.width
        axes.plot(
            *_coordinates(mark), color=color, ls=mark.dash, lw=width, alpha=mark.alpha, label=label
        )


def _save(figure: Figure, kind: str) -> bytes:
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside upper center", ncols=3, fontsize=8, frameon=False)
    file = BytesIO()
    figure.savefig(file, format=checks.one_of("the figure's format", kind, ("svg", "pdf")))
    return file.getvalue()


def figure_bytes(drawing: Drawing, kind: str) -> bytes:
    """Render a drawing as the contents of a file. `kind` is "svg" or "pdf"."""
    keys = {mark.name for mark in drawing.marks if not isinstance(mark, Label) and mark.key}
    figure = Figure(figsize=(SIZE[0], SIZE[1] + 0.06 * len(keys)), layout="constrained")
    axes = figure.add_subplot()
    listed: set[str] = set()
    for mark in drawing.marks:
        label = (
            None if isinstance(mark, Label) or not mark.key or mark.name in listed else mark.name
        )
        listed.add(label or "")
        _draw(axes, mark, label)
    for name, axis in (("x", drawing.x), ("y", drawing.y)):
        axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": axis.label})
        if axis.ticks:
            axes.set(**{f"{name}ticks": list(axis.ticks)})
        axes.set(**{f"{name}lim": (axis.low, axis.high)})
    if drawing.diagram or drawing.to_scale:
        axes.set_aspect("equal")
    if drawing.diagram:
        axes.set_axis_off()
    elif not drawing.x.ticks:
        axes.grid(color=_color("line"), lw=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    return _save(figure, kind)


def surface_bytes(mesh: Mesh, marks: Sequence[Line | Dots], kind: str) -> bytes:
    """Render a three-user rate region as the contents of a file. `kind` is "svg" or "pdf"."""
    figure = Figure(figsize=(SIZE[0], SIZE[0] + 0.6), layout="constrained")
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    axes.plot_trisurf(*mesh.rates.T, triangles=mesh.triangles, color="#c3cad9", alpha=0.6, lw=0)
    for mark in marks:
        _draw(axes, mark, mark.name)
    axes.set(**{f"{axis}label": f"User {n} (bit/s/Hz)" for n, axis in enumerate("xyz", 1)})
    axes.view_init(elev=22, azim=30)
    axes.set_box_aspect(None, zoom=0.85)
    return _save(figure, kind)
