"""The method, the buttons that move through a run, and the round counter."""

from misobeam.core.distributed import METHODS

from ..state.link import parse_whole
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice, Slider
from ..widgets.layout import box
from .base import Card
from .settings import setting_choice

SPEEDS = {speed: f"{speed}/s" for speed in (1, 4, 15, 60, 300, 2000)}


def method_choice(card: Card) -> Choice:
    tip = " ".join(f"{method.label} {method.about}." for method in METHODS.values() if method.about)
    labels = {name: method.label for name, method in METHODS.items()}
    return setting_choice(card, "method", labels, "Method", buttons=True, tip=tip)


def play_button(playing: bool, tip: str, enabled: bool = True) -> str:
    label = "Pause" if playing else "Play"
    return markup.button("play", label, tip, "primary wide", label.lower(), enabled)


class Transport(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        playback = self._playback = state.playback
        self._buttons = self.markup(
            reset=playback.reset,
            back=playback.back,
            step=playback.step,
            play=playback.toggle,
            finish=playback.finish,
        )
        self._scrubber = Slider(
            "Round",
            state.act(lambda position: playback.seek(round(position))),
            state.act(lambda text: playback.seek(parse_whole("round", text))),
            playback.painted,
            tip="Drag through the rounds so far, or type any round",
            classes="grow",
            styles={"--box-width": "4.4em"},
        )
        self._speed = Choice(
            "Speed",
            SPEEDS,
            state.act(lambda speed: setattr(playback, "speed", speed)),
            tip="Steps a second when playing",
        )
        self._stride = Choice(
            "Size of a step",
            {False: "by round", True: "by station"},
            state.act(lambda by_station: setattr(playback, "by_station", by_station)),
            tip="Whether a step of CPB is a whole round, or one station's projection",
        )
        self.view = box(
            "card line",
            method_choice(self),
            self._buttons,
            self._scrubber,
            self._stride,
            self._speed,
        )
        watched = playback.param
        self.follow(self.update, watched.frame, watched.playing, watched.speed, watched.by_station)

    def update(self) -> None:
        playback, frame = self._playback, self._playback.frame
        self._speed.display(playback.speed)
        self._stride.display(playback.by_station)
        self._stride.visible = METHODS[self.state.scenario.method].cyclic
        steps = frame is None or playback.film.run.can_step
        self._buttons.html = markup.row(
            markup.button("reset", "Reset", "Back to round 0 (Home)", icon="reset", enabled=steps),
            markup.button("back", "Back", "One step back (←)", icon="back", enabled=steps),
            play_button(playback.playing, "Play or pause (space)", steps),
            markup.button("step", "Step", "One step on (→)", icon="step", enabled=steps),
            markup.button(
                "finish", "To verdict", "Run to the verdict (End)", icon="finish", enabled=steps
            ),
            style="tight",
        )
        if frame:
            part = f"+{frame.turn}/{frame.scenario.network.users}" if frame.turn else ""
            span = 0, max(playback.furthest, frame.end, 1), 1
            self._scrubber.display(
                frame.round, f"{frame.round}{part}", span, confirm=playback.playing
            )
