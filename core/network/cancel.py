"""Long loops call `checkpoint`, which lets whoever runs them pause or stop the work."""

from collections.abc import Callable
from contextvars import ContextVar

supervisor: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)


class Cancelled(BaseException):
    """Raised by a supervisor. Not an Exception, so that no handler takes it for a failure."""


def checkpoint() -> None:
    if supervise := supervisor.get():
        supervise()
