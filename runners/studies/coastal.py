"""The tree search of Kashiwadani and Amano: the whole coastal front from LPs alone."""

from __future__ import annotations

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from ...data.problems import InputError
from ...models.coast import activities
from ..case import Case
from ..pareto.search import Search, settled
from ..solvers.engine import Tuning
from ..solvers.program import Bounds, Program, Vector
from ..solvers.session import session_with_duals
from .study import Study

Node = frozenset[int]  # the protected pairs, by their place in Coast.pairs
# A dual that moves the polluter's score by less than this share of it is round-off.
_ZERO_DUAL = 1e-11


class Coast:
    """Model B over any set of protected pairs. Pair p has row p, its standard, and row count + p, its zone."""

    def __init__(self, case: Case, search: Search) -> None:
        m, column = case.instance, case.compiled.column
        self.pairs = list(m.SENSITIVE)
        self.placing = np.array([column(m.place[pair]) for pair in self.pairs], dtype=np.intp)
        self.sharing = np.array([column(x) for x in m.share.values()], dtype=np.intp)
        self.scores = np.array([m.score[pair] for pair in m.share], dtype=float)
        self.width = case.program.width
        self.gains = -search.space.costs[:, self.placing].T
        shape = len(self.pairs), len(self.scores)
        loads = [m.emission[k] * m.transfer[i, j] for j, _ in self.pairs for i, k in m.share]
        same_zone = [float(i == j) for j, _ in self.pairs for i, _ in m.share]
        self.room = np.array([m.standard[k] - m.background[j] for j, k in self.pairs] + [0.0] * shape[0])
        rows = np.vstack([np.reshape(loads, shape), np.reshape(same_zone, shape)])
        free = np.full(len(rows), np.inf)
        bounds = Bounds(np.zeros(shape[1]), np.ones(shape[1]), -free, self.room)
        program = Program(csr_array(rows), bounds, np.zeros(shape[1], dtype=bool))
        self.session = session_with_duals(program, search.run, Tuning.REPEATED)

    def solve(self, node: Node) -> tuple[Vector, Node]:
        """The polluter's best shares, and the pairs with a non-zero dual."""
        protected = np.tile(np.isin(np.arange(len(self.pairs)), list(node)), 2)
        bounds = self.session.program.bounds.copy()
        bounds.row_upper = np.where(protected, self.room, np.inf)
        outcome = settled(self.session.minimise(-self.scores, bounds))
        assert outcome.duals is not None
        holding = protected & (np.abs(outcome.duals) > _ZERO_DUAL * self.scores.sum())
        return outcome.plan, frozenset((np.flatnonzero(holding) % max(1, len(self.pairs))).tolist())

    def assignments(self, node: Node) -> list[list[int]]:
        """One way of giving out the protected zones for each distinct sum of scores."""
        zones: dict[str, list[int]] = {}
        for pair in sorted(node):
            zones.setdefault(self.pairs[pair][0], []).append(pair)
        sums: dict[tuple[float, ...], list[int]] = {(0.0,) * self.gains.shape[1]: []}
        for choices in zones.values():
            sums = {
                tuple((total + self.gains[pair]).round(9).tolist()): [*chosen, pair]
                for total, chosen in sums.items()
                for pair in choices
            }
        return list(sums.values())

    def plan(self, placed: list[int], shares: Vector) -> Vector:
        x = np.zeros(self.width)
        x[self.placing[placed]], x[self.sharing] = 1.0, shares
        return x


def tree(case: Case, search: Search) -> None:
    if len(activities(case.dataset, "polluting")) != 1:
        raise InputError("the tree search needs exactly one polluting activity; use --algorithm auto")
    if case.dataset.limits.keys() - search.names:
        raise InputError(
            "the tree search takes limits only on the objectives of the front; use --algorithm auto"
        )
    coast = Coast(case, search)
    root = frozenset(range(len(coast.pairs)))
    waiting, seen = deque([(root, -np.inf)]), {root}
    solved: list[tuple[Node, Node, Vector]] = []
    while waiting:
        node, parent_score = waiting.popleft()
        known = next(((s, held) for outer, held, s in solved if held <= node <= outer), None)
        # Among LPs of equal value, nodes could each be skipped in favour of the next, so those are kept.
        if known is not None and coast.scores @ known[0] > parent_score * (1 + 1e-9):
            continue
        shares, holding = known or coast.solve(node)
        if known is None:
            solved.append((node, holding, shares))
            for placed in coast.assignments(node):
                search.offer(coast.plan(placed, shares))
        for child in {node - {pair} for pair in holding} - seen:
            seen.add(child)
            waiting.append((child, float(coast.scores @ shares)))


STUDY = Study(algorithms={"tree": tree})
