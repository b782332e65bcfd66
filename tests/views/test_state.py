"""The dashboard without a browser. With no event loop, every job finishes at once."""

import asyncio
import threading
from io import BytesIO
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from misobeam.core import Network, Scenario, diagnose, solve
from misobeam.core.files.scenarios import scenario_bytes
from misobeam.core.network import Cancelled, check_cancelled
from misobeam.core.sets import Plane
from misobeam.views.cards import downloads, study
from misobeam.views.cards.why import remedies
from misobeam.views.page import Page
from misobeam.views.parts.plot_card import PlotCard
from misobeam.views.state import region
from misobeam.views.state.jobs import Jobs
from misobeam.views.state.session import State
from misobeam.views.widgets.components import Slider
from support import seeds

QUICK_TABS = ("run", "why", "projections", "beams", "region", "files")


def linked(query):
    return State(query=dict(parse_qsl(query)))


@pytest.fixture(autouse=True)
def short_work(monkeypatch):
    monkeypatch.setattr(region, "SECONDS_PER_OPTIMUM", 0.01)
    monkeypatch.setattr("misobeam.views.state.playback.ROUNDS_AT_A_TIME", 300)


@pytest.mark.parametrize(
    "query",
    [
        "",
        "users=5&antennas=2&seed=9&cross=0.1&targets=1,2,3,0,5&method=cpb&stations=1&pair=5,2",
        "model=cellular&users=2&shadowing=4&power=5&rule=paper&xi=0.01&dark=1&db=1&tab=beams",
        "lesson=projection&start=1%2B2j,0.5j&tab=run",
        "lesson=projection&users=3&antennas=4",
    ],
)
def test_a_link_reproduces_the_state(query):
    state = linked(query)
    assert not state.notice
    assert dict(parse_qsl(state.query())) == dict(parse_qsl(query))
    assert scenario_bytes(linked(state.query()).scenario) == scenario_bytes(state.scenario)


def test_a_link_reproduces_a_chain_of_edits():
    state = linked("lesson=interference")
    for change in (
        {"kind": "cellular"},
        {"users": 6},
        {"noise": 1e-12},
        {"kind": "rician"},
        {"users": 2},
    ):
        state.edit(**change)
        assert scenario_bytes(linked(state.query()).scenario) == scenario_bytes(state.scenario)


@pytest.mark.parametrize(
    "bad",
    [
        "users=x",
        "users=999",
        "users=1,2",
        "round=-1",
        "targets=1,2",
        "power=-1",
        "tab=none",
        "pair=1,9",
        "lesson=x",
        "what=1",
        "start=1",
    ],
)
def test_a_bad_parameter_is_reported_and_the_rest_apply(bad):
    state = linked(f"{bad}&method=cpb")
    assert bad.split("=")[0] in state.notice
    assert state.query() == "method=cpb"


def test_users_keep_their_values_and_links_across_a_change_of_size():
    state = linked("targets=1,2,3")
    before = state.scenario
    state.edit(users=2)
    state.edit(users=4)
    assert state.scenario.targets.tolist() == [1, 2, 3, 2]
    assert state.scenario.network.power[:3].tolist() == [15, 18, 21]
    np.testing.assert_array_equal(state.scenario.network.channels[:3, :3], before.network.channels)


def test_a_bad_edit_loses_nothing():
    state = State()
    before = state.scenario
    with state.user_action():
        state.type_in("power", "lots")
    assert state.scenario is before and "power must be a number" in state.notice


@pytest.mark.parametrize(
    ("name", "bad", "notice"),
    [
        ("users", 65, "users must be at most 64, not 65."),
        ("round", -4, "round must be at least 0, not -4."),
    ],
)
def test_a_value_out_of_range_is_named_until_it_is_mended(name, bad, notice):
    state = State()
    for value, expected in ((bad, notice), (2, "")):
        with state.user_action():
            setattr(state, name, value)
        assert state.notice == expected


def test_the_tolerance_may_be_typed_as_a_percentage():
    state = State()
    state.type_in("tolerance", "1%")
    assert state.tolerance == 0.01


def test_stepping_by_station_and_past_the_verdict():
    playback = linked("method=cpb&stations=1").playback
    playback.set_needed(True)
    verdict = playback.frame.round
    seen = []
    for move in (
        playback.step,
        playback.step,
        playback.step,
        playback.back,
        playback.reset,
        playback.back,
    ):
        move()
        seen.append((playback.frame.round, playback.frame.turn))
    assert seen == [(verdict, 1), (verdict, 2), (verdict + 1, 0), (verdict, 2), (0, 0), (0, 0)]
    assert playback.frame.solution.verdict == "undecided"


@pytest.mark.parametrize("query", ["targets=50,40,60", "targets=10,80,10", "antennas=2", ""])
def test_every_remedy_button_gives_feasible_targets(query):
    scenario = linked(query).scenario
    offered = list(remedies(scenario, diagnose(scenario.network, scenario.targets), False))
    assert offered
    for remedy in offered:
        mended = scenario.edit(**remedy.changes)
        assert solve(mended.network, mended.targets).verdict == "feasible"


