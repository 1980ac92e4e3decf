"""What one model may add to the shared tasks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...data.errors import InputError
from ..pareto.search import Search
from ..problem.input import Input
from ..problem.problem import Problem
from ..results.answers import Result
from ..solvers.run import Run


@dataclass(frozen=True, kw_only=True)
class Method:
    # Takes the place of the shared solve.
    solve: Callable[[Input, Run], Result] | None = None
    # Takes the place of only the search for the best plan.
    plan: Callable[[Problem, Run], Result] | None = None
    # Why there is then no front, and no one program to export.
    only_solves: str = ""
    # Checks a plan by other means than the model, and raises SolverError if it fails.
    confirm: Callable[[Problem, Result], None] | None = None
    # Adds the comparisons that its paper makes to a finished result, with or without a plan. Its run is set aside.
    compare: Callable[[Problem, Result, Run], None] | None = None
    # Further values of --algorithm.
    algorithms: Mapping[str, Callable[[Problem, Search], None]] = field(default_factory=dict)
    # One of those, where `auto` should take it.
    prefer: Callable[[Problem, Search], str | None] | None = None
    # Another method, for some settings.
    variant: Callable[[Input], Method | None] | None = None

    def refuse_all_but_solve(self) -> None:
        if self.only_solves:
            raise InputError(f"{self.only_solves}, which only solve and sweep can do")


MethodOf = Callable[[Input], Method]
