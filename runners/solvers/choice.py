"""Which solver takes a solve. No other module names one."""

from __future__ import annotations

from collections.abc import Iterator

from .options.checking import with_checked_options
from .outcome import SolverError
from .registry import SOLVERS, adapter_name, engine_class, is_installed
from .run import Run

AUTO = "auto"
_PREFERRED = ("highs", "scip", "cbc", "glpk")
# The only one that proves anything of a program with products, and the only one that takes other curves.
PROVER = "scip"
# What takes over from a solver that fails or stalls.
RESERVE = "highs"
# The order of second opinions. HiGHS stands in for GLPK and CBC on hard numbers, so with integers only SCIP's is sure
# to be independent. On an LP, SCIP comes last, since it gives no duals by which to check its optimum.
_OTHERS_WITH_INTEGERS = ("scip", "highs", "cbc", "glpk")
_OTHERS_FOR_LPS = ("highs", "glpk", "cbc", "scip")


def _first_installed(*names: str) -> str:
    for name in names:
        if is_installed(name):
            return name
    raise SolverError(f"no solver is installed; try: {SOLVERS[names[0]].remedy}")


def _chosen_by_auto(run: Run, solver: str) -> Run:
    """Return the run on the solver that `auto` takes, which thereby owns the user's options."""
    run = with_checked_options(run.on(solver), by_auto=True)
    _warn_of_unused_options(solver, run)
    return run


def _warn_of_unused_options(solver: str, run: Run) -> None:
    if run.controls.options and run.controls.owner != adapter_name(solver):
        run.warn(f"the solver options are for {run.controls.owner}, so {solver} did not get them")


def for_one_solve(run: Run, needs_prover: bool = False) -> Run:
    """The run with `auto` settled."""
    if run.solver != AUTO:
        return run
    return _chosen_by_auto(run, _first_installed(*([PROVER] if needs_prover else []), *_PREFERRED))


def for_user_controls(run: Run, needs_prover: bool) -> Run:
    """Settle `auto` without a race if the user has given options or threads, which are meant for one solver."""
    if run.controls.options or (run.controls.threads or 1) > 1:
        return for_one_solve(run, needs_prover)
    return run


def for_curves(run: Run) -> Run:
    if run.solver == AUTO:
        return _chosen_by_auto(run, _first_installed(PROVER))
    if run.solver != PROVER:
        run.warn(f"the model is not linear, so {PROVER} took the place of {run.solver}")
        _warn_of_unused_options(PROVER, run)
    return run.on(_first_installed(PROVER))


def racers() -> list[str]:
    """GLPK is either the quickest by far or hopeless, so it goes first."""
    return [name for name in dict.fromkeys(["glpk", *_PREFERRED]) if is_installed(name)]


def for_small_solves(solver: str) -> list[str]:
    """That solver, and GLPK, which may be many times quicker on them."""
    return [name for name in dict.fromkeys([solver, "glpk"]) if is_installed(name)]


def for_many_lps(solver: str = "") -> str:
    """That solver, unless it is many times slower to solve an LP again."""
    return solver if solver in ("highs", "glpk") else _first_installed("highs", "glpk", *_PREFERRED)


def stand_in_for(solver: str, weakness: str, run: Run) -> str:
    stand_in = _first_installed(*_PREFERRED[:2])
    run.warn(f"{solver} is not reliable with {weakness}, so {stand_in} took its place")
    _warn_of_unused_options(stand_in, run)
    return stand_in


def solver_for_digits(run: Run) -> str:
    if engine_class(run.solver).takes_digits:
        return run.solver
    return stand_in_for(run.solver, "whole numbers of more than six digits", run)


def solver_with_duals(run: Run) -> str:
    """The run's solver, or another if it gives no duals."""
    if engine_class(run.solver).gives_duals:
        return run.solver
    run.warn(f"{run.solver} gives no dual values, so they come from {for_many_lps()}")
    return for_many_lps()


def other_solvers(first: str, has_integers: bool, needs_duals: bool) -> Iterator[str]:
    """Yield the solvers that can take over from the first, or confirm its verdict. Each is loaded on demand."""
    for name in _OTHERS_WITH_INTEGERS if has_integers else _OTHERS_FOR_LPS:
        if name == adapter_name(first) or not is_installed(name):
            continue
        if engine_class(name).gives_duals or not needs_duals:
            yield name
