"""A study's draws, divided into batches for this process or for a pool of workers."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice

from ..network import InputError
from .kernels.batches import is_batched, measure_batch
from .plan import Draw, Plan, Record
from .pools import map_unordered

Finished = dict[Draw, list[Record]]
# Enough submitted batches to keep a large cluster busy. Quick draws use a 16th as many batches.
_MAX_IN_FLIGHT = 1024
# Draws per batch. A batch takes a few seconds at most, since an interruption loses all of it.
_QUICK_BATCH, _SLOW_BATCH = 4096, 16
_MAX_BATCH_BYTES = 1 << 22  # the limit on the given channels that are sent with one batch


def _check_sendable(plan: Plan) -> None:
    """Raise if a method that the user added cannot be pickled for the workers."""
    import cloudpickle

    for name, method in plan.settings.added_methods.items():
        try:
            cloudpickle.dumps(method)
        except Exception as error:  # whatever an object's own __reduce__ raises
            raise InputError(
                f"the method {name} cannot be sent to the workers ({error}); pass workers=0 to "
                "run it in this process"
            ) from None


def compute(
    plan: Plan, draws: Iterator[Draw], count: int, workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """Compute `count` draws, and yield each batch of them as it finishes."""
    in_process = workers == 0 and scheduler is None
    is_quick = is_batched(plan.settings)
    max_size = _QUICK_BATCH if is_quick else _SLOW_BATCH
    if plan.channels is not None:
        max_size = min(max_size, max(_MAX_BATCH_BYTES // plan.channels[0].nbytes, 1))
    if not in_process:
        size = min(max_size, 1 + count // 32)  # even a small study is spread over the workers
    else:
        size = max_size if is_quick or plan.settings.rates else 1
    in_flight = _MAX_IN_FLIGHT // 16 if is_quick else _MAX_IN_FLIGHT
    batches = iter(lambda: [(draw, plan.given_channels(draw)) for draw in islice(draws, size)], [])
    if in_process or not count:
        yield from (measure_batch(plan.settings, batch) for batch in batches)
        return
    _check_sendable(plan)
    yield from map_unordered(
        partial(measure_batch, plan.settings), batches, workers, scheduler, in_flight
    )
