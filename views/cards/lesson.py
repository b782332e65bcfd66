"""The present lesson as one text, which grows by a step at a time."""

from collections.abc import Callable
from typing import Any

import param

from ..lesson_prose import explaining, typeset, with_values
from ..lessons import Lesson, lessons
from ..parts.buttons import back_to_upload
from ..parts.card import Card
from ..state.frames import Frame
from ..state.session import State
from ..state.settings import value_in
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box


def is_done_by_hand(conditions: dict[str, Any], frame: Frame) -> bool:
    """Whether a frame meets a step's `when`. A number is the least value of a mean."""
    progress = frame.round + frame.turn / frame.scenario.network.users
    results = {
        "exact": frame.exact.verdict,
        "round": progress,
        "ended": frame.end is not None and progress >= frame.end,
    }

    def holds(name: str, wanted: Any) -> bool:
        value = results[name] if name in results else value_in(frame.scenario, name)
        if isinstance(wanted, str | bool):
            return bool(value == wanted)
        return bool(getattr(value, "mean", lambda: value)() >= wanted)

    return bool(conditions) and all(holds(*condition) for condition in conditions.items())


def _story(lesson: Lesson, done: int, plain: Callable[[str], str]) -> list[str]:
    """The opening, and each step so far under a button that takes it again."""
    parts = [f"<h2>{typeset(lesson.question, plain)}</h2><p>{typeset(lesson.text, plain)}</p>"]
    for number, step in enumerate(lesson.steps[:done], 1):
        again = markup.button(f"step:{number}", f"✓ {step.label}", "Do this again", "taken wraps")
        parts.append(f"{again}<p>{typeset(step.text, plain)}</p>")
    return parts


def _answer(lesson: Lesson, plain: Callable[[str], str]) -> str:
    return (
        f'<p class="answer">{typeset(lesson.answer, plain)}</p>'
        f'<div class="formula">{typeset(f"${lesson.formula}$")}<br>'
        f"<small>{typeset(lesson.caption)}</small></div><p>{typeset(lesson.way_on, plain)}</p>"
    )


class LessonText(Card):
    """Only the present step has a live sentence, so the earlier ones never contradict the plots."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._answered: tuple[str, int] | None = None  # the lesson and step whose answer is on show
        self._awaited: tuple[str, int] | None = None  # those whose `when` was last seen not to hold
        actions: dict[str, Any] = {
            "step": lambda number: self._take(int(number)),
            "answer": self._reveal,
            "lesson": state.start_lesson,
            "finish": state.return_to_paper,
            "close": lambda: setattr(state, "lesson", ""),
            "own": state.return_to_upload,
        }
        self._moves, self._way_on = Markup(**actions), Markup(**actions)
        self._text, self._now = Markup(classes="story", **actions), Markup(classes="now")
        self.view = box("lesson", self._moves, box("prose", self._text, self._now, self._way_on))
        self._draw()

    @property
    def _place(self) -> tuple[str, int]:
        return self.state.lesson, self.state.step

    def _take(self, number: int) -> None:
        self._answered = None
        self.state.take_step(number) if number else self.state.start_lesson(self.state.lesson)
        self._draw()

    def _reveal(self) -> None:
        self._answered = self._place
        self._draw()

    def _next_button(self, lesson: Lesson, done: int) -> tuple[str, str, str]:
        """The action, label and tip of the way forward."""
        names = list(lessons())
        if done < len(lesson.steps):
            tip = f"Step {done + 1} of {len(lesson.steps)}"
            return f"step:{done + 1}", lesson.step(done + 1).label, tip
        if self._answered != self._place:
            return "answer", "Show the answer", "Think first"
        if lesson.name == names[-1]:
            return "finish", "Open the whole page", "Go to the paper's setup, with every slider"
        following = lessons()[names[names.index(lesson.name) + 1]]
        return f"lesson:{following.name}", "Next lesson", following.title

    @param.depends("state.lesson", "state.step", "state.upload", watch=True)
    def _draw(self) -> None:
        lesson = lessons().get(self.state.lesson)
        self.view.visible = lesson is not None
        self._answered = self._answered if self._answered == self._place else None
        if lesson is None:
            return
        done, plain = min(self.state.step, len(lesson.steps)), explaining()
        *earlier, present = _story(lesson, done, plain) + (
            [_answer(lesson, plain)] if self._answered else []
        )
        before = "".join(f'<div class="earlier">{part}</div>' for part in earlier)
        self._text.html = f'<div>{before}<div class="present" data-scroll-to>{present}</div></div>'
        action, label, tip = self._next_button(lesson, done)
        by_hand = lesson.steps[done].by_hand if done < len(lesson.steps) else ""
        self._way_on.html = markup.row(
            markup.button(action, label, tip, "primary wraps", key="next"),
            f"<small>or {typeset(by_hand)}</small>" * bool(by_hand),
            back_to_upload(self.state.upload) if self.state.upload else "",
        )
        number, back = list(lessons()).index(lesson.name) + 1, max(done - (not self._answered), 0)
        self._moves.html = markup.row(
            f'<small class="grow">{number} of {len(lessons())}</small>',
            markup.button("step:0", "Start over", "Put this lesson's sliders back", "quiet"),
            markup.button(
                f"step:{back}", "Previous", "The step before", "quiet", "", done > 0, key="back"
            ),
            markup.button(action, "Next", label, "quiet", "", not self._answered, key="on"),
            markup.button("close", "Close", "Hide the lesson and keep its scenario", "quiet"),
            style="tight moves",
        )
        self._follow()

    @param.depends("state.frame", "state.scenario", watch=True)
    def _follow(self) -> None:
        """Update the live sentence, and go on to the next step once it has been done by hand."""
        state, frame = self.state, self.state.frame
        if not (lesson := lessons().get(state.lesson)):
            return
        done = min(state.step, len(lesson.steps))
        is_current = frame is not None and frame.scenario is state.scenario
        self._now.classes = "now" if is_current else "now outdated"
        self._now.visible = not self._answered and (is_current or state.playback.is_needed)
        if not is_current:
            return
        self._now.html = typeset(with_values(lesson.now_at(done), frame))
        if frame.provisional or done == len(lesson.steps):
            return
        if not is_done_by_hand(lesson.steps[done].when, frame):
            self._awaited = self._place
        elif self._awaited == self._place:
            self._awaited = None
            state.step = done + 1
