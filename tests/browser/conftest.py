import os
import time
from functools import cache

import numpy as np
import pytest
from playwright.sync_api import expect

from serving import BROWSERS, chromium, on_path, panel_serve, tracebacks

PATIENCE = 60  # seconds; generous, because no test here is about speed
# Each window would start a process for its address bar. The flag replaces Playwright's own list,
# so the features that reach the network or delay a paint are named again.
UNUSED = (
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "InitialWebUI"),
    *("SpareRendererForSitePerProcess", "DestroyProfileOnBrowserClose", "PaintHolding"),
    *("MediaRouter", "OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch"),
    *("AimEnabled", "HttpsUpgrades"),
)
FLAGS = (
    "--disable-gpu",
    f"--disable-features={','.join(UNUSED)}",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # nothing leaves this machine
    "--js-flags=--no-opt --no-maglev",  # a short visit never repays the optimising compilers
    "--process-per-site",  # so that tabs share their compiled scripts
)
expect.set_options(timeout=1000 * PATIENCE)


class Visit:
    """A page, used as a person would, that remembers errors and requests off this machine."""

    def __init__(self, page, url, size):
        self.problems = []
        self.page = page
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.set_default_timeout(1000 * PATIENCE)
        page.on(
            "console",
            lambda message: message.type == "error" and self.problems.append(message.text),
        )
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("request", self._note_if_outside)
        page.goto(url)

    def _note_if_outside(self, request):
        if request.url.startswith("http") and "//127.0.0.1:" not in request.url:
            self.problems.append(f"outside request: {request.url}")

    def press(self, name, exact=True):
        self.page.get_by_role("button", name=name, exact=exact).first.click()

    def box(self, name):
        return self.page.get_by_role("textbox", name=f"{name}, typed", exact=True).first

    def type(self, name, text):
        self.box(name).fill(str(text))
        self.box(name).press("Enter")

    def slide(self, name, position):
        self.page.get_by_role("slider", name=name, exact=True).fill(str(position))

    def choose(self, name, label):
        self.page.get_by_role("combobox", name=name, exact=True).select_option(label=label)

    def sees(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def shows(self, name, value):
        expect(self.box(name)).to_have_value(str(value))

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert time.monotonic() < deadline, "the page never got there"
            self.page.wait_for_timeout(50)
        return found

    def plotted(self, plot, name, layer="lines"):
        """The points (n, 2) of the last mark with this name, as the browser holds them."""
        points = self.page.evaluate(
            """([source, name]) => {
                const models = window.Bokeh?.documents.map(d => d.get_model_by_name(source))
                const data = models?.findLast(Boolean)?.data
                const row = data ? data.name.lastIndexOf(name) : -1
                if (row < 0) return []
                if (!data.xs) return [[data.x[row], data.y[row]]]
                return [...data.xs[row]].map((x, n) => [x, data.ys[row][n]])
            }""",
            [f"{plot}-{layer}", name],
        )
        return np.array(points, float).reshape(-1, 2)

    def plots(self, plot, name, expected, layer="lines"):
        def matches():
            found = self.plotted(plot, name, layer)[:, 1]
            return found.shape == np.shape(expected) and np.allclose(found, expected, rtol=1e-6)

        self.until(matches)

    def place(self, plot, x, y):
        """Where a data point is on the screen, once the layout has come to rest."""
        seen = [None]

        def at_rest():
            self.page.wait_for_timeout(400)
            seen.append(self._place(plot, x, y))
            return seen[-1] == seen[-2] and seen[-1]

        return self.until(at_rest)

    def _place(self, plot, x, y):
        return self.page.evaluate(
            """([name, x, y]) => {
                const plot = Bokeh.documents.map(d => d.get_model_by_name(name)).findLast(Boolean)
                const view = plot && Bokeh.index.find_one(plot)
                if (!view) return null
                const {left, top} = view.el.getBoundingClientRect()
                return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
            }""",
            [plot, x, y],
        )

    def record(self, expression):
        """A function that gives its value in each frame since. Polling would miss some."""
        log = self.page.evaluate_handle(
            f"""() => {{
                const log = []
                const note = () => {{ log.push({expression}); requestAnimationFrame(note) }}
                note()
                return log
            }}"""
        )
        return log.json_value

    def link(self, query):
        self.until(lambda: self.page.url.partition("?")[2] == query)

    def download(self, name):
        with self.page.expect_download() as pending:
            self.press(name)
        return pending.value.path()

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)


@pytest.fixture(scope="package")
def browser():
    """Not for the session: Playwright leaves an event loop running, which other tests would see."""
    names = "chromium-headless-shell", *BROWSERS  # the shell draws no window around the page
    if not on_path(*names):
        reason = f"none of {', '.join(names)} is on PATH"
        pytest.fail(reason) if os.environ.get("MISOBEAM_REQUIRE_BROWSER") else pytest.skip(reason)
    with chromium(*FLAGS, names=names) as launched:
        yield launched


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with panel_serve(log, "app.py") as (_, address):
        yield address, log


@pytest.fixture(scope="package")
def device(browser, app):
    """A profile with or without touch, whose tabs find the page's scripts loaded already."""

    @cache
    def profile(touch):
        context = browser.new_context(is_mobile=touch, has_touch=touch)
        context.new_page().goto(f"{app[0]}/favicon.ico")  # this tab keeps their process alive
        return context

    return profile


@pytest.fixture
def browse(browser):
    visits = []

    def open_page(url, size=(1366, 768), profile=browser):
        visits.append(Visit(profile.new_page(), url, size))
        return visits[-1]

    yield open_page
    for opened in visits:
        opened.page.close()
    problems = [problem for opened in visits for problem in opened.problems]
    assert not problems, "\n".join(problems)


@pytest.fixture
def visit(browse, device, app):
    address, log = app
    before = len(log.read_text())

    def open_app(query="", touch=False, **options):
        opened = browse(f"{address}/app?{query}", profile=device(touch), **options)
        opened.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        opened.sees("misobeam")
        return opened

    yield open_app
    assert tracebacks(log.read_text()[before:]) == []
