"""The terminal: its encoding, its signals, and lines on standard error."""

import codecs
import os
import re
import signal
import sys
import threading
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import TextIOWrapper

_UNWIND_SECONDS = 10
_IN_ASCII = {"−": "-", "≤": "<=", "≥": ">=", "×": "x", "²": "^2", "…": "..."}


class Terminated(BaseException):
    """SIGTERM, raised so that workers are stopped and files closed on the way out."""


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Write a character that the terminal lacks in ASCII: ξ as xi, and others as escapes."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(letter, ""))
    escape = letter.encode("ascii", "backslashreplace").decode()
    return greek[1].lower() if greek else _IN_ASCII.get(letter, escape), error.start + 1


def allow_any_encoding() -> None:
    codecs.register_error("misobeam", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="misobeam")


def as_flag(option: str, value: str) -> str:
    """Write an option as it would be typed. Double quotes work in every common shell."""
    return f"--{option} {value}" if re.fullmatch(r"[\w.,+-]+", value) else f'--{option} "{value}"'


def say(kind: str, message: object) -> None:
    from tqdm import tqdm  # which keeps the line clear of any progress bar

    line = f"misobeam: {kind}: {' '.join(str(message).split())}"
    if sys.stderr.isatty() and ") or --" in line:  # people read offers best one to a line
        line = line.replace("; pass --", "; pass one of these:\n  --").replace(") or --", ")\n  --")
    tqdm.write(line, file=sys.stderr)


def _exit_now() -> None:
    print("\rmisobeam: terminated", file=sys.stderr, flush=True)
    os._exit(143)


@contextmanager
def command_context() -> Iterator[None]:
    """A warning is one line, and SIGTERM unwinds like Ctrl-C."""

    def terminate(*_: object) -> None:
        # Raised at the wrong moment, the exception is swallowed, or leaves a pool's lock held.
        watchdog = threading.Timer(_UNWIND_SECONDS, _exit_now)
        watchdog.daemon = True
        watchdog.start()
        raise Terminated

    may_catch = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, terminate) if may_catch else None
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            yield
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)
