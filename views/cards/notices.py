"""The first page's opening line, and any notice of bad input."""

import param

from ..parts.card import Card
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup

PAPER_TITLE = "Optimal Distributed Beamforming for MISO Interference Channels"


class Welcome(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        purpose = markup.explained(
            "Set an SINR target for each user, and watch the stations search for beams that meet "
            "them all, by APB or CPB."
        )
        source = f'<small class="source">After Qiu et al., <cite>{PAPER_TITLE}</cite>.</small>'
        begin = markup.button(
            "begin", "New here? Start with a picture to drag", "The first lesson", "link"
        )
        html = markup.row(f'<p class="grow">{purpose} {source}</p>', begin, style="offer")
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
