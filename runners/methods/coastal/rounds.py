"""A tree on several workers. Each round deals out its best nodes, and gathers what is left of them and their points."""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...parallel.workers import Workers
from ...pareto.search import CutShort
from ...solvers.budget import Budget
from ...solvers.controls import Controls
from ...solvers.program import Vector
from ...solvers.run import Run, Tally
from .groups import Coast, Group
from .tree import Node, Sighting, Tree

_NODES = 2000  # for each worker
_loaded = threading.local()  # a worker's tree keeps its solver and its LPs from round to round


@dataclass(frozen=True)
class TreeJob:
    coast: Coast
    group: Group
    solver: str
    controls: Controls
    stored: Mapping[bytes, Vector]
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True)
class _Hand:
    nodes: list[Node]
    steps: Vector
    foreseen: list[Sighting]
    floor: float  # the best bound among the nodes that were not dealt
    seconds: float


@dataclass(frozen=True)
class _Played:
    nodes: list[Node]
    plans: list[Vector]
    sighted: list[Sighting]
    fresh: dict[bytes, Vector]
    tally: Tally


def _play(budget: Budget, job: TreeJob, hand: _Hand) -> _Played:
    if getattr(_loaded, "token", None) != job.token:
        _loaded.tree, _loaded.token = (
            Tree(job.coast, job.group, Run(job.solver, budget, controls=job.controls), job.stored),
            job.token,
        )
    tree: Tree = _loaded.tree
    tree.waiting, tree.plans, tree.sighted, tree.model.fresh = [], [], [], {}
    tree.staircase.steps, tree.foreseen, tree.run.tally.solves = hand.steps, hand.foreseen, 0
    tree.give_nodes(hand.nodes)
    tree.grow(time.monotonic() + hand.seconds, hand.floor)
    return _Played(
        tree.take_nodes(len(tree.waiting)), tree.plans, tree.sighted, tree.model.fresh, tree.run.tally
    )


def play_round(tree: Tree, job: TreeJob, workers: Workers, seconds: float) -> None:
    """If this raises, the tree has lost nodes, but what it has `reached` still holds."""
    tree.reach(tree.top)
    nodes = tree.take_nodes(_NODES * workers.size)
    for place in range(min(workers.size, len(nodes))):
        hand = _Hand(nodes[place :: workers.size], tree.staircase.steps, tree.foreseen, tree.top, seconds)
        workers.submit(place, _play, job, hand)
    while workers.pending:
        if (finished := workers.next_result()) is None:
            raise CutShort
        played: _Played = finished[1]
        tree.give_nodes(played.nodes)
        tree.plans += played.plans
        tree.foreseen = sorted(tree.foreseen + played.sighted, key=lambda sighting: sighting[0])
        tree.model.fresh |= played.fresh
        tree.run.tally.add(played.tally)
