"""The main view: distances, SINRs, the boundary, and the numbers."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import param

from misobeam.core import Verdict
from misobeam.core.distributed import METHODS
from misobeam.core.network import beam_power, rate_of, to_db

from ..pictures import convergence
from ..pictures.drawing import Dots, centred, notice
from ..state.jobs import Status
from ..state.playback import Frame
from ..state.session import State
from ..theme import user_color
from ..widgets import markup
from ..widgets.components import Choice, Markup
from ..widgets.layout import box
from .base import Card, Chart, while_shown
from .controls import follow


class FrameCard(Card):
    """A card that is redrawn for each frame."""

    @param.depends("state.frame", "state.status", "state.look", "state.decibels", watch=True)
    @while_shown
    def redraw(self) -> None:
        if self.state.frame and self.state.status is Status.READY:
            self.draw(self.state.frame)
        else:
            self.mark(self.state.status)

    def draw(self, frame: Frame) -> None:
        raise NotImplementedError


class ChartCard(FrameCard):
    """One that is just a chart."""

    chart_name: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, self.chart_name, self.title)
        self.view = self.chart.view
        self.redraw()


def _distance_names(frame: Frame) -> tuple[str, str]:
    """The plot's title, and whose each distance is."""
    if not METHODS[frame.scenario.method].projects_beams:
        return "How far the stations disagree on each user's interference", "user"
    if frame.scenario.network.association.one_each:
        return convergence.DISTANCES, "station"
    return "How far each user's set moves the iterate", "user"


def _paper_round(frame: Frame, state: State) -> int | None:
    """Once it has been reached, and unless a lesson is about something else."""
    stop = None if state.lesson and state.rule != "paper" else frame.paper_stop
    return stop.round if stop and stop.round <= frame.round else None


class Distances(ChartCard):
    chart_name, title = "distance", convergence.DISTANCES

    def draw(self, frame: Frame) -> None:
        names, scenario = _distance_names(frame), frame.scenario
        drawing = convergence.distances(
            frame.trace, _paper_round(frame, self.state), *names, frame.outlook
        )
        waiting = frame.solution.verdict is Verdict.UNDECIDED
        if (last := self.state.ghost) and (frame.latest or waiting):
            series = np.c_[last.trace.movement, last.trace.distances][1:]
            colors = ["ink", *map(user_color, range(series.shape[1]))]
            marks = convergence.ghost(
                last.trace.rounds[1:], np.maximum(series, drawing.y.low), colors
            )
            drawing = convergence.with_ghost(drawing, marks)
        if scenario.rule == "paper":
            drawing = convergence.with_xi(drawing, scenario.thresholds.xi)
        for user in range(frame.turn if frame.latest else 0):  # those who have moved in this round
            at = frame.round + (user + 1) / scenario.network.users
            moved = max(frame.latest.distances[user], drawing.y.low) if frame.latest else 0
            dot = Dots([at], [moved], user_color(user), f"{names[1]} {user + 1}", size=7)
            drawing = drawing._replace(marks=[*drawing.marks, dot])
        if not METHODS[frame.scenario.method].projects_beams:
            drawing = drawing._replace(y=drawing.y._replace(label="Amplitude"))
        if not frame.latest:
            text = "Press Step or Play" if waiting else "No rounds: a target is out of reach"
            drawing = drawing._replace(marks=[*drawing.marks, centred(drawing, text + "\n\n\n ")])
        self.chart.draw(drawing)


class Sinrs(ChartCard):
    chart_name, title = "sinr", "Each user's SINR against its target"

    def draw(self, frame: Frame) -> None:
        targets, decibels = frame.scenario.targets, self.state.decibels
        drawing = convergence.sinrs(
            *frame.sinr_path, targets, decibels, _paper_round(frame, self.state), frame.outlook
        )
        if last := self.state.ghost:
            series = (
                np.maximum(to_db(last.trace.sinr), drawing.y.low) if decibels else last.trace.sinr
            )
            colors = list(map(user_color, range(series.shape[1])))
            drawing = convergence.with_ghost(
                drawing, convergence.ghost(last.trace.rounds, series, colors)
            )
        self.chart.draw(drawing)


class Numbers(FrameCard):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = Markup(classes="card capped")
        self.redraw()

    def mark(self, status: Status) -> None:
        self.view.html = markup.paragraph(status.value, "muted")

    def draw(self, frame: Frame) -> None:
        scenario, sinr = frame.scenario, frame.sinr_path[1][-1]
        decibels, watts = self.state.decibels, scenario.in_watts
        met = sinr >= scenario.thresholds.least_sinr(scenario.targets)
        used = beam_power(frame.beams)
        budgets = scenario.network.association.serves @ scenario.network.power
        self.view.html = markup.table(
            ("", "Target", "SINR", "bit/s/Hz", "Power"),
            (
                (
                    markup.user_tag(i),
                    markup.amount(scenario.targets[i], decibels),
                    markup.amount(sinr[i], decibels)
                    + (' <span class="good">✓</span>' if met[i] else ""),
                    f"{rate:.3f}",
                    markup.amount(used[i], decibels or watts, watts)
                    + f" ({used[i] / budget:.0%})" * (not (decibels or watts)),
                )
                for i, (rate, budget) in enumerate(zip(rate_of(sinr), budgets, strict=True))
            ),
        )


def pair_choices(state: State) -> Any:
    """Which two users a slice goes through. It hides itself when there is no choice."""
    choices = [
        Choice(
            f"User on the {name} axis",
            {},
            partial(state.choose_pair, axis),
            caption=caption,
            tip=f"The user whose rate is on the {name} axis",
        )
        for axis, (name, caption) in enumerate((("horizontal", "Across"), ("vertical", "Up")))
    ]
    row = box("line", *choices)

    def update(users: int, pair: tuple[int, int]) -> None:
        row.visible = users > 2
        for choice, user in zip(choices, pair, strict=True):
            choice.display(user, {i: f"user {i + 1}" for i in range(users)})

    follow(update, state, "users", "pair")
    return row


ONE_USER = notice("Pareto boundary", "A boundary takes two users or more.")
