"""The main view: distances, SINRs, the boundary, and the numbers."""

from textwrap import fill

import numpy as np
import param

from misobeam.core import Scenario
from misobeam.core.distributed import METHODS, has_settled, why_no_split
from misobeam.core.network import Reals, beam_power, rate_of, to_db

from ..parts.frame_card import ChartCard, FrameCard
from ..pictures import convergence
from ..pictures.drawing import Dots, Drawing, centred, notice
from ..pictures.targets import best_attempt_picture, meets_targets, rounded_by_verdict
from ..state.frames import Frame, run_of
from ..state.jobs import Status
from ..state.session import State
from ..theme import user_color
from ..widgets import markup
from ..widgets.components import Markup

_FAR_SHORT = 0.15  # of the highest target: on a linear axis, lower SINRs would lie on the floor
_TURN_ROUNDS, _MAX_TURN_ENTRIES = 40, 1024  # later teeth are too fine to see, and larger runs slow
_NOTICE_WIDTH = 36  # characters in a line, so that it fits a phone


def _annotations(frame: Frame, state: State) -> convergence.Annotations:
    """A rule's stop is marked once it is reached. Lessons mark the paper's only if they use it."""
    paper = None if state.lesson and state.rule != "paper" else frame.paper_stop
    return convergence.Annotations(
        paper_stop=paper.round if paper and paper.round <= frame.round else None,
        proof=frame.proof_round,
        best=frame.best_sinr,
    )


def _without_rounds(frame: Frame, title: str) -> Drawing:
    scenario = frame.scenario
    reason = why_no_split(scenario.network, scenario.targets, METHODS[scenario.method])
    return notice(title, fill(f"There are no rounds to show. {reason}", _NOTICE_WIDTH))


class Distances(ChartCard):
    chart_name, title = "distance", convergence.DISTANCES

    def draw(self, frame: Frame) -> None:
        (title, mover), scenario = convergence.distance_names(frame.scenario), frame.scenario
        if not frame.can_step:
            self.chart.draw(_without_rounds(frame, title))
            return
        notes = _annotations(frame, self.state)
        drawing = convergence.distances(frame.trace, notes, title, mover, frame.whole_run)
        if last := self.state.previous_run:
            series = np.c_[last.trace.movement, last.trace.distances][1:]
            colors = ["ink", *map(user_color, range(series.shape[1]))]
            marks = convergence.faint_lines(
                last.trace.rounds[1:], np.maximum(series, drawing.y.low / 10), colors
            )
            drawing = convergence.with_previous_run(drawing, marks)
        if scenario.rule == "paper":
            drawing = convergence.with_xi(drawing, scenario.thresholds.xi)
        if not METHODS[scenario.method].projects_beams:
            drawing = drawing._replace(y=drawing.y._replace(label="Amplitude"))
        marks = [*drawing.marks]
        for user in range(frame.turn if frame.latest else 0):  # those who have moved in this round
            at = frame.round + (user + 1) / scenario.network.users
            moved = max(frame.latest.distances[user], drawing.y.low) if frame.latest else 0
            marks.append(Dots([at], [moved], user_color(user), f"{mover} {user + 1}", size=7))
        if not frame.latest:
            marks.append(centred(drawing, "Press Step or Play\n\n\n "))
        elif notes.proof is not None and has_settled(frame.trace):
            marks.append(convergence.plateau_label(frame.trace))
        self.chart.draw(drawing._replace(marks=marks))


class Sinrs(ChartCard):
    chart_name, title = "sinr", "Each user's SINR against its target"
    _turns: tuple[Scenario, Reals] | None = None

    @param.depends("state.by_station", watch=True)
    def _change_step_size(self) -> None:
        self.redraw()

    def _path(self, frame: Frame) -> tuple[Reals, Reals]:
        """While CPB is stepped by station, the first rounds have a point for every turn."""
        scenario, (rounds, sinr) = frame.scenario, frame.sinr_path
        network, is_cyclic = scenario.network, METHODS[scenario.method].cyclic
        is_quick = network.links.size <= _MAX_TURN_ENTRIES and not network.error
        if not (self.state.by_station and is_cyclic and is_quick):
            return rounds, sinr
        if not self._turns or self._turns[0] is not scenario:
            run = run_of(scenario)
            beams = np.array([run.round(n + 1).projections[:-1] for n in range(_TURN_ROUNDS)])
            self._turns = scenario, network.unchecked_sinr(beams).reshape(-1, network.users)
        turns = np.arange(1, network.users) / network.users
        times = (np.arange(_TURN_ROUNDS)[:, None] + turns).ravel()
        is_past = times < rounds[-1] - 1e-9
        order = np.argsort(rounds := np.append(rounds, times[is_past]))
        return rounds[order], np.vstack((sinr, self._turns[1][is_past]))[order]

    def draw(self, frame: Frame) -> None:
        if not frame.can_step:
            self.chart.draw(best_attempt_picture(frame.scenario, frame.best))
            return
        targets, notes = frame.scenario.targets, _annotations(frame, self.state)
        is_far_short = notes.best is not None and notes.best.max() < _FAR_SHORT * targets.max()
        decibels = self.state.decibels or is_far_short
        drawing = convergence.sinrs(*self._path(frame), targets, decibels, notes, frame.whole_run)
        if last := self.state.previous_run:
            series = (
                np.maximum(to_db(last.trace.sinr), drawing.y.low) if decibels else last.trace.sinr
            )
            colors = list(map(user_color, range(series.shape[1])))
            drawing = convergence.with_previous_run(
                drawing, convergence.faint_lines(last.trace.rounds, series, colors)
            )
        self.chart.draw(drawing)


class SinrTable(FrameCard):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = Markup(classes="card capped")
        self.redraw()

    def mark(self, status: Status) -> None:
        self.view.html = markup.paragraph(status.value, "muted")

    def draw(self, frame: Frame) -> None:
        scenario, sinr = frame.scenario, frame.sinr
        decibels, watts = self.state.decibels, scenario.in_watts
        met = meets_targets(scenario, sinr)
        used = beam_power(frame.beams)
        budgets = scenario.network.association.serves @ scenario.network.power
        self.view.html = markup.table(
            ("", "Target", "SINR", "bit/s/Hz", "Power"),
            (
                (
                    markup.user_tag(i),
                    markup.table_amount(scenario.targets[i], decibels),
                    markup.table_amount(
                        rounded_by_verdict(sinr[i], scenario.targets[i], met[i], 4, decibels),
                        decibels,
                    )
                    + (' <b class="good">✓</b>' if met[i] else ' <b class="bad">✗</b>'),
                    f"{rate:.3f}",
                    markup.table_amount(used[i], decibels or watts, watts)
                    + f" ({used[i] / budget:.0%})" * (not (decibels or watts)),
                )
                for i, (rate, budget) in enumerate(zip(rate_of(sinr), budgets, strict=True))
            ),
        )
