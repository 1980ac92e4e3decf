"""The front of a whole coast, from those of its groups."""

from __future__ import annotations

import itertools
import math
import time
from contextlib import suppress

import numpy as np

from ...pareto.search import CutShort, Search
from ...pareto.stored import unpacked
from ...pareto.sums import best_rows, combined, supported
from ...solvers.budget import Budget
from ...solvers.outcome import SolverError
from ...solvers.program import Indices, Vector
from ...solvers.run import Run
from .groups import Coast, Group
from .rounds import TreeJob, play_round
from .tree import Tree

# A tree works from one corner of the front. So one that has used this share of a time limit
# first has a few points proved all over the front, and then goes on.
_PAUSE_AT, _INSURED_POINTS = 0.7, 30
# How many weighted sums give the points of a run that is cut short.
_WEIGHTINGS = 200
# After a stop, adding up what the trees have proved may take this long.
_LAST_SUM_SECONDS = 0.5
# A tree grows for so long between entries in a checkpoint. One that is not done by then goes to the workers.
_ROUND_SECONDS = 0.25


class Enumeration:
    def __init__(self, coast: Coast, search: Search) -> None:
        self.coast, self.search = coast, search
        self.trees = [Tree(coast, group, search.run, self._stored(group)) for group in coast.groups]
        self.finished: list[Vector] = []  # the plans of each tree's front

    def run(self) -> None:
        try:
            if self._grow():
                self._conclude()
        except (CutShort, SolverError):
            unfinished = len(self.trees) - len(self.finished)
            for x in self._spread():
                self.search.add(x, proved=not unfinished)
            if unfinished == 1:
                with suppress(CutShort):
                    self._add_proved_corner()
            raise

    def _grow(self) -> bool:
        """Finish every tree, unless one shows that the limits cannot be met."""
        run = self.search.run
        pause = time.monotonic() + _PAUSE_AT * run.budget.seconds_left
        for tree in self.trees:
            job = TreeJob(self.coast, tree.group, run.solver, run.controls, tree.model.stored)
            for round_number in itertools.count():
                if self._grow_a_little(tree, job if round_number else None, pause):
                    break
                if time.monotonic() < pause:
                    continue
                pause = math.inf
                with suppress(SolverError):
                    for x in self._spread()[:_INSURED_POINTS]:
                        self.search.add(self.search.improved(x), proved=True)
            if not len(front := tree.front()):
                return False
            self.finished.append(front)
            run.progress("groups of zones", len(self.finished), len(self.trees))
        return True

    def _grow_a_little(self, tree: Tree, job: TreeJob | None, pause: float) -> bool:
        """Whether the tree is finished."""
        workers = self.search.workers
        try:
            if job is not None and workers.is_remote:
                play_round(tree, job, workers, _ROUND_SECONDS)
            else:
                tree.grow(min(pause, time.monotonic() + _ROUND_SECONDS))
        finally:
            self._store(tree)
        return not tree.waiting

    def _store(self, tree: Tree) -> None:
        """Each LP's shares, as a plan of the whole coast."""
        sharing = tree.group.sharing
        for protected, shares in tree.model.fresh.items() if self.search.checkpoint.path else ():
            x = np.zeros(self.coast.width)
            x[sharing] = shares
            self.search.keep(f"tree {sharing[0]} {protected.hex()}", [x])
        tree.model.fresh = {}

    def _stored(self, group: Group) -> dict[bytes, Vector]:
        if not len(group.sharing):
            return {}
        start = f"{self.search.prefix}tree {group.sharing[0]} "
        return {
            bytes.fromhex(key.removeprefix(start)): unpacked(stored, self.coast.width)[0][group.sharing]
            for key, stored in self.search.checkpoint.entries.items()
            if key.startswith(start)
        }

    def _conclude(self) -> None:
        search = self.search
        _, picks = self._summed(self.finished, search.run)
        plans = self._checked_plans(self.finished, picks)
        if len(plans) < len(picks):
            if not plans:
                raise SolverError(f"{search.run.solver} returned plans that break the model's constraints")
            search.doubt("some plans broke a constraint by more than the tolerance, and were left out")
        search.conclude(plans)

    def _spread(self) -> list[Vector]:
        """The best plans under many positive weights. Once the trees are finished, these are nondominated."""
        parts = self.finished + [tree.rough_front() for tree in self.trees[len(self.finished) :]]
        if not parts:
            return []
        traded = self.coast.traded
        fronts = [scores[:, :traded] for scores in self._scores(parts)]
        spans = np.sum([np.ptp(front, axis=0) for front in fronts], axis=0)
        mixes = np.random.default_rng(0).dirichlet(np.full(traded, 0.7), _WEIGHTINGS)
        weights = (np.vstack([np.eye(traded), mixes]) + 1e-3) / np.where(spans > 0, spans, 1.0)
        return self._checked_plans(parts, supported(fronts, weights))

    def _add_proved_corner(self) -> None:
        """Add the points where the polluter scores more than the last tree's open nodes can give it."""
        last, traded = self.trees[-1], self.coast.traded
        polluter = last.group.yields[:, :traded].any(axis=0)
        parts = [*self.finished, last.front()]
        if not polluter.any() or not len(parts[-1]):
            return
        place = int(polluter.argmax())
        elsewhere = sum(front[:, place].max() for front in self._scores(parts)[:-1])
        scores, picks = self._summed(parts, Run(budget=Budget(_LAST_SUM_SECONDS)))
        beyond = scores[:, place] > elsewhere + last.reached + 1e-7 * self.coast.totals[place]
        for x in self._checked_plans(parts, picks[beyond]):
            self.search.add(x, proved=True)

    def _scores(self, parts: list[Vector]) -> list[Vector]:
        return [plans @ group.worth for group, plans in zip(self.coast.groups, parts, strict=True)]

    def _summed(self, parts: list[Vector], run: Run) -> tuple[Vector, Indices]:
        """The front in the traded objectives alone, and the plan that each point takes of each part."""
        coast = self.coast
        scores, picks = combined(self._scores(parts), coast.limits, coast.tolerances, run)
        rows = best_rows(scores[:, : coast.traded], coast.tolerances[: coast.traded])
        return scores[rows], picks[rows]

    def _checked_plans(self, parts: list[Vector], picks: Indices) -> list[Vector]:
        plans = np.zeros((len(picks), self.coast.width))
        for group, own, rows in zip(self.coast.groups, parts, picks.T, strict=True):
            plans[:, group.columns] = own[rows]
        return list(plans[self.search.verifier.accepted(plans, self.search.space.program.bounds)])
