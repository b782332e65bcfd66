"""A class on one server: it arrives, a hundred step, and thirty step beside a heavy job."""

import asyncio
import random
import time
from collections.abc import Coroutine, Iterator
from typing import Any

import numpy as np

from .page import served
from .report import Row, require, within
from .visitor import VERDICT_ROUND, Visitor

VISITORS, SECONDS = 30, 20
ARRIVAL_SECONDS, CROWD = 10, 100
LARGEST = "users=8&antennas=16"  # that the sliders allow
HEAVY = {"a study": ("study", "run"), "the APB overlay": ("region", "overlay")}  # tab and button


async def _step_along(visitor: Visitor, phase: float) -> list[float]:
    """Seconds from each click to the message that holds the next round."""
    waits = []
    await visitor.tell(visitor.control("step"), action="reset")
    await asyncio.sleep(1 + phase)
    start = time.monotonic()
    for number in range(1, SECONDS + 1):
        waits.append(await visitor.step(number))
        await asyncio.sleep(start + number - time.monotonic())
    return waits


async def _keep_busy(visitor: Visitor, tab: str, action: str) -> None:
    await visitor.tell(visitor.control(f"tab:{tab}"), action=f"tab:{tab}")
    opened = await visitor.patch(lambda text: '"patches"' in text and '"kind"' in text)
    buttons = visitor.control(action, opened)
    try:
        while True:  # start again as soon as the progress bar goes
            await visitor.tell(buttons, action=action)
            await visitor.hears(lambda text: "<progress" in text)
            await visitor.hears(
                lambda text: "<progress" not in text and ("Run study" in text or "overlay" in text)
            )
    finally:
        await visitor.tell(buttons, action="cancel")


async def _lecture(visitors: list[Visitor], job: Coroutine[Any, Any, Any]) -> float:
    heavy, phases = asyncio.create_task(job), random.Random(0)
    waits = await asyncio.gather(*(_step_along(one, phases.random()) for one in visitors))
    require(not heavy.done(), "the heavy job ran throughout")
    heavy.cancel()
    await asyncio.sleep(1)
    return float(np.percentile(waits, 95))


async def _lectures(url: str) -> list[Row]:
    keen = [await Visitor.arrive(url, LARGEST) for _ in HEAVY]
    visitors = [await Visitor.arrive(url) for _ in range(VISITORS)]
    quiet, rows = await _lecture(visitors, asyncio.Event().wait()), []
    for visitor, (name, job) in zip(keen, HEAVY.items(), strict=True):
        work = f"{VISITORS} visitors stepping beside {name} at M=8, K=16: 95% of steps"
        rows.append(within(work, await _lecture(visitors, _keep_busy(visitor, *job)), 0.3, quiet))
    return rows


async def _arrive(url: str, delay: float) -> tuple[Visitor, float]:
    await asyncio.sleep(delay)
    asked = time.monotonic()
    return await Visitor.arrive(url), time.monotonic() - asked


async def _crowd(url: str) -> list[Row]:
    """The class arrives at random while the lecturer steps. Then more come, and all step."""
    lecturer, moments = await Visitor.arrive(url), random.Random(0)
    await asyncio.sleep(3)  # the lecturer was there first
    delays = [moments.uniform(0, ARRIVAL_SECONDS) for _ in range(VISITORS)]
    arriving, steps = asyncio.gather(*(_arrive(url, delay) for delay in delays)), list[float]()
    while not arriving.done():
        steps.append(await lecturer.step(VERDICT_ROUND + 1 + len(steps)))
        await asyncio.sleep(0.1)
    visitors, waits = zip(*arriving.result(), strict=True)
    everyone = [*visitors, *[await Visitor.arrive(url) for _ in range(CROWD - VISITORS)]]
    arrival = f"{VISITORS} visitors arriving within {ARRIVAL_SECONDS} s"
    stepping = await _lecture(everyone, asyncio.Event().wait())
    return [
        within(f"{arrival}: 95% have their page", float(np.percentile(waits, 95)), 2),
        within(f"{arrival}: the lecturer's slowest Step", max(steps), 0.5),
        within(f"{CROWD} visitors stepping once a second: 95% of steps", stepping, 0.3),
    ]


def measure() -> Iterator[Row]:
    for scene in (_crowd, _lectures):
        with served("app.py") as (_, address):
            yield from asyncio.run(scene(f"{address}/app"))
