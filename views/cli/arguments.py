"""The command line's options."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from misobeam import __version__
from misobeam.core.batches import SCHEMES
from misobeam.core.distributed import METHODS
from misobeam.core.files import VALUES
from misobeam.core.network import MODEL_KINDS
from misobeam.core.studies import SCHEMES as STUDY_SCHEMES

UNITS = """
Values are linear unless they carry a unit: 10, 10dB, 43dBm, 20W. Give one value for everyone,
or a comma-separated list. Users and stations are counted from 1."""
_EXAMPLES = {
    "serve": ("misobeam serve", "misobeam serve H.mat --power 43dBm --noise -95dBm --port 8080"),
    "solve": (
        "misobeam solve scenario.json",
        "misobeam solve gains.csv --values gain --power 2 --noise 0.05 --targets 1",
        "misobeam solve H.npy --power 15,18,21 --targets 10dB --method cpb-fast --json",
        "misobeam solve H.mat --axes antenna,rx,tx --serving 1,1,2 --targets 5 --least-power",
    ),
    "diagnose": ("misobeam diagnose H.mat --axes antenna,rx,tx --power 20 --targets 50,40,60",),
    "boundary": (
        "misobeam boundary H.npy --power 10 --points 200 --output boundary.csv",
        "misobeam boundary scenario.json --profile 1,1,2 --method cpb-fast",
    ),
    "beamform": (
        "misobeam beamform H.npy --axes draw,rx,antenna --power 10 --output labels.npz",
        "misobeam beamform H.mat --power 43dBm --scheme least-power --targets 10dB --output W.mat",
    ),
    "sweep": (
        "misobeam sweep --antennas 2,4 --power 10dB,20dB --targets 5,10 --output study.csv",
        "misobeam sweep draws.npy --method apb,cpb --checkpoint study.db --scheduler HOST:8786",
    ),
}


def _methods() -> str:
    return ", ".join(["exact", *METHODS])


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"misobeam: error: {message} (see {self.prog} --help)\n")


def _reading(parser: argparse.ArgumentParser, users: bool = True) -> None:
    add = parser.add_argument_group("reading a channel file").add_argument
    add("--variable", metavar="NAME", help="which variable holds the channels")
    add(
        "--axes",
        help="for each axis: tx, rx, antenna, part, or an index to take (counted from 0); "
        "an axis that holds two is written as tx*antenna, with the outer one first; "
        "without tx, there is one station",
    )
    add("--values", help=f"what real numbers are: {', '.join(VALUES)}")
    add("--conjugate", action="store_true", help="a user hears h^T w in this file, not h^H w")
    prefix = "" if users else "keep-"
    add(f"--{prefix}users", dest="keep_users", metavar="LIST", help="users to keep, such as 1,3")
    add(f"--{prefix}stations", dest="keep_stations", metavar="LIST", help="stations to keep")


def _levels(parser: argparse.ArgumentParser, targets: bool = True) -> None:
    parser.add_argument("--power", help="each station's budget (default: from the file)")
    parser.add_argument("--noise", help="each user's noise power (default: from the file, or 1)")
    if targets:
        parser.add_argument("--targets", help="each user's SINR target")


def _general(parser: argparse.ArgumentParser, error: bool = True) -> Any:
    add = parser.add_argument_group("beyond the paper's problem").add_argument
    add(
        "--serving",
        metavar="LIST",
        help="each user's station, such as 1,1,2 (1+2 for two stations), or all for joint "
        "transmission (default: one station each, or the only station)",
    )
    add("--antenna-power", metavar="LIMIT", help="a limit on each antenna: one, K or stations × K")
    parser.set_defaults(error=None)
    if error:
        add(
            "--error", help="how far a true channel may lie from the given one, such as 0.05 or 5%%"
        )
    return add


def _running(parser: argparse.ArgumentParser, method: str) -> None:
    parser.add_argument("--method", help=method)
    parser.add_argument("--rule", help="how projections stop: certified (default) or paper")
    parser.add_argument(
        "--max-rounds", type=int, default=10_000, metavar="N", help="default: 10000"
    )


def _backhaul(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the backhaul of a distributed method").add_argument
    add("--loss", help="the probability that a message is dropped, such as 0.2 or 20%%")
    add("--bits", metavar="N", help="round each number that is sent to N bits, or none")


def _weights_and_workers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--weights", default="1", metavar="LIST", help="the weight of each user's rate")
    add("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _beamform(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="a scenario, or a file with the channels of one network or of many draws")
    add("--scheme", default="wmmse", help=f"{', '.join(SCHEMES)} (default: wmmse)")
    _levels(parser)
    add("--starts", type=int, default=1, metavar="N", help="for wmmse (default: 1)")
    _weights_and_workers(parser)
    add("--output", metavar="FILE", help="write the results to this .npz, .mat or .csv file")
    _general(parser, error=False)
    _reading(parser)


def _sweep(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", help="channel draws, with an axis named draw (default: a model)")
    add("--users", metavar="LIST", help="values of M (default: 3, or the file's)")
    add("--antennas", metavar="LIST", help="values of K (default: 4, or the file's)")
    add("--power", metavar="LIST", help="values of the common budget (default: 10)")
    add("--targets", default="10", metavar="LIST", help="values of the common target (default: 10)")
    add("--noise", help="default: 1")
    _running(parser, f"a list of: {_methods()} (default: exact)")
    add("--draws", type=int, metavar="N", help="default: 100, or all in the file")
    add("--seed", type=int, default=0)
    add("--model", default="rayleigh", help=f"{', '.join(MODEL_KINDS)} (default: rayleigh)")
    add("--no-rates", action="store_true", help="skip the best rates and baselines, the slow part")
    add(
        "--schemes",
        default=",".join(STUDY_SCHEMES),
        metavar="LIST",
        help="whose rates to compute (default: %(default)s)",
    )
    _weights_and_workers(parser)
    add("--checkpoint", metavar="FILE", help="save here and resume from here (default: OUTPUT.db)")


def build_parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The parser of the whole command line, and that of each command by name."""

    def epilog(examples: Sequence[str]) -> str:
        return "\n  ".join(["examples:", *examples]) + f"\n{UNITS}"

    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    top = _Parser(
        prog="misobeam",
        description="Beamforming in MISO interference channels.",
        epilog=epilog([examples[0] for examples in _EXAMPLES.values()]),
        **style,
    )
    top.add_argument("--version", action="version", version=f"misobeam {__version__}")
    subparsers = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    serve, solve, diagnose, boundary, beamform, sweep = (
        subparsers.add_parser(
            name, help=text, description=text, epilog=epilog(_EXAMPLES[name]), **style
        )
        for name, text in (
            ("serve", "run the dashboard"),
            ("solve", "decide whether SINR targets can be met"),
            ("diagnose", "explain why targets fail, and what would mend them"),
            ("boundary", "find the Pareto boundary of the rates"),
            ("beamform", "find the beams of a scheme for one network, or for many draws"),
            ("sweep", "average over many channel draws"),
        )
    )
    for parser in (serve, solve, diagnose, boundary):
        parser.add_argument(
            "file", nargs="?" if parser is serve else None, help="a scenario or a channel file"
        )
        _levels(parser, targets=parser is not boundary)
        _general(parser)
        _reading(parser)
    serve.add_argument("--port", type=int, default=5006, help="default: 5006")
    serve.add_argument(
        "--address", default="127.0.0.1", help="to listen on (default: loopback only)"
    )
    serve.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST:PORT",
        help="the name by which other machines reach this one; may be repeated",
    )
    serve.add_argument("--show", action="store_true", help="open it in a browser")
    _running(solve, f"{_methods()} (default: the scenario's, or exact)")
    _running(boundary, f"{_methods()} (default: exact)")
    boundary.add_argument("--points", type=int, default=64, metavar="N", help="default: 64")
    boundary.add_argument("--profile", metavar="LIST", help="just the point with these rate shares")
    _beamform(beamform)
    _sweep(sweep)
    _backhaul(solve)
    _backhaul(sweep)
    _general(sweep)("--cells", type=int, metavar="N", help="stations, which get the users in turn")
    _reading(sweep, users=False)
    solve.add_argument(
        "--least-power", action="store_true", help="find the beams of least total power"
    )
    solve.add_argument("--output", metavar="FILE", help="write the beams to this .mat or .npz file")
    for parser in (boundary, sweep):
        parser.add_argument(
            "--output", metavar="FILE", help="write the table to this .csv, .npz or .mat file"
        )
    for parser in (solve, diagnose, boundary, beamform, sweep):
        parser.add_argument("--json", action="store_true", help="print JSON")
    return top, dict(subparsers.choices)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # argparse would take a value such as -95dBm for an option.
    joined: list[str] = []
    for word in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return build_parser()[0].parse_args(joined)
