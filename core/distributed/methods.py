"""The list of methods. Arguments, help texts, buttons and tests all follow from it."""

from collections.abc import Iterable
from importlib import import_module

from ..network import checks
from .apb import average
from .backhaul import Backhaul
from .cpb import cycle
from .interface import Method, StepResult
from .momentum import fast
from .rounds import Round, Turn
from .rules import RULES


def _in_file(name: str) -> Method:
    return import_module(f".{name}", __package__).METHOD


METHODS: dict[str, Method] = {
    "apb": _in_file("apb"),
    "cpb": _in_file("cpb"),
    "apb-fast": fast(_in_file("apb")),
    "cpb-fast": fast(_in_file("cpb")),
    "cuts": _in_file("cuts"),
    "admm": _in_file("admm"),
}
_BUILT_IN = dict(METHODS)
# Programs and pickles find these here.
__all__ = ["METHODS", "Method", "Round", "StepResult", "Turn", "average", "cycle"]


def method_named(name: str) -> Method:
    return METHODS[checks.one_of("method", name, METHODS)]


def added_methods(names: Iterable[str]) -> dict[str, Method]:
    """Those of these methods that a program has put in `METHODS`, and other processes lack."""
    known = (name for name in names if name in METHODS)
    return {name: METHODS[name] for name in known if METHODS[name] is not _BUILT_IN.get(name)}


def rules_for(method: Method, backhaul: Backhaul) -> list[str]:
    return [
        name
        for name, rule in RULES.items()
        if rule.proves or (method.from_paper and backhaul.is_perfect)
    ]


def check_rule(method: Method, rule: str, backhaul: Backhaul) -> None:
    if checks.one_of("rule", rule, RULES) in rules_for(method, backhaul):
        return
    why = f"belongs to the paper's methods, and {method.label} is none of them"
    if method.from_paper:
        why = (
            "needs a perfect backhaul, as it would take a lost or rounded message for a settled one"
        )
    raise ValueError(f"the paper's stopping rule {why}; use the certified rule")


def check_choices(
    method: str, rule: str, max_rounds: int, backhaul: Backhaul | None = None
) -> None:
    checks.one_of("method", method, ("exact", *METHODS))
    checks.one_of("rule", rule, RULES)
    checks.whole("max_rounds", max_rounds, 0)
    if method != "exact":
        check_rule(METHODS[method], rule, backhaul or Backhaul())


def has_multipliers(method: Method) -> bool:
    """Whether it is APB or CPB, plain or fast, whose state is each station's last t."""
    return method.sweep in (METHODS["apb"].sweep, METHODS["cpb"].sweep)
