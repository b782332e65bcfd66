"""The dashboard among other Panel objects, in other pages, and on servers with threads."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from misobeam.core import Scenario, solve
from serving import ROOT, jupyterlab, panel_serve, tracebacks

NOTEBOOK = ROOT / "notebooks" / "5-your-dashboard.ipynb"
APPS = {
    "tabs": """
import pandas as pd, panel as pn
from matplotlib.figure import Figure
from misobeam.views import Dashboard

pn.extension("tabulator")

def mine(state):
    (figure := Figure(figsize=(2, 1))).add_subplot().plot(state.power)
    table = pn.bind(lambda sinr: pd.DataFrame({"Mine": sinr}), state.param.sinr)
    return pn.Column(
        pn.widgets.Button.from_param(state.param.next_round, label="Onward"),
        pn.bind(lambda n: pn.pane.Str(f"My round is {n}"), state.param.round),
        pn.Row(pn.widgets.Tabulator(table), pn.pane.Matplotlib(figure, height=100)),
        dashboard.plot("sinr"),
    )

dashboard = Dashboard(tabs={"My tab": mine})
dashboard.servable()
""",
    "template": """
import panel as pn
from misobeam.views import Dashboard

pn.extension(template="bootstrap")
Dashboard().servable(target="sidebar")
""",
    "host": """
import gc, sys, panel as pn
from misobeam.views import Dashboard

def settings():
    return gc.get_threshold(), gc.get_freeze_count(), sys.getswitchinterval()

before = pn.state.cache.setdefault("before", settings())
Dashboard(tune_process=False).servable()
column = pn.Column(Dashboard().card("sinr"), Dashboard()).servable()
column.append(pn.pane.Str(f"Untouched: {settings() == before}"))
""",
    "broken": """
from misobeam.views import Dashboard

card = Dashboard().card("sinr")
for node in card.root.walk():
    if node.kind == "plot":
        node.figure = "{}"
card.servable()
""",
}
# What a page gets where its cookies are blocked.
DENY_STORAGE = """
const deny = () => { throw new DOMException("Access is denied.", "SecurityError") }
for (const name of ["sessionStorage", "localStorage"])
    Object.defineProperty(window, name, { get: deny })
