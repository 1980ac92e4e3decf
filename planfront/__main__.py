"""`python -m planfront`, and the `planfront` command."""

import atexit
import gc
import os
import sys

from .runners.cli.commands import app
from .runners.solvers.background import is_any_left_behind


def main() -> None:
    # Imports make many objects and little garbage. Collecting it, then and at exit, is a fifth of a small solve.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="planfront")
    except SystemExit as ending:
        if is_any_left_behind():
            # Everything is written, so the command need not wait for a solver that has ignored the stop.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise


if __name__ == "__main__":
    main()
