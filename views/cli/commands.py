"""What each command does."""

from argparse import Namespace
from dataclasses import asdict, fields
from pathlib import Path

import numpy as np

from misobeam.core import (
    Backhaul,
    Solution,
    beamform,
    diagnose,
    least_power,
    pareto_boundary,
    solve,
    sweep,
)
from misobeam.core.diagnosis import completed
from misobeam.core.distributed import METHODS, check_choices, rules_for
from misobeam.core.files import beams_bytes, write_atomically
from misobeam.core.network import (
    InputError,
    checks,
    name_antennas,
    name_users,
    parse_quantities,
    parse_quantity,
    with_count,
)

from .inputs import (
    given_backhaul,
    given_levels,
    given_variant,
    integers,
    load_problem,
    load_sweep_draws,
    load_test_set,
)
from .output import check_output, print_json, print_result, progress, save

_SWEEP_LEVELS = {"power": 10.0, "noise": 1.0}
_MAX_PRINTED = 20  # draws


def run_serve(options: Namespace) -> None:
    scenario, reading = load_problem(options, needs=())
    port = checks.whole("--port", options.port, 1, 65535)
    import panel as pn

    from ..dashboard import Dashboard

    origins = [f"{host}:{port}" for host in ("localhost", "127.0.0.1", options.address)]
    try:
        server = pn.serve(
            lambda: Dashboard(scenario).whole_page(),
            port=port,
            address=options.address,
            websocket_origin=origins + options.allow_websocket_origin,
            title="misobeam",
            show=options.show,
            start=False,
            verbose=False,
        )
    except OSError as error:
        raise InputError(f"cannot listen on {options.address}:{port}: {error.strerror}") from None
    print(
        "\n".join(filter(None, [reading, f"The dashboard is at http://{options.address}:{port}/"])),
        flush=True,
    )
    server.run_until_shutdown()


def run_solve(options: Namespace) -> None:
    check_output(options.output, options.file, ("mat", "npz"))
    kind = options.output and Path(options.output).suffix[1:].lower()
    scenario, reading = load_problem(options, needs=("power", "targets"))
    method = options.method or ("exact" if reading or options.least_power else scenario.method)
    backhaul = given_backhaul(options, scenario.backhaul, [method])
    # If the options do not allow the scenario's rule, the certified rule is used.
    fits = method not in METHODS or scenario.rule in rules_for(METHODS[method], backhaul)
    rule = options.rule or (scenario.rule if fits else "certified")
    check_choices(method, rule, options.max_rounds, backhaul)
    found: Solution
    if options.least_power:
        with progress("Solving"):
            found = least_power(
                scenario.network,
                scenario.targets,
                method,
                max_rounds=options.max_rounds,
                backhaul=backhaul,
            )
    elif method == "exact":
        with progress("Solving"):
            found = solve(scenario.network, scenario.targets)
    else:
        run = scenario.edit(method=method, rule=rule, backhaul=backhaul).run()
        with progress("Solving", options.max_rounds, "round") as bar:
            for _ in run.until(options.max_rounds, rule):
                bar.update()
        found = run.solution(rule, run.length)
    load = scenario.network.antenna_load(found.beams)
    if kind:
        write_atomically(options.output, beams_bytes(scenario.network, found.beams, kind))
    if options.json:
        entries = {
            entry.name: getattr(found, entry.name)
            for entry in fields(found)
            if entry.name != "trace"
        }
        entries["certificate"] = found.certificate and vars(found.certificate)
        entries |= {"rates": found.rates, "total_power": found.total_power, "antenna_load": load}
        print_json({"reading": reading, "method": method, **entries})
    else:
        effort = (
            f"{method}: {with_count(found.rounds, 'round')}, {found.messages:,} messages"
            f"{f' ({found.lost:,} lost)' * bool(found.lost)}, {found.numbers:,} real numbers."
            if found.trace
            else ""
        )
        used = ", ".join(f"{power:.6g}" for power in load.sum(axis=1))
        by_station = f"Power by station: {used}." * (not scenario.network.association.is_one_to_one)
        print_result(found, effort, by_station, reading)


