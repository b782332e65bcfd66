"""A whole problem: the network, the targets, and how to run on them."""

from dataclasses import dataclass, field, fields, replace
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from .distributed import STARTS, Backhaul, Run, Thresholds, check_backhaul, check_rule, method_named
from .network import (
    ChannelModel,
    Complexes,
    InputError,
    Network,
    Reals,
    associate,
    check_network,
    checks,
    read_only,
    round_robin,
    strongest,
)

# On this draw, equal targets of 5, 10 and 20 are feasible, and [50, 40, 60] fails only jointly.
PAPER_SEED = 144
PAPER_POWER = (15.0, 18.0, 21.0)
# The power and the noise, in watts, with which a model starts: 43 and −95 dBm, or 23 and −94 dBm.
_PHYSICAL_LEVELS = {"cellular": (20.0, 10**-12.5), "cell-free": (0.2, 10**-12.4)}
_PHYSICAL_NOISE = 1e-6
_MODEL_FIELDS = {entry.name for entry in fields(ChannelModel)}
_NETWORK_FIELDS = {"power", "noise", "serving", "antenna_power", "error", "joint"}
_BACKHAUL_FIELDS = {"loss": "loss", "bits": "bits", "loss_seed": "seed"}
_THRESHOLD_FIELDS = {entry.name for entry in fields(Thresholds)}
# A cache of each model's channels, since drawing them again at every edit would be slow.
_DRAWN: WeakValueDictionary[ChannelModel, Complexes] = WeakValueDictionary()


def _generates(model: ChannelModel, channels: Complexes) -> bool:
    """Whether the model draws these channels, up to rounding."""
    if (drawn := _DRAWN.get(model)) is channels:
        return True
    if np.allclose(model.channels() if drawn is None else drawn, channels, rtol=1e-9, atol=0):
        _DRAWN[model] = channels
        return True
    return False


