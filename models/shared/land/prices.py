"""What it costs to raise a rank: a price for each step, or a factor's own table of cumulative costs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ....data.errors import InputProblem
from ....data.tables.dataset import Dataset
from ....data.tables.numbers import Notation, number_or_nan


def _listed(dataset: Dataset) -> dict[str, dict[float, tuple[float, int]]]:
    """By factor and rank: the cost, and its row."""
    found: dict[str, dict[float, tuple[float, int]]] = {}
    for row in dataset.rows("rank_costs"):
        found.setdefault(row.factor, {})[number_or_nan(row.rank, Notation())] = row.cost, row.Index
    return found


class Prices:
    def __init__(self, dataset: Dataset) -> None:
        self.each, self.listed = dataset.mapping("factors", "improvement_cost"), _listed(dataset)

    @property
    def improvable(self) -> set[str]:
        return {*self.each, *self.listed}

    def between(self, factor: str, below: float, rank: float) -> float:
        """On one unit of land."""
        if factor not in self.listed:
            return float((rank - below) * self.each[factor])
        return self.listed[factor][rank][0] - self.listed[factor][below][0]


def check_rank_costs(dataset: Dataset, ignored: list[str]) -> Iterator[InputProblem]:
    listed = _listed(dataset)
    for factor, costs in listed.items():
        for row in (row for rank, (_, row) in costs.items() if rank != rank):
            yield dataset.problem("rank_costs", row, "rank", "expected a number as the rank")
        rising = sorted((rank, *own) for rank, own in costs.items() if rank == rank)
        for (rank, cost, _), (_, higher, row) in pairwise(rising):
            if higher < cost:
                yield dataset.problem(
                    "rank_costs", row, "cost", f"expected at least {cost:g}, as for rank {rank:g}"
                )
        ranks, standards = (
            dataset[table][dataset[table]["factor"] == factor]["rank"] for table in ("ranks", "standards")
        )
        needed = {"ranks": ranks[ranks < standards.max()], "standards": standards[standards > ranks.min()]}
        for table, own in (
            needed.items() if dataset.settings.get("improve", True) and factor not in ignored else ()
        ):
            for place, rank in own[~own.isin(list(costs))].drop_duplicates().items():
                yield dataset.problem(
                    table, int(str(place)), "rank", f"rank_costs has no cost for rank {rank:g} of '{factor}'"
                )
