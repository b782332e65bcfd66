"""Fields of a dataclass whose values are computed when they are first read."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")


class _Pending(NamedTuple):
    compute: Callable[[], Any]


def later(compute: Callable[[], Value]) -> Value:
    """Stands for the function's result, as a field of a `WithDeferredFields`."""
    return _Pending(compute)  # type: ignore[return-value]


def completed(instance: Value) -> Value:
    """Compute every field now."""
    for field in fields(instance):  # type: ignore[arg-type]
        getattr(instance, field.name)
    return instance


class WithDeferredFields:
    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        if isinstance(value, _Pending):
            vars(self)[name] = value = value.compute()
        return value

    def __getstate__(self) -> dict[str, Any]:
        return vars(completed(self))
