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
        self._top = 0.0

    def show(self, scenario: Scenario, beams: Complexes) -> None:
        state = self._card.state
        scope = state.lesson or scenario
        drawing = sinr_parts(scenario, beams, self._top * (scope == self._scope))
        if scenario is state.scenario:  # and not the last lesson's, while the new run is computed
            self._scope, self._top = scope, drawing.y.high
        self.draw(drawing)
