"""The Pareto boundary beside the run.

A second boundary can show the same network without joint transmission, antenna limits or CSI error.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import Network, Scenario
from misobeam.core.network import rate_of, targets_for
from misobeam.core.region import RegionSection, Slice

from ..parts.card import while_shown
from ..parts.controls import pair_choices
from ..parts.frame_card import FrameCard
from ..parts.plot_card import Chart
from ..pictures import rates
from ..pictures.convergence import PREVIOUS_RUN_ALPHA, with_previous_run
from ..pictures.drawing import Line, xy
from ..pictures.rates import ONE_USER
from ..state import shared
from ..state.frames import Frame
from ..state.jobs import Status
from ..state.session import State
from ..widgets.components import Choice

_HOW_TO_SET_TARGETS = "Drag the star, or click, to set the targets."
_NAMES = {"joint": "cooperation", "antenna_power": "antenna limits", "error": "channel error"}


def _removals(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """Map each choice of `state.without` to the `Scenario.edit` that switches it off."""
    network = scenario.network
    single: dict[str, dict[str, Any]] = {
        "joint": {"joint": False} if scenario.joint and network.stations > 1 else {},
        "antenna_power": {} if network.antenna_power is None else {"antenna_power": None},
        "error": {"error": 0.0} if network.error else {},
    }
    active = {name: edit for name, edit in single.items() if edit}
    every = {key: value for edit in active.values() for key, value in edit.items()}
    return ({"all": every} if every else {}) | (active if len(active) > 1 else {})


def _label(edit: dict[str, Any]) -> str:
    return f"without {' or '.join(_NAMES[name] for name in edit)}"


class Slices(NamedTuple):
    own: Slice
    other: Slice | None = None
    label: str = ""
    complete: bool = False


def _slices(section: RegionSection, other: Network | None, label: str) -> Iterator[Slices]:
    """The other slice is the quicker, so it comes as soon as the first has a rough outline."""
    second: Any = None
    found: Any
    for found in section.outline():
        if other is not None and second is None:
            yield Slices(found)
            *_, second = section._replace(network=other).outline()
        yield Slices(found, second, label, found.complete)


class BoundarySlice(FrameCard):
    is_square = True

    def __init__(self, state: State, with_run: bool = True) -> None:
        super().__init__(state)
        self._with_run = with_run
        self._without = Choice(
            "Also show the boundary",
            {},
            lambda name: setattr(state, "without", name),
            caption="Also",
            tip=state.param.without.doc,
        )
        self.chart = Chart(
            self,
            "boundary",
            "Pareto boundary",
            pair_choices(state),
            self._without,
            clicked=self._set_targets,
            dragged=lambda _, *point: self._set_targets(*point),
        )
        self._without.styles = {"--label-width": "auto"}
        self.view = self.chart.view
        self._key: Any = None
        self._slices: Slices | None = None
        self._earlier: dict[Scenario, Slice] = {}  # to show the previous run's boundary faintly
        self._recompute()
        self.redraw()

    def _set_targets(self, *point: float) -> None:
        if self.state.scenario.network.users > 1:
            targets = np.array(self.state.scenario.targets)
            targets[list(self.state.pair)] = [float(f"{t:.4g}") for t in targets_for(point)]
            self.state.targets = targets

    def _removal(self) -> dict[str, Any]:
        """The chosen edit, which is empty if there is nothing to compare with."""
        removals, name = _removals(self.state.scenario), self.state.without
        name = name if name in removals or name == "none" else "all"
        self._without.visible = bool(removals) and self.state.users > 1
        if removals:
            labels = {key: _label(edit) for key, edit in removals.items()}
            self._without.display(name, labels | {"none": "nothing"})
        return removals.get(name, {})

    @param.depends("state.scenario", "state.pair", "state.without", watch=True)
    @while_shown
    def _recompute(self) -> None:
        scenario, pair, removal = self.state.scenario, self.state.pair, self._removal()
        if scenario.network.users < 2:
            self.state.jobs.cancel(self)
            self._key = self._slices = None
            return
        section = RegionSection(scenario.network, scenario.targets, pair)
        if (section.key, removal) == self._key:
            return
        self._key, known = (section.key, removal), shared.results(scenario)
        name = "slice", pair, *removal

        def arrived(slices: Slices) -> None:
            self._slices = slices
            if slices.complete:
                known[name] = slices
            self.redraw()

        if name in known:
            self.state.jobs.cancel(self)
            self.job_status = Status.READY
            arrived(known[name])
        else:
            other = scenario.edit(**removal).network if removal else None
            self.compute(lambda: _slices(section, other, _label(removal)), arrived)

    def draw(self, frame: Frame) -> None:
        slices, users = self._slices, frame.scenario.network.users
        if self.state.users < 2:
            self.chart.draw(ONE_USER)
            return
        if slices is None or len(slices.own.held) != users or self.job_status.value:
            self.mark(self.job_status)
            return
        target = rate_of(frame.scenario.targets)
        drawing = rates.sliced(slices.own, target, "the target")
        if slices.other:
            drawing = rates.with_other_slice(drawing, slices.other, slices.label)
        sinr = frame.sinr_path[1] if frame.can_step else frame.sinr[None]
        path = rates.trail(rate_of(sinr[:, list(slices.own.pair)]))
        drawing = rates.with_axes_including(
            drawing,
            frame.whole_run.rates[[*range(min(10, len(frame.whole_run.rounds))), -1]][
                :, slices.own.pair
            ],
        )
        outside = rates.why_outside(
            slices.own, np.vstack((frame.whole_run.rates, rate_of(frame.sinr)))
        )
        if (last := self.state.previous_run) and (old := self._earlier.get(last.scenario)):
            moved = old.pair == slices.own.pair and not np.array_equal(old.rates, slices.own.rates)
            drawing = with_previous_run(
                drawing, [Line(*xy(old.rates), "ink", "last run", alpha=PREVIOUS_RUN_ALPHA)] * moved
            )
        self._earlier = {
            s: found for s, found in self._earlier.items() if last and s is last.scenario
        }
        self._earlier[frame.scenario] = slices.own
        note = f"{drawing.note} {outside * self._with_run} {_HOW_TO_SET_TARGETS}"
        self.chart.draw(drawing._replace(marks=[*drawing.marks, *path * self._with_run], note=note))
