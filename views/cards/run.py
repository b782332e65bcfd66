"""The main view: distances, SINRs, the boundary, and the numbers."""

from typing import Any

import numpy as np

from misobeam.core import Verdict
from misobeam.core.network import rate_of, squared_norm, targets_for
from misobeam.core.region import Section, Slice

from ..pictures import convergence, rates
from ..pictures.drawing import Axis, Drawing, centred
from ..state.playback import Frame
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice
from ..widgets.layout import box
from .base import Card, Chart


class FrameCard(Card):
    """A card that is redrawn for each frame."""

    def follow_frames(self, *others: Any) -> None:
        def update() -> None:
            if frame := self.state.playback.frame:
                self.draw(frame)

        self.follow(update, self.state.playback.param.frame, *self.look, *others)

    def draw(self, frame: Frame) -> None:
        raise NotImplementedError


def _paper_round(frame: Frame) -> int | None:
    return frame.paper_stop.round if frame.paper_stop else None


class Distances(FrameCard):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, "distance", log_y=True)
        self.view = self.chart.view
        self.follow_frames()

    def draw(self, frame: Frame) -> None:
        drawing = convergence.distances(frame.trace, _paper_round(frame))
        if not frame.latest:
            waiting = frame.solution.verdict is Verdict.UNDECIDED
            text = "Press Step or Play" if waiting else "No rounds: one set is empty"
            drawing = drawing._replace(marks=[*drawing.marks, centred(drawing, text)])
        self.chart.draw(drawing)


class Sinrs(FrameCard):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, "sinr")
        self.view = self.chart.view
        self.follow_frames(state.param.decibels)

    def draw(self, frame: Frame) -> None:
        targets, decibels = frame.scenario.targets, self.state.decibels
        self.chart.draw(convergence.sinrs(*frame.sinr_path, targets, decibels, _paper_round(frame)))


class Numbers(FrameCard):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = self.markup(classes="card capped")
        self.follow_frames(state.param.decibels)

    def draw(self, frame: Frame) -> None:
        scenario, sinr = frame.scenario, frame.sinr_path[1][-1]
        decibels, watts = self.state.decibels, self.state.in_watts
        met = sinr >= scenario.thresholds.least_sinr(scenario.targets)
        used = squared_norm(frame.beams)
        self.view.html = markup.table(
            ("", "Target", "SINR", "Rate (bit/s/Hz)", "Power used"),
            (
                (
                    markup.user_tag(i),
                    markup.amount(scenario.targets[i], decibels),
                    markup.amount(sinr[i], decibels)
                    + (' <span class="good">✓</span>' if met[i] else ""),
                    f"{rate:.3f}",
                    f"{markup.amount(used[i], decibels or watts, watts)} ({used[i] / budget:.0%})",
                )
                for i, (rate, budget) in enumerate(
                    zip(rate_of(sinr), scenario.network.power, strict=True)
                )
            ),
        )


def pair_choices(card: Card) -> Any:
    """Which two users a slice goes through. It hides itself when there is no choice."""
    state = card.state
    choices = [
        Choice(
            f"User on the {name} axis",
            {},
            state.act(lambda user, axis=axis: state.choose_pair(axis, user)),
            caption=caption,
            tip=f"The user whose rate is on the {name} axis",
        )
        for axis, (name, caption) in enumerate((("horizontal", "Across"), ("vertical", "Up")))
    ]
    row = box("line", *choices)

    def update() -> None:
        users = state.scenario.network.users
        row.visible = users > 2
        for choice, user in zip(choices, state.pair, strict=True):
            choice.display(user, {i: f"user {i + 1}" for i in range(users)})

    card.follow(update, state.param.scenario, state.param.pair)
    return row


ONE_USER = Drawing(
    "Pareto boundary", Axis("", 0, 1), Axis("", 0, 1), [], "A boundary takes two users or more."
)


class BoundarySlice(FrameCard):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, "boundary", pair_choices(self), clicked=self._aim)
        self.view = self.chart.view
        self._key: Any = None
        self._cut: Slice | None = None
        self.follow(self._recompute, state.param.scenario, state.param.pair)
        self.follow_frames()

    def _aim(self, *point: float) -> None:
        if self.state.scenario.network.users > 1:
            targets = np.array(self.state.scenario.targets)
            targets[list(self.state.pair)] = [float(f"{t:.4g}") for t in targets_for(point)]
            self.state.edit(undoable=True, targets=targets)

    def _recompute(self) -> None:
        scenario, pair = self.state.scenario, self.state.pair
        if scenario.network.users < 2:
            self.state.jobs.cancel(self)
            self._key = self._cut = None
            self.chart.draw(ONE_USER)
            return
        section = Section(scenario.network, scenario.targets, pair)
        if section.key != self._key:
            self._key = section.key
            self.compute(section.outline, self._arrived)

    def _arrived(self, cut: Any) -> None:
        self._cut = cut
        if frame := self.state.playback.frame:
            self.draw(frame)

    def draw(self, frame: Frame) -> None:
        cut = self._cut
        if cut is None or len(cut.held) != frame.scenario.network.users:
            return
        drawing = rates.sliced(cut, rate_of(frame.scenario.targets))
        path = rates.trail(rate_of(frame.sinr_path[1][:, list(cut.pair)]))
        self.chart.draw(
            rates.with_marks(drawing, path)._replace(
                note=f"{drawing.note} Click to set the targets."
            )
        )
