"""Phones, keyboards, and the other ways to serve the page."""

import sys

import pytest
from playwright.sync_api import expect

from misobeam.views.tab_list import TABS
from serving import free_port, panel_serve, server, tracebacks

TOO_WIDE = """all => all.filter(e => {
    const {left, right, width} = e.getBoundingClientRect()
    return width && (left < -1 || right > innerWidth + 1 || e.scrollWidth > e.clientWidth + 1)
}).map(e => e.outerHTML.slice(0, 120))"""


@pytest.mark.parametrize("size", [(390, 844), (820, 1180)], ids=["phone", "tablet"])
def test_every_tab_fits_and_answers_to_touch(visit, size):
    user = visit("lesson=cpb", size=size, touch=True)
    for name in ("Reset", "Step"):
        user.page.get_by_role("button", name=name, exact=True).tap()
    user.shows("Round", 1)
    user.page.get_by_role("button", name="Close", exact=True).tap()
    user.sees("station 1 has just moved")
    for tab in TABS.values():
        user.page.get_by_role("button", name=tab.label, exact=True).tap()
        expect(user.page.get_by_role("region", name=tab.label, exact=True)).to_be_visible()
        user.page.wait_for_timeout(500)
        assert (
            user.page.evaluate("[innerWidth, document.documentElement.scrollWidth]")
            == [size[0]] * 2
        )
        assert user.page.locator(".card, table, button, select").evaluate_all(TOO_WIDE) == []
        plots = user.page.locator("[data-kind=plot]:visible").all()
        assert all(plot.bounding_box()["height"] >= 240 for plot in plots)
    user.page.get_by_role("button", name="Run", exact=True).tap()
    user.page.locator("[data-kind=plot]:visible").last.scroll_into_view_if_needed()
    user.page.touchscreen.tap(*user.place("boundary", 6.5, 5.8))
    user.sees("✗ Infeasible")


def test_by_keyboard(visit):
    user = visit("targets=50,40,60")
    page, press = user.page, user.page.keyboard.press
    for role in ("banner", "navigation", "main", "complementary"):
        expect(page.get_by_role(role)).to_have_count(1)
    expect(page.get_by_role("status").filter(has_text="Infeasible")).to_be_visible()
    for _ in range(6):
        press("Tab")
    expect(page.get_by_role("button", name="Reset")).to_be_focused()
    press("Enter")
    expect(page.get_by_role("status").filter(has_text="no verdict yet")).to_be_visible()

    page.get_by_role("button", name="Run", exact=True).focus()
    for key in ("ArrowRight", "Enter"):
        press(key)
    page.get_by_role("button", name="Lower all targets").focus()
    press("Enter")
    user.sees("The targets can be met")
    expect(page.locator("button:focus")).to_have_count(0)

    user.choose("Lesson", "2. What a projection is")
    page.get_by_role("button", name="Next", exact=True).focus()
    for label in ("Take one round", "Play on"):
        press("Enter")
        user.sees(f"✓ {label}")


@pytest.mark.parametrize(
    "served", ["Dashboard", "Dashboard()", "lambda: pn.Column('# Mine', Dashboard())"]
)
def test_pn_serve(browse, tmp_path, served):
    port = free_port()
    code = (
        "import panel as pn; from misobeam.views import Dashboard; "
        f"pn.serve({served}, port={port}, address='127.0.0.1', show=False, "
        f"websocket_origin='127.0.0.1:{port}')"
    )
    with server([sys.executable, "-c", code], port, tmp_path / "log"):
        user, other = (browse(f"http://127.0.0.1:{port}/") for _ in range(2))
        user.press("Step")
        user.shows("Round", 122)
        user.type("Users M", 2)
        user.until(lambda: not len(user.plotted("sinr", "user 3")))
        user.link("" if "Mine" in served else "users=2")
        other.shows("Users M", 3)
        for opened in (user, other):
            opened.page.close()
    assert tracebacks((tmp_path / "log").read_text()) == []


OWN_APP = """
import panel as pn
from misobeam.views import Dashboard

dashboard = Dashboard()
state = dashboard.state
more = pn.widgets.Button(label="One more")
more.on_click(lambda _: setattr(state, "users", state.users + 1))
mine = pn.bind(lambda sinr: f"{len(sinr)} SINRs", state.param.sinr)
pn.Column("# Mine", more, mine, dashboard).servable()
"""


@pytest.mark.parametrize("options", [(), ("--num-procs", "2")], ids=["one process", "two"])
def test_a_layout_of_ones_own_shares_the_state(browse, tmp_path, options):
    (tmp_path / "own.py").write_text(OWN_APP)
    with panel_serve(tmp_path / "log", tmp_path / "own.py", *options) as (_, address):
        user = browse(f"{address}/own?theirs=1")
        user.sees("3 SINRs")
        user.press("One more")
        user.shows("Users M", 4)
        user.sees("4 SINRs")
        user.type("Users M", 2)
        user.sees("2 SINRs")
        user.link("theirs=1")
        user.page.close()
    assert tracebacks((tmp_path / "log").read_text()) == []
