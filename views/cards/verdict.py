"""The run's verdict beside the exact one."""

import numpy as np
import param

from misobeam.core import Solution, Verdict, solve
from misobeam.core.distributed import METHODS, why_no_split
from misobeam.core.sets import name_weak, too_weak

from ..parts.card import Card
from ..state.frames import Frame
from ..state.jobs import Status
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup

_QUICK = 512  # channel entries, up to which the exact solver takes a few milliseconds
_HEADLINES = {
    Verdict.FEASIBLE: '<b class="good">✓ Feasible</b>',
    Verdict.INFEASIBLE: '<b class="bad">✗ Infeasible</b>',
    Verdict.UNDECIDED: '<b class="muted">Undecided</b>',
}


def _gave_up(frame: Frame) -> bool:
    return frame.end is not None and frame.round >= frame.end


def _headline(frame: Frame) -> str:
    verdict = frame.solution.verdict
    midway = verdict is Verdict.UNDECIDED and not _gave_up(frame)
    return '<b class="muted">On the way</b>' if midway else _HEADLINES[verdict]


def _weak_sentence(frame: Frame) -> str:
    """For a verdict at round 0: who is too weak, and what the plots show in spite of that."""
    network, targets = frame.scenario.network, frame.scenario.targets
    weak = name_weak(network, targets)
    if not frame.can_step:
        reason = why_no_split(network, targets, METHODS[frame.scenario.method])
        return f"{weak}. {reason} The plots show the best attempt."
    if not network.is_plain:
        return f"{weak}. Each station projects onto its cone, and then onto its limits."
    sets = "sets are" if np.count_nonzero(too_weak(network, targets)) > 1 else "set is"
    now = "A station now projects onto its cone, then its budget."
    return f"{weak}, so the paper's {sets} empty. {now}"


def _run_sentence(frame: Frame) -> str:
    found, label = frame.solution, METHODS[frame.scenario.method].label
    if found.verdict is Verdict.UNDECIDED and frame.turn:
        mover = frame.scenario.network.association.hosts[frame.turn - 1] + 1
        return f"{label}, round {frame.round + 1:,}: station {mover} has just moved."
    if found.verdict is Verdict.UNDECIDED:
        return found.reason if _gave_up(frame) else f"{label} has no verdict yet."
    if not (frame.stop and frame.stop.round):
        return _weak_sentence(frame)
    return f"{label}, round {frame.stop.round:,}: {found.reason[0].lower()}{found.reason[1:]}"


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


def _verdict_during_drag(state: State) -> Solution | None:
    """While something is dragged, the exact verdict need not wait for the run."""
    network = state.scenario.network
    is_quick = network.links.size <= _QUICK and not network.error
    is_dragged = state.entry.gesture.startswith("drag") and is_quick
    return solve(network, state.scenario.targets) if is_dragged else None


def _with_margin(exact: Solution) -> str:
    return exact.reason + " That is the margin." * bool(np.isfinite(exact.margin_db or np.inf))


class VerdictLine(Card):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = Markup(
            live="status", classes="card verdict-line", why=lambda: setattr(state, "tab", "why")
        )
        self.update()

    @param.depends(
        "state.frame",
        "state.tab",
        "state.status",
        "state.requested_upload",
        "state.scenario",
        watch=True,
    )
    def update(self) -> None:
        state, frame = self.state, self.state.frame
        if state.status is Status.FAILED:
            self.view.html = markup.row(
                '<b class="bad">No result</b>', state.status.value, style="verdict"
            )
            return
        if state.busy and state.verdict is None and (exact := _verdict_during_drag(state)):
            self._show(_HEADLINES[exact.verdict], "The run is being computed.", exact, "")
            return
        is_sought = frame is not None and frame.provisional and not frame.has_verdict
        if frame is None or is_sought or state.requested_upload or state.status is Status.WORKING:
            doing = (
                "Fetching your channels."
                if state.requested_upload
                else "The run is being computed."
            )
            self.view.html = markup.row('<b class="muted">Working…</b>', doing, style="verdict")
            return
        self._show(_headline(frame), _run_sentence(frame), frame.exact, _paper_sentence(frame))

    @property
    def _is_exact_only(self) -> bool:
        """The Why tab is about the targets, so it shows the exact verdict and not the run's."""
        return self.state.tab == "why"

    def _show(self, headline: str, run: str, exact: Solution, paper: str) -> None:
        reason = markup.explained(_with_margin(exact))
        if self._is_exact_only:
            text = f'<p class="grow">{reason}</p>'
            self.view.html = markup.row(_HEADLINES[exact.verdict], text, style="tight verdict")
            return
        truth = f"Exact solver: {markup.verdict_tag(exact.verdict)}. {reason}"
        why = ""
        if exact.verdict is Verdict.INFEASIBLE:
            why = markup.button("why", "Why?", "See the cause, and what would mend it", "primary")
        self.view.html = markup.row(
            headline,
            f'<div class="grow"><p>{markup.explained(run)}</p>'
            f'<p class="muted">{truth} {paper}</p></div>',
            why,
            style="tight verdict",
        )


class ExactVerdict(VerdictLine):
    """Shows only the exact solver's verdict."""

    _is_exact_only = True
