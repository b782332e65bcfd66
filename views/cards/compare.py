"""Several runs side by side: all methods, or one method at three levels of target."""

from collections.abc import Iterator
from dataclasses import asdict
from html import escape

import numpy as np
import param

from misobeam.core import Scenario, Solution, solve
from misobeam.core.distributed import METHODS

from ..pictures import convergence
from ..state.jobs import Status
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box
from .base import Card, Chart, while_shown
from .controls import choice, method_choice


def _variants(scenario: Scenario, across: str) -> dict[str, Scenario]:
    if across == "methods":
        variants = {method.label: scenario.edit(method=name) for name, method in METHODS.items()}
    else:
        variants = {}
        for factor in (0.5, 1, 2):
            targets = factor * scenario.targets
            name = (
                f"targets × {factor}" if np.ptp(targets) else f"targets {markup.amount(targets[0])}"
            )
            variants[name] = scenario.edit(targets=targets)
    return variants


def _runs(variants: dict[str, Scenario]) -> Iterator[dict[str, Solution]]:
    found: dict[str, Solution] = {}
    for name, one in variants.items():
        run = solve(
            one.network,
            one.targets,
            one.method,
            one.rule,
            start=one.start,
            **asdict(one.thresholds),
        )
        found = {**found, name: run}
        yield found


class Compare(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._method = method_choice(state)
        choices = box("line", choice(state, "compare", buttons=True), self._method)
        self.chart = Chart(self, "compare", "How each run settles", choices)
        self._table = Markup(classes="card")
        self._found: dict[str, Solution] = {}
        self.view = box("stack fill", self.chart.view, self._table)
        self.mark(Status.WORKING)
        self._recompute()

    def mark(self, status: Status) -> None:
        super().mark(status)
        self._table.html = markup.paragraph(status.value, "muted")

    @param.depends("state.look", watch=True)
    @while_shown
    def _restyle(self) -> None:
        if self._found:
            self._draw(self._found)

    @param.depends("state.scenario", "state.compare", watch=True)
    @while_shown
    def _recompute(self) -> None:
        scenario, across = self.state.scenario, self.state.compare
        self._method.visible = across == "targets"
        variants = _variants(scenario, across)
        self._count = len(variants)
        self.compute(lambda: _runs(variants), self._draw)

    def _draw(self, found: dict[str, Solution]) -> None:
        self._found = found
        who = (
            "each method"
            if self.state.compare == "methods"
            else METHODS[self.state.scenario.method].label
        )
        traces = {name: run.trace for name, run in found.items() if run.trace}
        self.chart.draw(convergence.overlaid(traces, f"How {who} settles, up to its verdict"))
        self._table.html = markup.table(
            ("", "Verdict", "Rounds", "Messages", "Real numbers sent"),
            (
                (
                    escape(name),
                    markup.verdict_tag(run.verdict),
                    f"{run.rounds:,}",
                    f"{run.messages:,}",
                    f"{run.numbers:,}",
                )
                for name, run in found.items()
            ),
        ) + markup.paragraph(Status.WORKING.value * (len(found) < self._count), "muted")
