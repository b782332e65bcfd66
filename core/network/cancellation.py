"""Long loops call `check_cancelled`, which lets whoever runs them pause or stop the work."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The caller of long work may set this to a function that waits, or that raises `Cancelled`.
cancellation_check: ContextVar[Callable[[], None] | None] = ContextVar("cancellation", default=None)


class Cancelled(BaseException):
    """Stops the work. It is not an Exception, so that no handler takes it for a failure."""


def check_cancelled() -> None:
    if check := cancellation_check.get():
        check()


class TimeUp(Cancelled):
    """Raised by `check_cancelled` inside `time_limit`, once the time is up."""


@contextmanager
def time_limit(deadline: float) -> Iterator[None]:
    """End the work inside with `TimeUp` once `time.monotonic()` passes the deadline."""
    outer = cancellation_check.get()

    def check() -> None:
        if outer:
            outer()
        if time.monotonic() > deadline:
            raise TimeUp

    token = cancellation_check.set(check)
    try:
        yield
    finally:
        cancellation_check.reset(token)
