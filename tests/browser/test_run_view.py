from itertools import islice

import numpy as np
import pytest
from playwright.sync_api import expect

from misobeam.core import Scenario, iterate, iterate_stations, pareto_boundary, solve

PAPER = Scenario.paper()


def rounds(scenario, count):
    return list(islice(iterate(scenario.network, scenario.targets, scenario.method), count))


def check_plots(user, scenario, count):
    expected = rounds(scenario, count)
    user.shows("Round", count)
    user.plots("distance", "iterate", [r.movement for r in expected])
    user.plots("distance", "station 2", [r.distances[1] for r in expected])
    user.plots("sinr", "user 1", [0] + [r.sinr[0] for r in expected])
    user.plots("boundary", "iterate's rates", [0] + [r.rates[1] for r in expected])


def verdict_round(scenario):
    return solve(scenario.network, scenario.targets, scenario.method).rounds


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_it_opens_finished_and_fits(visit, size):
    user = visit(size=size)
    user.sees("✓ Feasible")
    check_plots(user, PAPER, verdict_round(PAPER))
    for part in (".root", ".main", ".side", ".capped"):
        assert user.page.locator(part).evaluate(
            "e => e.scrollHeight <= e.clientHeight + 1 && e.scrollWidth <= e.clientWidth + 1"
        )
    for figure in user.page.locator(".bk-Figure").all():
        expect(figure).to_be_in_viewport(ratio=0.99)
        assert figure.bounding_box()["height"] > 200
        expect(figure.locator("canvas").first).to_have_js_property(
            "clientHeight", int(figure.bounding_box()["height"])
        )


def test_the_table_shows_eight_users_on_a_projector(visit):
    user = visit("users=8&antennas=1", size=(1280, 720))
    expect(user.page.get_by_role("row").filter(has_text="User 8")).to_be_in_viewport(ratio=0.99)


def test_buttons_keys_and_scrubber(visit):
    user = visit()
    for name in ("Reset", "Step", "Step", "Step", "Back"):
        user.press(name)
    check_plots(user, PAPER, 2)
    user.sees("no verdict yet")
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        user.page.keyboard.press(key)
    check_plots(user, PAPER, 3)
    user.slide("Round", 40)
    check_plots(user, PAPER, 40)
    user.page.mouse.move(*user.place("sinr", *user.plotted("sinr", "user 1")[10]))
    user.sees("user 1: 10,")
    user.press("To verdict")
    user.shows("Round", verdict_round(PAPER))
    user.press("Step")
    check_plots(user, PAPER, verdict_round(PAPER) + 1)


def test_sliders_change_the_run_and_the_link(visit):
    user = visit()
    user.slide("Users M", 2)
    user.slide("Antennas K", 3)
    user.slide("Station 1 power budget", 20)
    user.type("User 2 SINR target", "13dB")
    user.press("CPB")
    scenario = PAPER.edit(users=2, antennas=3, power=[100, 18], targets=[10, 10**1.3], method="cpb")
    user.plots("boundary", "target", [np.log2(1 + 10**1.3)], "dots")
    user.shows("Round", verdict_round(scenario))
    user.until(lambda: "method=cpb" in user.page.url)
    edge = user.plotted("boundary", "boundary")
    np.testing.assert_allclose(
        pareto_boundary(scenario.network, profiles=edge).rates, edge, atol=1e-4
    )

    other, fresh = visit(user.page.url.partition("?")[2]), visit()
    np.testing.assert_array_equal(other.plotted("sinr", "user 2"), user.plotted("sinr", "user 2"))
    fresh.shows("Users M", 3)


def test_play_survives_a_change_of_size_and_pauses(visit):
    user = visit("targets=3")
    user.choose("Speed", "4/s")
    user.press("Play")
    user.until(lambda: 2 <= int(user.box("Round").input_value()) < 50)
    user.slide("Users M", 4)
    user.until(lambda: len(user.plotted("sinr", "user 4")) > 3)
    user.press("Pause")
    user.sees("Play")
    stopped = int(user.box("Round").input_value())
    user.page.wait_for_timeout(700)
    check_plots(user, PAPER.edit(users=4, targets=3), stopped)


def test_typing_replaces_a_value_that_moved_after_the_click(visit):
    user = visit()
    user.choose("Speed", "1/s")
    user.press("Play")
    user.sees("no verdict yet")
    user.box("Round").click()
    expect(user.box("Round")).not_to_have_value(user.box("Round").input_value())
    user.page.keyboard.type("57")
    assert user.box("Round").input_value() == "57"


