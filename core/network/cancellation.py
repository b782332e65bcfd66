"""Long loops call `check_cancelled`, which lets whoever runs them pause or stop the work."""

from collections.abc import Callable
from contextvars import ContextVar

cancellation_check: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)


class Cancelled(BaseException):
    """Raised by a supervisor. Not an Exception, so that no handler takes it for a failure."""


def check_cancelled() -> None:
    if supervise := cancellation_check.get():
        supervise()
