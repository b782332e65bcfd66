"""A server on loopback and a Chromium to drive it, for the tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
BROWSERS = "chromium", "chromium-browser", "google-chrome"


def on_path(*names):
    return next(filter(None, map(shutil.which, names)), None)


def tracebacks(log_text):
    """The failures in a server's log. Panel and Bokeh also log one when a visitor just leaves."""
    records = re.split(r"^(?=\d{4}-\d\d-\d\d )", log_text, flags=re.MULTILINE)
    left = "future: <Task finished name='Task-\\d+' coro=<WebSocketProtocol13.write_message"
    left += r"|in on_close\n +self.connection.session.notify_connection_lost"
    return [record for record in records if "Traceback" in record and not re.search(left, record)]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(command, port, log, cwd=ROOT, **environment):
    """Run `command` until the block ends, once it listens on `port`."""
    with open(log, "w") as output:
        process = subprocess.Popen(
            command, cwd=cwd, stdout=output, stderr=output, env=os.environ | environment
        )
    try:
        deadline = time.monotonic() + 90
        while True:
            try:
                socket.create_connection(("127.0.0.1", port)).close()
                break
            except OSError:
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(
                        f"the server did not start:\n{Path(log).read_text()}"
                    ) from None
                time.sleep(0.1)
        yield process
    finally:
        for child in psutil.Process(process.pid).children() if process.poll() is None else ():
            child.terminate()  # with --num-procs
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def panel_serve(log, *arguments, port=None, origins=None):
    """Yields the server's process and its address."""
    port = port or free_port()
    where = [
        "--address",
        "127.0.0.1",
        "--port",
        str(port),
        *(f"--allow-websocket-origin={origin}" for origin in origins or [f"127.0.0.1:{port}"]),
    ]
    with server([sys.executable, "-m", "panel", "serve", *arguments, *where], port, log) as process:
        yield process, f"http://127.0.0.1:{port}"


@contextmanager
def chromium(*flags, names=BROWSERS):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # The flag allows WebGL without a graphics card, for the three-user surface.
        browser = playwright.chromium.launch(
            executable_path=on_path(*names), args=["--enable-unsafe-swiftshader", *flags]
        )
        yield browser
        browser.close()


@contextmanager
def jupyterlab(folder):
    """Yields the address of a JupyterLab on `folder`, whose token is "test"."""
    port = free_port()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"),
        *("--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    homes = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    with server(command, port, folder / "log", cwd=folder, **homes):
        yield f"http://127.0.0.1:{port}"
