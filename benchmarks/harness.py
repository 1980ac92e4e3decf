"""What the benchmarks share: each job runs in a new process, so that its peak memory is its own."""

import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass
class Measured:
    value: object  # what the job returned
    seconds: float
    cpu_seconds: float
    megabytes: float


def _timed(job, arguments):
    import planfront.runners.api  # noqa: F401  (imports are not timed, for any contender)

    began, cpu = time.perf_counter(), time.process_time()
    value = job(*arguments)
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(value, seconds, cpu, peak)


def measure(job, *arguments):
    """Run a module-level function alone. Its arguments and its value must pickle."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, job, arguments).result()


def whole_command(*command, codes=(0,)):
    """What a program prints, and the seconds from its start to its exit, which must be with one of the codes."""
    began = time.perf_counter()
    ended = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    seconds = time.perf_counter() - began
    if ended.returncode not in codes:
        raise subprocess.CalledProcessError(ended.returncode, command)
    return ended.stdout, seconds


def heading(*columns):
    """Start a Markdown table, under a line about the machine."""
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells):
    print(
        "| " + " | ".join(f"{c:,.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True
    )
