"""The cutting-plane and ADMM methods, the backhaul, and what each station may know."""

import dataclasses
import gc
from itertools import islice
from types import FunctionType, ModuleType

import numpy as np
import pytest

from misobeam.core import (
    Backhaul,
    ChannelModel,
    Network,
    Scenario,
    SolverError,
    iterate,
    least_power,
    pareto_boundary,
    solve,
    sweep,
)
from misobeam.core.distributed import METHODS, Driver, Run, cell, centre
from misobeam.core.distributed.backhaul import Wire, quantise
from misobeam.views.cli import main
from support import (
    DATA,
    GENERAL,
    assert_serves_in_general,
    every_general_case,
    gaussian,
    general_network,
    seeds,
)

PAPER = Scenario.paper().network
cuts_and_admm = pytest.mark.parametrize("method", ["cuts", "admm"])
every_method = pytest.mark.parametrize("method", METHODS)


def max_common_sinr(network):
    """The highest SINR that all users can have at once."""
    return 10 ** (solve(network, 1).margin_db / 10)


def assert_decides(network, edge, method, distance, **options):
    """Check the verdicts at a relative `distance` inside and outside the boundary point `edge`."""
    inside, outside = (1 - distance) * edge, (1 + distance) * edge
    result, refuted = (solve(network, t, method, **options) for t in (inside, outside))
    assert (result.verdict, refuted.verdict) == ("feasible", "infeasible")
    assert_serves_in_general(network, result.beams, inside, 1e-3)
    assert refuted.certificate.verify(network, outside)
    assert not refuted.certificate.verify(network, 0.998 * edge)
    return result, refuted


def is_refused(network, method):
    """Whether the method does not apply to the network. If so, check its error message."""
    if method == "admm" and network.association.joint:
        with pytest.raises(ValueError, match="admm does not apply to joint transmission"):
            solve(network, 1, method)
        return True
    return False


@every_general_case
@cuts_and_admm
def test_the_reference_cases_are_decided(case, method):
    if not is_refused(case["network"], method):
        assert_decides(case["network"], case["edge"], method, 0.02, max_rounds=60)


@seeds(16)
@cuts_and_admm
def test_random_networks_with_zero_targets(seed, method):
    network, rng = general_network(seed, snr_db=(-5, 20))
    wanted = np.append(1, rng.random(network.users - 1) > 0.25)
    edge = wanted * 10 ** (solve(network, wanted).margin_db / 10)
    if not is_refused(network, method):
        assert_decides(network, edge, method, 0.1, start=("zero", "mrt", "random")[seed % 3])


@cuts_and_admm
def test_a_cellular_network_in_watts(method):
    network = Network(ChannelModel("cellular", 4, 4, seed=2).channels(), 20, 10**-12.5)
    assert_decides(network, max_common_sinr(network), method, 0.05, max_rounds=300)


@cuts_and_admm
def test_few_rounds_near_the_boundary(method):
    networks = [Network.rayleigh(3, 4, [15, 18, 21], seed=seed) for seed in range(7)]
    runs = [assert_decides(network, max_common_sinr(network), method, 0.01) for network in networks]
    assert np.median([[run.rounds for run in pair] for pair in runs], axis=0).max() <= 20


@every_general_case
def test_least_power_by_cuts_rises_to_the_optimum(case):
    network, targets, least = case["network"], case["edge"] / 2, case["least_power_at_half"]
    bounds = [least_power(network, targets, "cuts", max_rounds=n).total_power for n in (1, 2, 3)]
    result = least_power(network, targets, "cuts")
    assert (np.diff([*bounds, result.total_power]) > -1e-7 * least).all()
    assert result.total_power == pytest.approx(least, rel=3e-4)
    assert_serves_in_general(network, result.beams, targets, 1e-5)
    assert least_power(network, 1.1 * case["edge"], "cuts").verdict == "infeasible"


@cuts_and_admm
@pytest.mark.parametrize("fault", ["raises", "gives up"])
def test_a_failing_inner_solver_is_undecided(method, fault, monkeypatch):
    module = centre if method == "cuts" else cell
    real_minimise = module.minimise

    def failing(*arguments, **options):
        if fault == "raises":
            raise SolverError("no")
        return real_minimise(*arguments, **options)._replace(status="PrimalInfeasible")

    monkeypatch.setattr(module, "minimise", failing)
    assert solve(PAPER, 40, method, max_rounds=20).verdict == "undecided"


