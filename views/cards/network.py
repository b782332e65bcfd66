"""The picture of the network, and how each user fares in it."""

import numpy as np

from misobeam.core import Verdict
from misobeam.core.network import Complexes
from misobeam.core.region import batch_baselines

from ..parts.controls import move_user
from ..parts.frame_card import ChartCard, FrameCard
from ..parts.plot_card import Chart
from ..parts.sinr_parts_chart import SinrPartsChart
from ..pictures.beams import pattern
from ..pictures.drawing import notice
from ..pictures.network import network_picture
from ..pictures.targets import best_attempt_picture, best_sinrs, meets_targets, shares_of_targets
from ..state.frames import Frame
from ..state.session import State


class NetworkPicture(FrameCard):
    title, width, is_square = "The network", 1.2, True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, "network", self.title, dragged=lambda *to: move_user(state, *to))
        self.view = self.chart.view
        self.redraw()

    def beams(self, frame: Frame) -> Complexes:
        return frame.beams

    def draw(self, frame: Frame) -> None:
        beams = self.beams(frame)
        self.chart.draw(network_picture(frame.scenario, beams, self.title, self.state.decibels))


class BestNetwork(NetworkPicture):
    title = "The network, with the best beams"

    def beams(self, frame: Frame) -> Complexes:
        return frame.best.beams


class NullingNetwork(BestNetwork):
    """Zero forcing, whose nulls are exact, unless it is ruled out or would give another verdict."""

    def beams(self, frame: Frame) -> Complexes:
        scenario = frame.scenario
        zero_forcing = batch_baselines([scenario.network], np.ones(1), ["zf"])[0]["zf"].beams
        self.title = BestNetwork.title
        if zero_forcing is None:
            return frame.best.beams
        if (
            meets_targets(scenario, scenario.network.sinr(zero_forcing)).all()
            != frame.exact.feasible
        ):
            return frame.best.beams
        self.title = "The network, with beams that aim a null at every other user"
        return zero_forcing


class SinrParts(FrameCard):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = SinrPartsChart(self)
        self.view = self.chart.view
        self.redraw()

    def beams(self, frame: Frame) -> Complexes:
        return frame.beams

    def draw(self, frame: Frame) -> None:
        self.chart.show(frame.scenario, self.beams(frame))


class BestSinrParts(SinrParts):
    def beams(self, frame: Frame) -> Complexes:
        return frame.best.beams


class BestSinrs(ChartCard):
    chart_name, title = "best", "Best SINRs"
    width = 0.65

    def draw(self, frame: Frame) -> None:
        exact, network = frame.exact, frame.scenario.network
        self.chart.draw(
            best_sinrs(network, frame.best.sinr, exact.targets, exact.verdict is Verdict.FEASIBLE)
        )


class Shares(ChartCard):
    chart_name, title = "shares", "Each user's SINR, as a share of its own target"

    def draw(self, frame: Frame) -> None:
        if not frame.can_step:
            self.chart.draw(best_attempt_picture(frame.scenario, frame.best))
            return
        targets, last = frame.scenario.targets, frame.whole_run.rounds[-1]
        self.chart.draw(shares_of_targets(*frame.sinr_path, targets, last, frame.best_sinr))


class FirstPattern(ChartCard):
    chart_name, title = "pattern", "Beam pattern of station 1"

    def draw(self, frame: Frame) -> None:
        if (model := frame.scenario.model) and model.has_geometry:
            self.chart.draw(pattern(model, frame.scenario.network, frame.beams, 0))
        else:
            self.chart.draw(notice("Beam pattern", "These channels have no geometry."))
