"""The page in Chromium, from an action to the end of the last paint that it causes."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from misobeam.core import Scenario, solve
from tests.serving import chromium, panel_serve, tracebacks

from .report import Row, duration, require, within

PLOTS = ("distance", "sinr", "boundary")  # those that the bare page has too


@contextmanager
def served(*arguments: str) -> Iterator[tuple[Any, str]]:
    """The server's process and address."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        with panel_serve(log, *arguments) as running:
            yield running
        failures = tracebacks(log.read_text())
        require(not failures, f"the server's log is clean\n{''.join(failures)}")


def visit(browser: Any, url: str) -> Any:
    """A new visitor, whose browser has nothing cached."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(path=Path(__file__).with_name("probe.js"))
    page.wait_for_timeout(500)  # for the tab's own start-up, which is not the page's
    page.goto(url)
    page.wait_for_timeout(3500)
    return page


def press(page: Any, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).click()


def round_shown(page: Any) -> int:
    return int(page.get_by_role("textbox", name="Round, typed").input_value())


def _paints(page: Any, plot: str) -> list[float]:
    return page.evaluate("name => probe.since(name)", plot)


def _settled(page: Any, plots: tuple[str, ...] = PLOTS) -> float:
    return max(_paints(page, plot)[-1] for plot in plots)


def _first_plots(browser: Any, ours: str, bare: str) -> Row:
    times: dict[str, list[tuple[float, float]]] = {ours: [], bare: []}
    for url in (ours, bare) * 8:
        page = visit(browser, url)
        times[url].append(
            (
                max(_paints(page, plot)[0] for plot in PLOTS),
                _settled(page, PLOTS + ("network",) * (url == ours)),
            )
        )
        page.close()
    (first, last), (_, baseline) = (np.median(warm, axis=0) for _, *warm in times.values())
    row = within("A visitor's first plots on a warm server, at rest", last, 2.5, baseline)
    return row._replace(result=f"first painted at {duration(first)}")


def _step(browser: Any, ours: str, bare: str, method: str = "") -> Row:
    # Just outside the boundary, the stations have work in every round.
    ours += f"?method={method}&targets=41.7&round=0" * bool(method)
    pages, clicks = [visit(browser, url) for url in (ours, bare)], 40
    times, before = np.zeros((clicks, 2)), round_shown(pages[0])
    for click, side in np.ndindex(times.shape):
        press(pages[side], "Step")
        pages[side].wait_for_timeout(350)
        times[click, side] = _settled(pages[side], PLOTS + ("network",) * (side == 0))
    require(round_shown(pages[0]) == before + clicks, "each click is one round")
    for page in pages:
        page.close()
    step, baseline = np.median(times, axis=0)
    result = f"{step / baseline:.2f}× the time"
    work = f"Step{f' of `{method}`' * bool(method)}, from click to paint"
    return Row(work, duration(step), duration(baseline), result, "1.5×", step <= 1.5 * baseline)


def _play(browser: Any, url: str) -> Iterator[Row]:
    page, rates, lags = visit(browser, f"{url}?targets=50,40,60&round=200"), [], []
    for late in range(0, 65, 13):  # so that Pause falls at every phase of a frame
        press(page, "Play")
        page.wait_for_timeout(3200 + late)
        rates.append(sum(0 < time <= 3 for time in _paints(page, "sinr")) / 3)
        press(page, "Pause")
        page.wait_for_timeout(1000)
        lags.append(max(_paints(page, "sinr"), default=0))
    page.close()
    rate = median(rates)
    yield Row("Play, set to 15 rounds a second", f"{rate:.1f} frames/s", "", "", "12", rate >= 12)
    yield within("Pause, to the last paint (worst of 5)", max(lags), 0.1)


def _slider(browser: Any, url: str) -> Iterator[Row]:
    page, verdicts, boundaries = visit(browser, url), [], []
    for decibels in range(3, 18):
        page.get_by_role("slider", name="User 3 SINR target", exact=True).fill(str(decibels))
        page.wait_for_timeout(1500)
        # The verdict line and the last point of the SINR plot arrive in one message.
        verdicts.append(_settled(page, ("sinr",)))
        boundaries.append(_settled(page))
        targets = [10, 10, float(f"{10 ** (decibels / 10):.3g}")]
        expected = solve(Scenario.paper().network, targets, "apb")
        require(round_shown(page) == expected.rounds, "the page shows the library's verdict")
    page.close()
    yield within("A slider release, to the new verdict", median(verdicts), 0.2)
    yield within("A slider release, to the finished boundary", median(boundaries), 0.6)


def measure() -> Iterator[Row]:
    bare_page = str(Path(__file__).with_name("bare_page.py"))
    with served("app.py", bare_page) as (_, address), chromium() as browser:
        ours, bare = f"{address}/app", f"{address}/bare_page"
        yield from (_step(browser, ours, bare, method) for method in ("", "cuts", "admm"))
        yield from _play(browser, ours)
        yield from _slider(browser, ours)
        yield _first_plots(browser, ours, bare)