@cuts_and_admm
def test_the_papers_rule_is_refused(method):
    calls = (
        lambda: solve(PAPER, 10, method, "paper"),
        lambda: pareto_boundary(PAPER, 3, method, "paper"),
        lambda: sweep(method=method, rule="paper"),
        lambda: Scenario.paper().edit(method=method, rule="paper"),
    )
    for call in calls:
        with pytest.raises(ValueError, match="belongs to the paper's methods"):
            call()


def test_admm_is_the_three_steps_of_the_manual():
    """Compare with textbook ADMM, which stores z and u separately, on the same projections."""
    network = GENERAL["two cells, two users each"]["network"]
    driver = Driver(network, np.full(4, 3.0), METHODS["admm"], np.zeros((4, 4), complex))
    z, u, y = np.zeros((3, 4, 2, 2))
    for finished in islice(driver, 5):
        for station in driver.stations:
            y[station.local] = station.project((z - u)[station.local], (), None).levels
        z = np.repeat(y.mean(axis=1, keepdims=True), 2, axis=1)
        u += y - z
        np.testing.assert_allclose(finished.projections, y, atol=1e-4)


def reachable_numbers(thing):
    """The sorted entries of every array that an object refers to, including the bases of views."""
    seen, pending, arrays = set(), [thing], []
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            arrays.append(np.nan_to_num(item).astype(complex).ravel())
            if isinstance(item.base, np.ndarray):
                pending.append(item.base)
        else:
            pending += gc.get_referents(item)
    return np.sort(np.concatenate(arrays))


@every_method
@pytest.mark.parametrize(
    "name", ["paper size", "antenna and station limits both bind", "channel error"]
)
def test_a_station_holds_nothing_of_the_channels_that_it_may_not_know(method, name):
    network, rng = GENERAL[name]["network"], np.random.default_rng(0)

    def first_station(channels):
        targets, start = np.ones(network.users), np.zeros(network.beam_shape, complex)
        changed = network.replace(channels=channels)
        return Driver(changed, targets, METHODS[method], start).stations[0]

    known = np.zeros(network.channels.shape, bool)
    known[(0, slice(None)) if method == "admm" else (slice(None), 0)] = True
    other = gaussian(rng, *known.shape)
    own, hidden, shown = (
        reachable_numbers(first_station(np.where(kept, network.channels, other)))
        for kept in (True, known, ~known)
    )
    np.testing.assert_array_equal(own, hidden)
    assert not np.array_equal(own, shown)


@every_method
def test_with_every_message_lost_a_station_learns_nothing_of_the_others(method):
    channels = np.array(PAPER.channels)
    channels[1:, 1:] *= 2
    first, second = (
        list(islice(iterate(network, 10, method, backhaul=Backhaul(loss=1)), 3))[-1]
        for network in (PAPER, PAPER.replace(channels=channels))
    )
    own = (lambda r: r.beams[0]) if method == "admm" else (lambda r: r.projections[0])
    np.testing.assert_array_equal(own(first), own(second))
    assert first.traffic.lost == first.traffic.messages > 0


@every_method
@pytest.mark.parametrize("name", ["paper size", "uneven cells, an idle station"])
def test_the_counts_are_what_went_over_the_wire(method, name, monkeypatch):
    sizes, send = [], Wire.send

    def spy(wire, sender, receiver, message, about=None):
        if sender != receiver:
            sizes.append(message.size * (1 + np.iscomplexobj(message)))
        return send(wire, sender, receiver, message, about)

    monkeypatch.setattr(Wire, "send", spy)
    result = solve(GENERAL[name]["network"], 0.9 * GENERAL[name]["edge"], method, max_rounds=30)
    assert (result.messages, result.numbers) == (len(sizes), sum(sizes))


@pytest.mark.parametrize(
    ("method", "numbers"), [("apb", 1568), ("cpb", 784), ("cuts", 1568), ("admm", 84)]
)
def test_numbers_in_a_round_of_seven_stations(method, numbers):
    assert next(iterate(Network.rayleigh(7, 8, 100), 1, method)).traffic.numbers == numbers


