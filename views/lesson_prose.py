"""A lesson's prose as HTML: formulas, words in the colour of what they name, and live values.

In the text, `$…$` is LaTeX, `[words](style)` gives words a user's or the theme's colour, and
`{name}` is one of `VALUES`, such as `{sinr1}`.
"""

import re
from collections.abc import Callable
from functools import cache
from html import escape

import numpy as np

from misobeam.core import Verdict
from misobeam.core.distributed import METHODS
from misobeam.core.network import Reals, name_users, with_count

from .pictures.number_text import readable
from .pictures.targets import meets_targets, rounded_by_verdict, sinr_text
from .state.frames import Frame
from .theme import user_color
from .widgets import markup

_MARKED = re.compile(
    r"\$(?P<formula>.+?)\$|\[(?P<words>.+?)\]\((?P<style>\w+)\)"
    r"|\b(?:[Uu]ser|[Ss]tation) (?P<user>[1-9])\b|\b(?P<thing>[Ii]nterference|star)\b",
    re.DOTALL,
)
_STYLE_OF = {"interference": "interference", "star": "accent"}


@cache
def _mathml(formula: str) -> str:
    """Browsers set MathML themselves, and can read it aloud."""
    from latex2mathml.converter import convert

    return convert(formula)


def _colored(html: str, style: str) -> str:
    if style.startswith("user"):
        user = int(style.removeprefix("user")) - 1
        return f'<b data-user="{user}" style="color:{user_color(user)}">{html}</b>'
    return f'<b style="color:var(--{style})">{html}</b>'


def typeset(text: str, plain: Callable[[str], str] = escape) -> str:
    """`plain` turns the text between the marks into HTML, and must escape it."""
    html, position = "", 0
    for match in _MARKED.finditer(text):
        html += plain(text[position : match.start()])
        position = match.end()
        if match["formula"]:
            html += _mathml(match["formula"])
        elif match["words"]:
            html += _colored(typeset(match["words"]), match["style"])
        else:
            style = f"user{match['user']}" if match["user"] else _STYLE_OF[match["thing"].lower()]
            html += _colored(escape(match[0]), style)
    return html + plain(text[position:])


def explaining() -> Callable[[str], str]:
    """A `plain` for `typeset` that explains each term of the glossary once."""
    seen: set[str] = set()
    return lambda text: markup.explained(text, seen)


def _sinr(frame: Frame, sinr: Reals, user: int) -> str:
    met, target = meets_targets(frame.scenario, sinr)[user], frame.scenario.targets[user]
    return f"[{sinr_text(rounded_by_verdict(sinr[user], target, met, 3, False))}](user{user + 1})"


def _served(frame: Frame, sinr: Reals) -> str:
    met = meets_targets(frame.scenario, sinr)
    if met.all():
        return f"[{'both users reach' if len(met) == 2 else 'all users reach'} their targets](good)"
    if not met.any():
        return f"[{'neither' if len(met) == 2 else 'no'} user reaches its target](bad)"
    verb = "reaches its target" if met.sum() == 1 else "reach their targets"
    return f"only {name_users(np.flatnonzero(met).tolist())} {verb}"


def _margin(frame: Frame) -> str:
    margin = frame.exact.margin_db
    if margin is None or not np.isfinite(margin):
        return f"the targets are {frame.exact.verdict}"
    if frame.exact.verdict is Verdict.FEASIBLE:
        return f"the targets are [feasible](good), with {max(margin, 0):.1f} dB to spare"
    return f"the targets are [infeasible](bad), by {-margin:.1f} dB"


def _verdict(frame: Frame) -> str:
    label, verdict = METHODS[frame.scenario.method].label, frame.solution.verdict
    if verdict is Verdict.UNDECIDED or not frame.stop:
        return f"{label} has no verdict after {with_count(frame.round, 'round')}"
    style = "good" if verdict is Verdict.FEASIBLE else "bad"
    return f"{label} says [{verdict}]({style}) after {with_count(frame.stop.round, 'round')}"


def _worst(frame: Frame) -> str:
    if meets_targets(frame.scenario, frame.sinr).all():
        return _served(frame, frame.sinr)
    targets = frame.scenario.targets
    shares = np.where(targets > 0, frame.sinr / np.maximum(targets, 1e-300), np.inf)
    shortfall = readable(max(100 * (1 - shares.min()), 0), 2 + (shares.min() < 0.01))
    return f"user {shares.argmin() + 1} is [{shortfall}% short](bad) of its target"


def _targets(frame: Frame) -> str:
    *others, last = dict.fromkeys(map(readable, frame.scenario.targets))
    return f"[{', '.join(others) + ' and ' * bool(others)}{last}](ink)"


# Each takes the frame, and a user if its name ends in a number.
VALUES: dict[str, Callable[..., str]] = {
    "sinr": lambda frame, user: _sinr(frame, frame.sinr, user),
    "best_sinr": lambda frame, user: _sinr(frame, frame.best.sinr, user),
    "alone": lambda frame, user: f"[{sinr_text(frame.scenario.network.alone[user])}](ink)",
    "target": lambda frame, user: f"[{readable(frame.scenario.targets[user])}](ink)",
    "served": lambda frame: _served(frame, frame.sinr),
    "best_served": lambda frame: _served(frame, frame.best.sinr),
    "margin": _margin,
    "verdict": _verdict,
    "worst": _worst,
    "targets": _targets,
    "sets": lambda frame: "[overlap](good)" if frame.exact.feasible else "[do not overlap](bad)",
    "distance": lambda frame: (
        f"[{readable(np.nan_to_num(frame.trace.distances[-1]).max(), 2)}](ink)"
    ),
    "power": lambda frame: f"[{readable(np.sum(np.abs(frame.beams) ** 2))}](ink)",
    "numbers": lambda frame: f"[{frame.traffic[1]:,}](ink)",
    "users": lambda frame: with_count(frame.scenario.network.users, "user"),
    "antennas": lambda frame: with_count(frame.scenario.network.antennas, "antenna"),
    "error": lambda frame: f"[{100 * frame.scenario.network.error:.3g}%](ink)",
}


def with_values(text: str, frame: Frame) -> str:
    """Fill in the frame's values. The result is empty if it names a user that the frame lacks."""

    def value(match: re.Match[str]) -> str:
        return VALUES[match[1]](frame, *([int(match[2]) - 1] if match[2] else []))

    fields = re.compile(r"\{([a-z_]+)(\d?)\}")
    if any(int(user or 0) > frame.scenario.network.users for _, user in fields.findall(text)):
        return ""
    return fields.sub(value, text)
