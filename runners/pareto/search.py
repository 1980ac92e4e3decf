"""What every front algorithm works with: the space, a session, and the plans found so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import moocore
import numpy as np

from ..parallel.checkpoint import Checkpoint
from ..parallel.workers import Workers
from ..solvers.choice import AUTO
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.program import Indices, Vector
from ..solvers.run import Run, no_progress
from ..solvers.scaling import scaling_of
from ..solvers.session import Minimiser
from ..solvers.verify import EASINGS, Verifier
from .lookahead import Lookahead, Question
from .race import Choice, race, session_for, unraced
from .remote import Job
from .space import Space
from .stored import UnmarkedAnswers, key_of_least, key_prefix, packed, unpacked


class CutShort(Exception):
    """The deadline or Ctrl-C ended the search."""


class NoFront(Exception):
    """There is no plan, or an objective has no best value."""

    def __init__(self, status: Status) -> None:
        self.status = status


def settled(outcome: Outcome) -> Outcome:
    """The outcome if it is proved. A front cannot be complete on anything less."""
    if outcome.status in (Status.STOPPED, Status.FEASIBLE):
        raise CutShort
    return outcome


@dataclass(frozen=True)
class Segment:
    """Every plan between these two is Pareto-optimal. An open end itself is dominated."""

    start: Vector
    end: Vector
    start_open: bool = False
    end_open: bool = False


class Search:
    """Algorithms `add` plans. One that returns has found the whole front, unless it has left a doubt or a bound."""

    def __init__(self, space: Space, names: Sequence[str], run: Run) -> None:
        self.space, self.names, self.run = space, list(names), run
        self.checkpoint, self.workers = Checkpoint(), Workers(run)
        self.choice = Choice(run.solver)
        self.lookahead: Lookahead | None = None
        self.wanted: int | None = None  # how many points, if not all
        self.gap = 0.0  # the share of each range that the error bound may be; with any, points need no proof
        self.algorithm = ""  # the one at work
        self.starts: list[Vector] = []  # plans that one algorithm leaves for the next
        self.plans: list[Vector] = []
        # The best so far, wherever the algorithm keeps them.
        self.incumbents: Callable[[], list[Vector]] = lambda: self.plans
        self.proved: list[bool] = []  # whether the plan is already known to be nondominated
        self.segments: list[Segment] = []
        # By objective: how much better than the listed points one left out is.
        self.error_bound: Vector | None = None
        self.doubts: list[str] = []
        self.resolution = space.resolution
        self.clearance = 0.0  # the share of a plan's size that the algorithm cannot resolve, if it needs one
        self.is_whole = True  # False if the algorithm leaves points out on purpose

    def settle_solver(self, by_race: bool = True) -> None:
        """Decide what `auto` means."""
        if self.run.solver == AUTO:
            self.go_on(self.run, race(self.space, self.run) if by_race else unraced(self.space, self.run))

    @contextmanager
    def part(self, space: Space, prefix: str) -> Iterator[Search]:
        """A search of part of the model, with this one's time, workers, checkpoint and choice of solver."""
        part = Search(
            space, [self.names[j] for j in self.space.places], replace(self.run, progress=no_progress)
        )
        part.checkpoint, part.workers, part.choice = self.checkpoint, self.workers, self.choice
        part.prefix = self.prefix + prefix
        try:
            yield part
        finally:
            if part.choice is not self.choice:
                self.go_on(self.run, part.choice)
            for reason in part.doubts:
                self.doubt(reason)

    def go_on(self, run: Run, choice: Choice) -> None:
        """With another budget or solver."""
        self.run, self.choice = run.on(choice.solver), choice
        for name in ("session", "job"):
            vars(self).pop(name, None)

    @contextmanager
    def looking_ahead(self, guesses: Callable[[], Iterable[Question]]) -> Iterator[None]:
        """Within this the workers do the solving, if there are any, and take these questions when they are idle."""
        self.lookahead = Lookahead(self.workers, guesses) if self.workers.is_remote else None
        try:
            yield
        finally:
            self.lookahead = None

    @cached_property
    def job(self) -> Job:
        return Job(self.space.program, self.choice, self.run.controls)

    @cached_property
    def session(self) -> Minimiser:
        return session_for(self.space.program, self.choice, self.run)

    @cached_property
    def verifier(self) -> Verifier:
        return Verifier(self.space.program, scaling_of(self.space.program))

    @cached_property
    def prefix(self) -> str:
        return key_prefix(self.space)

    @cached_property
    def unmarked(self) -> UnmarkedAnswers:
        return UnmarkedAnswers(self.checkpoint.entries)

    def point(self, x: Vector) -> Vector:
        return self.space.point(x)

    def tolerances(self, *plans: Vector) -> Vector:
        """By objective: within this, these plans' values are the same."""
        return np.asarray(self.resolution.tolerances(np.array(plans)).max(axis=0))

    def remembered(self, key: str, work: Callable[[], list[Vector]]) -> list[Vector]:
        """The plans that an earlier run's checkpoint has under this key, or else those of the work, which it keeps."""
        if (stored := self.checkpoint.entries.get(self.prefix + key)) is not None:
            return unpacked(stored, self.space.program.width)
        plans = work()
        self.keep(key, plans)
        return plans

    def keep(self, key: str, plans: Sequence[Vector]) -> None:
        # Work that is in doubt is done again, so that a resumed run doubts it too.
        if self.checkpoint.path is not None and not self.doubts:
            self.checkpoint.keep(self.prefix + key, packed(plans))

    def judged(self, outcome: Outcome) -> Outcome:
        """The outcome if a search can go on from it; otherwise it raises."""
        if outcome.status is Status.UNBOUNDED:
            raise NoFront(outcome.status)
        if outcome.is_blurred:
            self.doubt(f"{self.run.solver} cannot tell an objective's small terms apart beside its largest")
        if outcome.status is Status.FEASIBLE and not self.run.budget.must_stop():
            self.doubt(f"{self.run.solver} does not prove its plans optimal on this model")
            return outcome
        return settled(outcome)

    def question(self, weights: Vector, limits: Vector | None, start: Vector | None) -> Question:
        bounds = self.space.program.bounds if limits is None else self.space.at_most(limits)
        return Question(self.job, weights @ self.space.costs, bounds, start)

    def answer(self, asked: Question, session: Callable[[], Minimiser]) -> Vector | None:
        """From the workers, or else from this session of the question's program."""
        if self.lookahead is not None:
            return self.judged(self.lookahead.outcome(asked)).x
        return self.judged(session().minimise(asked.cost, asked.bounds, asked.start)).x

    def minimise(
        self, weights: Vector, limits: Vector | None = None, start: Vector | None = None
    ) -> Vector | None:
        """The plan with the least weighted sum within limits on the objectives, or None if there is none."""

        def work() -> list[Vector]:
            x = self.answer(self.question(weights, limits, start), lambda: self.session)
            return [] if x is None else [x]

        key = key_of_least(self.space, weights, limits)
        if limits is not None and not self.prefix and not self.space.stepped.all():
            key = self.unmarked.key_of(weights, limits) or key
        return next(iter(self.remembered(key, work)), None)

    def least(self, weights: Vector, start: Vector | None = None) -> Vector:
        """The plan with the least weighted sum of all."""
        if (x := self.minimise(weights, start=start)) is None:
            if self.plans or start is not None:
                raise SolverError(f"{self.run.solver} called a problem infeasible that has a plan")
            raise NoFront(Status.INFEASIBLE)
        return x

    def extremes(self) -> list[Vector]:
        """For each objective, a plan that makes it least."""
        plans: list[Vector] = []
        for weights in np.eye(self.space.count):
            plans.append(self.least(weights, plans[-1] if plans else None))
        return plans

    def nondominated_extremes(self) -> list[Vector]:
        """Return, for each objective, a nondominated plan that makes it least."""
        plans: list[Vector] = []
        for weights in np.eye(self.space.count):
            extreme = self.least(weights, plans[-1] if plans else None)
            # The efficiency test follows at once, while the solver still has this plan's basis.
            plans.append(self.improved(extreme))
        return plans

    def ends(self) -> tuple[list[Vector], bool]:
        """The extremes of an LP, and whether they are proved nondominated.

        Beside a penalty, a limit would blur the other terms. Weighted sums find the true ends there too, later.
        """
        if self.resolution.has_penalties.any():
            return self.extremes(), False
        return self.nondominated_extremes(), True

    def improvement(self, x: Vector, easing: float = 0.0) -> tuple[Vector, Vector, Vector]:
        """The weights, limits and start that ask for a nondominated plan as good as x."""
        sizes, point = self.resolution.sizes(x), self.point(x)
        limits = np.where(np.abs(point) < 2**53, point, np.nextafter(point, np.inf))  # it may be rounded down
        return (
            np.where(self.space.stepped, 1.0, 1e4 / sizes),
            limits + easing * sizes * ~self.space.stepped,
            x,
        )

    def improved(self, x: Vector) -> Vector:
        """A nondominated plan that is at least as good as x in every objective."""
        failure = SolverError(f"{self.run.solver} lost a plan that it had found")
        # Limits that only x itself meets can look infeasible; then they are held a little less tightly.
        for easing in (0.0,) if self.space.stepped.all() else EASINGS:
            try:
                better = self.minimise(*self.improvement(x, easing))
            except SolverError as error:
                better, failure = None, error
            if better is not None:
                return better
        raise failure

    def add(self, x: Vector, proved: bool = False) -> None:
        self.plans.append(x)
        self.proved.append(proved)
        self.run.progress("points", len(self.plans), self.wanted)

    def conclude(self, plans: Sequence[Vector]) -> None:
        """Replace all that was added by the finished front."""
        self.plans, self.proved = list(plans), [True] * len(plans)

    def doubt(self, reason: str) -> None:
        if reason not in self.doubts:
            self.doubts.append(reason)

    def nondominated(self) -> Indices:
        """The places of the plans that no other dominates or repeats."""
        if len(self.plans) < 2 or not self.space.count:
            return np.arange(min(1, len(self.plans)))
        order = np.argsort(np.logical_not(self.proved), kind="stable")
        plans = np.array(self.plans)[order]
        return np.sort(order[nondominated(plans @ self.space.costs.T, self.resolution.tolerances(plans))])

    def doubt_hidden_terms(self, plans: Vector) -> None:
        """Say where a value on the front is so large that its tolerance could hide one of the objective's terms."""
        tolerances = self.resolution.tolerances(plans)
        if self.clearance:
            tolerances = self.resolution.clearances(plans, self.clearance)
        for j, tolerance in self.resolution.hidden(plans, tolerances).items():
            self.doubt(
                f"where '{self.names[self.space.places[j]]}' is largest, solvers cannot resolve differences under "
                f"{tolerance * self.space.units[j]:.1g}, and some of its terms are not much larger than that"
            )


def nondominated(points: Vector, tolerances: Vector) -> Indices:
    """The rows that no other dominates, taking values within either's tolerance as equal. Of equal rows, one."""
    ranks = np.zeros_like(points)
    for column, own in enumerate(np.broadcast_to(tolerances, points.shape).T):
        order = np.argsort(points[:, column])
        tolerance = np.maximum(own[order[1:]], own[order[:-1]])
        ranks[order[1:], column] = np.cumsum(np.diff(points[order, column]) > tolerance)
    ranks, firsts = np.unique(ranks, axis=0, return_index=True)
    return firsts[:1] if ranks.shape[1] == 1 else firsts[moocore.is_nondominated(ranks)]