@dataclass(frozen=True, eq=False)
class Scenario:
    """A whole problem, as the dashboard shows it and a file keeps it.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        The distributed method: a name in `distributed.METHODS`, such as apb or cpb.
    rule
        The stopping rule: certified, which proves its verdicts, or paper, which can be wrong.
    start
        The first beams: zero (the default), mrt, random, or an array that is scaled into the
        budgets, of shape (users, K), or (users, stations, K) under joint transmission.
    thresholds
        The `Thresholds` of the stopping rules. `edit` takes their `tolerance`, `epsilon` and `xi`.
    model
        The `ChannelModel` behind generated channels, or None. It is dropped if it does not draw
        the network's channels.
    name
        A label that says where given channels came from, such as a file's name.
    apart
        Under joint transmission, the `serving` to which `edit(joint=False)` returns: each user's
        station, counted from 0.
    backhaul
        The `Backhaul` that carries the stations' messages. `edit` takes its `loss`, `bits` and
        `loss_seed`.

    Examples
    --------
    >>> from misobeam import Network, Scenario
    >>> Scenario(Network.rayleigh(power=10), targets=2, method="cpb").targets
    array([2., 2., 2.])
    """

    network: Network
    targets: Reals
    method: str = "apb"
    rule: str = "certified"
    start: str | Complexes = "zero"
    thresholds: Thresholds = field(default_factory=Thresholds)
    model: ChannelModel | None = None
    name: str = ""
    apart: tuple[Any, ...] | None = None
    backhaul: Backhaul = field(default_factory=Backhaul)

    def __post_init__(self) -> None:
        check_network(self.network)
        checks.instance("thresholds", self.thresholds, Thresholds, "Thresholds(tolerance=0.01)")
        if self.model is not None:
            checks.instance("model", self.model, ChannelModel, "ChannelModel(seed=1)")
        object.__setattr__(self, "targets", checks.sinr_targets(self.targets, self.network.users))
        object.__setattr__(self, "backhaul", check_backhaul(self.backhaul))
        check_rule(method := method_named(self.method), self.rule, self.backhaul)
        method.check(self.network)
        if isinstance(self.start, str):
            checks.one_of("start", self.start, STARTS)
        else:
            object.__setattr__(
                self, "start", read_only(self.network.check_beams(self.start, "start"))
            )
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, got {self.name!r:.60}")
        size = self.network.users, self.network.antennas
        if self.model and (self.model.users, self.model.antennas) != size:
            raise InputError(f"model must have the network's users and antennas, {size}")
        if self.model and self.model.stations != self.network.stations:
            raise InputError(f"model must have the network's {self.network.stations} stations")
        if self.model and not _generates(self.model, self.network.channels):
            object.__setattr__(self, "model", None)  # or a later edit would swap the channels
        if self.apart is not None:
            apart = associate(self.apart, self.network.channels.shape).serving
            object.__setattr__(self, "apart", tuple(apart))

    @classmethod
    def paper(cls) -> "Scenario":
        """Build the scenario with the paper's setup, on a fixed draw of Rayleigh channels.

        Returns
        -------
        Scenario
            A scenario with 3 users, 4 antennas at each station, power budgets of 15, 18 and 21,
            noise powers of 1, and SINR targets of 10. All are linear.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().network.power
        array([15., 18., 21.])
        """
        model = ChannelModel(seed=PAPER_SEED)
        return cls(Network(model.channels(), PAPER_POWER), np.full(3, 10.0), model=model)

    @property
    def in_watts(self) -> bool:
        """Whether every noise power is below 1e-6, so that powers are taken to be in watts."""
        return bool(self.network.noise.max() < _PHYSICAL_NOISE)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"backhaul": Backhaul(), **state})  # an older pickle has none

    @property
    def loss_seed(self) -> int:
        """The random seed of the backhaul."""
        return self.backhaul.seed

    @property
    def joint(self) -> bool:
        """Whether every station serves every user."""
        association = self.network.association
        return bool(association.serves.all()) and (association.joint or self.apart is not None)

    @property
    def serving(self) -> tuple[Any, ...]:
        """Each user's station, counted from 0.

        If `joint` is true, it is the station that the user would have without joint transmission.
        """
        network = self.network
        if not self.joint:
            return tuple(network.serving)
        is_round_robin = self.model or network.stations == network.users
        default = (
            round_robin(network.users, network.stations)
            if is_round_robin
            else strongest(network.channels)
        )
        return self.apart or tuple(default)

    def _replacement_model(self, model_changes: dict[str, Any]) -> ChannelModel:
        """A model of the same size as given channels, if the changes ask for new channels."""
        if not model_changes.keys() & {"kind", "seed"}:
            raise InputError(
                f"Cannot change {min(model_changes)}: this scenario's channels came from a file "
                "or an array, not from a channel model. To replace them, also choose a kind or "
                "a seed"
            )
        stations, users, antennas = self.network.channels.shape
        return ChannelModel(
            users=users, antennas=antennas, cells=None if stations == users else stations
        )

    def run(self, split: bool = False) -> Run:
        """Start a run of this scenario's method, which can be stepped and replayed.

        Parameters
        ----------
        split
            Whether to run the split form, as in `iterate`.

        Returns
        -------
        Run
            The run, at round 0. Its `round(n)` gives round n, counted from 1, and
            `solution(rule, n)` the verdict by then.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().run().run_to_verdict("certified", 1000)
        121
        """
        return Run(
            self.network,
            self.targets,
            self.method,
            self.start,
            self.thresholds,
            self.backhaul,
            split,
        )

    def _parts_for_model(self, model: ChannelModel) -> dict[str, Any]:
        """The arguments of `Network.replace` that give the network a new model's channels."""
        network, levels = self.network, _PHYSICAL_LEVELS.get(model.kind)
        power, noise, limits = network.power, network.noise, network.antenna_power
        suits = (
            levels == _PHYSICAL_LEVELS.get(self.model.kind)
            if self.model
            else model.in_watts == self.in_watts
        )
        if not suits:
            power = np.array(levels[:1] if levels else PAPER_POWER)
            noise = np.array(levels[1:] if levels else [1.0])
            limits = None if limits is None else limits * power[0] / network.power[0]
        if limits is not None:
            limits = _resize(_resize(limits, model.stations).T, model.antennas).T
        kept = self.serving if self.model and model.stations == network.stations else ()
        serving = [*kept, *round_robin(model.users, model.stations)[len(kept) :]][: model.users]
        return {
            "channels": model.channels(),
            "power": _resize(power, model.stations),
            "noise": _resize(noise, model.users),
            "antenna_power": limits,
            "serving": serving,
        }

    def edit(self, **changes: Any) -> "Scenario":
        """Copy the scenario, with some of its settings changed.

        New users copy the last one's power, noise and target. Entering or leaving a model in
        watts brings power and noise that suit the new channels. Given channels
        have no model to change: only `kind` or `seed` replaces them, with others of their size.

        Parameters
        ----------
        changes
            New values by name, in the shapes and units that the constructors take: the network's
            `power`, `noise`, `serving`, `antenna_power` and `error`; `joint`, true or false; the
            backhaul's `loss`, `bits` and `loss_seed`; or fields of the scenario, its model or its
            thresholds.

        Returns
        -------
        Scenario
            The changed copy.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().edit(users=4).network.power
        array([15., 18., 21., 21.])
        """
        if "network" in changes:
            return self._on_network(changes)
        parts: dict[str, Any] = {}
        if model_changes := {key: changes.pop(key) for key in _MODEL_FIELDS & set(changes)}:
            model = replace(self.model or self._replacement_model(model_changes), **model_changes)
            parts = self._parts_for_model(model)
            changes = {"targets": _resize(self.targets, model.users), "name": "", **changes}
            changes["model"] = model
            if model_changes.get("kind") == "cell-free" and not changes.keys() & {
                "joint",
                "serving",
            }:
                changes["joint"] = True
        all_serve = isinstance(changes.get("serving"), str) and changes["serving"] == "all"
        if all_serve:
            del changes["serving"]
        joint = changes.get("joint", all_serve or (self.joint and "serving" not in changes))
        parts |= {key: changes.pop(key) for key in _NETWORK_FIELDS & set(changes)}
        if parts or all_serve:
            serving = parts.get("serving", self.serving)
            parts.pop("joint", None)
            network = self.network.replace(**parts | {"serving": "all" if joint else serving})
            if model_changes:
                _DRAWN[model] = network.channels
            changes |= {"network": network, "apart": serving if joint else None}
            if network.beam_shape != self.network.beam_shape and not isinstance(self.start, str):
                changes.setdefault("start", "zero")
        return self._with_fields(changes)

    def _on_network(self, changes: dict[str, Any]) -> "Scenario":
        """The new network comes first, so that changes to its parts apply to it."""
        network = changes["network"]
        check_network(network)
        later = {key: changes.pop(key) for key in (_MODEL_FIELDS | _NETWORK_FIELDS) & set(changes)}
        if network.channels.shape != self.network.channels.shape:
            changes.setdefault("model", None)
        scenario = self._with_fields({"apart": None, **changes})
        return scenario.edit(**later) if later else scenario

    def _with_fields(self, changes: dict[str, Any]) -> "Scenario":
        """Change fields of the scenario, of its thresholds and of its backhaul."""
        if limits := {key: changes.pop(key) for key in _THRESHOLD_FIELDS & set(changes)}:
            changes["thresholds"] = replace(self.thresholds, **limits)
        if keys := _BACKHAUL_FIELDS.keys() & changes:
            parts = {_BACKHAUL_FIELDS[key]: changes.pop(key) for key in keys}
            changes["backhaul"] = replace(self.backhaul, **parts)
        return replace(self, **changes)


def _resize(values: Any, count: int) -> Reals:
    """Cut the values to this length, or extend them by repeating the last."""
    return np.asarray(values, float)[np.minimum(np.arange(count), len(values) - 1)]
