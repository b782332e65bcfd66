"""Print the tables of docs/performance.md, or those of docs/methods.md and distributed.md."""

import argparse
import os
from importlib import import_module

# On matrices this small, more BLAS threads only add noise. This must precede NumPy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SPEED = ("solver", "scaling", "jobs", "batches", "million", "page", "classroom", "memory")
TABLES = ("verdicts", "traffic")


def main() -> None:
    from .report import machine, table

    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"any of {', '.join(SPEED)} (default: all of them), or {' or '.join(TABLES)}",
    )
    parts = parser.parse_args().parts or SPEED
    if unknown := set(parts) - {*SPEED, *TABLES}:
        parser.error(f"there is no part called {unknown.pop()}")
    print(machine(), end="\n\n")
    modules = [import_module(f"benchmarks.{part}") for part in parts if part in SPEED]
    if modules:
        rows = (row.cells() for module in modules for row in module.measure())
        table(("Work", "misobeam", "Baseline", "Result", "Goal", "Met"), rows)
    for part in (part for part in parts if part in TABLES):
        import_module(f"benchmarks.{part}").print_tables()


if __name__ == "__main__":  # Dask's workers import this file
    main()
