"""Long jobs, timed in a process of their own so that any release can run them.

Each line that it reads names a function here and its arguments, in JSON. It answers in JSON.
"""

import json
import os
import sys
import time
from typing import Any

import misobeam.core as core


def best(users: int, antennas: int, power: Any, seed: int, seconds: float) -> dict[str, float]:
    network = core.Network.rayleigh(users, antennas, power, seed=seed)
    found = core.best_point(network, seconds=seconds)
    return {"value": found.value, "upper": found.upper, "gap": found.gap}


def verdicts(method: str, times: int) -> int:
    network = core.Scenario.paper().network
    return sum(core.solve(network, 10, method).rounds for _ in range(times))


def study(method: str, draws: int, rates: bool) -> list[float]:
    table = core.sweep(3, 4, 10, [5, 10, 20], method, draws=draws, rates=rates, workers=0).table
    return table["mean"][~table["metric"].isin(["numbers", "sum_rate_gap"])].tolist()


def main() -> None:
    if hasattr(os, "sched_setaffinity"):  # a virtual machine's cores differ in speed
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    study("cpb", 1, True)  # the imports are not timed
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        start = time.perf_counter()
        answer = globals()[name](*arguments)
        print(json.dumps([time.perf_counter() - start, answer]), flush=True)


if __name__ == "__main__":
    main()