@seeds(6)
def test_no_slider_position_breaks_any_tab(seed):
    rng = np.random.default_rng(seed)
    model = ["rayleigh", "rician", "line-of-sight", "cellular"][seed % 4]
    state = linked(f"model={model}&method={['apb', 'cpb-fast'][seed % 2]}&db={seed % 2}")
    page = Page(state)
    for tab in QUICK_TABS:
        for _ in range(3):
            sliders = [
                n for n in page.view.walk() if isinstance(n, Slider) and n.reading["high"] > 1
            ]
            slider = sliders[rng.integers(len(sliders))]
            slider.handle({"slid": slider.reading[rng.choice(["low", "high"])]})
            assert not state.notice
        state.tab = tab
        assert not state.notice


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(Network.rayleigh(1, 2, 10), 3),
        Scenario(Network(np.zeros((2, 2, 1)), 1), 1),
        Scenario(Network(np.eye(3)[..., None] * [[[1]], [[0]], [[1]]], 5), [1, 0, 1]),
        Scenario.paper().edit(targets=0),
        Scenario.paper().edit(users=2, antennas=1, targets=[0, 1e9]),
    ],
    ids=["one user", "no links", "dead link", "no targets", "empty set"],
)
def test_degenerate_scenarios_show_on_every_tab(scenario):
    state = State(scenario)
    Page(state)
    for state.tab in (*QUICK_TABS, "compare"):
        state.playback.step()
        assert not state.notice


def test_hidden_tabs_compute_nothing(monkeypatch):
    state, started = State(), []
    page, start = Page(state), state.jobs.start
    state.tab = "why"
    state.tab = "files"
    monkeypatch.setattr(
        state.jobs, "start", lambda name, *rest: (started.append(name), start(name, *rest))
    )
    page._sidebar.set_shown(False)  # its marks are on show beside every tab
    state.edit(antennas=3)
    assert started == ["run"]
    state.tab = "why"
    assert started[:1] + started[-2:] == ["run", *page.cards["why"]]


def test_a_new_job_cancels_the_stale_one():
    shown, running, stopped = [], threading.Event(), threading.Event()

    def endless():
        running.set()
        try:
            while True:
                check_cancelled()
        except Cancelled:
            stopped.set()
        yield "stale"

    async def main():
        jobs = Jobs(shown.append)
        jobs.start("work", endless(), shown.append)
        await asyncio.to_thread(running.wait, 30)
        jobs.start("work", iter(["fresh"]), shown.append)
        while jobs.is_running("work"):
            await asyncio.sleep(0.01)
        assert await asyncio.to_thread(stopped.wait, 30)

    asyncio.run(main())
    assert shown == ["fresh"]


@seeds(12)
def test_the_plane_agrees_with_the_solver(seed):
    network = Network.rayleigh(2, 1, 10, seed=seed, cross_gain=0.2)
    targets = np.random.default_rng(seed).uniform(0, 2, 2)
    plane = Plane(network, targets)
    assert bool(len(plane.serves_both())) == (solve(network, targets).verdict == "feasible")
    for users, outline in (
        ([0], plane.serves(0)),
        ([1], plane.serves(1)),
        ([0, 1], plane.serves_both()),
    ):
        for point in outline:
            sinr = network.sinr(plane.beams(point))
            assert (sinr[users] >= targets[users] * (1 - 1e-9)).all()
            assert np.isclose(sinr, targets)[users].any() or np.isclose(point, plane.box).any()


def test_the_run_downloads_with_every_round():
    playback = State().playback
    playback.seek(700)
    table = pd.read_csv(BytesIO(downloads.content("run.csv", playback.frame, (0, 1))))
    assert table["round"].tolist() == list(range(701))
    np.testing.assert_allclose(table.filter(like="sinr").iloc[-1], playback.frame.solution.sinr)


@pytest.mark.parametrize(
    "query",
    [
        "",
        "tab=why",
        "tab=projections&method=admm",
        "tab=beams&model=rician",
        "tab=region&users=2",
        "tab=region",
    ],
)
def test_every_plot_saves_as_a_vector_figure(query):
    state = linked(query)
    cards = Page(state).cards[state.tab]
    plot_cards = [
        part
        for card in cards
        for part in vars(card).values()
        if isinstance(part, PlotCard) and part.drawing
    ]
    assert plot_cards
    for plot_card in plot_cards:
        assert len(ElementTree.fromstring(plot_card.figure_bytes("svg")).findall(".//{*}path")) > 5
    assert plot_cards[0].figure_bytes("pdf").startswith(b"%PDF")


@pytest.mark.parametrize("query", ["power=1,100,100", "model=cellular"])
def test_a_study_has_the_same_power_with_and_without_joint_transmission(query):
    joint, separate = (study._plans(linked(f"{query}&joint={n}").scenario, 2) for n in (1, 0))
    assert joint["rounds"].powers == separate["rounds"].powers != (1,)