IDBFactory.prototype.open = deny
"""
CURVES = """() => Bokeh.documents.flatMap(d => [...d.all_models])
    .filter(m => m.data?.["SINR (linear)"]?.length > 1 && !m.data.xs)
    .map(m => [...m.data["SINR (linear)"]])"""


@pytest.fixture(scope="module")
def apps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("apps")
    for name, code in APPS.items():
        (folder / f"{name}.py").write_text(code)
    names = [folder / f"{name}.py" for name in APPS if name != "host"]
    with panel_serve(folder / "log", *names, NOTEBOOK) as (_, address):
        yield address
    assert tracebacks((folder / "log").read_text()) == []


def sees_sinrs(user, rounds):
    expected = solve(Scenario.paper().network, 10, "apb").trace.sinr[: rounds + 1].T

    def matches():
        found = user.page.evaluate(CURVES)
        return [*map(len, found)] == [rounds + 1] * 3 and np.allclose(
            np.sort(found, 0), np.sort(expected, 0)
        )

    user.until(matches)


def brightness(locator):
    color = locator.evaluate("element => getComputedStyle(element).color")
    return np.mean([int(part) for part in re.findall(r"\d+", color)[:3]])


def test_a_custom_tab_holds_panel_objects_for_each_visitor(browse, apps):
    user, other = browse(f"{apps}/tabs"), browse(f"{apps}/tabs?tab=my-tab")
    user.press("My tab")
    user.link("tab=my-tab")
    user.press("Reset")
    for number in (1, 2):
        user.press("Onward")
        user.sees(f"My round is {number}")
    user.shows("Round", 2)
    sees_sinrs(user, 2)
    expect(user.page.locator(".tabulator-row")).to_have_count(3)
    expect(user.page.locator("[data-kind=panel] img")).to_be_visible()
    other.sees("My round is 121")

    text = user.page.get_by_text("My round is")
    assert brightness(text) < 80
    user.press("Dark")
    user.press("Onward")
    user.sees("My round is 3")
    user.until(lambda: brightness(text) > 200)


def test_servable_honours_the_area_of_a_template(browse, apps):
    user = browse(f"{apps}/template?users=2")
    expect(user.page.locator("#sidebar .root")).to_be_visible()
    user.shows("Users M", 2)


def test_an_embedded_dashboard_leaves_its_host_alone(browse, tmp_path):
    (tmp_path / "host.py").write_text(APPS["host"])
    with panel_serve(tmp_path / "log", tmp_path / "host.py") as (_, address):
        for _ in range(2):  # the second visit would see what a thread had done meanwhile
            (user := browse(f"{address}/host")).sees("Untouched: True")
            user.page.close()


def steps_and_slides(user):
    user.sees("Round 0: undecided")
    for number in (1, 2):
        user.press("Step")
        user.sees(f"Round {number}: undecided")
    sees_sinrs(user, 2)
    user.page.get_by_role("slider").first.press("ArrowRight")
    user.until(lambda: len(user.page.evaluate(CURVES)) == 4)


def test_the_dashboard_of_stock_parts_steps_when_served(browse, apps):
    steps_and_slides(browse(f"{apps}/{NOTEBOOK.stem}"))


def test_the_dashboard_of_stock_parts_steps_in_jupyterlab(browse, tmp_path):
    shutil.copy(NOTEBOOK, tmp_path)
    with jupyterlab(tmp_path) as address:
        user = browse(f"{address}/lab/tree/{NOTEBOOK.name}?token=test", size=(1700, 2400))
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus"
        user.page.wait_for_function(f"{kernel} == 'idle'")
        user.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        steps_and_slides(user)
        user.page.close()
    user.problems[:] = [problem for problem in user.problems if "outside request" in problem]


def test_a_plot_that_cannot_be_built_says_so(browse, apps):
    user = browse(f"{apps}/broken")
    user.sees("This plot could not be shown. This is a fault in misobeam")
    assert user.problems
    user.problems.clear()


def test_without_storage_only_a_reload_loses_an_upload(browser, browse, app, tmp_path):
    (profile := browser.new_context()).add_init_script(DENY_STORAGE)
    user = browse(f"{app[0]}/app", profile=profile)
    user.press("Step")
    user.link("round=122")
    np.save(tmp_path / "H.npy", Scenario.paper().edit(users=2).network.channels)
    user.press("Files")
    user.upload(tmp_path / "H.npy")
    user.press("Use these channels")
    user.shows("Users M", 2)
    user.sees("a reload will lose them")


def test_it_works_in_a_sandboxed_frame(browse, tmp_path):
    frame = '<link rel=icon href="data:,"><iframe sandbox=allow-scripts src=/app '
    frame += "width=1300 height=700></iframe>"
    (tmp_path / "course.html").write_text(frame)
    options = "app.py", "--static-dirs", f"site={tmp_path}"
    with panel_serve(tmp_path / "log", *options, origins=["*"]) as (_, address):
        user = browse(f"{address}/site/course.html")
        inner = user.page.frame_locator("iframe")
        inner.get_by_role("button", name="Step", exact=True).click()
        expect(inner.get_by_role("textbox", name="Round, typed")).to_have_value("122")
        user.page.close()


def test_with_threads_quick_moves_end_at_the_last(browse, tmp_path):
    burst = """(slider, positions) => positions.forEach(position => {
        slider.value = position
        for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type))
    })"""
    with panel_serve(tmp_path / "log", "app.py", "--num-threads", "4") as (_, address):
        user = browse(f"{address}/app")
        for last in (5, 2, 7, 4):
            slider = user.page.get_by_role("slider", name="Users M", exact=True)
            slider.evaluate(burst, [*[8, 3, 6] * 5, last])
            user.link(f"users={last}")
            user.page.wait_for_timeout(500)
            user.shows("Users M", last)
        for _ in range(2):
            user.press("Reset")
            user.press("Step")
            user.shows("Round", 1)
        user.page.close()
    assert tracebacks((tmp_path / "log").read_text()) == []


def test_bokeh_adapter_still_disposes_of_documents(visit):
    user = visit()
    count = "Bokeh.documents.length"
    user.until(lambda: user.page.evaluate(count) == 5)  # the page, and four plots
    first = user.page.evaluate_handle("Bokeh.documents.slice(1)")
    user.press("Dark")
    user.until(lambda: first.evaluate("old => !old.some(d => Bokeh.documents.includes(d))"))
    assert user.page.evaluate(count) == 5