def run_diagnose(options: Namespace) -> None:
    scenario, reading = load_problem(options, needs=("power", "targets"))
    with progress("Diagnosing"):
        found = completed(diagnose(scenario.network, scenario.targets))
    if options.json:
        groups = ("conflict", "binding_targets", "binding_budgets")
        numbered = {name: [user + 1 for user in getattr(found, name)] for name in groups}
        numbered["binding_antennas"] = [[s + 1, k + 1] for s, k in found.binding_antennas]
        numbered["stations"] = [np.add(own, 1) for own in scenario.network.serving]
        print_json({"reading": reading, **asdict(found), **numbered})
        return
    rise = found.power_increase_db
    notes = [f"Margin: {found.margin_db:+.2f} dB."]
    if found.conflict:
        notes.append(
            "No common power increase would do."
            if rise is None
            else f"Least common power increase: {rise:.2f} dB."
        )
    if found.binding_budgets:
        notes.append(f"The budgets of {name_users(found.binding_budgets, 'station')} bind.")
    if found.binding_antennas:
        notes.append(f"The limits of {name_antennas(found.binding_antennas)} bind.")
    print_result(found, " ".join(notes), reading)


def run_boundary(options: Namespace) -> None:
    check_output(options.output, options.file)
    scenario, reading = load_problem(options, needs=("power",))
    profiles = None
    if options.profile:
        parts = parse_quantities("--profile", options.profile, watts=False)
        profiles = [checks.shares("--profile", parts, scenario.network.users)]
    with progress("Boundary", 1 if profiles else options.points, "point") as bar:
        found = pareto_boundary(
            scenario.network,
            options.points,
            options.method or "exact",
            options.rule or "certified",
            profiles=profiles,
            max_rounds=options.max_rounds,
            epsilon=scenario.thresholds.epsilon,
            xi=scenario.thresholds.xi,
            progress=bar.update,
        )
    save(options.output, found)
    if options.json:
        print_json({"reading": reading, **vars(found), "rates": found.rates})
    else:
        print_result(found, reading, table=not options.output)


def run_beamform(options: Namespace) -> None:
    check_output(options.output, options.file)
    arguments, reading = load_test_set(options)
    found = beamform(
        **arguments,
        scheme=options.scheme,
        starts=options.starts,
        workers=options.workers,
        scheduler=options.scheduler,
        progress=True,
    )
    save(options.output, found, found.arrays())
    if options.json:
        print_json({"reading": reading, **found.arrays()})
    else:
        print_result(found, reading, table=not options.output and found.status.size <= _MAX_PRINTED)


def run_sweep(options: Namespace) -> None:
    check_output(options.output, options.file)
    levels = given_levels(options)
    checkpoint = options.checkpoint or (options.output and f"{options.output}.db")
    if (
        checkpoint
        and options.output
        and Path(checkpoint).resolve() == Path(options.output).resolve()
    ):
        raise InputError("--checkpoint and --output must be different files")
    channels, reading = load_sweep_draws(options, _SWEEP_LEVELS) if options.file else (None, "")
    methods = (options.method or "exact").split(",")
    study = sweep(
        integers("--users", options.users),
        integers("--antennas", options.antennas),
        levels.get("power", _SWEEP_LEVELS["power"]),
        levels["targets"],
        methods,
        draws=options.draws,
        seed=options.seed,
        noise=parse_quantity("--noise", options.noise) if options.noise else _SWEEP_LEVELS["noise"],
        model=options.model,
        channels=channels,
        rule=options.rule or "certified",
        max_rounds=options.max_rounds,
        rates=not options.no_rates,
        workers=options.workers,
        scheduler=options.scheduler,
        checkpoint=checkpoint,
        progress=True,
        cells=options.cells,
        backhaul=given_backhaul(options, Backhaul(), methods),
        schemes=options.schemes.split(","),
        weights=parse_quantities("--weights", options.weights, watts=False),
        **given_variant(options),
    )
    save(options.output, study)
    if options.json:
        print_json({"reading": reading, "table": study.table.to_dict("records")})
    else:
        print_result(study, reading, table=not options.output)
