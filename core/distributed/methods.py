"""The list of methods. Arguments, help texts, buttons and tests all follow from it."""

from ..network import checks
from .apb import APB, average
from .cpb import CPB, cycle
from .interface import Method, Sweep
from .momentum import fast
from .rounds import Round, Turn
from .rules import RULES

METHODS: dict[str, Method] = {
    "apb": APB,
    "cpb": CPB,
    "apb-fast": fast(APB),
    "cpb-fast": fast(CPB),
}
# Programs and pickles find these here.
__all__ = ["METHODS", "Method", "Round", "Sweep", "Turn", "average", "cycle"]


def method_named(name: str) -> Method:
    return METHODS[checks.one_of("method", name, METHODS)]


def check_choices(method: str, rule: str, max_rounds: int) -> None:
    checks.one_of("method", method, ("exact", *METHODS))
    checks.one_of("rule", rule, RULES)
    checks.whole("max_rounds", max_rounds, 0)
