"""Make every picture of the manual from the product: python -m docs.pictures.make

The screenshots and the animation need the `test` extra and Chromium.
"""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib
import numpy as np
from PIL import Image

from misobeam.views import Dashboard
from misobeam.views.live_plots import chart_of
from misobeam.views.pictures.drawing import Area, Axis, Dots, Drawing, Label, Line, Mark, rectangle
from misobeam.views.render.figures import figure_bytes
from misobeam.views.theme import user_color
from tests.serving import BROWSERS, chromium, panel_serve

FOLDER = Path(__file__).parent
# For each picture, the dashboard's plot and the URL parameters at which it is taken.
PLOTS = {
    "sinr-parts": ("best-signal", "lesson=start&step=1"),
    "projection": ("geometry", "lesson=projection&round=4"),
    "movement": ("compare", "compare=targets"),
    "feasible-distances": ("distance", ""),
    "feasible-sinr": ("sinr", ""),
    "infeasible-distances": ("distance", "targets=50,40,60"),
    "infeasible-sinr": ("sinr", "targets=50,40,60"),
    "cpb-sinr": ("sinr", "method=cpb"),
    "feasibility-map": ("feasibility", "targets=50,40,60"),
    "rate-region": ("region", "users=2&antennas=2&seed=3&targets=3"),
    "race": ("compare", "targets=41&race=numbers"),
}
# From the bottom up. Each row may import the rows below it.
LAYERS = {
    "core": [
        ["network"],
        ["sets", "schemes"],
        ["exact", "distributed"],
        ["solver", "scenario", "region", "diagnosis"],
        ["files", "studies", "batches"],
    ],
    "views": [["state", "pictures", "render", "widgets"], ["cards", "dashboard", "cli"]],
}
SCREEN, WIDTH, COLORS = {"width": 1366, "height": 768}, 1024, 96


def system_model() -> Drawing:
    marks: list[Mark] = [Label(0.4, 0.275, "interference", "interference", "right")]
    for j, y in enumerate((0.55, 0.0)):
        n, color, other = j + 1, user_color(j), 0.55 - y
        marks += [
            Line([0, 1], [y, other], "interference", "interference", False, "dashed"),
            Line([0, 1], [y, y], color, width=4),
            Dots([0], [y], color, marker="triangle", size=26),
            Dots([1], [y], color, size=22),
            Label(-0.07, y, f"station {n}\nsends along\n$w_{n}$", color, "right"),
            Label(1.07, y, f"user {n}\nadds noise\n$\\sigma_{n}^2$", color, "left"),
            Label(0.5, y + 0.07 * (1 - 2 * j), f"signal $h_{{{n}{n}}}^H w_{n}$", color),
            Label(0.84, 0.17 + 0.21 * j, f"$h_{{{n}{2 - j}}}^H w_{n}$", "interference", "left"),
        ]
    return Drawing("", Axis("", -0.42, 1.42), Axis("", -0.15, 0.7), marks, diagram=True)


def architecture() -> Drawing:
    marks: list[Mark] = []
    height = 0
    for (package, rows), color in zip(LAYERS.items(), ("teal", "accent"), strict=True):
        marks.append(Label(-0.15, height + len(rows) / 2 - 0.1, package, color, "right"))
        for row in rows:
            edges = np.linspace(0, 10, len(row) + 1)
            for name, left, right in zip(row, edges, edges[1:], strict=False):
                marks.append(
                    Area(*rectangle(left, right - 0.15, height, height + 0.85), color, alpha=0.18)
                )
                marks.append(Label((left + right - 0.15) / 2, height + 0.42, name))
            height += 1
    return Drawing("", Axis("", -1.3, 10), Axis("", 0, height), marks, diagram=True)


def drawings() -> Iterator[tuple[str, Drawing]]:
    yield from {"system-model": system_model(), "architecture": architecture()}.items()
    for name, (plot, query) in PLOTS.items():
        drawing = chart_of(Dashboard(link=query).state, plot).drawing
        assert drawing is not None
        yield name, drawing


def screenshot(page: Any, wait_ms: int) -> Image.Image:
    page.wait_for_timeout(wait_ms)
    image = Image.open(BytesIO(page.screenshot())).convert("RGB")
    return image.resize((WIDTH, WIDTH * image.height // image.width), Image.Resampling.LANCZOS)


def animation(page: Any) -> Iterator[tuple[Image.Image, int]]:
    """APB steps to its targets, and then the star is dragged out of reach. Times are in ms."""
    yield screenshot(page, 3000), 900
    box = page.get_by_role("textbox", name="Round, typed")
    for number in (1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 121):
        box.fill(str(number))
        box.press("Enter")
        yield screenshot(page, 500), 1500 if number == 121 else 330
    star = page.get_by_role("button", name="Drag the target").bounding_box()
    x, y = star["x"] + star["width"] / 2, star["y"] + star["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, 7):
        page.mouse.move(x + 14 * step, y - 14 * step)
        yield screenshot(page, 1200), 450
    page.mouse.up()
    page.mouse.move(0, 0)
    yield screenshot(page, 2000), 3500


def save_screens() -> None:
    with (
        TemporaryDirectory() as folder,
        panel_serve(Path(folder, "log"), "app.py") as (_, address),
        chromium(names=["chromium-headless-shell", *BROWSERS]) as browser,
    ):
        page = browser.new_page(viewport=SCREEN)
        for name, query in (("dashboard", ""), ("lesson", "lesson=start&step=1")):
            page.goto(f"{address}/app?{query}")
            screenshot(page, 4000).quantize(256).save(FOLDER / f"{name}.png", optimize=True)
        page.goto(f"{address}/app?round=0")
        images, times = zip(*animation(page), strict=True)
    # One palette for all frames lets the GIF store only what changes.
    palette = images[-1].quantize(COLORS, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    first.save(FOLDER / "tour.gif", append_images=rest, save_all=True, duration=times, loop=0)


if __name__ == "__main__":
    matplotlib.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "misobeam"}
    for picture, content in drawings():
        # A diagram has no axes to fill its figure, so the empty margin is cut off.
        matplotlib.rcParams["savefig.bbox"] = "tight" if content.diagram else "standard"
        (FOLDER / f"{picture}.svg").write_bytes(figure_bytes(content, "svg"))
    save_screens()
