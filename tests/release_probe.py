"""What a program can see of misobeam: its names, arguments, attributes, flags and results.

`python tests/release_probe.py FOLDER`, run on a release, records them for test_releases.py.
"""

import inspect
import json
import pickle
import sys
from itertools import islice
from pathlib import Path

import numpy as np

from misobeam import core, views
from support import PAGES, samples


def _arguments(function):
    def entry(parameter):
        plain = isinstance(parameter.default, str | int | float | None)
        return [parameter.name, parameter.kind.name, *([parameter.default] if plain else [])]

    return [entry(parameter) for parameter in inspect.signature(function).parameters.values()]


def _members(thing):
    """Public attributes, with the arguments of those that are our own methods."""
    found = {}
    for name in dir(thing):
        if not name.startswith("_") and not hasattr(tuple, name):
            member = getattr(thing, name)
            ours = inspect.isroutine(member) and "misobeam" in (
                getattr(member, "__module__", "") or ""
            )
            found[name] = _arguments(member) if ours else None
    return found


def objects():
    """One of each kind that the public functions take or give."""
    scenario = core.Scenario.paper()
    network = scenario.network
    run = core.solve(network, [50, 40, 60], "cpb")
    backhaul = core.Backhaul(loss=0.2, bits=12)
    return {
        "network": network,
        "scenario": scenario,
        "model": scenario.model,
        "thresholds": scenario.thresholds,
        "solution": run,
        "trace": run.trace,
        "separation": run.certificate,
        "weights": core.solve(network, 50).certificate,
        "round": next(core.iterate(network, 10)),
        "turn": next(core.iterate_stations(network, 10)),
        "trial": next(core.bisect(network, 1)),
        "point": core.boundary_point(network, 1),
        "boundary": core.pareto_boundary(network, 3),
        "best": core.best_point(network, "max-min"),
        "baselines": core.baselines(network),
        "baseline": core.baselines(network)["zf"],
        "diagnosis": core.diagnose(network, 50),
        "study": core.sweep(draws=2, rates=False, workers=0),
        "backhaul": backhaul,
        "lossy solution": core.solve(network, 10, "admm", backhaul=backhaul),
        "cuts": core.solve(network, 44, "cuts").certificate,
        "general network": network.replace(serving="all", antenna_power=4),
        "least power": core.least_power(network, 10),
        "test set": core.beamform([network.channels] * 2, network.power),
    }


def interface():
    from misobeam.core.distributed.methods import METHODS, Method, average

    public = {name: getattr(module, name) for module in (core, views) for name in module.__all__}
    public |= {"Method": Method, "average": average}
    takes = {
        name: _arguments(thing.__init__ if inspect.isclass(thing) else thing)
        for name, thing in public.items()
        if not (inspect.isclass(thing) and issubclass(thing, str | Exception))
    }
    others = {"run": core.Scenario.paper().run(), "method": METHODS["cpb-fast"]}
    others["cvxpy"] = core.as_cvxpy(core.Scenario.paper().network, 10)
    members = {name: _members(thing) for name, thing in (objects() | others).items()}
    members["method"].pop("step", None)  # the driver's side of a method
    return {"names": sorted(public), "arguments": takes, "members": members}


def words():
    """The flags of each command, and the parameters of a link."""
    from misobeam.views.cli.arguments import build_parser
    from misobeam.views.state.url import PARAMETERS

    commands = build_parser()[1]
    flags = {name: sorted(parser._option_string_actions) for name, parser in commands.items()}
    return flags | {"link": sorted(PARAMETERS)}


def _beyond_the_paper():
    """Rounds that go through Clarabel may change with its version, so they are left out."""
    paper = core.Scenario.paper().network
    networks = {
        "cells": core.Scenario.paper().edit(users=4, cells=2).network,
        "joint": paper.replace(serving="all"),
        "antenna limits": paper.replace(antenna_power=2),
        "channel error": paper.replace(error=0.05),
    }
    for name, network in networks.items():
        edge = 10 ** (core.solve(network, 1).margin_db / 10)
        verdicts = [core.solve(network, share * edge, "cuts").verdict for share in (0.5, 2)]
        yield name, [edge, core.least_power(network, edge / 2).total_power, verdicts]


def results(last_digits=0):
    """Whole numbers and words must stay the same, and other numbers to rounding.

    `last_digits` raises the power budgets by that many steps of floating point.
    """
    power = 20 + last_digits * np.spacing(20.0)
    found = dict(_beyond_the_paper())
    for seed, (users, antennas) in enumerate([(3, 4), (2, 1), (4, 2), (5, 6)]):
        network = core.Network.rayleigh(users, antennas, power, seed=seed)
        edge = 10 ** (core.solve(network, 1).margin_db / 10)
        why = core.diagnose(network, 1.2 * edge)
        found[f"{seed} exact"] = [
            *(edge, why.cause, why.power_increase_db, why.highest_targets, why.conflict),
            core.pareto_boundary(network, 7).sum_rates,
            core.baselines(network)["wmmse"].rates,
        ]
        for method in ("apb", "cpb", "apb-fast", "cpb-fast"):
            *_, fifth = islice(core.iterate(network, edge / 2, method, "random"), 5)
            found[f"{seed} {method}"] = [fifth.sinr, fifth.distances, fifth.movement]
            for rule in ("certified", "paper"):
                runs = [
                    core.solve(network, share * edge, method, rule, 400) for share in (0.8, 1.2)
                ]
                options = {"tolerance": 0.3, "max_rounds": 100}
                found[f"{seed} {method} {rule}"] = [
                    [(run.verdict, run.reason, run.rounds, run.numbers, run.sinr) for run in runs],
                    [
                        (t.verdict, t.rounds, t.lower)
                        for t in core.bisect(network, 1, method, rule, **options)
                    ],
                    core.pareto_boundary(network, 8, method, rule, **options).sum_rates,
                ]
    return json.loads(json.dumps(found, default=np.ndarray.tolist))


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(exist_ok=True)
    manual = {page: code for page in PAGES if (code := samples(page, "python"))}
    (folder / "manual.json").write_text(json.dumps(manual, indent=1))
    (folder / "words.json").write_text(json.dumps(words()))
    (folder / "interface.json").write_text(json.dumps(interface()))
    (folder / "results.json").write_text(json.dumps(results()))
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects()))
