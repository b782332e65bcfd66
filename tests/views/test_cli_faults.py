"""The command as a process of its own, with things going wrong around it."""

import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import sysconfig
import time
import warnings
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from misobeam.core import sweep
from serving import free_port, server
from support import DATA

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")
COMMAND = [
    sys.executable,
    "-c",
    "import sys; from misobeam.views.cli import main; sys.exit(main())",
]
LONG_SWEEP = ["sweep", "--draws", "200000", "--checkpoint", "study.db"]


def saved_draws(folder):
    with suppress(sqlite3.Error), closing(sqlite3.connect(folder / "study.db")) as database:
        return database.execute("SELECT count(*) FROM draws").fetchone()[0]
    return 0


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def messages(folder):
    """What stays on a terminal once the progress bar has been wiped."""
    lines = (folder / "errors").read_bytes().decode().split("\n")
    return [text for line in lines if (text := line.rpartition("\r")[2].strip())]


@contextmanager
def started(folder, *words, **options):
    with open(folder / "errors", "w") as errors:
        process = subprocess.Popen(
            [*COMMAND, *words], cwd=folder, stdout=subprocess.DEVNULL, stderr=errors, **options
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def ends_with_one_line(process, folder, cause):
    assert process.wait(90) == 1
    (line,) = messages(folder)
    assert cause in line and saved_draws(folder) > 0


@posix
def test_a_disk_that_fills(tmp_path):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    with started(tmp_path, *LONG_SWEEP, "--workers", "1", preexec_fn=limit) as process:
        ends_with_one_line(process, tmp_path, "study.db: the checkpoint failed")


def test_a_checkpoint_that_is_locked_midway(tmp_path):
    with started(tmp_path, *LONG_SWEEP, "--workers", "1") as process:
        until(lambda: saved_draws(tmp_path))
        with closing(sqlite3.connect(tmp_path / "study.db", timeout=60)) as other:
            other.execute("BEGIN IMMEDIATE")
            ends_with_one_line(process, tmp_path, "locked")


@posix
@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
def test_workers_end_with_the_command(tmp_path, how):
    def is_gone(child):
        with suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    with started(tmp_path, *LONG_SWEEP, "--workers", "2") as process:
        until(lambda: saved_draws(tmp_path))
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(getattr(signal, how))
        status = process.wait(60)
        until(lambda: all(map(is_gone, children)))
    assert len(children) >= 2
    assert how == "SIGKILL" or (status, messages(tmp_path)) == (143, ["misobeam: terminated"])


def test_a_scheduler_without_workers_and_then_dead(tmp_path):
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    with (
        server([*dask, "scheduler", "--port", str(port), *local], port, tmp_path / "log") as head,
        started(tmp_path, *LONG_SWEEP, "--scheduler", address) as process,
    ):
        until(lambda: "has no workers" in "".join(messages(tmp_path)))
        joining = [*dask, "worker", address, "--no-nanny", "--nthreads", "1", *local]
        with subprocess.Popen(joining, cwd=tmp_path, stderr=subprocess.DEVNULL) as worker:
            try:
                until(lambda: saved_draws(tmp_path))
                head.kill()
                assert process.wait(90) == 1
            finally:
                worker.kill()
    warning, error = messages(tmp_path)
    assert "has no workers" in warning and "stopped answering" in error
    assert saved_draws(tmp_path) > 0


@pytest.mark.parametrize(
    ("node", "other"), [("scheduler", None), ("worker", None), ("worker", "0.0.1")]
)
def test_a_dask_node_without_this_misobeam_is_named(tmp_path, node, other):
    (packages := tmp_path / "packages").mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "misobeam" not in entry.name:
            (packages / entry.name).symlink_to(entry)
    if other:
        (packages / "misobeam" / "core").mkdir(parents=True)
        (info := packages / f"misobeam-{other}.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: misobeam\nVersion: {other}\n")
    bare = f"import sys; sys.path.append({str(packages)!r}); import dask.cli; dask.cli.run_cli()"
    dask = {"scheduler": [sys.executable, "-m", "dask"], "worker": [sys.executable, "-m", "dask"]}
    dask[node], port = [sys.executable, "-S", "-c", bare], free_port()
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    head = [*dask["scheduler"], "scheduler", "--port", str(port), *local]
    joining = [*dask["worker"], "worker", address, "--no-nanny", "--nthreads", "1", *local]
    with (
        server(head, port, tmp_path / "log"),
        subprocess.Popen(joining, cwd=tmp_path, stderr=subprocess.DEVNULL) as worker,
    ):
        try:
            with warnings.catch_warnings(action="ignore"), pytest.raises(RuntimeError) as caught:
                sweep(draws=2, scheduler=address)
        finally:
            worker.kill()
    assert re.search(
        f"but the {node} .*has {f'version {other}' if other else 'none'}$", str(caught.value)
    )


def test_a_cp1252_console(tmp_path):
    name = shutil.copy(DATA / "channels" / "with_power.npz", tmp_path / "信道.npz")
    words = ["solve", name, "--targets", "20", "--method", "cpb", "--rule", "paper"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output([*COMMAND, *words], env=environment).decode("cp1252")
    assert "above xi." in text and r"\u4fe1\u9053.npz" in text


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_to_a_full_disk(tmp_path):
    np.save(tmp_path / "H.npy", np.ones((2, 2, 2), complex))
    with open("/dev/full", "w") as full:
        words = ["solve", tmp_path / "H.npy", "--power", "1", "--targets", "1"]
        ended = subprocess.run([*COMMAND, *words], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (ended.returncode, ended.stderr.count("\n")) == (1, 1) and "No space" in ended.stderr
