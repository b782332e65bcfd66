"""Each setting, declared once. Its checks, its control and its name in the URL follow."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import Scenario
from misobeam.core.distributed import METHODS, RULES
from misobeam.core.network import GEOMETRIC_KINDS, MAX_ANTENNAS, MODEL_KINDS, PHYSICAL_KINDS

from ..lessons import lessons
from ..tab_list import TABS, Tab

MAX_USERS = 64  # and stations; the library takes more, but no plot could show them
MAX_ROUND = 1_000_000
PAPER = Scenario.paper()


class Spec(NamedTuple):
    """A setting's properties for which Param has no attribute.

    `field` is the keyword of `Scenario.edit`, for a setting of the scenario.
    `scale` is its slider's: whole, percent, plain (in dB already), db or log.
    `span` is (low, high, step).
    `models` are the channel models that it applies to; None is any channels, given ones too.
    `top_is_none` is what the slider calls None, if its top end stands for that.
    """

    url: str = ""
    field: str = ""
    scale: str = ""
    span: tuple[float, float, float] = (0, 0, 1)
    models: tuple[str, ...] | None = None
    top_is_none: str = ""


class PerUser(param.Array):
    """One number for each user, as a read-only array. A single number stands for all of them."""

    __slots__ = ("bounds", "examples", "owners")

    def __init__(self, default: Any, owners: str, examples: str, **others: Any) -> None:
        super().__init__(default, instantiate=False, **others)
        self.bounds, self.owners, self.examples = (0, None), owners, examples


class AntennaLimits(param.Array):
    """A limit for each antenna of each station, or None. A single number stands for all."""


class Stations(param.Parameter):
    """Each user's station, as `Network` takes it."""


class Places(param.Parameter):
    """(user, x, y) for each user who has been moved."""


def _spec(**spec: Any) -> dict[str, Any]:
    return {"metadata": {"spec": Spec(**spec)}}


def _model_spec(
    field: str, scale: str, span: Any, models: tuple[str, ...] = MODEL_KINDS
) -> dict[str, Any]:
    """Given channels have no model, and such a setting is then None."""
    return {"allow_None": True, **_spec(field=field, scale=scale, span=span, models=models)}


def _threshold(name: str, label: str, span: Any, doc: str, most: float | None = None) -> Any:
    bounds: Any = {"bounds": (0, most), "inclusive_bounds": (False, False)}
    spec = _spec(field=name, scale="log", span=span)
    return param.Number(getattr(PAPER.thresholds, name), label=label, doc=doc, **bounds, **spec)


def _methods() -> dict[str, str]:
    return {method.label: name for name, method in METHODS.items()}


def _describe_methods() -> str:
    return " ".join(
        f"{method.label} {method.about}." for method in METHODS.values() if method.about
    )


