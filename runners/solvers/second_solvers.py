"""Which solvers take over from one that has failed, or give a second opinion on its verdict."""

from __future__ import annotations

from collections.abc import Iterator

from .choice import for_many_lps
from .program import Program
from .registry import engine_class, is_installed
from .run import Run

# HiGHS stands in for GLPK and CBC on hard numbers, so only SCIP's opinion is sure to be independent of theirs.
_FOR_INTEGERS = ("scip", "highs", "cbc", "glpk")
# SCIP comes last, since it gives no duals by which to check its optimum.
_FOR_LPS = ("highs", "glpk", "cbc", "scip")


def other_solvers(first: str, program: Program, needs_duals: bool) -> Iterator[str]:
    """Yield the installed solvers other than the first, the likeliest to succeed first. Each is loaded on demand."""
    for name in _FOR_INTEGERS if program.integer.any() else _FOR_LPS:
        if not is_installed(name) or engine_class(name) is engine_class(first):
            continue
        if engine_class(name).gives_duals or not needs_duals:
            yield name


def solver_for_certificates(run: Run) -> str:
    """A certificate is checked, so it may come from any solver that is quick and gives duals."""
    return for_many_lps(run.solver)
