"""Names beside their lines and dots, in place of entries in the legend.

Only the page does this, because it takes a browser to keep the labels apart. Exported figures and
HoloViews plots keep their legends.
"""

import numpy as np

from .drawing import Dots, Drawing, Label, Line, Mark

_GAP, _HANDLE_RADIUS = 7, 17  # pixels


def _label(mark: Line | Dots) -> Label:
    if isinstance(mark, Dots):
        gap = _HANDLE_RADIUS if mark.handle else mark.size / 2
        return Label(mark.x[-1], mark.y[-1], mark.name, mark.color, "left", gap=gap + 3)
    if mark.labelled == "above":
        left = int(np.argmin(mark.x))
        return Label(mark.x[left], mark.y[left], mark.name, mark.color, "left", "bottom", gap=_GAP)
    return Label(mark.x[-1], mark.y[-1], mark.name, mark.color, "left", gap=_GAP)


def with_direct_labels(drawing: Drawing) -> Drawing:
    """Give each `labelled` mark its name, and take it out of the legend."""
    marks: list[Mark] = []
    for mark in drawing.marks:
        if isinstance(mark, Line | Dots) and mark.labelled:
            marks += [mark._replace(key=False), *([_label(mark)] if len(mark.x) else [])]
        else:
            marks.append(mark)
    return drawing._replace(marks=marks)
