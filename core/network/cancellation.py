"""Long loops call `check_cancelled`, which lets whoever runs them pause or stop the work."""

from collections.abc import Callable
from contextvars import ContextVar

# The caller of long work may set this to a function that waits, or that raises `Cancelled`.
cancellation_check: ContextVar[Callable[[], None] | None] = ContextVar("cancellation", default=None)


class Cancelled(BaseException):
    """Stops the work. It is not an Exception, so that no handler takes it for a failure."""


def check_cancelled() -> None:
    if check := cancellation_check.get():
        check()