class Settings(param.Parameterized):
    # A URL's settings are applied in this order, so the size comes before the lists that must fit.
    model: Any = param.Selector(
        objects={
            "Rayleigh": "rayleigh",
            "Rician": "rician",
            "Line of sight": "line-of-sight",
            "Cellular, in watts": "cellular",
            "Cell-free, in watts": "cell-free",
        },
        label="Channel model",
        doc="How channels are drawn",
        **_model_spec("kind", "", None),
    )
    users = param.Integer(
        3,
        bounds=(1, MAX_USERS),
        softbounds=(2, 8),
        label="Users M",
        doc="How many users there are, by default each with a station of its own",
        **_spec(field="users", scale="whole", span=(2, 8, 1), models=MODEL_KINDS),
    )
    antennas = param.Integer(
        4,
        bounds=(1, MAX_ANTENNAS),
        softbounds=(1, 16),
        label="Antennas K",
        doc="How many antennas each station has",
        **_spec(field="antennas", scale="whole", span=(1, 16, 1), models=MODEL_KINDS),
    )
    cells = param.Integer(
        None,
        bounds=(1, MAX_USERS),
        label="Stations",
        doc="How many stations there are. Users are assigned in turn. None is one per user",
        **_model_spec("cells", "whole", (1, 8, 1)),
    )
    seed = param.Integer(
        bounds=(0, None),
        doc="The same seed always gives the same channel",
        **_model_spec("seed", "whole", (0, 999, 1)),
    )
    cross = param.Number(
        bounds=(0, None),
        label="Cross links",
        doc="The strength of the interfering links",
        **_model_spec("cross_gain", "db", (-30, 10, 0.5)),
    )
    k_factor = param.Number(
        bounds=(0, None),
        label="K-factor",
        doc="Line-of-sight power over scattered power",
        **_model_spec("k_factor", "db", (-10, 30, 1), ("rician", "cellular")),
    )
    shadowing = param.Number(
        bounds=(0, None),
        doc="Standard deviation of shadowing, in dB",
        **_model_spec("shadowing_db", "plain", (0, 12, 0.5), PHYSICAL_KINDS),
    )
    places: Any = Places(
        (),
        doc="(user, x, y) for each user who stands at a chosen place on the map, from 0, in metres",
        **_model_spec("places", "", None, GEOMETRIC_KINDS),
    )
    power = PerUser(
        PAPER.network.power,
        "Station",
        "20, 13dB or 43dBm",
        label="power budget",
        doc="Each station's power budget, linear",
        **_spec(field="power"),
    )
    noise = PerUser(
        PAPER.network.noise,
        "User",
        "1, 0dB or -95dBm",
        label="noise power",
        doc="Each user's noise power, linear",
        **_spec(field="noise"),
    )
    targets = PerUser(
        PAPER.targets,
        "User",
        "10 or 10dB",
        label="SINR target",
        doc="Each user's SINR target, linear; 0 switches a user off",
        **_spec(field="targets"),
    )
    serving: Any = Stations(
        PAPER.serving, doc="Each user's station, from 0, unless joint", **_spec(field="serving")
    )
    joint = param.Boolean(
        label="Joint transmission",
        doc="Whether each station serves its own users, or all send to every user together",
        **_spec(field="joint"),
    )
    antenna_power: Any = AntennaLimits(
        None,
        label="Per antenna",
        doc="A limit on the power of each antenna, besides its station's budget",
        **_spec(field="antenna_power"),
    )
    error = param.Number(
        0.0,
        bounds=(0, 1),
        inclusive_bounds=(True, False),
        label="Channel error",
        doc="How far a true channel may lie from the known one, as a share of its norm. "
        "It needs a station for each user",
        **_spec(field="error", scale="percent", span=(0, 30, 0.5)),
    )
    method: Any = param.Selector(
        objects=_methods(), doc=_describe_methods(), **_spec(field="method")
    )
    rule: Any = param.Selector(
        objects={rule.label.capitalize().replace("’", "'"): name for name, rule in RULES.items()},
        label="Stopping rule",
        doc="Certified stops with a proof. The paper's stops as distances settle, and can err.",
        **_spec(field="rule"),
    )
    start: Any = param.Selector(
        objects={"Zero": "zero", "MRT, full power": "mrt", "Random": "random"},
        allow_None=True,
        label="Start point",
        doc="The beams at round 0. None once beams (M, K) have been assigned",
        **_spec(field="start"),
    )
    epsilon = _threshold(
        "epsilon",
        "ε (settled)",
        (-60, 0, 1),
        "Paper's rule: a distance that changes by less than this has settled",
    )
    xi = _threshold(
        "xi",
        "ξ (zero)",
        (-40, 10, 1),
        "Paper's rule: a settled distance above this means infeasible",
    )
    tolerance = _threshold(
        "tolerance",
        "Tolerance",
        (-60, -10, 1),
        "Certified rule: the relative shortfall in SINR that counts as met",
        most=1,
    )

    loss = param.Number(
        0.0,
        bounds=(0, 1),
        label="Lost",
        doc="The probability that the backhaul drops a message",
        **_spec(field="loss", scale="percent", span=(0, 80, 1)),
    )
    bits = param.Integer(
        None,
        bounds=(1, 52),
        label="Bits",
        doc="How many bits the backhaul keeps of each number. None keeps them all",
        **_spec(field="bits", scale="whole", span=(2, 25, 1), top_is_none="all"),
    )
    loss_seed = param.Integer(
        bounds=(0, None), doc="Which messages are lost", **_spec(field="loss_seed")
    )

    lesson: Any = param.Selector(
        objects={
            "Lessons…": "",
            **{
                f"{n}. {lesson.title}": lesson.name
                for n, lesson in enumerate(lessons().values(), 1)
            },
        },
        doc="Each lesson sets the sliders and asks one question",
        **_spec(),
    )
    step = param.Integer(
        bounds=(0, 20), doc="How many of the lesson's steps have been taken", **_spec()
    )
    tab: Any = param.Selector(
        objects={tab.label: name for name, tab in TABS.items()}, doc="The tab on show", **_spec()
    )
    compare: Any = param.Selector(
        objects={"The methods": "methods", "Half, these and double targets": "targets"},
        label="What to compare",
        doc="Compare the methods on these targets, or one method on three sets of targets",
        **_spec(),
    )
    race: Any = param.Selector(
        objects={"By rounds": "rounds", "By numbers sent": "numbers"},
        label="What the race is measured in",
        doc="Race the methods by their rounds, or by the real numbers that they send",
        **_spec(),
    )
    without: Any = param.Selector(
        objects=["all", "joint", "antenna_power", "error", "none"],
        doc="Also show the boundary without cooperation, antenna limits or channel error",
        **_spec(),
    )
    decibels = param.Boolean(
        label="Units",
        doc="Show targets, powers and SINRs as plain ratios or in decibels",
        **_spec(url="db"),
    )
    dark = param.Boolean(doc="Switch between light and dark", **_spec())
    presenting = param.Boolean(doc="Large type, for a projector", **_spec(url="present"))
    sidebar: Any = param.Selector(
        objects=["auto", "shown", "hidden"],
        doc="Show or hide the settings, which by default are hidden while presenting",
        **_spec(),
    )
    by_station = param.Boolean(
        label="Size of a step",
        doc="Whether a step of CPB is a whole round, or one station's projection",
        **_spec(url="stations"),
    )
    pair = param.Tuple((0, 1), doc="The two users on the axes of a slice, from 0", **_spec())

    # These two stand for `targets` and `power`, for stock sliders, which take one number.
    target_db = param.Number(
        softbounds=(-5, 30),
        step=0.1,
        label="SINR targets (dB)",
        doc="The mean of the targets in dB. Assigning moves them all, and keeps their ratios",
    )
    power_db = param.Number(
        softbounds=(-10, 30),
        step=0.1,
        label="Power budgets (dB)",
        doc="The mean of the budgets in dB. Assigning moves them all, and keeps their ratios",
    )
    round = param.Integer(bounds=(0, MAX_ROUND), softbounds=(0, 200), doc="The round on show")
    speed = param.Number(15, bounds=(0.1, None), doc="Steps a second when playing")

    @property
    def shows_sidebar(self) -> bool:
        return not self.presenting if self.sidebar == "auto" else self.sidebar == "shown"

    def __init__(self, tabs: Mapping[str, Tab] = TABS) -> None:
        super().__init__()
        self.tabs = tabs
        if tabs is not TABS:
            self.param.tab.objects = {tab.label: name for name, tab in tabs.items()}
        if len(METHODS) != len(self.param.method.objects):  # a program has added its own
            self.param.method.objects, self.param.method.doc = _methods(), _describe_methods()


SPECS: dict[str, Spec] = {
    name: spec._replace(url=spec.url or name)
    for name, declared in Settings.param.objects().items()
    if (spec := (declared.metadata or {}).get("spec"))
}
MEAN_LEVELS = {"target_db": "targets", "power_db": "power"}
SCENARIO_SETTINGS = [name for name, spec in SPECS.items() if spec.field]
MODEL_SETTINGS = [name for name, spec in SPECS.items() if spec.models]
VIEW_SETTINGS = [name for name, spec in SPECS.items() if not spec.field]


def value_in(scenario: Scenario, name: str) -> Any:
    owners = scenario, scenario.network, scenario.model, scenario.thresholds
    field = SPECS[name].field
    if field in ("loss", "bits"):
        return getattr(scenario.backhaul, field)
    return next((getattr(owner, field) for owner in owners if hasattr(owner, field)), None)


def same(first: Any, second: Any) -> bool:
    if isinstance(first, tuple):
        return first == second
    return first is second or np.array_equal(first, second)
