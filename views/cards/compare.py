"""Several runs side by side: all methods, or one method at three levels of target."""

from collections.abc import Iterator
from dataclasses import asdict
from html import escape

import numpy as np

from misobeam.core import Scenario, Solution, solve
from misobeam.core.distributed import METHODS

from ..pictures import convergence
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice
from ..widgets.layout import box
from .base import Card, Chart
from .transport import method_choice


def _runs(scenario: Scenario, across: str) -> Iterator[dict[str, Solution]]:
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
        self._across = Choice(
            "What to compare",
            {"methods": "The methods", "targets": "Half, these and double targets"},
            state.setter("compare"),
            buttons=True,
            tip="Compare the methods on these targets, or one method on three sets of targets",
        )
        self._method = method_choice(self)
        self.chart = Chart(self, "compare", box("line", self._across, self._method), log_y=True)
        self._table = self.markup()
        self._found: dict[str, Solution] = {}
        self.view = box("stack fill", self.chart.view, box("card", self._table))
        self.follow(self._recompute, state.param.scenario, state.param.compare)
        self.follow(lambda: self._draw(self._found), *self.look)

    def _recompute(self) -> None:
        scenario, across = self.state.scenario, self.state.compare
        self._across.display(across)
        self._method.visible = across == "targets"
        self.compute(lambda: _runs(scenario, across), self._draw)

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
        )
