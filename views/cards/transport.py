"""The method, the buttons that move through a run, and the round counter."""

import param

from misobeam.core.distributed import METHODS

from ..parts.buttons import play_button
from ..parts.card import Card
from ..parts.controls import choice, method_choice
from ..state.session import State
from ..state.url import parse_whole
from ..widgets import markup
from ..widgets.components import Markup, Slider
from ..widgets.layout import box

SPEEDS = {speed: f"{speed}/s" for speed in (1, 4, 15, 60, 300, 2000)}
_FINISH_TIP = "Run to the verdict, and on infeasible targets until the distances settle (End)"


class Transport(Card):
    has_plot = False

    def __init__(self, state: State, compact: bool = False) -> None:
        """With `compact`, it has only the buttons and the round slider."""
        super().__init__(state)
        playback = self._playback = state.playback
        self.actions = {
            "reset": playback.reset,
            "back": playback.back,
            "step": playback.step,
            "play": playback.toggle,
            "finish": playback.finish,
        }
        self._buttons = Markup("", "buttons", "", **self.actions)
        self._round_slider = Slider(
            "Round",
            lambda position: setattr(state, "round", round(position)),
            lambda text: setattr(state, "round", parse_whole("round", text)),
            playback.painted,
            tip="Drag through the rounds so far, or type any round",
            classes="grow",
            styles={"--box-width": "4.4em"},
        )
        self._step_size = choice(state, "by_station", {False: "by round", True: "by station"})
        parts = [self._buttons, self._round_slider]
        if not compact:
            parts = [method_choice(state), *parts, self._step_size, choice(state, "speed", SPEEDS)]
        self.view = box("card line transport-line", *parts, label="Transport")
        self.update()

    @param.depends("state.frame", "state.playing", watch=True)
    def update(self) -> None:
        playback, frame = self._playback, self.state.frame
        self._step_size.visible = METHODS[self.state.scenario.method].cyclic
        steps = frame is None or frame.can_step
        self._buttons.html = markup.row(
            markup.button("reset", "Reset", "Back to round 0 (Home)", icon="reset", enabled=steps),
            markup.button("back", "Back", "One step back (←)", icon="back", enabled=steps),
            play_button(playback.playing, "Play or pause (space)", steps),
            markup.button("step", "Step", "One step forward (→)", icon="step", enabled=steps),
            markup.button("finish", "To verdict", _FINISH_TIP, icon="finish", enabled=steps),
            style="tight transport",
        )
        if frame:
            number = frame.round + bool(frame.turn)  # the one under way
            span = 0, max(playback.furthest, int(frame.whole_run.rounds[-1]), 1), 1
            self._round_slider.display(number, str(number), span, confirm=playback.playing)