@seeds(5)
@pytest.mark.parametrize("method", ["apb", "cpb", "cuts", "admm"])
def test_a_fifth_of_the_messages_may_be_lost(seed, method):
    network = Network.rayleigh(3, 4, [15, 18, 21], seed=seed)
    assert_decides(
        network, max_common_sinr(network), method, 0.1, backhaul=Backhaul(0.2, seed=seed)
    )


@pytest.mark.parametrize(("method", "bits"), [("apb", 16), ("cpb", 16), ("cuts", 8), ("admm", 4)])
def test_the_bits_that_the_manual_says_are_enough(method, bits):
    network = Network.rayleigh(3, 4, [15, 18, 21], seed=3)
    assert_decides(network, max_common_sinr(network), method, 0.01, backhaul=Backhaul(bits=bits))


@seeds(12)
@every_method
def test_no_backhaul_makes_a_verdict_wrong(seed, method):
    network, rng = general_network(seed + 32, snr_db=(0, 20))
    backhaul = Backhaul(rng.choice([0, 0.3, 0.7]), int(rng.choice([1, 2, 4, 8])), seed)
    if is_refused(network, method):
        return
    for fraction, truth in ((0.7, "feasible"), (1.02, "infeasible")):
        target = fraction * max_common_sinr(network)
        result = solve(network, target, method, max_rounds=25, backhaul=backhaul)
        assert result.verdict in (truth, "undecided")
        if result.verdict == "feasible":
            assert_serves_in_general(network, result.beams, target, 1e-3)
        assert result.verdict != "infeasible" or result.certificate.verify(network, target)


@every_method
def test_a_lossy_run_is_seeded_and_replays(method):
    backhaul = Backhaul(0.3, 12, seed=5)
    rounds = list(islice(iterate(PAPER, 41, method, backhaul=backhaul), 100))
    assert rounds[-1].traffic.lost / rounds[-1].traffic.messages == pytest.approx(0.3, abs=0.08)
    run = Run(PAPER, 41, method, backhaul=backhaul)
    for number in (100, 3, 20):
        np.testing.assert_array_equal(run.beams(number), rounds[number - 1].beams)
    other = iterate(PAPER, 41, method, backhaul=dataclasses.replace(backhaul, seed=6))
    assert [r.sent for r in islice(other, 9)] != [r.sent for r in rounds[:9]]


@pytest.mark.parametrize("bits", [1, 3, 16])
def test_quantisation_keeps_the_given_number_of_bits(bits):
    message = 1e-7 * gaussian(rng := np.random.default_rng(0), 50, 40)
    numbers, kept = message.view(float), quantise(message, bits, rng).view(float)
    assert len(np.unique(kept)) <= 2**bits + 1
    assert 0 < np.abs(kept - numbers).max() <= np.abs(numbers).max() * 2 ** (2 - bits)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Backhaul(loss=20), "loss must be a probability"),
        (lambda: Backhaul(bits=0), "bits must be a whole number from 1"),
        (lambda: solve(PAPER, 1, "apb", backhaul=0.2), "must be a Backhaul"),
        (lambda: solve(PAPER, 1, "apb", "paper", backhaul=Backhaul(0.1)), "perfect backhaul"),
        (lambda: sweep(method="admm", serving="all"), "joint transmission"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_sweeps_and_commands_take_a_backhaul(capsys):
    options = {"method": ["cpb", "cuts", "admm"], "draws": 3, "rates": False, "workers": 0}
    perfect, lossy = (sweep(backhaul=b, **options).draws for b in (None, Backhaul(0.3)))
    assert lossy["outcome"].tolist() == perfect["outcome"].tolist()
    assert lossy["numbers"].sum() > perfect["numbers"].sum() > 0
    assert lossy["rounds"].sum() > perfect["rounds"].sum()
    words = ["solve", str(DATA / "scenario-v1.json"), "--loss", "30%", "--bits", "12"]
    assert main([*words, "--method", "cuts"]) == 0 and " lost), " in capsys.readouterr().out
    assert main([*words, "--method", "exact"]) == 0 and "sends no" in capsys.readouterr().err
