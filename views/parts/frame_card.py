"""Base classes for the cards that follow the run, round by round."""

from typing import ClassVar

import param

from ..state.frames import Frame
from ..state.jobs import Status
from ..state.session import State
from .card import Card, while_shown
from .plot_card import Chart


class FrameCard(Card):
    """A card that is redrawn for each frame."""

    @param.depends("state.frame", "state.status", "state.theme", "state.decibels", watch=True)
    @while_shown
    def redraw(self) -> None:
        if self.state.frame and self.state.status is Status.READY:
            self.draw(self.state.frame)
        else:
            self.mark(self.state.status)

    def draw(self, frame: Frame) -> None:
        raise NotImplementedError


class ChartCard(FrameCard):
    """A frame card that holds a single chart."""

    chart_name: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, self.chart_name, self.title)
        self.view = self.chart.view
        self.redraw()
