"""The `misobeam` command."""

import os
import sys
import traceback
from collections.abc import Sequence

from misobeam.core import InputError
from misobeam.core.files import AmbiguityError

from . import commands
from .arguments import parse
from .console import Terminated, allow_any_encoding, as_flag, command_context, say


def _drop_output() -> None:
    """Discard standard output, or Python would try to flush it again on exit and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    allow_any_encoding()
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        with command_context():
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
    except (InputError, RuntimeError, OSError) as error:
        say("error", error)
        try:
            sys.stdout.flush()
        except OSError:  # the output itself is on a full disk
            _drop_output()
    except Exception:
        traceback.print_exc()
        say("error", "this is a fault in misobeam, not in your input; the traceback is above")
    return 1
