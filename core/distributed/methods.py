"""The registry of methods, from which arguments, help texts, buttons and tests are derived."""

from collections.abc import Iterable
from importlib import import_module

from ..network import InputError, checks
from .apb import average
from .backhaul import Backhaul
from .cpb import cycle
from .interface import Method, StepResult
from .momentum import fast
from .rounds import Round, Turn
from .rules import RULES


def _from_module(name: str) -> Method:
    return import_module(f".{name}", __package__).METHOD


METHODS: dict[str, Method] = {
    "apb": _from_module("apb"),
    "cpb": _from_module("cpb"),
    "apb-fast": fast(_from_module("apb")),
    "cpb-fast": fast(_from_module("cpb")),
    "cuts": _from_module("cuts"),
    "admm": _from_module("admm"),
}
_BUILT_IN = dict(METHODS)
# Users' programs and pickles import these names from this module.
__all__ = ["METHODS", "Method", "Round", "StepResult", "Turn", "average", "cycle"]


def method_named(name: str) -> Method:
    return METHODS[checks.one_of("method", name, METHODS)]


def added_methods(names: Iterable[str]) -> dict[str, Method]:
    """The named methods that a program has added to `METHODS`, which other processes lack."""
    registered = (name for name in names if name in METHODS)
    return {name: METHODS[name] for name in registered if METHODS[name] is not _BUILT_IN.get(name)}


def rules_for(method: Method, backhaul: Backhaul) -> list[str]:
    """The names of the stopping rules that apply to this method and backhaul."""
    return [
        name
        for name, rule in RULES.items()
        if rule.proves or (method.from_paper and backhaul.is_perfect)
    ]


def check_rule(method: Method, rule: str, backhaul: Backhaul) -> None:
    """Raise a ValueError unless the stopping rule applies to this method and backhaul."""
    if checks.one_of("rule", rule, RULES) in rules_for(method, backhaul):
        return
    if method.from_paper:
        why = (
            "needs a perfect backhaul, because a lost or quantised message can make a distance "
            "look settled"
        )
    else:
        why = f"belongs to the paper's methods, and {method.label} is not one of them"
    raise InputError(f"the paper's stopping rule {why}; use the certified rule")


def check_choices(
    method: str, rule: str, max_rounds: int, backhaul: Backhaul | None = None
) -> None:
    """Validate a solver's method, stopping rule and round limit, and their combination."""
    checks.one_of("method", method, ("exact", *METHODS))
    checks.one_of("rule", rule, RULES)
    checks.whole("max_rounds", max_rounds, 0)
    if method != "exact":
        check_rule(METHODS[method], rule, backhaul or Backhaul())


def has_multipliers(method: Method) -> bool:
    """Whether the method is APB or CPB, plain or fast, whose state has the multipliers t."""
    return method.sweep in (METHODS["apb"].sweep, METHODS["cpb"].sweep)
