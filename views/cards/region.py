"""The picture of the rate region: a plane for two users or a slice, a surface for three."""

import numpy as np
import param

from misobeam.core.distributed import METHODS
from misobeam.core.network import rate_of
from misobeam.core.region import Mesh, Slice

from ..parts.card import Card, while_shown
from ..parts.controls import pair_choices
from ..parts.plot_card import Chart, PlotCard
from ..parts.region_card import RegionCard
from ..pictures import rates
from ..pictures.drawing import Axis, Dots, Drawing, Line, Mark
from ..pictures.rates import ONE_USER
from ..pictures.surface import scene
from ..state.jobs import Status
from ..state.region import Region
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice, Markup, Surface
from ..widgets.layout import box


class SurfaceCard(PlotCard):
    def __init__(self, card: Card, region: Region) -> None:
        self.surface = Surface(
            lambda point: region.set_profile(np.array(point)),
            aria_label="The rate region of three users",
            classes="fill",
        )
        super().__init__(card, "surface", "Rate region", self.surface)

    def draw(self, mesh: Mesh, marks: list[Line | Dots], note: str) -> None:
        self._shown = mesh, marks
        # The scene's own labels can be hidden behind the surface, so the legend has them too.
        keys = [mark._replace(labelled=False) if isinstance(mark, Dots) else mark for mark in marks]
        self.caption(Drawing("Rate region", Axis("", 0, 1), Axis("", 0, 1), keys, note))
        self.surface.figure = scene(mesh, marks, self._card.state.theme)

    def figure_bytes(self, kind: str) -> bytes:
        from ..render.figures import surface_bytes

        return surface_bytes(*self._shown, kind)


class RegionPicture(RegionCard):
    def __init__(self, state: State, region: Region) -> None:
        super().__init__(state, region=region)
        self._shape = Choice(
            "View of the region",
            {True: "Surface", False: "Slice"},
            lambda as_surface: setattr(region, "as_surface", as_surface),
            buttons=True,
            tip="The whole three-user region, or a slice with one user held at its target",
        )
        self._pair = box("", pair_choices(state))
        self._tools = Markup(
            classes="grow",
            overlay=region.find_overlay,
            clear=region.clear_overlay,
            cancel=region.cancel,
        )
        self.chart = Chart(
            self,
            "region",
            "Rate region",
            clicked=lambda *point: region.set_profile(np.array(point)),
        )
        self._surface: SurfaceCard | None = None
        self._slot = box("fill")
        self.view = box(
            "stack",
            box("card line", self._shape, self._pair, self._tools),
            self.chart.view,
            self._slot,
        )
        self._refresh()
        self._draw_tools()
        self._draw()

    @param.depends("state.scenario", "state.pair", "region.as_surface", "region.shares", watch=True)
    @while_shown
    def _refresh(self) -> None:
        self.region.refresh()

    def set_shown(self, shown: bool) -> None:
        super().set_shown(shown)
        self.region.refresh() if shown else self.region.cancel()

    @param.depends(
        "state.scenario", "region.busy", "region.overlay", "region.as_surface", watch=True
    )
    @while_shown
    def _draw_tools(self) -> None:
        region, scenario = self.region, self.state.scenario
        self._shape.visible = scenario.network.users == 3
        self._shape.display(region.as_surface)
        self._pair.visible = len(region.section.axes) == 2
        if region.overlay:
            button = markup.button("clear", "Remove overlay", "Show the exact boundary alone")
        else:
            tip = "Bisect with the chosen method and rule, and lay the result on the exact boundary"
            label = f"Overlay by {METHODS[scenario.method].label}"
            button = markup.button("overlay", label, tip, enabled=scenario.network.users > 1)
        jobs = list(region.busy.values())
        has_room = not region.overlay and len(region.section.axes) == scenario.network.users
        hint = "<small>See how close the distributed search gets.</small>" * has_room
        self._tools.html = markup.row(
            button, markup.progress(*jobs[-1]) if jobs else hint, style="tight"
        )

    def _marks(self, size: int) -> list[Line | Dots]:
        region, marks = self.region, list[Line | Dots]()
        if size == self.state.scenario.network.users:  # in a slice they would lie off the plane
            marks += [
                mark._replace(labelled=True)
                for mark in rates.best_points(region.baselines, region.optima, region.marked)
            ]
        if region.point:
            found, limit = region.point
            marks += rates.bracket(region.profile, found.lower[0], limit, region.trials)
        if region.overlay:
            marks.append(
                rates.dots(region.overlay.estimate.rates, "bad", region.overlay.label, size=6)
            )
        return marks

    @param.depends(
        "state.scenario",
        "state.theme",
        "region.outline",
        "region.inside",
        "region.baselines",
        "region.optima",
        "region.marked",
        "region.point",
        "region.trials",
        "region.overlay",
        "region.failed",
        watch=True,
    )
    @while_shown
    def _draw(self) -> None:
        region, scenario = self.region, self.state.scenario
        outline, axes, target = region.outline, region.section.axes, rate_of(scenario.targets)
        as_surface = isinstance(outline, Mesh) and len(axes) == 3
        self.chart.view.visible, self._slot.visible = not as_surface, as_surface
        error = ""
        if (overlay := region.overlay and region.overlay.estimate) and overlay.done:
            side = "above" if overlay.max_error > 0 else "below"
            size = f"{abs(overlay.max_error):.3f} bit/s/Hz"
            error = f"At worst the overlay is {size} {side} the exact sum rate. "
        if "outline" in region.failed:
            self.chart.view.visible, self._slot.visible = True, False
            self.mark(Status.FAILED)
        elif scenario.network.users == 1:
            self.chart.draw(ONE_USER)
        elif as_surface:
            if self._surface is None:
                self._surface = SurfaceCard(self, region)
                self._slot.set_children(self._surface.view)
            place = {"feasible": "target (inside)", "infeasible": "target (outside)"}.get(
                region.inside, "target"
            )
            marks = [
                *self._marks(3),
                rates.dots(target[None], "accent", place, "diamond", 17)._replace(labelled=True),
            ]
            self._surface.draw(
                outline,
                marks,
                f"{error}Yellow has the highest sum rate. Drag to rotate, and click the surface to "
                "choose a profile.",
            )
        elif (
            isinstance(outline, Slice) and outline.pair == axes and len(outline.held) == len(target)
        ):
            drawing = rates.sliced(outline, target)
            extra: list[Mark] = (
                [*rates.hull(outline.rates), *self._marks(2)]
                if len(target) == 2
                else [*self._marks(2)]
            )
            note = f"{error}{drawing.note} Click to choose a profile."
            self.chart.draw(
                rates.with_marks(drawing, extra)._replace(title="Rate region", note=note)
            )
        else:
            self.mark(Status.WORKING)
