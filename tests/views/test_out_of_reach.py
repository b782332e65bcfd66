"""The page on infeasible targets, without a browser."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from misobeam.core import Network, Scenario, solve
from misobeam.views.cards.feasibility import FeasibilityMap
from misobeam.views.page import Page
from misobeam.views.parts.level_sliders import LevelSliders
from misobeam.views.parts.plot_card import PlotCard
from misobeam.views.pictures.drawing import Label
from misobeam.views.pictures.targets import rounded_by_verdict, sinr_text
from misobeam.views.state.session import State
from misobeam.views.widgets.components import Markup

DEAD_LINK = Scenario(Network(np.ones((3, 3, 2)) * (1 - np.diag([0, 1, 0]))[..., None], 5), 0.5)


def linked(query):
    return State(query=dict(parse_qsl(query)))


def named(drawing, name):
    return [mark for mark in drawing.marks if getattr(mark, "name", "") == name][-1]


def labels(drawing):
    return [" ".join(mark.text.split()) for mark in drawing.marks if isinstance(mark, Label)]


def plot_cards(page):
    cards = page.cards[page.state.tab]
    return {p.name: p for card in cards for p in vars(card).values() if isinstance(p, PlotCard)}


def verdict_of(state):
    return solve(state.scenario.network, state.targets).verdict


@pytest.mark.parametrize(
    "query",
    [
        "targets=70.8",
        "targets=10,300,10&method=cpb",
        "targets=1000&method=cuts",
        "antenna_power=1",
        "joint=1&targets=5000&method=cpb-fast",
        "cells=2&users=4&targets=500",
        "error=0.1&targets=500",
        "targets=100&loss=0.2&bits=8",
    ],
)
def test_targets_out_of_reach_give_a_run_to_move_through(query):
    state = linked(query)
    state.playback.keep_up_to_date()
    end = state.round
    assert end >= 30 and state.verdict == "infeasible" and state.cursor is None
    assert state.distances.max() > 0.1 and state.sinr.max() > 0
    state.round = 2
    second = state.sinr
    state.playback.step()
    assert state.round == 3 and not np.array_equal(state.sinr, second)
    state.playback.back()
    np.testing.assert_array_equal(state.sinr, second)
    state.playback.finish()
    assert state.round == end


@pytest.mark.parametrize("method", ["apb", "cpb"])
@pytest.mark.parametrize("field", ["targets", "power"])
def test_every_second_decibel_of_every_slider_has_a_run(method, field):
    card = LevelSliders(state := linked(f"method={method}"), field, Markup())
    card.set_shown(False)  # the marks are not under test
    state.playback.keep_up_to_date()
    for slider in (card._all, *card._sliders):
        for position in np.arange(slider.reading["low"], slider.reading["high"] + 1, 2):
            slider.handle({"slid": position})
            assert state.round > 1 and state.sinr.max() > 0 and state.verdict == verdict_of(state)
        state.edit(targets=10, power=[15, 18, 21])


def test_an_infeasible_run_opens_on_its_plateau_with_the_proof_and_the_shortfall_marked():
    page = Page(state := linked("targets=63&method=cpb"))
    distance, sinr = (plot_cards(page)[name].drawing for name in ("distance", "sinr"))
    assert state.round == 30 and named(distance, "proved infeasible").x[0] == 2
    assert "settled above zero" in labels(distance)
    best = 63 * 10 ** (solve(state.scenario.network, 63).margin_db / 10)
    assert named(sinr, "shortfall of user 2").y == pytest.approx([best, 63], rel=1e-5)


@pytest.mark.parametrize(
    ("state", "reason"),
    [
        (lambda: linked("targets=300&method=admm"), "ADMM has no split form"),
        (lambda: State(DEAD_LINK), "User 2 has a direct channel of zero"),
    ],
)
def test_a_run_with_no_rounds_shows_the_best_attempt_and_the_reason(state, reason):
    page = Page(state := state())
    assert (
        state.round == 0
        and state.sinr[0] > 0.1
        and reason in re.sub("<.*?>", "", page._verdict.view.html)
    )
    assert plot_cards(page)["sinr"].drawing.title == "The exact solver's best attempt"
    assert reason in labels(plot_cards(page)["distance"].drawing)[0]


@pytest.mark.parametrize("query", ["targets=1000", "antenna_power=1", "targets=300&method=admm"])
def test_no_tab_is_blank_out_of_reach(query):
    page = Page(state := linked(f"users=2&antennas=1&{query}"))
    for state.tab in ("why", "compare", "projections", "beams", "region"):
        for plot_card in (
            plot_card for plot_card in plot_cards(page).values() if plot_card.view.visible
        ):
            drawn = [m for m in plot_card.drawing.marks if not isinstance(m, Label) and len(m.x)]
            assert len(drawn) > 1, (state.tab, plot_card.name)
            assert labels(plot_card.drawing).count("none") < 3


def test_the_slice_explains_an_iterate_outside_it_and_a_star_inside_it():
    def boundary(query):
        return plot_cards(Page(linked(query)))["boundary"].drawing

    assert "lies outside it where the others get less" in boundary("users=8&antennas=6").note
    assert labels(boundary("targets=10,10,500")) == ["infeasible because of user 3"]
    assert "outside" not in boundary("").note and not labels(boundary(""))


@pytest.mark.parametrize("decibels", [False, True])
def test_no_sinr_reads_the_same_with_a_tick_and_with_a_cross(decibels):
    texts = {True: set(), False: set()}
    for sinr in np.linspace(9.9, 10.1, 401):
        met = bool(sinr >= 9.99)
        texts[met].add(sinr_text(rounded_by_verdict(sinr, 10, met, 3, decibels), decibels))
    assert not texts[True] & texts[False]


def test_run_and_why_name_the_same_weak_stations():
    page = Page(state := linked("targets=150,10,900"))
    on_run = re.sub("<.*?>", "", page._verdict.view.html)
    state.tab = "why"
    for text in (on_run, page.cards["why"][0]._text.html):
        assert "Stations 1 and 3 are too weak even alone" in text


@pytest.mark.parametrize(
    "query", ["", "targets=50,40,60", "antenna_power=4&targets=20", "cells=2&users=4&targets=1"]
)
@pytest.mark.parametrize("field", ["targets", "power"])
def test_each_mark_leads_to_the_last_feasible_setting(query, field):
    card = LevelSliders(state := linked(query), field, Markup())
    start, failing_way = state.scenario, 1 if field == "targets" else -1
    marked = [s for s in (card._all, *card._sliders) if abs(s.limit["position"]) < 100]
    assert len(marked) >= 3
    for slider in marked:
        state.edit(targets=start.targets, power=start.network.power)
        limit = slider.limit["position"]
        slider.handle({"to_limit": True})
        assert verdict_of(state) == "feasible"
        assert slider.reading["position"] == pytest.approx(limit, abs=1e-3)
        slider.handle({"slid": limit + 0.02 * failing_way})
        assert verdict_of(state) == "infeasible"


def test_the_papers_setup_has_room_on_both_sides_of_every_mark():
    for field in ("targets", "power"):
        card = LevelSliders(State(), field, Markup())
        for slider in (card._all, *card._sliders):
            low, high = slider.reading["low"], slider.reading["high"]
            assert 0.25 < (slider.limit["position"] - low) / (high - low) < 0.75


def test_marks_wait_for_the_verdict_and_only_those_that_still_hold_stay_meanwhile(monkeypatch):
    card = LevelSliders(state := State(), "targets", Markup())
    state.playback.keep_up_to_date()
    own = card._sliders[0].limit
    monkeypatch.setattr(state.jobs, "start", lambda name, *_: started.append(name))
    started = []
    state.targets = [20, 10, 10]
    assert started == ["run"]
    assert [s.limit for s in (card._all, *card._sliders)] == [None, own, None, None]


def test_a_slider_grows_to_reach_the_feasible_side():
    slider = LevelSliders(linked("users=8&antennas=1"), "targets")._all
    assert slider.reading["low"] < slider.limit["position"] < -15
    slider = LevelSliders(linked("targets=5000"), "power")._all
    assert 30 < slider.limit["position"] < slider.reading["high"]


def test_the_map_holds_still_during_a_drag_and_then_counts_from_the_new_settings():
    card = FeasibilityMap(state := State())

    def frontier_at(x):
        line = named(card.chart.drawing, "frontier")
        return np.interp(x, line.x, line.y)

    assert frontier_at(0) == pytest.approx(6.18, abs=0.01)
    for point in ([2, 2], [10, 13]):
        card.chart.plot.handle({"dragged": "the present settings", "point": point})
    np.testing.assert_allclose(state.power, [150, 180, 210])
    np.testing.assert_allclose(state.targets, 199.53)
    assert frontier_at(0) == pytest.approx(6.18, abs=0.01)
    card.chart.plot.handle({"dropped": "the present settings"})
    margin = solve(state.scenario.network, state.targets).margin_db
    assert frontier_at(0) == pytest.approx(margin, abs=0.02)
    assert named(card.chart.drawing, "present settings").x[0] == 0


def test_the_frontier_flattens_with_too_few_antennas_and_the_last_one_stays_in_sight():
    card = FeasibilityMap(state := State())
    assert {"feasible", "more power would do", "a station is too weak alone"} == {
        *labels(card.chart.drawing)
    }
    state.antennas = 2
    now, before = (named(card.chart.drawing, n) for n in ("frontier", "before the last change"))
    assert np.ptp(now.y[-5:]) < 0.1 and np.ptp(before.y[-5:]) > 7
    assert "no power would do" in labels(card.chart.drawing)


def test_why_says_how_far_the_power_could_fall():
    page = Page(state := linked("tab=why"))
    why = page.cards["why"][0]
    why._apply_remedy(next(n for n, r in enumerate(why._remedies) if "Lower all powers" in r.label))
    assert 0 < solve(state.scenario.network, state.targets).margin_db < 0.11
