"""The vector figures that users download."""

from xml.etree import ElementTree

import pytest

from misobeam.views.pictures.drawing import Axis, Drawing, Label, Line
from misobeam.views.render.figures import figure_bytes


@pytest.mark.parametrize("backed", [True, False])
def test_only_a_backed_label_covers_the_line_that_crosses_it(backed):
    marks = [Label(0.5, 0.5, "note", backed=backed), Line([0, 1], [0, 1], "ink", "diagonal")]
    drawing = Drawing("", Axis("x", 0, 1), Axis("y", 0, 1), marks)
    paths = ElementTree.fromstring(figure_bytes(drawing, "svg")).findall(".//{*}path")
    styles = [path.get("style", "") for path in paths]
    line = max(
        n for n, style in enumerate(styles) if f"stroke-width: {0.7 * marks[1].width}" in style
    )
    assert any("fill: #ffffff" in style for style in styles[line:]) == backed
