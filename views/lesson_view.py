"""A lesson's view, with only the cards and the controls that the lesson needs."""

from collections.abc import Callable, Sequence
from typing import Any

import param

from .catalogue import CARDS
from .lessons import lessons
from .parts.card import Card, while_shown
from .parts.controls import joint_choice, method_choice, rule_choice, slider
from .parts.level_sliders import LevelSliders
from .state.session import State
from .widgets import markup
from .widgets.components import Markup
from .widgets.layout import box


def _for_each(name: str, title: str) -> Callable[[State], Any]:
    return lambda state: LevelSliders(state, name, Markup(markup.heading(title, explain=True)))


CONTROLS: dict[str, Callable[[State], Any]] = {
    "targets": lambda state: LevelSliders(state, "targets"),
    "power": lambda state: LevelSliders(state, "power"),
    "each target": _for_each("targets", "SINR targets"),
    "each power": _for_each("power", "Power budgets"),
    "users": lambda state: slider(state, "users"),
    "antennas": lambda state: slider(state, "antennas"),
    "error": lambda state: slider(state, "error"),
    "loss": lambda state: slider(state, "loss"),
    "joint": joint_choice,
    "method": method_choice,
    "rule": rule_choice,
}


class LessonView(Card):
    """`view` has the plots side by side under any other cards, and `controls` the controls."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._cards: dict[str, Card] = {}
        self._controls: dict[str, Any] = {}
        self._names: tuple[str, ...] = ()
        self._control_names: Sequence[str] = ()
        self._above, self._plots = box("stack whole"), box("columns fill")
        self.view = box("stack fill tab stage", self._above, self._plots, label="Lesson")
        self.controls = box("lesson-controls", label="Settings of this lesson", label_width="5.9em")
        self._arrange()

    @property
    def has_transport(self) -> bool:
        return bool({"transport", "player"} & {*self._names})

    def set_shown(self, shown: bool) -> None:
        super().set_shown(shown)
        self._update_shown()

    def _update_shown(self) -> None:
        for name, card in self._cards.items():
            if card.shown != (wanted := self.shown and name in self._names):
                card.set_shown(wanted)
        for name, control in self._controls.items():
            if isinstance(control, Card):
                control.set_shown(self.shown and name in self._control_names)

    @param.depends("state.lesson", "state.step", watch=True)
    @while_shown
    def _arrange(self) -> None:
        if not (lesson := lessons().get(self.state.lesson)):
            return
        self._names, self._control_names = lesson.cards_at(self.state.step), lesson.controls
        for name in self._names:
            self._cards[name] = self._cards.get(name) or CARDS[name](self.state)
        for name in lesson.controls:
            self._controls[name] = self._controls.get(name) or CONTROLS[name](self.state)
        self._update_shown()
        cards = [self._cards[name] for name in self._names]
        self._above.set_children(*(card.view for card in cards if not card.has_plot))
        self._plots.set_children(*(card.view for card in cards if card.has_plot))
        for name, card in zip(self._names, cards, strict=True):
            shape = "square" if card.is_square else "wide"
            card.view.attributes = {
                "data-focus": shape * (name == lesson.focus_at(self.state.step))
            }
        widths = (f"minmax(0, {card.width}fr)" for card in cards if card.has_plot)
        self._plots.styles = {"--columns": " ".join(widths)}
        controls = (self._controls[name] for name in lesson.controls)
        self.controls.set_children(*(getattr(control, "view", control) for control in controls))
