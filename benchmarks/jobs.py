"""Verdicts, best points and sweeps, against the first release as the git history has it."""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .report import Row, duration, faster, require

RELEASE = "4a9bdf4"
Runner = Callable[..., tuple[float, Any]]
_HERE = Path(__file__).parent


@contextmanager
def _runner(**environment: str) -> Iterator[Runner]:
    command, pipe = [sys.executable, str(_HERE / "job.py")], subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, env=os.environ | environment
    ) as process:

        def run(*job: Any) -> tuple[float, Any]:
            assert process.stdin and process.stdout
            print(json.dumps(job), file=process.stdin, flush=True)
            return tuple(json.loads(process.stdout.readline()))

        yield run


@contextmanager
def _release() -> Iterator[Runner]:
    command = ["git", "archive", "--prefix=misobeam/", RELEASE, "core"]
    archive = subprocess.check_output(command, cwd=_HERE.parent)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        Path(folder, "misobeam", "__init__.py").touch()
        with _runner(PYTHONPATH=folder) as run:
            yield run


def _agree(ours: dict[str, float], theirs: dict[str, float]) -> None:
    require(ours["gap"] <= 0.01, "the gap closes")
    require(max(ours["value"], theirs["value"]) <= min(ours["upper"], theirs["upper"]), "bounds")


def _verdict(now: Runner, then: Runner, method: str) -> Row:
    times = 10
    turns = np.array([[run("verdicts", method, times) for run in (now, then)] for _ in range(41)])
    require(np.ptp(turns[..., 1]) == 0, "both take the same rounds")
    ours, theirs = np.median(turns[..., 0], axis=0) / times
    ratio = np.median(turns[:, 0, 0] / turns[:, 1, 0])
    cells = duration(ours), duration(theirs), f"{ratio:.2f}× the time", "1.1×"
    return Row(f"A whole `solve` by {method.upper()}, the paper's setup", *cells, ratio <= 1.1)


def _power_control(now: Runner, then: Runner, users: int, goal: float) -> Row:
    ours = [now("best", users, 1, 100, seed, 60) for seed in range(21)]
    theirs = [then("best", users, 1, 100, seed, 2)[1] for seed in range(7)]
    require(all(found["gap"] <= 0.01 for _, found in ours), "every gap closes")
    for (_, found), other in zip(ours, theirs, strict=False):
        _agree(found, other)
    times, gap = [time for time, _ in ours], median(other["gap"] for other in theirs)
    work, middle = f"Best sum rate to 1%, K=1, {users} users, 20 dB", median(times)
    cells = duration(middle), f"a gap of {gap:.0%} after 2 s", f"slowest {duration(max(times))}"
    return Row(work, *cells, f"{goal:g} s", middle <= goal)


def _best(now: Runner, then: Runner) -> Row:
    totals, draws = np.zeros(2), 8
    for seed in range(draws):
        (quick, ours), (slow, theirs) = (run("best", 5, 4, 15, seed, 120) for run in (now, then))
        _agree(ours, theirs)
        totals += quick, slow
    return faster("Best sum rate to 1%, M=5, K=4", *totals / draws, 3)


def _sweep(now: Runner, then: Runner, work: str, job: tuple[str, int, bool], goal: float) -> Row:
    (before, ours), (slow, theirs), (after, _) = (run("study", *job) for run in (now, then, now))
    require(np.allclose(ours, theirs, rtol=0.01 if job[2] else 1e-9), f"{work}: the means agree")
    return faster(f"{work}, for each draw", (before + after) / 2 / job[1], slow / job[1], goal)


def measure() -> Iterator[Row]:
    with _runner() as now, _release() as then:
        yield from (_verdict(now, then, method) for method in ("apb", "cpb"))
        yield _power_control(now, then, 8, 0.1)
        yield _power_control(now, then, 12, 2)
        yield _best(now, then)
        yield _sweep(now, then, "An exact sweep", ("exact", 4000, False), 10)
        yield _sweep(now, then, "A sweep by CPB", ("cpb", 4000, False), 10)
        yield _sweep(now, then, "A sweep with rates", ("exact", 100, True), 3)
