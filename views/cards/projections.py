"""The inside of a round: its geometry, and its messages."""

from typing import Any

import numpy as np

from misobeam.core.distributed import METHODS, why_no_split
from misobeam.core.sets import Plane

from ..parts.buttons import invitation
from ..parts.frame_card import ChartCard, FrameCard
from ..parts.plot_card import Chart
from ..pictures.geometry import projections
from ..pictures.interference_levels import interference_levels
from ..pictures.targets import best_attempt_picture
from ..pictures.topology import topology
from ..state.frames import Frame, run_of
from ..state.session import State
from ..widgets.layout import box

PATH_ROUNDS = 60  # drawn from the start; after these the path has all but settled


class Geometry(FrameCard):
    is_square, width = True, 1.5

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(
            self,
            "geometry",
            "Projections in the plane",
            clicked=self._start_at,
            dragged=lambda _, *point: self._start_at(*point),
        )
        self._invitation = invitation(
            "With two users and one antenna, the paper's problem is a picture: two sets in the "
            "plane of the two beam amplitudes.",
            "Show that picture",
            self._show_plane,
        )
        self._invitation.visible = False
        self._early: tuple[Any, list[Any]] = None, []
        self.view = box("fill", self._invitation, self.chart.view)
        self.redraw()

    def _show_plane(self) -> None:
        method = self.state.method
        self.state.start_lesson("projection")
        if not METHODS[method].from_paper:
            self.state.method = method

    def _start_at(self, *point: float) -> None:
        scenario = self.state.scenario
        if not METHODS[scenario.method].projects_beams:
            return
        start = Plane(scenario.network, scenario.targets).beams(
            np.array([float(f"{at:.3g}") for at in point])
        )
        self.state.start = start

    def draw(self, frame: Frame) -> None:
        scenario = frame.scenario
        has_levels = not METHODS[scenario.method].projects_beams
        flat = has_levels or Plane.applies_to(scenario.network)
        self.chart.view.visible, self._invitation.visible = flat, not flat
        self.view.classes = "fill" if flat else "inviting"
        if has_levels and frame.can_step:
            self.chart.draw(interference_levels(scenario.network, frame.recent))
        elif has_levels:
            reason = why_no_split(scenario.network, scenario.targets, METHODS[scenario.method])
            self.chart.draw(best_attempt_picture(scenario, frame.best, reason))
        if has_levels or not flat:
            return
        run, plane = run_of(scenario), Plane(scenario.network, scenario.targets)
        rounds = []
        if latest := frame.latest:
            if self._early[0] is not scenario:
                self._early = scenario, [run.round(n) for n in range(1, PATH_ROUNDS)]
            rounds = [*self._early[1][: latest.round - 1], latest]
        drawing = projections(plane, plane.amplitudes(run.start), rounds, frame.turn, run.method)
        if not frame.can_step:
            drawing = drawing._replace(note=why_no_split(run.network, run.targets, run.method))
        elif plane.hides_phases(run.start):
            drawing = drawing._replace(
                note=f"This start also has phases, which the plane hides. {drawing.note}"
            )
        self.chart.draw(drawing)


class Topology(ChartCard):
    chart_name, title = "scheme", "Who talks to whom"

    def draw(self, frame: Frame) -> None:
        method, network = METHODS[frame.scenario.method], frame.scenario.network
        hosts, sent = network.association.hosts, frame.latest.sent if frame.latest else ()
        if method.cyclic:
            mover = (frame.turn - 1) % network.users
            hosts = [hosts[mover]]
            # After a whole round its losses show too, or most would never be seen.
            sent = [m for m in sent if m.about == mover or (m.lost and not frame.turn)]
        self.chart.draw(
            topology(method, network, hosts if frame.latest else (), sent, frame.traffic)
        )
