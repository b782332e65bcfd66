"""Where each station's power goes, round by round."""

from functools import partial

import param

from misobeam.core import Scenario, Solution, Verdict, least_power
from misobeam.core.network import Reals

from ..parts.buttons import invitation
from ..parts.card import while_shown
from ..parts.controls import move_user
from ..parts.frame_card import FrameCard
from ..parts.plot_card import Chart
from ..parts.sinr_parts_chart import SinrPartsChart
from ..pictures.beams import pattern
from ..pictures.network import network_picture
from ..pictures.power import AT_LIMIT, MAX_BARS, antenna_power
from ..state.frames import Frame
from ..state.jobs import Status, once
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice, Markup
from ..widgets.layout import box

_LEAST = "least power that would do"
View = tuple[str, int | None]  # "pattern" or "power", and a station or None for all


def _views(scenario: Scenario) -> dict[View, str]:
    """The first is the default."""
    network, stations = scenario.network, range(scenario.network.stations)
    power: dict[View, str] = {("power", s): f"power of station {s + 1}" for s in stations}
    if network.stations > 1 and network.stations * network.antennas <= MAX_BARS:
        power = {("power", None): "power of all stations", **power}
    if not (scenario.model and scenario.model.has_geometry):
        return power
    patterns: dict[View, str] = {("pattern", s): f"pattern of station {s + 1}" for s in stations}
    return patterns | power if network.is_plain else power | patterns


class Beams(FrameCard):
    """A map if there is one, each user's SINR in its parts, and a beam pattern or the power."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._view: View | None = None
        self._least: tuple[Scenario, Solution] | None = None
        self._choice = Choice("What to show", {}, self._choose, caption="Show", tip="What to plot")
        self._map = Chart(self, "map", "The network", dragged=lambda *to: move_user(state, *to))
        self._pattern = Chart(self, "pattern", "One station's beam", box("line", self._choice))
        self._table = Markup(classes="card capped")
        self._invitation = invitation(
            "On a map, you can watch each beam turn its nulls towards the other users.",
            "Use line-of-sight channels",
            lambda: setattr(state, "model", "line-of-sight"),
        )
        self._signal = SinrPartsChart(self)
        middle = box("stack", self._signal.view, self._table)
        right = box("stack", self._pattern.view, self._invitation)
        self._columns = box("columns fill", self._map.view, middle, right, columns="1fr 1fr")
        self.view = box("stack fill", self._columns)
        self._find_least()
        self.redraw()

    def _choose(self, view: View) -> None:
        self._view = view
        self.redraw()

    @param.depends("state.scenario", watch=True)
    @while_shown
    def _find_least(self) -> None:
        def arrived(found: Solution) -> None:
            self._least = scenario, found
            self.redraw()

        scenario = self.state.scenario
        self.compute(
            lambda: once(partial(least_power, scenario.network, scenario.targets)), arrived
        )

    def _on_job_status(self, status: Status) -> None:
        """The plots do not wait for the least power."""
        self.job_status = status

    def _reference_load(self, frame: Frame) -> tuple[Reals | None, str]:
        """Each antenna's power in the least-power beams, or else the best attempt, and a label."""
        scenario = frame.scenario
        if not self._least or self._least[0] is not scenario:
            return None, _LEAST
        found = self._least[1]
        if found.verdict is Verdict.UNDECIDED:
            return None, _LEAST
        if found.verdict is Verdict.INFEASIBLE:
            return scenario.network.antenna_load(frame.best.beams), "best attempt"
        return scenario.network.antenna_load(found.beams), _LEAST

    def _tabulate(self, scenario: Scenario, load: Reals, least: Reals | None, label: str) -> None:
        placeholder = "…" if self.job_status is Status.WORKING else "unknown"
        watts, budgets = scenario.in_watts, scenario.network.power

        def amount(value: float) -> str:
            return markup.table_amount(value, self.state.decibels or watts, watts)

        def used(loads: Reals | None, station: int) -> str:
            if loads is None:
                return placeholder
            binds = loads[station].sum() >= AT_LIMIT * budgets[station]
            return amount(loads[station].sum()) + ' <b class="bad">binds</b>' * bool(binds)

        rows = [
            (f"Station {s + 1}", amount(budget), used(load, s), used(least, s))
            for s, budget in enumerate(budgets)
        ]
        if len(rows) > 1:
            totals = (placeholder if part is None else amount(part.sum()) for part in (load, least))
            rows.append(("All", amount(budgets.sum()), *totals))  # type: ignore[arg-type]
        self._table.html = markup.table(("", "Budget", "This round", label.capitalize()), rows)

    def draw(self, frame: Frame) -> None:
        scenario, views = frame.scenario, _views(frame.scenario)
        model, network = scenario.model, scenario.network
        kind, station = view = self._view if self._view in views else next(iter(views))
        self._choice.display(view, views)
        has_map = bool(model and model.has_geometry)
        self._map.view.visible, self._invitation.visible = has_map, not has_map
        self._columns.styles = {"--columns": f"repeat({2 + has_map}, minmax(0, 1fr))"}
        if has_map:
            self._map.draw(network_picture(scenario, frame.beams, decibels=self.state.decibels))
        self._signal.show(scenario, frame.beams)
        self._table.visible = kind == "power"
        if kind == "pattern" and model:
            self._pattern.draw(pattern(model, network, frame.beams, station or 0))
            return
        load, (least, label) = network.antenna_load(frame.beams), self._reference_load(frame)
        shown = list(range(network.stations)) if station is None else [station]
        self._pattern.draw(
            antenna_power(network, load, least, shown, " W" * scenario.in_watts, label)
        )
        self._tabulate(scenario, load, least, label)
