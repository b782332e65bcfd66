"""The present lesson, the way into the first, and any notice of bad input."""

import re
from functools import cache

import param

from ..lessons import Lesson, lessons
from ..parts.buttons import back_to_upload
from ..parts.card import Card
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup

PAPER_TITLE = "Optimal Distributed Beamforming for MISO Interference Channels"


@cache
def typeset(text: str) -> str:
    """Plain text with $LaTeX$ as HTML. Browsers set MathML themselves, and can read it aloud."""
    from latex2mathml.converter import convert

    parts, seen = re.split(r"\$(.+?)\$", text, flags=re.DOTALL), set[str]()
    return "".join(
        convert(part) if number % 2 else markup.explained(part, seen)
        for number, part in enumerate(parts)
    )


def _steps(lesson: Lesson, done: int) -> str:
    """The step just taken can be taken again, and only the next one is on show beyond it."""
    shown = []
    if done:
        step = lesson.step(done)
        again = markup.button(f"step:{done}", f"✓ {step.label}", "Do this again", "quiet wraps")
        shown += [markup.row(again), f"<p>{typeset(step.text)}</p>"]
    if done < len(lesson.steps):
        label, tip = lesson.step(done + 1).label, f"Step {done + 1} of {len(lesson.steps)}"
        shown.append(
            markup.row(markup.button(f"step:{done + 1}", label, tip, "primary wraps", key="next"))
        )
    return "".join(shown)


def _answer(lesson: Lesson) -> str:
    return (
        f'<p class="answer">{typeset(lesson.answer)}</p>'
        f'<div class="formula">{typeset(f"${lesson.formula}$")}<br>'
        f"<small>{typeset(lesson.caption)}</small></div>"
    )


class LessonText(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._answered = ""
        self.view = Markup(
            classes="lesson",
            go=self._go,
            close=lambda: setattr(state, "lesson", ""),
            step=lambda number: state.take_step(int(number)),
            answer=self._reveal,
            own=state.return_to_upload,
        )
        self._draw()

    def _go(self, step: str) -> None:
        names, self._answered = list(lessons()), ""
        if self.state.lesson:
            self.state.start_lesson(
                names[(names.index(self.state.lesson) + int(step)) % len(names)]
            )
        self._draw()

    def _reveal(self) -> None:
        self._answered = self.state.lesson
        self._draw()

    @param.depends("state.lesson", "state.step", "state.upload", watch=True)
    def _draw(self) -> None:
        lesson, names = lessons().get(self.state.lesson), list(lessons())
        self.view.visible = lesson is not None
        if lesson is None:
            return
        number, done = names.index(lesson.name), min(self.state.step, len(lesson.steps))
        is_last, is_answered = number + 1 == len(names), self._answered == lesson.name
        body = f"<p>{typeset(lesson.text)}</p>" * (not done) + _steps(lesson, done)
        if done == len(lesson.steps) and is_answered:
            on = markup.button("go:1", "Next lesson", "Go on", "primary", key="next")
            body = _answer(lesson) + markup.row(on) * (not is_last)
        elif done == len(lesson.steps):
            body += markup.row(
                markup.button("answer", "Show the answer", "Think first", "primary", key="next")
            )
        else:
            self._answered = ""
        self.view.html = (
            markup.row(
                f'<small class="grow">{number + 1} of {len(names)}</small>',
                markup.button("go:0", "Start over", "Put this lesson's sliders back", "quiet"),
                markup.button(
                    "go:-1", "Previous", "The lesson before", "quiet", enabled=number > 0
                ),
                markup.button("go:1", "Next", "The next lesson", "quiet", enabled=not is_last),
                markup.button("close", "Close", "Hide the lesson and keep its scenario", "quiet"),
                style="tight moves",
            )
            + f"<h2>{typeset(lesson.question)}</h2>{body}"
            + (markup.row(back_to_upload(self.state.upload)) if self.state.upload else "")
        )


class Welcome(Card):
    """One line on the first page."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        source = markup.explained("Stations agree on their beams by APB or CPB, after Qiu et al., ")
        begin = markup.button(
            "begin", "New here? Start with a picture to drag", "The first lesson", "link"
        )
        html = markup.row(
            f'<p class="grow muted">{source}<cite>{PAPER_TITLE}</cite>.</p>', begin, style="offer"
        )
        self.view = Markup(html, "welcome", begin=lambda: state.start_lesson("start"))
        self._draw()

    @param.depends("state.lesson", "state.tab", "state.presenting", watch=True)
    def _draw(self) -> None:
        state = self.state
        self.view.visible = state.tab == "run" and not (state.lesson or state.presenting)


class Notice(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = Markup(live="alert", classes="card alert", close=lambda: state.report(""))
        self._draw()

    @param.depends("state.notice", watch=True)
    def _draw(self) -> None:
        notice = self.state.notice
        self.view.visible = bool(notice)
        close = markup.button("close", "Dismiss", "Hide this message", "quiet")
        self.view.html = notice and markup.row(
            markup.paragraph(notice, "bad grow"), close, style="tight"
        )
