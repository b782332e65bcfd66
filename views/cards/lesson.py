"""The present lesson, and any notice of bad input."""

import re
from functools import cache
from html import escape

import param

from ..lessons import lessons
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from .base import Card


@cache
def typeset(text: str) -> str:
    """Plain text with $LaTeX$ as HTML. Browsers set MathML themselves, and can read it aloud."""
    from latex2mathml.converter import convert

    parts = re.split(r"\$(.+?)\$", text, flags=re.DOTALL)
    return "".join(
        convert(part) if number % 2 else escape(part) for number, part in enumerate(parts)
    )


class LessonText(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._unfolded = False
        self.view = Markup(
            classes="card lesson",
            go=self._go,
            close=lambda: setattr(state, "lesson", ""),
            fold=self._fold,
        )
        self._draw()

    def _go(self, step: str) -> None:
        names = list(lessons())
        if self.state.lesson:
            self.state.start_lesson(
                names[(names.index(self.state.lesson) + int(step)) % len(names)]
            )

    def _fold(self) -> None:
        self._unfolded = not self._unfolded
        self._draw()

    @param.depends("state.lesson", "state.presenting", watch=True)
    def _draw(self) -> None:
        lesson, names = lessons().get(self.state.lesson), list(lessons())
        self.view.visible = lesson is not None
        if lesson is None:
            return
        number = names.index(lesson.name)
        # Large type on a low screen leaves no room for both the text and the plots.
        folded = self.state.presenting and not self._unfolded
        label = "Show text" if folded else "Hide text"
        fold = markup.button(
            "fold", label, "Fold the text away, or back", "quiet when-low", toggles=True
        )
        self.view.html = markup.heading(
            lesson.question,
            fold * self.state.presenting,
            f"<small>{number + 1} of {len(names)}</small>",
            markup.button("go:0", "Start over", "Put this lesson's sliders back", "quiet"),
            markup.button("go:-1", "Previous", "The lesson before", "quiet", enabled=number > 0),
            markup.button(
                "go:1", "Next", "The next lesson", "quiet", enabled=number + 1 < len(names)
            ),
            markup.button("close", "Close", "Hide the lesson and keep its scenario", "quiet"),
        ) + markup.row(
            f'<div class="grow"><p>{typeset(lesson.text)}</p>'
            f"<p><b>Try:</b> {typeset(lesson.task)}</p></div>",
            f'<div class="formula">{typeset(f"${lesson.formula}$")}<br>'
            f"<small>{typeset(lesson.caption)}</small></div>",
            style="lesson" + " folded" * folded,
        )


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
