"""The chart of each user's signal, interference and noise."""

from misobeam.core import Scenario
from misobeam.core.network import Complexes

from ..pictures.sinr_parts import TITLE, sinr_parts
from .card import Card
from .plot_card import Chart


class SinrPartsChart(Chart):
    """Within a lesson or a run its axis only grows, so that a bar which rises is seen to rise."""

    def __init__(self, card: Card) -> None:
        super().__init__(card, "signal", TITLE)
        self._scope: object = None

    def show(self, scenario: Scenario, beams: Complexes) -> None:
        state = self._card.state
        scope = state.lesson if state.lesson and scenario is state.scenario else scenario
        least_top = self.drawing.y.high if self.drawing and scope == self._scope else 0.0
        self._scope = scope
        self.draw(sinr_parts(scenario, beams, least_top))
