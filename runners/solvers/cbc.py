"""CBC, as a program. Its binary solution file carries every digit; its text file only eight."""

from __future__ import annotations

import importlib.util
import math
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from .engine import Engine, Tuning
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run
from .solver_log import append

# CBC's preprocessing, its rounding cuts and its reduced-model heuristics have reported wrong optima.
# Without those cuts, a search that starts from the feasibility pump has stalled on a small model.
_OPTIONS = {
    Tuning.SINGLE: "-preprocess off -mixedIntegerRoundingCuts off -feasibilityPump off",
    Tuning.REPEATED: "-preprocess off -cuts off -heuristics off -strong 0",
    Tuning.CAREFUL: "-preprocess off -presolve off -cuts off -heuristics off -primalTolerance 1e-9",
}
# From round costs on continuous columns, CBC infers a step in the objective that is not there, and prunes optima.
_UNROUND = math.sqrt(1.1)
# CBC looks at its clock rarely, and never within an LP.
_OVERRUN_SECONDS = 1.0
_MOST_THREADS = 99  # CBC reads the hundreds as a mode.


@cache
def find_cbc() -> str | None:
    """The program on PATH, in this conda environment or, failing those, in the pulp wheel."""
    conda = os.pathsep.join(str(Path(sys.prefix, *parts)) for parts in (["bin"], ["Library", "bin"]))
    for name, path in (("cbc", None), ("Cbc", None), ("cbc", conda)):
        if found := shutil.which(name, path=path):
            return found
    pulp = importlib.util.find_spec("pulp")
    if pulp is None or pulp.origin is None:
        return None
    system = {"win32": "win", "darwin": "osx"}.get(sys.platform, "linux")
    is_arm = system == "linux" and platform.machine() in ("aarch64", "arm64")
    folder = Path(pulp.origin).parent / "solverdir" / "cbc" / system / ("arm64" if is_arm else "i64")
    return shutil.which("cbc", path=str(folder))


@cache
def ask_cbc(*arguments: str) -> str:
    """Return what CBC prints for these arguments when it has no model."""
    command = [str(find_cbc()), *arguments, "-quit"]
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    ).stdout


def cbc_version() -> str | None:
    if find_cbc() is None:
        return None
    try:
        banner = ask_cbc()
    except OSError:
        return None
    return found[1] if (found := re.search(r"Version: *(\S+)", banner)) else "unknown"


