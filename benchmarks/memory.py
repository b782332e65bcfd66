"""Whether the server's memory levels off. The baseline is its size half-way."""

import asyncio
from collections.abc import Iterator
from itertools import product

import psutil

from tests.serving import chromium

from .page import round_shown, served, visit
from .report import Row, require
from .visitor import VERDICT_ROUND, Visitor

VISITS, ROUNDS = 200, 100_000
LARGEST_SIZES = ("users=64&antennas=16", "users=40&antennas=40", "users=8&antennas=1024")
HEAVY_TABS, LINK_SECONDS = ("run", "why", "compare", "region", "study"), 10
LEVEL = 0.02  # growth over the second half that still counts as level
# Bokeh frees a closed page's session after about half a minute; these settings save the wait.
PROMPT_CLEANUP = ("--unused-session-lifetime", "2000", "--check-unused-sessions", "1000")


def _levels_off(work: str, halfway: int, end: int, remark: str = "") -> Row:
    growth = end / halfway - 1
    sizes = (f"{size / 1e6:.0f} MB" for size in (end, halfway))
    return Row(work, *sizes, f"{growth:+.1%}{remark}", f"{LEVEL:.0%}", growth <= LEVEL)


async def _come_and_go(url: str, server: psutil.Process, count: int) -> int:
    for number in range(1, count + 1):
        visitor = await Visitor.arrive(url)
        await visitor.step(VERDICT_ROUND + 1)
        visitor.leave()
        if number % 20 == 0:
            await asyncio.sleep(5)
    return server.memory_info().rss


def _visits() -> Row:
    with served("app.py", *PROMPT_CLEANUP) as (process, address):
        server, url = psutil.Process(process.pid), f"{address}/app"
        halfway, end = (asyncio.run(_come_and_go(url, server, VISITS // 2)) for _ in range(2))
    return _levels_off(f"Server memory after {VISITS} visits", halfway, end)


def _rounds() -> Row:
    with served("app.py") as (process, address), chromium() as browser:
        server, sizes = psutil.Process(process.pid), []
        page = visit(browser, f"{address}/app?targets=50,40,60&round=400")
        page.get_by_role("combobox", name="Speed").select_option(label="2000/s")
        play = page.get_by_role("button", name="Play", exact=True)
        for goal in (ROUNDS // 2, ROUNDS):
            while round_shown(page) < goal:
                if play.is_visible():  # beyond the verdict, each Play goes four times as far
                    play.click()
                page.wait_for_timeout(500)
            sizes.append(server.memory_info().rss)
        lines = "Bokeh.documents.map(d => d.get_model_by_name('sinr-lines')).find(Boolean).data.xs"
        points = max(page.evaluate(f"{lines}.map(line => line.length)"))
    require(points < 1000, "the plots thin their points")
    work = f"Server memory after {ROUNDS:,} rounds played"
    return _levels_off(work, *sizes, f", {points} points a line")


async def _peak_with(url: str, query: str, server: psutil.Process) -> int:
    visitor, sizes = await Visitor.arrive(url, query), []
    reading = asyncio.create_task(visitor.hears(lambda _: False))
    for _ in range(10 * LINK_SECONDS):
        await asyncio.sleep(0.1)
        sizes.append(server.memory_info().rss)
    reading.cancel()
    return max(sizes)


def _largest_links() -> Row:
    peaks = []
    for size, tab in product(LARGEST_SIZES, HEAVY_TABS):
        with served("app.py") as (process, address):
            query = f"{size}&targets=100&tab={tab}"
            peaks.append(
                asyncio.run(_peak_with(f"{address}/app", query, psutil.Process(process.pid)))
            )
    work = "Server memory at its peak, for the largest URLs"
    return Row(work, f"{max(peaks) / 1e6:.0f} MB", "", "", "1 GB", max(peaks) <= 1e9)


def measure() -> Iterator[Row]:
    yield _largest_links()
    yield _visits()
    yield _rounds()
