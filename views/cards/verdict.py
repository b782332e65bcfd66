"""The run's verdict beside the exact one."""

from html import escape

from misobeam.core import Verdict
from misobeam.core.distributed import METHODS

from ..state.playback import Frame
from ..state.session import State
from ..widgets import markup
from .base import Card

_HEADLINES = {
    Verdict.FEASIBLE: '<b class="good">✓ Feasible</b>',
    Verdict.INFEASIBLE: '<b class="bad">✗ Infeasible</b>',
    Verdict.UNDECIDED: '<b class="muted">Undecided</b>',
}


def _run_sentence(frame: Frame) -> str:
    found, label = frame.solution, METHODS[frame.scenario.method].label
    if found.verdict is Verdict.UNDECIDED:
        gave_up = frame.end and frame.round >= frame.end
        return found.reason if gave_up else f"{label} has no verdict yet."
    return (
        f"{label}, round {frame.end:,}: {found.reason[0].lower()}{found.reason[1:]}"
        if frame.end
        else found.reason
    )


def _paper_sentence(frame: Frame) -> str:
    stop, truth = frame.paper_stop, frame.exact.verdict
    if not stop or not stop.round:
        return ""
    wrong = truth not in (stop.verdict, Verdict.UNDECIDED)
    if wrong:
        said = f"it says {stop.verdict} at round {stop.round:,}"
        return f'<b class="bad">The paper\'s rule is wrong here: {said}.</b>'
    return (
        ""
        if frame.scenario.rule == "paper"
        else f"The paper's rule agrees, at round {stop.round:,}."
    )


class VerdictLine(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = self.markup(
            live="status", classes="card", why=lambda: setattr(state, "tab", "why")
        )
        self.follow(self.update, state.playback.param.frame, state.param.tab)

    def update(self) -> None:
        frame = self.state.playback.frame
        if frame is None:
            self.view.html = markup.row(_HEADLINES[Verdict.UNDECIDED], "Working…", style="verdict")
            return
        exact = frame.exact
        truth = f"Exact solver: {markup.verdict_tag(exact.verdict)}. {escape(exact.reason)}"
        why = ""
        if exact.verdict is Verdict.INFEASIBLE and self.state.tab != "why":
            why = markup.button("why", "Why?", "See the cause, and what would mend it", "primary")
        self.view.html = markup.row(
            _HEADLINES[frame.solution.verdict],
            f'<div class="grow"><p>{escape(_run_sentence(frame))}</p>'
            f'<p class="muted">{truth} {_paper_sentence(frame)}</p></div>',
            why,
            style="tight verdict",
        )
