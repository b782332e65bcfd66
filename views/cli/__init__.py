"""The `misobeam` command."""

import os
import sys
from collections.abc import Sequence

from misobeam.core.files import AmbiguityError

from . import commands
from .arguments import parse
from .console import Terminated, as_a_command, as_flag, say, survive_any_encoding


def _drop_output() -> None:
    """Or Python would try to flush it again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    survive_any_encoding()
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        with as_a_command():
            getattr(commands, f"run_{options.command}")(options)
            sys.stdout.flush()
        return 0
    except KeyboardInterrupt:
        print("misobeam: interrupted", file=sys.stderr)
        return 130
    except Terminated:
        print("misobeam: terminated", file=sys.stderr)
        return 143
    except BrokenPipeError:  # as after `| head`
        _drop_output()
        return 141
    except AmbiguityError as error:
        say("error", error.ambiguity.sentence(as_flag))
    except MemoryError:
        say("error", "there is not enough free memory")
    except (ValueError, RuntimeError, OSError) as error:
        say("error", error)
        try:
            sys.stdout.flush()
        except OSError:  # the output itself is on a full disk
            _drop_output()
    return 1