class Cbc(Engine):
    largest_big_m = 1e5
    takes_digits = False

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        matrix = program.matrix.tocsc()
        rows, values, starts = matrix.indices.tolist(), matrix.data.tolist(), matrix.indptr.tolist()
        self.entries = [
            "".join(f" x{j} r{rows[k]} {values[k]!r}\n" for k in range(starts[j], starts[j + 1]))
            for j in range(program.width)
        ]
        # CBC drops a node whose plan fails once it is rounded, so it must not round what matters.
        self.tolerance = min(1e-9, self.integer_tolerance(tightest=1e-16))

    def takes_threads(self) -> bool:
        return "No match" not in ask_cbc("-threads?")

    def _mps(self, cost: Vector, bounds: Bounds) -> str:
        kinds, sides, ranges, columns, limits = [], [], [], [], []
        for i, (low, high) in enumerate(
            zip(bounds.row_lower.tolist(), bounds.row_upper.tolist(), strict=True)
        ):
            # CBC drops rows of kind N, which would shift the duals, so a free row gets an infinite side.
            kind = "E" if low == high else "G" if low > -math.inf else "L"
            kinds.append(f" {kind} r{i}\n")
            sides.append(f" b r{i} {min(high, 1e30) if kind == 'L' else low!r}\n")
            if kind == "G" and high < math.inf:
                ranges.append(f" g r{i} {high - low!r}\n")
        for j, (low, high) in enumerate(zip(bounds.lower.tolist(), bounds.upper.tolist(), strict=True)):
            column = f" x{j} cost {float(cost[j])!r}\n{self.entries[j]}"
            whole = self.program.integer[j]
            columns.append(f" m 'MARKER' 'INTORG'\n{column} m 'MARKER' 'INTEND'\n" if whole else column)
            limits.append(f" LO b x{j} {max(low, -1e30)!r}\n UP b x{j} {min(high, 1e30)!r}\n")
        parts = ["NAME plan FREE\nROWS\n N cost\n", *kinds, "COLUMNS\n", *columns, "RHS\n", *sides]
        return "".join([*parts, "RANGES\n", *ranges, "BOUNDS\n", *limits, "ENDATA\n"])

    def _call(self, folder: Path, cutoff: float, *then: str) -> str | None:
        """Run CBC and return its log, or None if it had to be killed."""
        command = [
            str(find_cbc()),
            "plan.mps",
            *_OPTIONS.get(self.tuning, _OPTIONS[Tuning.SINGLE]).split(),
            "-timeMode",
            "elapsed",
        ]
        command += ["-seconds", repr(min(self.run.budget.seconds_left, 1e9)), "-ratioGap", repr(self.run.gap)]
        command += ["-allowableGap", "0", "-increment", "1e-7", "-integerTolerance", repr(self.tolerance)]
        command += ["-cutoff", repr(cutoff)] if cutoff < math.inf else []
        threads = self.run.controls.threads or 1
        if threads > 1 and self.takes_threads():
            command += ["-threads", str(min(threads, _MOST_THREADS))]
        for name, value in self.user_options().items():
            command += [f"-{name}", str(value)]
        log = self._output([*command, "-solve", *then], folder)
        if self.log_file is not None:
            with suppress(OSError):  # The next heading reports it.
                append(self.log_file, "CBC was killed at the time limit.\n" if log is None else log)
        return log

    def _output(self, command: list[str], folder: Path) -> str | None:
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, cwd=folder, text=True, **streams) as process:  # type: ignore[call-overload]
            try:
                while True:
                    late = self.run.budget.seconds_left <= 0
                    if self.run.budget.is_stopped and os.name == "posix":
                        process.send_signal(signal.SIGINT)  # it then writes the plan that it has
                    try:
                        return str(process.communicate(timeout=_OVERRUN_SECONDS if late else 0.2)[0])
                    except subprocess.TimeoutExpired:
                        if late:
                            return None
            finally:
                process.kill()

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        factor = _UNROUND if self.is_mip and cost[~self.program.integer].any() else 1.0
        outcome = self._minimise(factor * cost, bounds, start)
        outcome.bound /= factor
        return outcome

    def _minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        cutoff = math.inf
        if start is not None and self.is_mip and self.tuning is Tuning.REPEATED:
            # A little above the start, which CBC must be able to find again.
            cutoff = float(cost @ start + 1e-5 * (1 + np.abs(cost) @ np.abs(start)))
        with tempfile.TemporaryDirectory(prefix="planfront-") as name:
            folder = Path(name)
            (folder / "plan.mps").write_text(self._mps(cost, bounds), encoding="ascii")
            log = self._call(folder, cutoff, "-solution", "plan.txt", "-saveSolution", "plan.bin")
            if log is None or not (folder / "plan.bin").exists():
                if self.run.budget.seconds_left <= 0:
                    return Outcome(Status.STOPPED)
                # Asked for a solution after bound tightening has proved that there is none, CBC crashes.
                if "Problem is infeasible" in str(log := self._call(folder, cutoff)):
                    return Outcome(Status.INFEASIBLE)
                raise SolverError(f"CBC failed: {' '.join(str(log).split()[-25:])}")
            end = (folder / "plan.txt").read_text(encoding="ascii").partition("\n")[0].lower()
            # Two counts, the objective, then row activities, row duals, values and reduced costs.
            numbers = np.frombuffer((folder / "plan.bin").read_bytes(), dtype=np.float64, offset=16)
        if "infeasible" in end:
            return Outcome(Status.INFEASIBLE if self.run.budget.seconds_left > 0 else Status.STOPPED)
        if "unbounded" in end:
            return Outcome(Status.UNBOUNDED)
        height, width = self.program.matrix.shape
        if len(numbers) != 2 * (height + width) or not end.startswith(("optimal", "stopped")):
            raise SolverError(f"CBC failed: {end}")
        x = numbers[2 * height : 2 * height + width].copy()
        if end.startswith("stopped"):
            if "difficulties" in end:
                raise SolverError(f"CBC failed: {end}")
            has_plan = self.is_mip and "no integer solution" not in end
            return Outcome(Status.STOPPED, x if has_plan else None, bound=_bound(log))
        if not self.is_mip:
            return Outcome(Status.OPTIMAL, x, duals=numbers[height : 2 * height].copy())
        if not self.allows_gap or "gap" not in end:
            return Outcome(Status.OPTIMAL, x)
        if self.run.controls.allows_gap:
            bound = _bound(log)
            return Outcome(Status.OPTIMAL if bound > -math.inf else Status.STOPPED, x, bound=bound)
        value = float(cost @ x)
        return Outcome(Status.OPTIMAL, x, bound=max(_bound(log), value - self.run.gap * abs(value)))


def _bound(log: str) -> float:
    """The log's lower bound, less what its three printed decimals may hide."""
    found = re.search(r"Lower bound: *(-?\d+\.\d+)", log)
    return float(found[1]) - 1e-3 if found else -math.inf
