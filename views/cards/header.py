"""The top bar: tabs, lessons, and how the page looks."""

from ..lessons import lessons
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice
from ..widgets.layout import box
from .base import Card

TAB_LABELS = {
    "run": ("Run", "Watch a method converge"),
    "why": ("Why", "Why targets fail, and what would mend them"),
    "compare": ("Compare", "The methods side by side"),
    "projections": ("Projections", "The geometry of a round, and who talks to whom"),
    "beams": ("Beams", "A map, and each station's beam pattern"),
    "region": ("Rate region", "The whole region, bisection, baselines and best points"),
    "study": ("Study", "Averages over many random channels"),
    "files": ("Files", "Open your own channels, and download results"),
}


class Header(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._tabs = self.markup(classes="grow", tab=lambda name: setattr(state, "tab", name))
        titles = {
            name: f"{n}. {lesson.title}" for n, (name, lesson) in enumerate(lessons().items(), 1)
        }
        self._lessons = Choice(
            "Lesson",
            {"": "Lessons…", **titles},
            state.act(state.start_lesson),
            tip="Each lesson sets the sliders and asks one question",
            styles={"max-width": "15em"},
        )
        self._switches = self.markup(
            flip=lambda name: setattr(state, name, not getattr(state, name))
        )
        name = self.markup("<h1>misobeam</h1>")
        self.view = box("header line", name, self._tabs, self._lessons, self._switches)
        self.follow(self._draw, state.param.tab, state.param.lesson, *self.look)

    def _draw(self) -> None:
        state = self.state
        tabs = (
            markup.button(f"tab:{name}", *words, current=name == state.tab)
            for name, words in TAB_LABELS.items()
        )
        self._tabs.html = f'<nav aria-label="Views">{"".join(tabs)}</nav>'
        self._lessons.display(state.lesson)
        self._switches.html = markup.row(
            markup.button(
                "flip:presenting",
                "Normal type" if state.presenting else "Present",
                "Large type, for a projector",
            ),
            markup.button(
                "flip:dark", "Light" if state.dark else "Dark", "Switch between light and dark"
            ),
            style="tight",
        )
