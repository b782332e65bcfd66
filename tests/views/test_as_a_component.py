"""The dashboard as a Panel user meets it: tabs in, HoloViews plots out, and stock widgets."""

import asyncio
import inspect
import itertools

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from panel.custom import JSComponent

from misobeam.core import InputError, Scenario, solve
from misobeam.views import Dashboard, cli
from misobeam.views.live_plots import PLOTS
from misobeam.views.state.jobs import once
from misobeam.views.widgets.reorder import ReorderBuffer

PAPER = Scenario.paper().network


def curves(plot):
    return {curve.label: curve for curve in plot[()].traverse(specs=[hv.Curve])}


def test_a_tab_is_built_once_when_first_opened_and_has_a_name_in_the_url():
    states = []
    dashboard = Dashboard(tabs={"My plots": lambda state: states.append(state) or "Hello"})
    screen, state = dashboard.__panel__(), dashboard.state
    assert states == []
    for state.tab in ("my-plots", "run", "my-plots"):
        pass
    assert states == [state] and state.query() == "tab=my-plots"
    assert screen.panels[0][0].object == "Hello"
    with pytest.raises(InputError, match="my-plots"):
        Dashboard().state.tab = "my-plots"


@pytest.mark.parametrize(
    ("tabs", "message"),
    [
        ({"Why": print}, "already a tab called why"),
        ({"Rate region": print}, "another label"),
        ({"A b": print, "a-B": print}, "already a tab called a-b"),
        ({"!": print}, "a letter or a digit"),
        ({"Mine": "text"}, "a function that takes the state"),
        ([print], "must map each label"),
    ],
)
def test_bad_tabs_are_refused(tabs, message):
    with pytest.raises(InputError, match=message):
        Dashboard(tabs=tabs)


def test_a_tab_that_fails_says_so_and_is_logged(caplog):
    screen = Dashboard(link="tab=mine", tabs={"Mine": lambda state: 1 / 0}).__panel__()
    assert "raised ZeroDivisionError" in screen.tree and caplog.records[0].exc_info


def test_panels_parameters_reach_the_component():
    dashboard = Dashboard(name="Beams", width=1000, height=600, margin=7)
    screen = dashboard.__panel__()
    assert (screen.name, screen.width, screen.height, screen.margin) == ("Beams", 1000, 600, 7)
    assert Dashboard().__panel__().sizing_mode == "stretch_width" != screen.sizing_mode
    dashboard.visible = False
    assert not screen.visible


def test_a_card_that_is_saved_later_shows_the_later_state():
    dashboard = Dashboard()
    card = dashboard.card("table")
    dashboard.state.users = 5
    assert "User 5" in card.tree


def test_a_plot_has_a_curve_for_each_user_and_follows_the_state():
    dashboard = Dashboard()
    plot, state = dashboard.plot("sinr"), dashboard.state
    expected = solve(PAPER, 10, "apb").trace.sinr
    for user, curve in enumerate(curves(plot).values()):
        np.testing.assert_array_equal(curve["SINR (linear)"], expected[:, user])
    state.round = 5
    assert curves(plot)["user 2"]["Round"].tolist() == [0, 1, 2, 3, 4, 5]
    state.users = 4
    assert list(curves(plot)) == ["user 1", "user 2", "user 3", "user 4"]


def test_in_a_notebook_the_boundary_is_ready_on_the_next_line():
    async def cell():
        dashboard = Dashboard(link="users=2")
        plot = dashboard.plot("boundary")
        before = curves(plot)["boundary"].range(0)[1]
        dashboard.state.power_db += 10
        return before, curves(plot)["boundary"].range(0)[1], dashboard.scenario.network

    before, after, network = asyncio.run(cell())
    assert before + 3 < after == pytest.approx(np.log2(1 + network.alone[0]), rel=1e-3)


@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_composes_and_saves_with_both_backends(name, tmp_path, caplog):
    plot = Dashboard(link="users=2&antennas=1&model=rician&targets=0.5").plot(name)
    assert len(plot[()]) > 1
    composed = (plot * hv.HLine(1)).opts(title="Mine")
    assert hv.render(composed).title.text == "Mine"
    hv.save(plot, tmp_path / "plot.html", "html", backend="matplotlib")
    hv.save(plot[()], tmp_path / "plot.png", backend="matplotlib")
    assert "data:image/png" in (tmp_path / "plot.html").read_text()
    assert (tmp_path / "plot.png").stat().st_size > 3000
    assert [r.getMessage() for r in caplog.records if r.name.startswith("param")] == []


def test_a_product_keeps_the_axes():
    figure = hv.render(Dashboard().plot("distance") * hv.HLine(0.1))
    assert type(figure.y_scale).__name__ == "LogScale"


def test_stock_widgets_work_both_ways():
    state = Dashboard().state
    power = pn.widgets.FloatSlider.from_param(state.param.power_db)
    power.value += 10
    np.testing.assert_allclose(state.power, [150, 180, 210], rtol=1e-4)
    target = pn.widgets.FloatSlider.from_param(state.param.target_db)
    state.targets = [1, 100, 0]
    assert target.value == 10
    for action in ("first_round", "next_round", "next_round"):
        pn.widgets.Button.from_param(state.param[action]).param.trigger("value")
    assert state.round == 2


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_messages_are_handled_in_the_order_in_which_they_were_sent(order):
    buffer = ReorderBuffer()
    assert [message for n in order for message in buffer.add(n, "abc"[n])] == ["a", "b", "c"]


def faulty(*_):
    return np.ones(2) + np.ones(3)


@pytest.mark.parametrize("where", ["job", "action"])
def test_a_programming_error_is_logged_and_not_blamed_on_the_visitor(where, caplog):
    state = Dashboard().state
    with state.user_action():
        faulty() if where == "action" else state.jobs.start("job", once(faulty), print)
    assert "a fault in misobeam" in state.notice and "broadcast" not in state.notice
    assert "could not be broadcast" in caplog.text and "Traceback" in caplog.text


def test_the_command_owns_up_too(monkeypatch, capsys):
    monkeypatch.setattr(cli.commands, "run_sweep", faulty)
    assert cli.main(["sweep"]) == 1
    printed = capsys.readouterr().err
    assert "Traceback" in printed and "a fault in misobeam" in printed


def test_panel_still_has_the_private_methods_that_panel_adapter_overrides():
    source = inspect.getsource(JSComponent._process_bokeh_event)
    assert "(self, doc" in source and "self._process_event(event)" in source and "busy" in source