def test_play_stops_at_a_feasible_verdict(visit):
    user = visit("method=cpb")
    user.choose("Speed", "1/s")
    user.press("Play")
    user.sees("no verdict yet")
    user.choose("Speed", "60/s")
    user.sees("✓ Feasible")
    user.sees("Play")
    user.shows("Round", verdict_round(PAPER.edit(method="cpb")))


def test_a_click_sets_targets_and_why_mends_them(visit):
    user = visit()
    user.page.mouse.click(*user.place("boundary", 6.5, 5.8))
    user.sees("✗ Infeasible")
    assert np.log2(1 + float(user.box("User 1 SINR target").input_value())) == pytest.approx(
        6.5, abs=0.05
    )
    user.press("Why?")
    user.sees("There is too little power")
    user.press("Raise all powers", exact=False)
    user.sees("The targets can be met")
    user.press("Undo")
    user.sees("There is too little power")
    user.shows("Station 1 power budget", 15)


def test_the_papers_rule_is_marked_and_called_out(visit):
    user = visit("targets=43&method=cpb&rule=paper")
    user.sees("The paper's rule is wrong here")
    assert user.plotted("distance", "paper's rule stops")[0, 0] == 29
    user.press("Start and stopping rule", exact=False)
    user.press("Certified")
    user.sees("✗ Infeasible")


def test_a_slice_says_when_the_others_cannot_be_served(visit):
    visit("targets=10,10,500").sees("User 3 cannot be served even with these two silent")


def test_compare_lists_every_method(visit):
    user = visit("tab=compare")
    for method, label in (("apb", "APB"), ("cuts", "Cuts")):
        run = solve(PAPER.network, 10, method)
        shortfall = 1 - run.trace.sinr[1:].min(axis=1) / 10
        user.plots("compare", label, np.maximum(shortfall, 1.3e-4))
        user.sees(f"{run.numbers:,}")


def test_the_geometry_follows_a_click_and_single_stations(visit):
    user = visit("lesson=projection&method=cpb&stations=1")
    user.page.mouse.click(*user.place("geometry", 0.5, 2.5))
    user.until(
        lambda: np.allclose(user.plotted("geometry", "start", "dots"), [0.5, 2.5], atol=0.05)
    )
    user.press("Reset")
    user.press("Step")
    user.shows("Round", 1)
    network = PAPER.edit(users=2, antennas=1, seed=14, cross_gain=0.25, power=10).network
    start = user.plotted("geometry", "start", "dots").T * np.exp(1j * np.angle(network.direct))
    turn = next(iterate_stations(network, 1, start=start))
    user.plots("geometry", "iterate", [abs(turn.beams[1, 0])], "dots")


def test_users_text_stays_text(visit):
    user = visit("targets=<img src=x onerror=alert(1)>&users=4")
    user.sees("<img src=x onerror=alert(1)>")
    user.shows("Users M", 4)
    user.type("User 1 SINR target", "<b>ten</b>")
    user.sees("<b>ten</b>")
    user.shows("User 1 SINR target", 10)


def test_every_control_has_a_name_and_a_tooltip_in_every_look(visit):
    user = visit()
    for name in ("Channel and noise", "Start and stopping rule", "Dark", "Present", "Settings"):
        user.press(name, exact=False)
    user.choose("Channel model", "Cellular, in watts")
    user.shows("Station 1 power budget", "43.0 dBm")
    user.type("Every noise power", "-100")
    user.shows("Every noise power", "-100.0 dBm")
    user.press("Beams")
    user.until(lambda: len(user.plotted("pattern", "pattern")))
    assert (
        user.page.locator(".root").evaluate("e => getComputedStyle(e).backgroundColor")
        == "rgb(18, 21, 28)"
    )
    unnamed = user.page.locator("button, select, input").evaluate_all(
        """all => all
            .filter(e => !e.closest('[title]:not([title=""])') || !(e.ariaLabel || e.textContent))
            .map(e => e.outerHTML)"""
    )
    assert unnamed == []


def test_hovering_survives_a_plot_that_loses_marks(visit):
    user = visit("users=6&tab=why")
    user.sees("Received power")
    x, y = user.place("interference", 2.5, 4.5)
    user.page.mouse.move(x, y)
    user.slide("Users M", 2)
    for offset in range(30):
        user.page.mouse.move(x + offset, y)
        user.page.wait_for_timeout(20)
    user.sees("users 1 and 2")
    user.page.mouse.move(*user.place("interference", 1, 2), steps=3)
    user.sees("station 2 at user 1")


def test_the_users_slider_stays_under_the_pointer(visit):
    user = visit()
    slider = user.page.get_by_role("slider", name="Users M", exact=True)
    before = slider.bounding_box()["y"]
    user.slide("Users M", 8)
    user.shows("User 8 SINR target", 10)
    assert slider.bounding_box()["y"] == before
