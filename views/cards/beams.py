"""Where each station's power goes, round by round."""

from ..pictures.beams import pattern, site_map, weights
from ..pictures.conflict import who_hears_whom
from ..state.playback import Frame
from ..state.session import State
from ..widgets.components import Choice
from ..widgets.layout import box, columns
from .base import Chart
from .projections import invitation
from .run import FrameCard


class Beams(FrameCard):
    """With geometry, a map and a beam pattern. Without, who hears whom, and antenna powers."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._station = 0
        self._choice = Choice("Station", {}, self._choose, caption="Show", tip="Whose beam to plot")
        self._map = Chart(self, "map", "Stations, users and beams")
        self._pattern = Chart(self, "pattern", "One station's beam", box("line", self._choice))
        self._invitation = invitation(
            "These channels have no geometry. With stations and users on a map, you can watch each "
            "beam turn its nulls towards the other users.",
            "Use line-of-sight channels",
            lambda: setattr(state, "model", "line-of-sight"),
        )
        self.view = box("stack fill", self._invitation, columns(self._map.view, self._pattern.view))
        self.redraw()

    def _choose(self, station: int) -> None:
        self._station = station
        self.redraw()

    def draw(self, frame: Frame) -> None:
        model, network = frame.scenario.model, frame.scenario.network
        station = min(self._station, network.users - 1)
        self._choice.display(station, {j: f"station {j + 1}" for j in range(network.users)})
        self._invitation.visible = not (model and model.has_geometry)
        if model and model.has_geometry:
            self._map.draw(site_map(model, network, frame.beams))
            self._pattern.draw(pattern(model, network, frame.beams, station))
        else:
            self._map.draw(who_hears_whom(network, frame.beams, "this round's"))
            self._pattern.draw(weights(network, frame.beams, station))
